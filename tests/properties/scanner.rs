//! The scanner and the classic arguments, against a reading of one character at a time.

use proptest::prelude::*;
use proptest::sample::select;
use tmpl::syntax::{Grammar, Piece, TagName, compile};

use crate::{config, soup};

const DELIMITERS: &[(&str, &str)] =
    &[("<!--#", "-->"), ("[", "]"), ("[%", "%]"), ("%%", "%%"), ("<!--#", "--")];
const FRAGMENTS: &[&str] = &[
    "{", "{", "{echo ", "{x ", "}", "}", "}", "}\n", "}\r\n", "\"", "\"", "\\", ",", "$", "$a",
    "b.", " ", "\x0b", "\0", "%", "-", "]", "é",
];

/// Each piece of text and each tag, in a notation that shows their parts.
type Reading = Vec<String>;

fn is_space(c: char) -> bool {
    " \t\n\x0b\x0c\r".contains(c)
}

fn read_arguments(text: &str) -> Vec<String> {
    let mut arguments = if text.is_empty() { vec![] } else { vec![String::new()] };
    let mut rest = text.chars().peekable();
    while let Some(c) = rest.next() {
        let argument = arguments.last_mut().unwrap();
        match c {
            ',' => arguments.push(String::new()),
            '$' => {
                argument.push('«');
                while let Some(c) = rest.next_if(|&c| c.is_ascii_alphanumeric() || "_.".contains(c))
                {
                    argument.push(c);
                }
                argument.push('»');
            }
            '"' => {
                while let Some(c) = rest.next().filter(|&c| c != '"') {
                    argument.push(rest.next_if(|&next| (c, next) == ('\\', '"')).unwrap_or(c));
                }
            }
            _ => {}
        }
    }
    arguments
}

fn read(mut source: &str, open: &str, close: &str, stripped: &[&str]) -> Option<Reading> {
    let mut reading = Vec::new();
    while let Some(start) = source.find(open) {
        let inside = start + open.len();
        let search = if open == close { inside } else { start };
        let end = search + source[search..].find(close)?;
        let tag = source.get(inside..end).unwrap_or("").trim_start_matches(is_space);
        let (name, rest) = tag.split_once(is_space).unwrap_or((tag, ""));
        reading.push(source[..start].to_owned());
        reading.push(format!("{name:?} {:?}", read_arguments(rest.trim_start_matches(is_space))));
        source = &source[end + close.len()..];
        source = stripped.iter().find_map(|end| source.strip_prefix(end)).unwrap_or(source);
    }
    reading.push(source.to_owned());
    Some(reading)
}

fn compiled(source: &str, grammar: &Grammar) -> Option<Reading> {
    let template = compile(source.into(), grammar);
    let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
    let piece = |piece: &Piece| match *piece {
        Piece::Text(span) => text(span.of(template.source())),
        Piece::Variable(name) => format!("«{}»", text(template.name(name))),
        Piece::Number(_) | Piece::Formula(_) => unreachable!("the classic syntax has none"),
    };
    let mut reading = Vec::new();
    for op in &template.ops {
        reading.push(text(op.text.of(template.source())));
        if op.name != TagName::End {
            let arguments = template.arguments(op).iter();
            let arguments: Vec<String> =
                arguments.map(|&it| template.pieces(it).iter().map(piece).collect()).collect();
            reading.push(format!("{:?} {arguments:?}", text(template.tag_name(op))));
        }
    }
    template.unterminated.is_none().then_some(reading)
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn reads_what_the_rules_say(
        sources in prop::collection::vec(soup(FRAGMENTS, 24), 10),
        (open, close) in select(DELIMITERS),
        (strip, crlf) in any::<(bool, bool)>(),
    ) {
        let grammar =
            Grammar { open: open.as_bytes(), close: close.as_bytes(), strip, crlf, extended: false, is_view: false };
        let stripped = &["\n", "\r\n"][..usize::from(strip) + usize::from(strip && crlf)];
        for source in sources {
            let source = source.replace('{', open).replace('}', close);
            prop_assert_eq!(compiled(&source, &grammar), read(&source, open, close, stripped));
        }
    }
}
