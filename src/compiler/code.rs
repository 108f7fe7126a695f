//! The instructions, and the tables that they refer to.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::Methods;
use crate::context::Tree;
use crate::error::Error;
use crate::filters::Prepared;
use crate::inspect::Objection;
use crate::span::Span;
use crate::syntax::{Comparison, Fact, Operator};
use crate::value::{Number, Symbol};

/// Prints some of the template's text, and then does one thing.
#[derive(Clone, Debug)]
pub struct Instruction {
    pub text: Span,
    pub opcode: Opcode,
    /// Where in the source a failure is reported.
    pub offset: u32,
    /// Whether a tag starts here, so that the render could go on in code that is compiled anew.
    pub starts_tag: bool,
}

/// What a value is wanted for, which decides what becomes of a list, a hash or an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Want {
    /// A text, a number or nothing.
    Scalar,
    /// Anything whose truth is plain to see.
    Truth,
    /// The value as it is.
    Any,
}

/// A `name` is an index into `Template::names`, a `tag` into `Template::ops`, and a `target` into the
/// instructions. With `is_required`, a name that is not there is an error.
#[derive(Clone, Debug)]
pub enum Opcode {
    Nothing,
    /// Checks the template, and defines its blocks.
    Begin,
    /// Ends a file, a block or a section.
    Return,
    /// An index into `Code::faults`.
    Fail(u32),
    /// Counts steps that data causes, and what they cost beyond ordinary ones.
    Charge(u32, u32),
    /// Goes on at this tag in new code, because a handler has changed what tags mean.
    Recompile(u32),

    /// `column` is a copy of what the name remembers of its place in a context, and is closer at hand.
    Print {
        name: u32,
        is_required: bool,
        column: Cell<u64>,
    },
    PrintEscaped {
        name: u32,
        is_required: bool,
        column: Cell<u64>,
    },
    /// Prints the value and jumps, unless it is empty.
    PrintIfAny {
        name: u32,
        target: u32,
    },
    /// Runs the tags in the value, if it has any.
    PrintExpanded {
        name: u32,
        is_required: bool,
        column: Cell<u64>,
    },
    PrintLiteral(Span),
    /// What is printed between these two is searched for tags as one text.
    BeginEcho,
    EndEcho {
        is_data: bool,
    },
    /// Pops and prints.
    PrintTop,
    /// Pops a tag's result, and prints it with its tags run.
    PrintResult {
        is_data: bool,
    },
    /// Runs the tags in the result on top, for the filters that follow.
    Expand {
        is_data: bool,
    },
    /// Notes the name if `safe` would change the value on top.
    Audit(u32),

    Jump(u32),
    /// A jump out of a body that is only text, which counts as a level but needs no frame.
    LeaveText(u32),
    JumpIfHidden(u32),
    Test {
        name: u32,
        jumps_if: bool,
        target: u32,
    },
    TestTop {
        jumps_if: bool,
        target: u32,
    },
    /// Leaves the value on top if it jumps, and else pops it.
    TestAndKeep {
        jumps_if: bool,
        target: u32,
    },
    /// These two jump if the comparison with a literal holds. The text is ASCII, in the source.
    CompareText {
        name: u32,
        start: u32,
        length: u8,
        how: Comparison,
        target: u32,
    },
    CompareInteger {
        name: u32,
        number: i32,
        how: Comparison,
        target: u32,
    },
    /// Stands before the three instructions that push two values and compare them, and does their
    /// work if the values are at hand. Either may need the host, so one instruction could not do it all.
    CompareAtHand {
        name: u32,
        /// A name; or with `is_number`, an index into `Code::numbers`.
        other: u32,
        is_number: bool,
        how: Comparison,
        target: u32,
    },
    /// Pops two values, and jumps if the comparison holds.
    CompareTop {
        how: Comparison,
        target: u32,
    },
    /// The same with a literal on the right.
    CompareTopWith {
        number: i32,
        how: Comparison,
        target: u32,
    },
    JumpIfEmpty {
        jumps_if: bool,
        target: u32,
    },

    Load {
        name: u32,
        want: Want,
        is_required: bool,
    },
    /// The same for a scalar that is only read as a number, and may be pushed as one.
    LoadOperand {
        name: u32,
        is_required: bool,
    },
    LoadFact {
        name: u32,
        fact: Fact,
        is_required: bool,
    },
    Literal(Span),
    /// An index into `Code::numbers`.
    Number(u32),
    /// An argument with nothing in it.
    Absent,
    /// Makes the value on top what is wanted.
    Settle(Want),
    Append,
    /// Pops a key, and looks for it in the value on top.
    Member,
    /// The same for one of `Template::parts`.
    Part(u32),
    /// Like `CompareAtHand`, for `$name.($key)`: pushes or prints that and jumps, if it is at hand.
    MemberAtHand {
        name: u32,
        key: u32,
        is_printed: bool,
        target: u32,
    },
    /// Fails if the value on top is not there; the name is where its path starts.
    Require(u32),
    Compute(Operator),
    /// The same with a literal on the right.
    ComputeWith(Operator, i32),
    Compare(Comparison),
    Not,

    /// An index into `Code::filters`. Each filter pops its arguments, and changes the value on top.
    Filter {
        filter: u32,
        arguments: u8,
    },
    Join,
    Json,
    /// With `follows_html`, the script's filter gets escaped text.
    CallFilter {
        name: Span,
        arguments: u32,
        follows_html: bool,
    },
    /// Jumps unless the script has a handler or a method for the tag.
    FindTag {
        tag: u32,
        target: u32,
    },
    /// Pops the plain arguments, and a name and a value for each named one. Pushes the result.
    CallTag {
        tag: u32,
        plain: u32,
        named: u32,
    },

