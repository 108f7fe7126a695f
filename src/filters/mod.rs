//! The built-in filters. A new one is a line in `FILTERS` and a function, which may stand here.
//!
//! A template's filter is prepared once, when it is compiled, and then changes a value in place.

mod date;
pub mod escape;
mod format;
mod numbers;
mod text;

use std::ops::RangeInclusive;
use std::rc::Rc;

use crate::error::quoted;
use crate::value::{Origin, Slot, Text};

/// What a filter works on. The value is a text, a number or undefined, and so is each argument.
pub struct Call<'a> {
    pub value: &'a mut Slot,
    pub arguments: &'a mut [Slot],
    /// Memory to build the result in.
    pub spare: &'a mut Text,
    /// Whether the option `escape` is on.
    pub escapes: bool,
}

/// A failure's message.
pub type Outcome = Result<(), String>;
pub type Prepared = Rc<dyn Fn(Call) -> Outcome>;

/// Each argument's text, if it is a literal.
pub type Literals<'a> = &'a [Option<Vec<u8>>];

#[derive(Clone, Copy)]
pub enum Action {
    Plain(fn(Call) -> Outcome),
    /// Checks and reads the literal arguments, once.
    Prepare(fn(Literals) -> Result<Prepared, String>),
    /// These two read lists and hashes, which only the executor can.
    Join,
    Json,
}

/// For which values a filter is run. Arguments that will not print must not touch lazy data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Applies {
    Always,
    ToEmpty,
    ToNotEmpty,
}

pub struct Builtin {
    pub name: &'static str,
    pub arguments: RangeInclusive<usize>,
    pub action: Action,
    pub applies: Applies,
    /// Whether `html` waits until after this filter, so that it never sees an entity.
    pub precedes_html: bool,
    /// Whether a subclass's `filter_NAME` wins. It does over every filter that is added from now on.
    pub yields_to_method: bool,
}

const fn filter(name: &'static str, arguments: RangeInclusive<usize>, action: Action) -> Builtin {
    Builtin {
        name,
        arguments,
        action,
        applies: Applies::Always,
        precedes_html: false,
        yields_to_method: true,
    }
}

/// One of the first release's filters.
const fn original(name: &'static str, arguments: RangeInclusive<usize>, action: Action) -> Builtin {
    Builtin { yields_to_method: false, ..filter(name, arguments, action) }
}

use Action::{Plain, Prepare};

pub static FILTERS: &[Builtin] = &[
    original("html", 0..=0, Plain(text::html)),
    original("url", 0..=0, Plain(|call| call.convert(escape::url))),
    original("js", 0..=0, Plain(|call| call.convert(escape::js))),
    original("raw", 0..=0, Plain(text::raw)),
    Builtin { precedes_html: true, ..original("upper", 0..=0, Plain(text::upper)) },
    Builtin { precedes_html: true, ..original("lower", 0..=0, Plain(text::lower)) },
    Builtin { precedes_html: true, ..original("trim", 0..=0, Plain(text::trim)) },
    Builtin { precedes_html: true, ..original("trunc", 1..=2, Plain(text::trunc)) },
    Builtin { applies: Applies::ToEmpty, ..original("default", 1..=1, Plain(text::default)) },
    original("format", 1..=1, Prepare(format::prepare)),
    Builtin { applies: Applies::ToNotEmpty, ..original("wrap", 2..=2, Plain(text::wrap)) },
    filter("number", 0..=3, Plain(numbers::number)),
    filter("date", 1..=1, Prepare(date::prepare)),
    filter("json", 0..=0, Action::Json),
    filter("nl2br", 0..=0, Plain(text::nl2br)),
    filter("join", 0..=1, Action::Join),
];

/// The filter's place in `FILTERS`.
pub fn find(name: &[u8]) -> Option<usize> {
    FILTERS.iter().position(|filter| filter.name.as_bytes() == name)
}

pub fn names<'a>() -> impl Iterator<Item = &'a [u8]> {
    FILTERS.iter().map(|filter| filter.name.as_bytes())
}

pub use format::takes_number as format_takes_number;
pub use text::whole_number;

impl Builtin {
    /// The function for these arguments, or why the filter cannot take them. `Join` and `Json` have none.
    pub fn prepare(&self, literals: Literals) -> Result<Option<Prepared>, String> {
        if !self.arguments.contains(&literals.len()) {
            let count = |count: &usize| ["no", "one", "two", "three"][*count];
            let (least, most) = (count(self.arguments.start()), count(self.arguments.end()));
            let wanted = match least {
                _ if least == most => most.to_owned(),
                "no" => format!("at most {most}"),
                _ => format!("{least} or {most}"),
            };
            let plural = if most == "one" { "" } else { "s" };
            return Err(format!(
                "{} takes {wanted} argument{plural}",
                quoted(self.name.as_bytes())
            ));
        }
        match self.action {
            Plain(function) => Ok(Some(Rc::new(function))),
            Prepare(prepare) => prepare(literals).map(Some),
            Action::Join | Action::Json => Ok(None),
        }
    }
}

impl Call<'_> {
    /// Replaces the value with what `write` makes of it and the arguments.
    #[inline(always)]
    pub fn rewrite(
        self,
        write: impl FnOnce(&mut Slot, &mut [Slot], &mut Text) -> Outcome,
    ) -> Outcome {
        self.spare.clear();
        self.spare.is_tainted = self.value.bytes().is_some() && self.value.text.is_tainted;
        write(self.value, self.arguments, self.spare)?;
        std::mem::swap(self.value.start_text(), self.spare);
        Ok(())
    }

    /// Converts each run of the text, which keeps its origin.
    #[inline(always)]
    pub fn convert(self, convert: impl Fn(&[u8], &mut Vec<u8>)) -> Outcome {
        self.rewrite(|value, _, output| {
            value.make_text().runs().for_each(|(run, origin)| convert(run, output.run(origin)));
            Ok(())
        })
    }
}

/// Appends an argument, or else the template's own `otherwise`.
fn push_argument(argument: Option<&mut Slot>, otherwise: &[u8], output: &mut Text) {
    match argument {
        Some(argument) => output.push_text(argument.make_text()),
        None => output.push(otherwise, Origin::Template),
    }
}
