//! The work that needs no help from Perl: strings in, strings out.

use super::{Arguments, to_perl, with_templates};
use crate::dialect::chunks::{self, Definition};
use crate::dialect::{self, Templates, check_template, plake, segments};
use crate::error::Result;
use crate::ffi::bytes::{self, Text};
use crate::ffi::guard;

/// `xs/dialect/engine.h` lists the arguments and results of each.
#[repr(C)]
#[derive(Clone, Copy)]
#[expect(dead_code, reason = "only the glue makes these")]
enum Function {
    ReadFile,
    ReadChunkFile,
    DefineChunks,
    DefineSimpleChunks,
    ExtractSegments,
    ReplaceVariable,
    InsertAtPlaceholder,
    FlushPlaceholders,
    PlakeCode,
    PlakePaddedCode,
}

/// Unlike `Strings`, these keep their form, and may be undefined.
struct Results(Vec<Option<dialect::Text>>);

impl Results {
    fn of(texts: impl IntoIterator<Item = dialect::Text>) -> Self {
        Self(texts.into_iter().map(Some).collect())
    }

    fn of_edit(edited: segments::Edited) -> Self {
        Self::of([edited.text, numeral(edited.count)])
    }

    fn of_chunks(chunks: Vec<Definition>) -> Self {
        Self(chunks.into_iter().flat_map(|chunk| [Some(chunk.name), chunk.body]).collect())
    }
}

fn numeral(number: usize) -> dialect::Text {
    dialect::Text { bytes: number.to_string().into(), utf8: false }
}

/// # Safety
/// `arguments` must point to `count` texts.
#[unsafe(no_mangle)]
unsafe extern "C" fn tt_dialect_call(
    function: Function,
    options: &Text,
    arguments: *const Text,
    count: usize,
) -> Option<Box<Results>> {
    // SAFETY: the caller's promise.
    let arguments = Arguments(unsafe { bytes::array(arguments, count) });
    guard(None, || {
        let results = with_templates(options, |templates| call(function, arguments, templates))?;
        Ok(Some(Box::new(results)))
    })
}

fn call(function: Function, arguments: Arguments, templates: &mut Templates) -> Result<Results> {
    let (first, second, third) = (arguments.text(0), arguments.text(1), arguments.text(2));
    let limits = &templates.limits();
    Ok(match function {
        Function::ReadFile => Results::of([templates.text_file(first.bytes)?.as_str().to_text()]),
        Function::ReadChunkFile => {
            Results::of_chunks(templates.chunk_file(first.bytes, arguments.flag(1))?.to_vec())
        }
        Function::DefineChunks => {
            check_template(first.bytes.len(), limits)?;
            let name = arguments.flag(2).then_some(third);
            Results::of_chunks(chunks::definitions(first, name, arguments.flag(1)))
        }
        Function::DefineSimpleChunks => {
            Results::of(chunks::simple_definitions(first).into_iter().flat_map(<[_; 2]>::from))
        }
        Function::ExtractSegments => {
            check_template(first.bytes.len(), limits)?;
            let (page, found) = segments::extract(first);
            Results::of([page].into_iter().chain(found.into_iter().flat_map(<[_; 2]>::from)))
        }
        Function::ReplaceVariable => {
            Results::of_edit(segments::replace_variable(first, second, third, limits)?)
        }
        Function::InsertAtPlaceholder => {
            Results::of_edit(segments::insert(first, second, third, limits)?)
        }
        Function::FlushPlaceholders => Results::of_edit(segments::flush(first)),
        Function::PlakeCode => {
            let mut reader = plake::Reader {
                lines_read: arguments.number(1),
                in_code: arguments.number(2) != 0,
            };
            let code = reader.code(first, false)?;
            Results::of([code, numeral(reader.lines_read), numeral(reader.in_code.into())])
        }
        Function::PlakePaddedCode => Results::of([plake::Reader::default().code(first, true)?]),
    })
}

#[unsafe(no_mangle)]
extern "C" fn tt_results_count(results: &Results) -> usize {
    results.0.len()
}

#[unsafe(no_mangle)]
extern "C" fn tt_results_get(results: &Results, index: usize) -> Text<'_> {
    let result = results.0.get(index).and_then(Option::as_ref);
    result.map_or(Text::UNDEFINED, |text| to_perl(text.as_str()))
}

#[unsafe(no_mangle)]
extern "C" fn tt_results_free(results: Option<Box<Results>>) {
    drop(results);
}
