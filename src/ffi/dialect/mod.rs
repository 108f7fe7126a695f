//! What the glue of the other template systems calls; `xs/dialect/engine.h` declares it.
//! A function that fails has set the thread's last error.

mod functions;
mod render;

use std::cell::RefCell;
use std::sync::OnceLock;

use crate::context::{Marks, Value};
use crate::dialect::{Str, Templates};
use crate::error::Result;
use crate::ffi::bytes::Text;

/// The options of the environment at the start, which a script that empties `%ENV` keeps.
static FIRST_OPTIONS: OnceLock<Vec<u8>> = OnceLock::new();

thread_local! {
    static TEMPLATES: RefCell<Templates> = RefCell::default();
}

#[unsafe(no_mangle)]
extern "C" fn tt_dialect_boot(options: &Text) {
    FIRST_OPTIONS.get_or_init(|| options.bytes().to_vec());
}

/// Runs `body` on this thread's templates, with the limits that `options` set.
fn with_templates<T>(options: &Text, body: impl Fn(&mut Templates) -> Result<T>) -> Result<T> {
    let options = match (options.bytes(), FIRST_OPTIONS.get()) {
        ([], Some(first)) => first,
        (given, _) => given,
    };
    let run =
        |templates: &mut Templates| templates.configure(options).and_then(|()| body(templates));
    // A thread's own variables are gone by the time that exit handlers run.
    let result = TEMPLATES.try_with(|templates| run(&mut templates.borrow_mut()));
    result.unwrap_or_else(|_| run(&mut Templates::default()))
}

fn from_perl<'a>(text: &Text<'a>) -> Str<'a> {
    let Value { bytes, marks } = text.value();
    Str { bytes, utf8: marks.has(Marks::UTF8) }
}

fn to_perl(text: Str<'_>) -> Text<'_> {
    Text::new(Value { bytes: text.bytes, marks: if text.utf8 { Marks::UTF8 } else { Marks::NONE } })
}

/// The strings of a call. One that is missing or undefined is empty, which is also false.
#[derive(Clone, Copy)]
struct Arguments<'a>(&'a [Text<'a>]);

impl<'a> Arguments<'a> {
    fn text(self, index: usize) -> Str<'a> {
        self.0.get(index).map(from_perl).unwrap_or_default()
    }

    fn flag(self, index: usize) -> bool {
        !self.text(index).bytes.is_empty()
    }

    fn number(self, index: usize) -> usize {
        String::from_utf8_lossy(self.text(index).bytes).parse().unwrap_or(0)
    }

    fn rest(self, from: usize) -> Vec<Str<'a>> {
        self.0.iter().skip(from).map(from_perl).collect()
    }
}
