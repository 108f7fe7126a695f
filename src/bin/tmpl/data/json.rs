//! Reads a file of JSON, and says where it is wrong.
//!
//! Values stay raw text until they are stored. So a number keeps its spelling, and each value
//! knows its place in the file.

use std::fmt;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use tmpl::error::{Error, ErrorKind, Place, Result};
use tmpl::loader::Decoding;
use tmpl::loader::decode::decode;
use tmpl::span::Span;

use crate::input;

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
pub struct Members<'a>(pub Vec<(String, &'a RawValue)>);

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

pub struct Json {
    file: String,
    text: String,
}

impl Json {
    pub fn read(path: &Path) -> Result<Self> {
        let file = input::name_of(path);
        Ok(Self { text: text_of(input::read(path, Span::REACH)?, &file)?, file })
    }

    /// The text of the object that the file holds.
    pub fn object(&self) -> Result<&str> {
        // Only a full parse, which is of no other use here, calls a trailing comma by its name.
        let value = self.parse::<&RawValue>(&self.text).map_err(|error| {
            let better = self.parse::<serde_json::Value>(&self.text).err();
            better.filter(|it| it.message.contains("trailing comma")).unwrap_or(error)
        })?;
        if !value.get().starts_with('{') {
            let error = Error::new(ErrorKind::BadArgument, "the data must be a JSON object");
            return Err(self.locate(error, value.get(), 0));
        }
        Ok(value.get())
    }

    /// `part` is a slice of the text.
    pub fn parse<'a, T: Deserialize<'a>>(&self, part: &'a str) -> Result<T> {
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

    pub fn locate(&self, error: Error, part: &str, offset: usize) -> Error {
        if error.place.is_some() {
            return error;
        }
        let start = part.as_ptr() as usize - self.text.as_ptr() as usize;
        error.at(Place::new(&self.file, self.text.as_bytes(), start + offset))
    }
}
