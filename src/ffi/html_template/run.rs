//! Runs `output` over Perl's values, which `xs/html_template/values.c` reads in place.

use std::cell::RefCell;
use std::ffi::c_void;

use super::{Need, Nested, Object, Step, catching, from_perl, to_perl};
use crate::dialect;
use crate::ffi::bytes::{self, Text};
use crate::html_template::{
    self as engine, Failure, Field, Host, Manner, Progress, Question, ScopeId, Slot, View,
};
use crate::value::{Handle, Marks, Number, Value};

#[repr(u8)]
#[derive(Clone, Copy, Default)]
#[expect(dead_code, reason = "the glue makes these")]
enum Sort {
    #[default]
    Undefined,
    Integer,
    Unsigned,
    Float,
    Text,
    Rows,
    Opaque,
    Doubtful,
}

/// `ht_cell`. `word` is a number's bits, or the address of a text or an array.
#[repr(C)]
#[derive(Clone, Copy, Default)]
struct Cell {
    word: u64,
    length: usize,
    sort: Sort,
    marks: u8,
}

#[repr(C)]
#[derive(Clone, Copy)]
struct Level {
    values: *const c_void,
    scope: ScopeId,
}

/// `ht_host`. The glue holds the levels' arrays for as long as the run lasts. Its functions run no
/// Perl code, and cannot die.
#[repr(C)]
struct Perl {
    read_parameter: unsafe extern "C" fn(values: *const c_void, slot: Slot, cell: &mut Cell),
    read_row: unsafe extern "C" fn(
        &Perl,
        rows: Handle,
        index: usize,
        *mut Field<Cell>,
        room: usize,
    ) -> isize,
    read_key: unsafe extern "C" fn(key: Handle, was_characters: &mut bool) -> Text<'static>,
    pending_signals: *const std::ffi::c_int,
    placeholder: *const c_void,
    levels: *const Level,
    level_count: usize,
}

impl Perl {
    #[inline(always)]
    fn levels(&self) -> &[Level] {
        // SAFETY: the glue has filled that many.
        unsafe { bytes::array(self.levels, self.level_count) }
    }
}

// The safety of all this rests on one rule: the engine keeps no cell and no handle across a stop,
// and no Perl code runs between two stops.
impl Host for Perl {
    type Cell = Cell;

    #[inline(always)]
    fn parameter(&self, level: usize, slot: Slot) -> Cell {
        let mut cell = Cell::default();
        // SAFETY: the array is held, and the function checks the slot against its length.
        unsafe { (self.read_parameter)(self.levels()[level].values, slot, &mut cell) };
        cell
    }

    #[inline(always)]
    fn view(&self, Cell { word, length, sort, marks }: Cell) -> View<'_> {
        match sort {
            Sort::Undefined => View::Undefined,
            Sort::Integer => View::Number(Number::Integer(word as i64)),
            Sort::Unsigned => View::Number(Number::Unsigned(word)),
            Sort::Float => View::Number(Number::Float(f64::from_bits(word))),
            Sort::Text => {
                // SAFETY: these are a live scalar's bytes, whose pointer is never null.
                let bytes =
                    unsafe { std::slice::from_raw_parts(word as usize as *const u8, length) };
                View::Text(Value { bytes, marks: Marks::from_bits(marks) })
            }
            Sort::Rows => View::Rows(Handle(word), length),
            Sort::Opaque => View::Opaque,
            Sort::Doubtful => View::Doubtful,
        }
    }

    #[inline(always)]
    fn row<'a>(
        &self,
        rows: Handle,
        index: usize,
        room: &'a mut Vec<Field<Cell>>,
    ) -> Option<&'a [Field<Cell>]> {
        loop {
            // SAFETY: the handle is a live array's. The function checks the index, and writes only
            // if all the fields fit.
            let count =
                unsafe { (self.read_row)(self, rows, index, room.as_mut_ptr(), room.len()) };
            let count = usize::try_from(count).ok()?;
            if count <= room.len() {
                return Some(&room[..count]);
            }
            room.resize(count, Field::default());
        }
    }

    fn key(&self, key: Handle) -> dialect::Text {
        let mut was_characters = false;
        // SAFETY: the handle is that of a key of a live hash.
        let stored = unsafe { (self.read_key)(key, &mut was_characters) };
        let mut text = dialect::Text { bytes: Vec::new(), utf8: was_characters };
        text.push(from_perl(&stored).unwrap_or_default());
        text
    }

    fn is_interrupted(&self) -> bool {
        // SAFETY: it points into the running interpreter. A signal's C handler may write there.
        unsafe { self.pending_signals.read_volatile() != 0 }
    }
}

#[derive(Default)]
struct Run {
    run: engine::Run<Cell>,
    nested: Option<Nested>,
    failure: Option<Failure>,
}

thread_local! {
    #[expect(clippy::vec_box, reason = "the glue gets the boxes")]
    static SPARE_RUNS: RefCell<Vec<Box<Run>>> = const { RefCell::new(Vec::new()) };
}

#[unsafe(no_mangle)]
extern "C" fn ht_run_start(object: &Object, perl: &Perl, manner: Manner) -> Box<Run> {
    let spare = SPARE_RUNS.try_with(|spare| spare.borrow_mut().pop());
    let mut run = spare.ok().flatten().unwrap_or_default();
    run.run.start(perl.levels().iter().map(|level| level.scope), manner, object.limits);
    run.failure = run.nested.insert(Nested::enter()).check(&object.limits).err();
    run
}

#[unsafe(no_mangle)]
extern "C" fn ht_run_resume<'a>(
    run: &'a mut Run,
    object: &mut Object,
    perl: &Perl,
    answer: &Text,
) -> Step<'a> {
    let resume = || catching(|| Ok(run.run.resume(&mut object.instance, perl, answer.value())?));
    let progress = match run.failure.take().map_or_else(resume, Err) {
        Ok(progress) => progress,
        Err(failure) => return Step::failed(run.failure.insert(failure)),
    };
    let output = to_perl(run.run.output(), object.is_tainted || run.run.is_tainted());
    let (slot, question) = match progress {
        Progress::Done => return Step::new(Need::Done, output, 0),
        Progress::Piece => return Step::new(Need::Print, output, 0),
        Progress::Ask(slot, question) => (slot, question),
    };
    let (need, number) = match question {
        Question::VariableText { is_escaped } => (Need::VariableText, is_escaped.into()),
        Question::VariableTruth => (Need::VariableTruth, 0),
        Question::LoopTruth { is_unless } => (Need::LoopTruth, is_unless.into()),
        Question::LoopAsVariable { is_plain } => (Need::LoopAsVariable, is_plain.into()),
        Question::LoopText(body) => (Need::LoopText, body as usize),
    };
    Step { slot, ..Step::new(need, Text::UNDEFINED, number) }
}

#[unsafe(no_mangle)]
extern "C" fn ht_run_free(mut run: Box<Run>) {
    /// Enough for the rows of a few loops inside one another, where each is a run.
    const MOST_SPARE: usize = 4;
    run.nested = None;
    if run.failure.is_none() && catching(|| Ok(run.run.finish())).unwrap_or(false) {
        let _ = SPARE_RUNS.try_with(|spare| {
            let spare = &mut *spare.borrow_mut();
            spare.extend((spare.len() < MOST_SPARE).then_some(run));
        });
    }
}

#[unsafe(no_mangle)]
extern "C" fn ht_max_output(object: &Object) -> usize {
    object.limits.output
}
