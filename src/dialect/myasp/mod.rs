//! HTML::Myasp: zones that a routine prints, and keywords in the text between them.

mod keywords;
mod zones;

use std::cell::RefCell;
use std::rc::Rc;

pub use zones::Zone;

use super::{Answer, Render, Request, Str, Text};
use crate::error::Result;
use crate::loader::Weigh;
use crate::options::Limits;
use keywords::Keywords;

/// A template. How it divides depends on the call, so it remembers the last call's plan.
#[derive(Debug)]
pub struct Page {
    source: Text,
    last_plan: RefCell<Option<Rc<Plan>>>,
}

#[derive(Debug)]
struct Plan {
    prefix: Text,
    keywords: Vec<Text>,
    pieces: Vec<Piece>,
}

#[derive(Debug)]
enum Piece {
    Text(Text),
    /// An index into the plan's keywords.
    Keyword(usize),
    Zone(Box<Zone>),
}

impl Weigh for Page {
    fn weight(&self) -> usize {
        // The plan comes later: another copy of the text, and its pieces.
        4 * self.source.weight()
    }
}

impl Page {
    /// Keeps a copy of the template.
    pub fn new(source: Str<'_>) -> Self {
        Self { source: source.to_text(), last_plan: RefCell::default() }
    }

    /// Starts to send the page.
    pub fn send(&self, prefix: Str<'_>, keywords: &[Str<'_>], limits: Limits) -> Result<Sending> {
        let mut keywords = keywords.to_vec();
        keywords.sort_unstable_by_key(|keyword| (keyword.bytes, keyword.utf8));
        keywords.dedup();
        let fits = |plan: &Rc<Plan>| {
            let planned = plan.keywords.iter().map(Text::as_str);
            plan.prefix.as_str() == prefix && planned.eq(keywords.iter().copied())
        };
        let plan = match self.last_plan.take().filter(fits) {
            Some(plan) => plan,
            None => Rc::new(Plan::new(self.source.as_str(), prefix, &keywords)?),
        };
        self.last_plan.replace(Some(Rc::clone(&plan)));
        Ok(Sending { plan, at: 0, run: Text::default(), printed: false, limits })
    }
}

impl Plan {
    fn new(source: Str<'_>, prefix: Str<'_>, keywords: &[Str<'_>]) -> Result<Self> {
        let finder = Keywords::new(keywords, source)?;
        let (mut pieces, mut done) = (Vec::new(), 0);
        for (span, zone) in zones::find(source, prefix) {
            finder.split(source.with(&source.bytes[done..span.start]), &mut pieces);
            pieces.push(Piece::Zone(Box::new(zone)));
            done = span.end;
        }
        finder.split(source.with(&source.bytes[done..]), &mut pieces);
        let keywords = keywords.iter().map(|keyword| keyword.to_text()).collect();
        Ok(Self { prefix: prefix.to_text(), keywords, pieces })
    }
}

/// One call of `send_page`.
#[derive(Debug)]
pub struct Sending {
    plan: Rc<Plan>,
    /// The next piece.
    at: usize,
    /// The output since the last zone. It is printed as one string, as the original does.
    run: Text,
    printed: bool,
    limits: Limits,
}

impl Render for Sending {
    fn resume(&mut self, answer: Answer<'_>) -> Result<Request<'_>> {
        if std::mem::take(&mut self.printed) {
            self.run.clear();
        }
        if let Answer::Text(value) = answer {
            super::check_output(self.run.bytes.len() + value.bytes.len(), &self.limits)?;
            self.run.push(value);
        }
        loop {
            let piece = self.plan.pieces.get(self.at);
            if matches!(piece, Some(Piece::Zone(_)) | None) && !self.run.bytes.is_empty() {
                self.printed = true;
                return Ok(Request::Print(self.run.as_str()));
            }
            self.at += 1;
            match piece {
                Some(Piece::Text(text)) => self.run.push(text.as_str()),
                Some(Piece::Keyword(index)) => {
                    return Ok(Request::Value(self.plan.keywords[*index].as_str()));
                }
                Some(Piece::Zone(zone)) => return Ok(Request::Zone(zone)),
                None => return Ok(Request::PRINTED),
            }
        }
    }
}
