//! Loops whose rows the host hands over one at a time. A row is dropped after its pass.

use super::CallKind;
use super::frames::FrameKind;
use super::machine::{Flow, Machine, Next};
use super::pairs::Extent;
use super::protocol::Reply;
use crate::context::{ContextId, LazyId};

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
    is_at_start: bool,
}

impl Machine<'_> {
    pub fn open_stream(&mut self, extent: Extent, source: LazyId) -> Flow {
        let anchor = self.tree.anchor_stream(source)?;
        self.push_frame(FrameKind::Stream, extent.body_end, extent.end + 1)?;
        self.tree.pin(anchor);
        self.render.streams.push(Stream {
            source,
            anchor,
            ahead: Ahead::Unknown,
            is_at_start: true,
        });
        self.go(Next::Seek(None));
        Ok(())
    }

    pub fn close_stream(&mut self) {
        let stream = self.render.streams.pop().expect("the frame has a stream");
        // A loop that is left early lets go of its iterator too, which may hold a database's locks.
        self.tree.end_stream(stream.source);
        self.tree.unpin(stream.anchor);
        if let Ahead::Asked(row) | Ahead::Row(row) = stream.ahead {
            self.tree.unpin(row);
        }
    }

    fn stream(&mut self) -> &mut Stream {
        self.render.streams.last_mut().expect("the frame has a stream")
    }

    /// The innermost stream's next row, which stays the next.
    pub fn peek_stream(&mut self) -> Flow<Option<ContextId>> {
        let Stream { source, ahead, .. } = *self.stream();
        if let Ahead::Row(row) = ahead {
            return Ok(Some(row));
        }
        let Some((callback, row)) = self.tree.open_row(source) else { return Ok(None) };
        self.tree.pin(row);
        self.stream().ahead = Ahead::Asked(row);
        Err(self.call(CallKind::Row(callback), row))
    }

    #[inline]
    pub fn receive_row(&mut self) {
        let Some(stream) = self.render.streams.last_mut() else { return };
        let Ahead::Asked(row) = stream.ahead else { return };
        if self.render.state.reply == Reply::Given {
            stream.ahead = Ahead::Row(row);
        } else {
            stream.ahead = Ahead::Unknown;
            self.tree.unpin(row);
            self.tree.end_stream(stream.source);
        }
    }

    pub fn seek_in_stream(&mut self) -> Flow {
        self.go(Next::Seek(None));
        let Some(row) = self.peek_stream()? else { return self.close_frame() };
        self.stream().ahead = Ahead::Unknown;
        self.pin_frame(row);
        self.tree.unpin(row);
        self.tree.tidy();
        self.go(Next::Seek(Some(row)));
        if std::mem::take(&mut self.stream().is_at_start) {
            let (program, op) = self.op();
            return self.show_first_row(&program, &op, row);
        }
        Ok(())
    }
}
