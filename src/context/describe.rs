//! The tag `debug`: the whole tree, copied into a scope as loops that a template can print.

use super::store::{Held, held};
use super::{ContextId, ListId, NameId, Tree, Value};
use crate::error::Result;

/// What is left to do. A stack of these replaces recursion, because trees can be very deep.
enum Task {
    Context { from: ContextId, into: ContextId, number: usize },
    Loop { name: NameId, list: ListId, into: ContextId, number: usize },
    NextRow { after: ContextId, into: ContextId, number: usize },
}

impl Tree {
    /// `charge` is told the size of each thing copied, and may stop the copy.
    pub fn describe(
        &mut self,
        scope: ContextId,
        mut charge: impl FnMut(usize) -> Result<()>,
    ) -> Result<()> {
        let mut tasks = vec![Task::Context { from: ContextId::ROOT, into: scope, number: 0 }];
        let mut entries = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Context { from, into, number } => {
                    charge(0)?;
                    self.list_entries(from, &mut entries);
                    self.set_value(into, b"number", Value::new(number.to_string().as_bytes()))?;
                    tasks.push(Task::NextRow { after: from, into, number });
                    for &(key, slot) in &entries {
                        if let Held::List(list) = held(&self.text, slot) {
                            tasks.push(Task::Loop { name: key.name(), list, into, number });
                        }
                    }
                    for &(key, slot) in entries.iter().rev() {
                        if let (Some(value), false) =
                            (held(&self.text, slot).value(), key.name().is_reserved())
                        {
                            let (bytes, marks) = (value.bytes.to_vec(), value.marks);
                            charge(bytes.len() + self.spelling(key.name()).len())?;
                            let row = self.named_row(
                                into,
                                "variables",
                                number,
                                b"variable_name",
                                key.name(),
                            )?;
                            self.set_value(row, b"variable_value", Value { bytes: &bytes, marks })?;
                        }
                    }
                }
                Task::Loop { name, list, into, number } => {
                    charge(self.spelling(name).len())?;
                    let row = self.named_row(into, "named_children", number, b"nc_name", name)?;
                    let copy = self.start_loop(row, name)?;
                    if let Some(from) = self.first_row(list) {
                        tasks.push(Task::Context {
                            from,
                            into: self.add_row(copy),
                            number: number + 1,
                        });
                    }
                }
                Task::NextRow { after, into, number } => {
                    if let Some(from) = self.next_row(after) {
                        tasks.push(Task::Context {
                            from,
                            into: self.add_peer(into),
                            number: number + 1,
                        });
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds a row to the loop `{prefix}-{number}`, with `name` as the value of `variable`.
    fn named_row(
        &mut self,
        owner: ContextId,
        prefix: &str,
        number: usize,
        variable: &[u8],
        name: NameId,
    ) -> Result<ContextId> {
        let loop_name = self.intern(format!("{prefix}-{number}").as_bytes());
        let row = self.loop_iteration(owner, loop_name)?;
        let spelling = self.spelling(name).to_vec();
        self.set_value(row, variable, Value::new(&spelling))?;
        Ok(row)
    }
}
