//! A host for the other systems' renders, shared by the property tests and the fuzz target.

use std::rc::Rc;

use tmpl::dialect::chunks::{self, Chunk, Output};
use tmpl::dialect::myasp::Page;
use tmpl::dialect::templater::{Notice, Parsing, Template};
use tmpl::dialect::{Answer, Render, Request, Str, Text, plake, segments};
use tmpl::error::{Cause, Result};
use tmpl::options::Limits;

/// Small, so that nested loops soon reach them.
pub const LIMITS: Limits = Limits {
    depth: 50,
    expansion: 100_000,
    output: 1 << 20,
    template: 1 << 20,
    is_expansion_chosen: true,
};

/// Every column has these items, except `missing` and `scalar`.
pub const COLUMN: [&str; 3] = ["p", "", "<tpl name=\"a\"/>"];

/// Runs a render. A value is its name in brackets, and `code` is printed by the host itself.
/// A zone is its name and body in braces. A condition holds if it starts with `1`.
pub fn run(mut render: impl Render) -> Result<(Text, Vec<Notice>)> {
    let (mut page, mut value, mut answer) =
        (Text::default(), Text::default(), Some(Answer::Nothing));
    loop {
        let request = render.resume(answer.unwrap_or(Answer::Text(value.as_str())))?;
        answer = Some(Answer::Nothing);
        match request {
            Request::Print(text) => page.push(text),
            Request::Value(name) if name.bytes == b"code" => {}
            Request::Value(name) => (value, answer) = (bracketed(b"[", &[name], b"]"), None),
            Request::PrintValue(name) => page.push(bracketed(b"[", &[name], b"]").as_str()),
            Request::Test { code, .. } => {
                answer = Some(Answer::Truth(code.bytes.starts_with(b"1")))
            }
            Request::Zone(zone) => {
                page.push(
                    bracketed(b"{", &[zone.name.as_str(), zone.body.as_str()], b"}").as_str(),
                );
            }
            Request::Length(path) | Request::Item(path, _) if path.key.bytes == b"missing" => {}
            Request::Length(path) | Request::Item(path, _)
                if path.parents().any(|(key, _)| key.bytes == b"scalar") =>
            {
                answer = Some(Answer::Malformed);
            }
            Request::Length(_) => answer = Some(Answer::Length(COLUMN.len())),
            Request::Item(_, index) => {
                answer = Some(Answer::Text(Str::from_bytes(
                    COLUMN.get(index).unwrap_or(&"").as_bytes(),
                )));
            }
            Request::Pause => {}
            Request::Done { output, notices } => {
                page.push(output.unwrap_or_default());
                return Ok((page, notices.to_vec()));
            }
        }
    }
}

fn bracketed(open: &[u8], parts: &[Str<'_>], close: &[u8]) -> Text {
    let mut text = Str::from_bytes(open).to_text();
    parts.iter().for_each(|&part| text.push(part));
    text.push(Str::from_bytes(close));
    text
}

pub fn chunk(chunk: Chunk, piecewise: bool) -> Text {
    run(Output::new(Rc::new(chunk), piecewise)).expect("a chunk has no limits").0
}

pub fn myasp(source: Str<'_>, keywords: &[Str<'_>]) -> Result<Text> {
    Ok(run(Page::new(source).send("m".into(), keywords, LIMITS)?)?.0)
}

pub fn templater(source: Str<'_>) -> Result<(Text, Vec<Notice>)> {
    run(Parsing::new(Rc::new(Template::new(source, "tpl".into())), LIMITS))
}

/// Gives the text to every grammar, and checks what must hold for any text.
pub fn exercise(source: Str<'_>) {
    let is_valid = |text: &Text| !text.utf8 || std::str::from_utf8(&text.bytes).is_ok();
    let check =
        |text: &Text| assert!(is_valid(text) || !is_valid(&source.to_text()), "a character is cut");

    for crush in [false, true] {
        for definition in chunks::definitions(source, Some("outer".into()), crush) {
            definition.body.iter().chain([&definition.name]).for_each(check);
        }
    }
    chunks::simple_definitions(source).iter().flat_map(|(name, text)| [name, text]).for_each(check);
    for compile in [Chunk::basic, Chunk::with_conditions] {
        let batched = chunk(compile(source), false);
        assert_eq!(batched.bytes, chunk(compile(source), true).bytes, "batching changes nothing");
        check(&batched);
    }

    myasp(source, &["a".into(), "a.b".into(), "%".into(), "É".into()]).iter().for_each(check);
    match templater(source) {
        Ok((output, _)) => check(&output),
        Err(error) => assert_eq!(error.cause, Cause::Limit),
    }

    let (page, found) = segments::extract(source);
    found.iter().flat_map(|(name, body)| [name, body]).chain([&page]).for_each(check);
    let flushed = segments::flush(source).text;
    assert!(!flushed.bytes.windows(3).any(|three| three == b"\n\n\n"));
    check(&flushed);

    plake::Reader::default().code(source, true).iter().for_each(check);
    let target =
        |name: &'static str, list| plake::Target { name: name.into(), list, origin: name.into() };
    let first_line = source.bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let targets = [
        target("t", Str { bytes: first_line, ..source }),
        target("u", "a @t".into()),
        target("v", "".into()),
    ];
    for (name, stickler) in [("u", false), ("u", true), ("v", false)] {
        plake::assemble(source, &targets, name.into(), stickler, &LIMITS).iter().for_each(check);
    }
}
