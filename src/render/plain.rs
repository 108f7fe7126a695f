//! The hot loop: text, `echo`, `if` and `ifn` of one variable, and the step to a loop's next row.
//!
//! It is only a shortcut. At anything else it stops, and the machine runs that tag in full.

use std::ops::Range;

use super::conditions::is_true;
use super::escape;
use super::frames::{Frame, FrameKind};
use super::machine::Machine;
use crate::context::{ContextId, Marks, Plain};
use crate::syntax::{Shortcut, scan};

impl Machine<'_> {
    /// Prints at least the text of the operation at hand, and leaves `pc` at a tag yet to be run.
    #[inline]
    pub fn run_plain_ops(&mut self) {
        // In data every step is counted.
        if self.render.state.data_units == 0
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
        let unit = self.render.units.last().expect("a running render has a unit");
        let template = &unit.program.template;
        template.ops[self.render.state.pc as usize]
            .text
            .copy(&template.source, &mut self.render.out);
    }

    /// `tags` is the range of the tree's text in which a value may hold the opening delimiter.
    #[inline(never)]
    fn run_shortcuts<const ESCAPES: bool>(&mut self, tags: Range<usize>) {
        let (output_room, frame_room) = (self.output_room(), self.frame_room());
        let (mut context, mut end) = (self.context(), self.frame().end);
        let (tree, render) = (&*self.tree, &mut *self.render);
        let unit = render.units.last().expect("a running render has a unit");
        let (program, links) = (&*unit.program, &*unit.links);
        let (ops, source, values) =
            (&*program.template.ops, &*program.template.source, tree.text());
        let special = if tree.options().taint { Marks::RAW | Marks::TAINTED } else { Marks::RAW };
        let (frames, out) = (&mut render.frames, &mut render.out);
        let look_up = |context, variable| match program.name_id(tree, variable) {
            Some(name) => tree.plain_variable(context, name, special),
            None if tree.has_lazies() => Plain::Unknown,
            None => Plain::Unset,
        };
        let mut pc = render.state.pc;
        loop {
            let op = &ops[pc as usize];
            op.text.copy(source, out);
            if pc == end {
                let [.., outer, frame] = &mut frames[..] else { break };
                if frame.kind == FrameKind::Loop {
                    let next = tree.next_row(context).filter(|&next| tree.flags(next).output);
                    let Some(next) = next.filter(|_| out.len() <= output_room) else { break };
                    (frame.context, frame.passes) = (next, frame.passes.saturating_add(1));
                    (context, pc) = (next, frame.body);
                    continue;
                }
                let outer_flags = outer.unmade.unwrap_or_else(|| tree.flags(outer.context));
                if frame.kind != FrameKind::Scope || frame.unmade.is_none() || !outer_flags.output {
                    break;
                }
                (pc, end) = (frame.after, outer.end);
                frames.pop();
                continue;
            }
            match op.shortcut {
                Shortcut::Echo(variable) => match look_up(context, variable) {
                    Plain::Set(_) if out.len() > output_room => break,
                    Plain::Set(span) if ESCAPES && escape::needs_html(span.of(values)) => {
                        escape::html(span.of(values), out);
                    }
                    Plain::Set(span) => {
                        let may_hold_tag =
                            (span.start as usize) < tags.end && span.end() > tags.start;
                        if !ESCAPES
                            && may_hold_tag
                            && scan::contains(span.of(values), tree.open_delimiter(ContextId::ROOT))
                        {
                            break;
                        }
                        span.copy(values, out);
                    }
                    Plain::Unset if !tree.options().strict => {}
                    _ => break,
                },
                Shortcut::Test { variable, wanted } => {
                    let link = links[pc as usize];
                    if link.end >= end || link.branch < link.end || frames.len() >= frame_room {
                        break;
                    }
                    let truth = match look_up(context, variable) {
                        Plain::Set(span) => is_true(span.of(values)),
                        Plain::Unset => false,
                        Plain::Unknown => break,
                    };
                    if truth != wanted {
                        pc = link.end;
                    } else if link.end == pc + 1 {
                        pc = link.end;
                        ops[pc as usize].text.copy(source, out);
                    } else {
                        let unmade = frames.last().and_then(|outer| outer.unmade);
                        frames.push(Frame {
                            kind: FrameKind::Scope,
                            context,
                            unmade: unmade.or_else(|| Some(tree.flags(context))),
                            pinned: None,
                            body: pc + 1,
                            end: link.end,
                            after: link.end + 1,
                            passes: 1,
                            mark: out.len(),
                            moment: tree.moment(),
                        });
                        end = link.end;
                    }
                }
                Shortcut::None => break,
            }
            pc += 1;
        }
        render.state.pc = pc;
    }
}
