//! Fills a tree from JSON, as `set_data` does from Perl's hashes and arrays.
//!
//! Values stay raw text until they are stored. So a number keeps its spelling, and each value
//! knows its place in the file.

use std::fmt;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use tmpl::context::{ContextId, ListId, Tree, Value};
use tmpl::error::{Error, ErrorKind, Place, Result};
use tmpl::loader::Decoding;
use tmpl::loader::decode::decode;
use tmpl::span::Span;

use crate::input;

pub fn load(tree: &mut Tree, path: &Path) -> Result<()> {
    let file = input::name_of(path);
    let text = text_of(input::read(path, Span::REACH)?, &file)?;
    Json { file: &file, text: &text }.fill(tree)
}

fn text_of(bytes: Vec<u8>, file: &str) -> Result<String> {
    let refuse = |why| Err(Error::new(ErrorKind::Parse, format!("{file} {why}")));
    // JSON starts with an ASCII character, so its zeros show the encoding even without a mark.
    let encoding: &Encoding = match bytes[..] {
        _ if bytes.len() > Span::REACH => return refuse("is larger than a tree can hold (4 GiB)"),
        [0, 0, 0, 1..=127, ..]
        | [1..=127, 0, 0, 0, ..]
        | [0xFF, 0xFE, 0, 0, ..]
        | [0, 0, 0xFE, 0xFF, ..] => {
            return refuse("is UTF-32; save it as UTF-8");
        }
        [0, 1..=127, ..] => UTF_16BE,
        [1..=127, 0, ..] => UTF_16LE,
        _ => UTF_8,
    };
    let text = decode(bytes, Decoding { encoding: Some(encoding), keep_mark: false }, file)?;
    Ok(String::from_utf8(text).expect("the decoder gives UTF-8"))
}

/// In a designer's words. `rest` is the text from the fault on.
fn reason(why: &serde_json::Error, rest: &[u8]) -> String {
    match rest {
        [b'/', b'/' | b'*', ..] | [b'#', ..] => "comments are not allowed".to_owned(),
        [b'\'', ..] => "a string needs double quotes".to_owned(),
        _ => (why.to_string())
            .replace(&format!(" at line {} column {}", why.line(), why.column()), "")
            .replace("EOF while parsing", "the data ends while reading")
            .replace("expected ident", "expected true, false, null or a string in quotes"),
    }
}

/// An object's members in their order. A name may come twice: as a variable and as a loop.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(json: D) -> std::result::Result<Self, D::Error> {
        json.deserialize_map(Members(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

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

struct Json<'a> {
    file: &'a str,
    text: &'a str,
}

impl<'a> Json<'a> {
    fn fill(&self, tree: &mut Tree) -> Result<()> {
        // Only a full parse, which is of no other use here, calls a trailing comma by its name.
        let value = self.parse::<&RawValue>(self.text).map_err(|error| {
            let better = self.parse::<serde_json::Value>(self.text).err();
            better.filter(|it| it.message.contains("trailing comma")).unwrap_or(error)
        })?;
        let value = value.get();
        if !value.starts_with('{') {
            let error = Error::new(ErrorKind::BadArgument, "the data must be a JSON object");
            return Err(self.locate(error, value, 0));
        }
        let mut tasks = vec![Task { value, destination: Destination::Root, depth: 0 }];
        while let Some(task) = tasks.pop() {
            let (value, waiting) = (task.value, tasks.len());
            self.store(tree, task, &mut tasks).map_err(|error| self.locate(error, value, 0))?;
            tasks[waiting..].reverse();
        }
        Ok(())
    }

    /// Stores a scalar, or adds a task for each part of an object or an array.
    fn store(&self, tree: &mut Tree, task: Task<'a>, tasks: &mut Vec<Task<'a>>) -> Result<()> {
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
                for (key, value) in self.parse::<Members>(value)?.0 {
                    add(value, Destination::Name(context, format!("{prefix}{key}")));
                }
            }
            b'[' => {
                let name = tree.intern(own_name);
                let list = tree.start_loop(context, name)?;
                let rows = self.parse::<Vec<&RawValue>>(value)?;
                rows.into_iter().for_each(|row| add(row, Destination::Row(list)));
            }
            b'"' => set(&self.parse::<String>(value)?)?,
            b't' => set("1")?,
            b'f' => set("0")?,
            b'n' => {}
            _ => set(value)?,
        }
        Ok(())
    }

    /// `part` is a slice of the text.
    fn parse<T: Deserialize<'a>>(&self, part: &'a str) -> Result<T> {
        serde_json::from_str(part).map_err(|why| {
            let lines = part.split_inclusive('\n').take(why.line().saturating_sub(1));
            let offset = lines.map(str::len).sum::<usize>() + why.column();
            let offset =
                if why.is_eof() { part.trim_end().len() } else { offset.saturating_sub(1) };
            let reason = reason(&why, part.as_bytes().get(offset..).unwrap_or_default());
            let error = Error::new(ErrorKind::Parse, format!("malformed JSON: {reason}"));
            self.locate(error, part, offset)
        })
    }

    fn locate(&self, error: Error, part: &str, offset: usize) -> Error {
        if error.place.is_some() {
            return error;
        }
        let start = part.as_ptr() as usize - self.text.as_ptr() as usize;
        error.at(Place::new(self.file, self.text.as_bytes(), start + offset))
    }
}
