//! The hot loop: text, `echo`, `if` and `ifn` of one variable, and the step to a loop's next row.
//!
//! It is only a shortcut. At anything else it stops, and the machine runs that tag in full.

use std::ops::Range;

use super::conditions::is_true;
use super::frames::{Frame, FrameKind};
use super::machine::Machine;
use super::stage::{CHUNK, Stage};
use super::{Link, Program, escape};
use crate::context::{ContextId, Marks, Plain, Tree};
use crate::span::Span;
use crate::syntax::{Op, Shortcut, scan};

impl Machine<'_> {
    /// Prints at least the text of the operation at hand, and leaves `pc` at a tag yet to be run.
    #[inline]
    pub fn run_plain_ops(&mut self) {
        let unit = self.render.units.last().expect("a running render has a unit");
        let (template, pc) = (&unit.program.template, self.render.state.pc);
        let op = &template.ops[pc as usize];
        let frame = self.frame();
        let next = if pc == frame.end && frame.kind == FrameKind::Loop {
            &template.ops[frame.body as usize]
        } else {
            op
        };
        let may_gain = matches!(next.shortcut, Shortcut::Echo(_) | Shortcut::Test { .. });
        // In data every step is counted.
        if may_gain
            && self.render.state.data_units == 0
            && self.tree.has_builtins_intact()
            && self.flags().output
        {
            if self.tree.options().escape {
                return self.run_shortcuts::<true>(0..0);
            }
            let expands = self.tree.options().expands_data();
            if let Some(tags) = if expands { self.tree.range_with_tags() } else { Some(0..0) } {
                return self.run_shortcuts::<false>(tags);
            }
        }
        op.text.copy(&template.source, &mut self.render.out);
    }

    #[inline(never)]
    fn run_shortcuts<const ESCAPES: bool>(&mut self, tags: Range<usize>) {
        let (output_room, frame_room) = (self.output_room(), self.frame_room());
        let (context, mut end) = (self.context(), self.frame().end as usize);
        let (tree, render) = (&*self.tree, &mut *self.render);
        let unit = render.units.last().expect("a running render has a unit");
        let (program, links, frames) = (&*unit.program, &*unit.links, &mut render.frames);
        let (ops, source, values) =
            (&*program.template.ops, &*program.template.source, tree.text());
        let special = if tree.options().taint { Marks::RAW | Marks::TAINTED } else { Marks::RAW };
        let slow = Slow { tree, program, special, tags, output_room };
        let mut stage = Stage::new(&mut render.stage, &mut render.out);
        let mut row = tree.view(context);
        let mut pc = render.state.pc as usize;
        loop {
            let op = &ops[pc];
            stage.push(source, op.text);
            if pc == end {
                let [.., outer, frame] = &mut frames[..] else { break };
                if frame.kind == FrameKind::Loop {
                    let Some((next, view)) = tree.next_shown_row(frame.context) else { break };
                    if stage.total() > output_room {
                        break;
                    }
                    (frame.context, frame.passes) = (next, frame.passes.saturating_add(1));
                    (row, pc) = (view, frame.body as usize);
                    continue;
                }
                let outer_flags = outer.unmade.unwrap_or_else(|| tree.flags(outer.context));
                if frame.kind != FrameKind::Scope || frame.unmade.is_none() || !outer_flags.output {
                    break;
                }
                (pc, end) = (frame.after as usize, outer.end as usize);
                frames.pop();
                continue;
            }
            let short = row.short_value::<CHUNK>(values, op.memo.get(), special);
            let context = || frames.last().map_or(ContextId::ROOT, |frame| frame.context);
            match op.shortcut {
                Shortcut::Echo(variable) => match short {
                    Some((chunk, span))
                        if if ESCAPES {
                            !escape::needs_html(&chunk[..span.len as usize])
                        } else {
                            !slow.may_hold_tag(span)
                        } =>
                    {
                        stage.push_chunk(chunk, span.len as usize);
                    }
                    _ => match slow.echoed::<ESCAPES>(context(), op, variable, stage.total()) {
                        Echoed::AsItIs(span) => stage.push(values, span),
                        Echoed::Escaped(span) => escape::html(span.of(values), stage.flushed()),
                        Echoed::InFull => break,
                    },
                },
                Shortcut::Test { variable, wanted } => {
                    let link = links[pc];
                    if link.end as usize >= end
                        || link.branch < link.end
                        || frames.len() >= frame_room
                    {
                        break;
                    }
                    let truth = match short {
                        Some((chunk, span)) => is_true(&chunk[..span.len as usize]),
                        None => match slow.look_up(context(), op, variable) {
                            Plain::Set(span) => is_true(span.of(values)),
                            Plain::Unset => false,
                            Plain::Unknown => break,
                        },
                    };
                    if truth != wanted {
                        pc = link.end as usize;
                    } else if link.end as usize == pc + 1 {
                        pc += 1;
                        stage.push(source, ops[pc].text);
                    } else {
                        open_scope(tree, frames, pc as u32, link, stage.total());
                        end = link.end as usize;
                    }
                }
                Shortcut::Loop(_) | Shortcut::None => break,
            }
            pc += 1;
        }
        stage.flushed();
        render.state.pc = pc as u32;
    }
}

#[inline(never)]
fn open_scope(tree: &Tree, frames: &mut Vec<Frame>, pc: u32, link: Link, mark: usize) {
    let Frame { context, unmade, .. } = *frames.last().expect("a running render has a frame");
    frames.push(Frame {
        kind: FrameKind::Scope,
        context,
        unmade: unmade.or_else(|| Some(tree.flags(context))),
        pinned: None,
        body: pc + 1,
        end: link.end,
        after: link.end + 1,
        passes: 1,
        mark,
        moment: tree.moment(),
    });
}

/// Variables that are inherited, unset, long, or met for the first time.
struct Slow<'a> {
    tree: &'a Tree,
    program: &'a Program,
    /// The marks of values that the machine has to print.
    special: Marks,
    /// The range of the tree's text in which a value may hold the opening delimiter.
    tags: Range<usize>,
    output_room: usize,
}

enum Echoed {
    AsItIs(Span),
    Escaped(Span),
    InFull,
}

impl Slow<'_> {
    #[inline(always)]
    fn may_hold_tag(&self, span: Span) -> bool {
        (span.start as usize) < self.tags.end && span.end() > self.tags.start
    }

    #[inline(never)]
    fn look_up(&self, context: ContextId, op: &Op, variable: u32) -> Plain {
        let Some(name) = self.program.name_id(self.tree, variable) else {
            return if self.tree.has_lazies() { Plain::Unknown } else { Plain::Unset };
        };
        op.memo.set(self.tree.column_memo(context, name));
        self.tree.plain_variable(context, name, self.special)
    }

    #[inline(never)]
    fn echoed<const ESCAPES: bool>(
        &self,
        context: ContextId,
        op: &Op,
        variable: u32,
        printed: usize,
    ) -> Echoed {
        let span = match self.look_up(context, op, variable) {
            Plain::Set(span) if printed <= self.output_room => span,
            Plain::Unset if !self.tree.options().strict => return Echoed::AsItIs(Span::default()),
            _ => return Echoed::InFull,
        };
        let value = span.of(self.tree.text());
        if ESCAPES && escape::needs_html(value) {
            Echoed::Escaped(span)
        } else if self.may_hold_tag(span)
            && scan::contains(value, self.tree.open_delimiter(ContextId::ROOT))
        {
            Echoed::InFull
        } else {
            Echoed::AsItIs(span)
        }
    }
}
