//! Loops whose rows the host hands over one at a time. A row is dropped after its pass.

use crate::compiler::Pair;
use crate::context::{ContextId, LazyId};
use crate::executor::{CallKind, Data, Flow, Machine};

#[derive(Clone, Copy, Debug)]
enum Ahead {
    Unknown,
    /// The host is filling this row, if there is one.
    Asked(ContextId),
    Row(ContextId),
}

pub(super) struct Stream {
    source: LazyId,
    anchor: ContextId,
    ahead: Ahead,
    /// A script's pair, whose handler has yet to see the first row.
    handled: Option<Pair>,
}

impl<D: Data> Machine<'_, D> {
    /// Gives the innermost frame its stream.
    pub(super) fn open_stream(&mut self, source: LazyId, pair: &Pair) -> Flow {
        let anchor = self.tree.anchor_stream(source)?;
        self.tree.pin(anchor);
        self.render.progress.streams.push(Stream {
            source,
            anchor,
            ahead: Ahead::Unknown,
            handled: pair.has_handler.then_some(*pair),
        });
        self.frame_mut().has_iterator = true;
        Ok(())
    }

    pub(crate) fn close_stream(&mut self) {
        // Another kind of data has iterators of its own.
        let Some(stream) = self.render.progress.streams.pop() else { return };
        // A loop that is left early lets go of its iterator too, which may hold a database's locks.
        self.tree.end_stream(stream.source);
        self.tree.unpin(stream.anchor);
        if let Ahead::Asked(row) | Ahead::Row(row) = stream.ahead {
            self.tree.unpin(row);
        }
    }

    fn stream(&mut self) -> &mut Stream {
        self.render.progress.streams.last_mut().expect("the frame has a stream")
    }

    /// The innermost stream's next row, which stays the next.
    pub(super) fn peek_stream(&mut self) -> Flow<Option<ContextId>> {
        let Stream { source, ahead, .. } = *self.stream();
        if let Ahead::Row(row) = ahead {
            return Ok(Some(row));
        }
        let Some((callback, row)) = self.tree.open_row(source) else { return Ok(None) };
        self.tree.pin(row);
        self.stream().ahead = Ahead::Asked(row);
        Err(self.call(CallKind::Row(callback), row, 0, 0))
    }

    #[inline]
    pub(crate) fn receive_row(&mut self) {
        // What a row is taken to add to the page's size.
        const BYTES_PER_ROW: usize = 128;
        let is_given = self.render.has_reply();
        let Some(stream) = self.render.progress.streams.last_mut() else { return };
        let Ahead::Asked(row) = stream.ahead else { return };
        if is_given {
            stream.ahead = Ahead::Row(row);
            self.note_growth(BYTES_PER_ROW);
        } else {
            stream.ahead = Ahead::Unknown;
            self.tree.unpin(row);
            self.tree.end_stream(stream.source);
        }
    }

    /// Makes the stream's next row the innermost frame's, and says whether there is one.
    pub(super) fn advance_stream(&mut self) -> Flow<bool> {
        let Some(row) = self.peek_stream()? else { return Ok(false) };
        self.stream().ahead = Ahead::Unknown;
        self.pin_frame(row);
        self.tree.unpin(row);
        let frame = self.frame_mut();
        (frame.cursor, frame.is_pending) = (row.0.into(), true);
        if super::owns_context(frame.kind) {
            (frame.context, frame.unmade) = (row, None);
        }
        self.tidy();
        if let Some(pair) = self.stream().handled.take() {
            let program = self.render.program().clone();
            self.call_pair(&program, &pair, row)?;
        }
        Ok(true)
    }
}