    /// The value on top becomes a variable.
    Set(Symbol),
    /// Each of these has an index into `Code::pairs`.
    OpenScope(u32),
    OpenLoop(u32),
    OpenHandled(u32),
    OpenQuery(u32),
    OpenDebug(u32),
    /// The end of a loop's body, with the most instructions that a pass has; and of any other body.
    NextRow(u32),
    EndPass,

    /// Pops a name, and values for a run of `Code::symbols`. `is_captured` pushes the output as a text.
    Include {
        named: Span,
        is_computed: bool,
        is_captured: bool,
    },
    /// These two have an index into `Code::routines`.
    DefineBlock(u32),
    Section(u32),
    Parent,
    /// Pops the name of a layout.
    Extend,
}

impl Opcode {
    #[inline]
    pub fn print(name: u32, is_required: bool, escapes: bool) -> Self {
        match escapes {
            true => Self::PrintEscaped { name, is_required, column: Cell::default() },
            false => Self::Print { name, is_required, column: Cell::default() },
        }
    }

    pub(super) fn target(&mut self) -> &mut u32 {
        match self {
            Self::Jump(target)
            | Self::LeaveText(target)
            | Self::JumpIfHidden(target)
            | Self::PrintIfAny { target, .. }
            | Self::Test { target, .. }
            | Self::TestTop { target, .. }
            | Self::TestAndKeep { target, .. }
            | Self::CompareText { target, .. }
            | Self::CompareInteger { target, .. }
            | Self::CompareAtHand { target, .. }
            | Self::MemberAtHand { target, .. }
            | Self::CompareTop { target, .. }
            | Self::CompareTopWith { target, .. }
            | Self::JumpIfEmpty { target, .. }
            | Self::FindTag { target, .. } => target,
            _ => unreachable!("{self:?} does not jump"),
        }
    }
}

/// A run of a template's operations: from the first text to the tag that ends the last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Body {
    pub first: u32,
    pub last: u32,
    /// Whether it is what an extending file has outside its sections.
    pub is_content: bool,
}

/// How a loop finds its rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RowSource {
    /// `loop "name"`.
    Name(u32),
    /// `loop $name`.
    Variable(u32),
    /// The first argument on the stack is a name.
    #[default]
    ComputedName,
    /// The first argument on the stack is the rows.
    Value,
}

/// A body that needs a frame. Its instructions follow the one that opens it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pair {
    /// A loop's first instruction.
    pub opening: u32,
    /// Where to go on after its last pass, and if it has none.
    pub after: u32,
    pub otherwise: u32,
    pub body: Body,
    /// The tag that closes the whole pair, branches and all.
    pub end: u32,
    pub source: RowSource,
    pub has_handler: bool,
    /// The arguments on the stack, as for `CallTag`.
    pub plain: u32,
    pub named: u32,
    /// The names in `as $key, $row`.
    pub key: Option<Symbol>,
    pub row: Option<Symbol>,
}

/// A block or a section.
#[derive(Clone, Debug)]
pub struct Routine {
    pub name: Rc<[u8]>,
    pub entry: u32,
    /// The instruction after its `Return`.
    pub after: u32,
    pub body: Body,
}

/// All that code depends on besides its template, and the methods that it asks about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Key {
    definitions: u64,
    pub escapes: bool,
    pub expands: bool,
    pub strict: bool,
    pub audits: bool,
    /// Whether the template is data; and whether it runs for data, so that its steps count.
    pub is_data: bool,
    pub is_counted: bool,
}

impl Key {
    #[inline]
    pub fn under_data(self, is_data: bool, is_counted: bool) -> Self {
        Self { is_data, is_counted, audits: self.audits && !is_counted, ..self }
    }

    #[inline]
    pub fn new(tree: &Tree) -> Self {
        let options = tree.options();
        Self {
            definitions: tree.definitions(),
            escapes: options.escape,
            expands: options.expands_data(),
            strict: options.strict,
            audits: options.audit,
            is_data: false,
            is_counted: false,
        }
    }
}

#[derive(Clone, Default)]
pub struct Code {
    pub key: Key,
    /// The names here that a method could replace, and those that were taken as replaced.
    pub replaceable: Methods,
    pub replaced: Methods,
    /// The first instruction of the whole template.
    pub entry: u32,
    pub instructions: Vec<Instruction>,
    pub pairs: Vec<Pair>,
    pub numbers: Vec<Number>,
    /// The names of includes' arguments.
    pub symbols: Vec<(Symbol, Span)>,
    pub filters: Vec<Prepared>,
    /// Each with its offset.
    pub faults: Vec<(Error, usize)>,
    pub routines: Vec<Routine>,
    /// Indexes into `routines`: the blocks that no pair encloses, and the sections that replace a layout's.
    pub outermost_blocks: Vec<u32>,
    pub replacements: Vec<u32>,
    /// What `strict` and a view hold against the template, found when first needed.
    pub objections: OnceCell<Vec<Objection>>,
}

impl Code {
    /// The first instruction to run: past `Begin`, if that has nothing to do.
    #[inline]
    pub fn start(&self) -> u32 {
        let is_checked = self.objections.get().is_some_and(|objections| objections.is_empty());
        let is_ready = || self.replaceable == Methods::NONE && self.outermost_blocks.is_empty();
        if is_checked && is_ready() { 1 } else { self.entry }
    }

    /// Empties the code, and keeps the memory that every template needs.
    pub(super) fn clear(&mut self) {
        let (mut instructions, mut pairs) =
            (std::mem::take(&mut self.instructions), std::mem::take(&mut self.pairs));
        instructions.clear();
        pairs.clear();
        *self = Self { instructions, pairs, ..Self::default() };
    }
}
