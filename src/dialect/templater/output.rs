//! The output, with holes for the references to ids.
//!
//! A reference may come before its id is recorded. It is filled at the end of the first row
//! around it that ends with the id known, or else at the end of the template.

use std::collections::BinaryHeap;
use std::rc::Rc;

use crate::dialect::{Str, Text};

#[derive(Debug, Default)]
pub(super) struct Output {
    holes: Vec<Hole>,
    /// The text after the last hole.
    tail: Text,
    /// About the bytes held.
    size: usize,
    ids: Vec<Id>,
    /// Unfilled holes whose id has a value.
    ready: BinaryHeap<usize>,
    /// Values that the open rows have recorded over, to be put back when those end.
    hidden: Vec<(usize, Rc<Text>)>,
}

#[derive(Debug)]
struct Hole {
    before: Text,
    id: usize,
    filling: Rc<Text>,
}

#[derive(Clone, Debug, Default)]
struct Id {
    value: Option<Rc<Text>>,
    waiting: Vec<usize>,
}

/// The state of the output when a loop started.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark {
    holes: usize,
    hidden: usize,
}

impl Output {
    pub(super) fn new(id_count: usize, utf8: bool) -> Self {
        let tail = Text { bytes: Vec::new(), utf8 };
        Self { ids: vec![Id::default(); id_count], tail, ..Self::default() }
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { holes: self.holes.len(), hidden: self.hidden.len() }
    }

    pub(super) fn push(&mut self, text: Str<'_>) {
        self.size += text.bytes.len();
        self.tail.push(text);
    }

    pub(super) fn push_reference(&mut self, id: usize, written: &Text) {
        match self.ids[id].value {
            Some(_) => self.ready.push(self.holes.len()),
            None => self.ids[id].waiting.push(self.holes.len()),
        }
        self.size += size_of::<Hole>() + size_of::<Text>() + written.bytes.len();
        let before = std::mem::take(&mut self.tail);
        self.holes.push(Hole { before, id, filling: Rc::new(written.clone()) });
    }

    pub(super) fn record(&mut self, id: usize, value: Str<'_>) {
        let Id { value: current, waiting } = &mut self.ids[id];
        self.ready.extend(waiting.drain(..));
        // The original does not tell an empty value from none, so it never puts one back.
        let old = current.replace(Rc::new(value.to_text())).filter(|old| !old.bytes.is_empty());
        self.hidden.extend(old.map(|old| (id, old)));
    }

    /// Ends a row of the loop that started at `mark`.
    pub(super) fn end_row(&mut self, mark: Mark) {
        while let Some(&index) = self.ready.peek().filter(|&&index| index >= mark.holes) {
            self.ready.pop();
            let hole = &mut self.holes[index];
            if let Some(value) = &self.ids[hole.id].value {
                self.size = self.size.saturating_add(value.bytes.len());
                hole.filling = Rc::clone(value);
            }
        }
        for (id, value) in self.hidden.drain(mark.hidden..).rev() {
            self.ids[id].value = Some(value);
        }
    }

    /// Joins the text and the holes.
    pub(super) fn finish(&mut self) -> Str<'_> {
        if !self.holes.is_empty() {
            let mut whole = Text { bytes: Vec::with_capacity(self.size), utf8: false };
            for hole in self.holes.drain(..) {
                whole.push(hole.before.as_str());
                whole.push(hole.filling.as_str());
            }
            whole.push(self.tail.as_str());
            self.tail = whole;
        }
        self.tail.as_str()
    }
}
