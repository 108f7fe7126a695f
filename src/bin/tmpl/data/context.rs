//! Fills a context from JSON, as `set_data` does from Perl's hashes and arrays.

use std::path::Path;

use serde_json::value::RawValue;
use tmpl::context::{ContextId, ListId, Tree, Value};
use tmpl::error::{Error, Result};

use super::json::{Json, Members};

enum Destination {
    Root,
    Row(ListId),
    Name(ContextId, String),
}

struct Task<'a> {
    value: &'a str,
    destination: Destination,
    depth: usize,
}

pub fn load(tree: &mut Tree, path: &Path) -> Result<()> {
    let json = Json::read(path)?;
    let mut tasks = vec![Task { value: json.object()?, destination: Destination::Root, depth: 0 }];
    while let Some(task) = tasks.pop() {
        let (value, waiting) = (task.value, tasks.len());
        store(&json, tree, task, &mut tasks).map_err(|error| json.locate(error, value, 0))?;
        tasks[waiting..].reverse();
    }
    Ok(())
}

/// Stores a scalar, or adds a task for each part of an object or an array.
fn store<'a>(
    json: &Json,
    tree: &mut Tree,
    task: Task<'a>,
    tasks: &mut Vec<Task<'a>>,
) -> Result<()> {
    let Task { value, destination, depth } = task;
    let (context, name) = match destination {
        Destination::Root => (ContextId::ROOT, None),
        Destination::Row(list) => (tree.add_row(list), None),
        Destination::Name(context, name) => (context, Some(name)),
    };
    let limit = tree.options().limits.depth;
    if value.starts_with(['{', '[']) && depth > limit {
        return Err(Error::limit("max_depth", limit));
    }
    let mut add = |value: &'a RawValue, destination| {
        tasks.push(Task { value: value.get(), destination, depth: depth + 1 });
    };
    let own_name = name.as_deref().unwrap_or("item").as_bytes();
    let mut set = |text: &str| tree.set_value(context, own_name, Value::new(text.as_bytes()));
    match value.as_bytes()[0] {
        b'{' => {
            let prefix = name.as_ref().map_or(String::new(), |name| format!("{name}."));
            let members = json.parse::<Members>(value)?.0;
            if let Some(name) = &name {
                let name = tree.intern(name.as_bytes());
                tree.set_hash(context, name, members.is_empty())?;
            }
            for (key, value) in members {
                add(value, Destination::Name(context, format!("{prefix}{key}")));
            }
        }
        b'[' => {
            let name = tree.intern(own_name);
            let list = tree.start_loop(context, name)?;
            let rows = json.parse::<Vec<&RawValue>>(value)?;
            rows.into_iter().for_each(|row| add(row, Destination::Row(list)));
        }
        b'"' => set(&json.parse::<String>(value)?)?,
        b't' => set("1")?,
        b'f' => set("0")?,
        b'n' => {}
        _ => set(value)?,
    }
    Ok(())
}
