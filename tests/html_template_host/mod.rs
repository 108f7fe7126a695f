//! A host for HTML::Template that takes any bytes as a template, and checks what must always hold.

use tmpl::dialect::Text;
use tmpl::html_template::{
    Escape, Field, Host, Instance, Kind, Library, Load, Manner, PAGE, Progress, Request, Run,
    Settings, Slot, Source, Step, Switches, View,
};
use tmpl::options::Limits;
use tmpl::value::{Handle, Marks, Number, Value};

/// Every parameter has a value, and every loop has two rows with a key `a`.
struct Values<'a>(&'a Instance, Marks);

#[derive(Clone, Copy, Default)]
enum Cell {
    #[default]
    Undefined,
    Text,
    Number,
    Rows,
}

impl Host for Values<'_> {
    type Cell = Cell;

    fn parameter(&self, _: usize, slot: Slot) -> Cell {
        match self.0.parameter(PAGE, slot).1 {
            Kind::Loop => Cell::Rows,
            _ => [Cell::Text, Cell::Number, Cell::Undefined][slot as usize % 3],
        }
    }

    fn view(&self, cell: Cell) -> View<'_> {
        match cell {
            Cell::Undefined => View::Undefined,
            Cell::Text => View::Text(Value { bytes: "<é\n'>".as_bytes(), marks: self.1 }),
            Cell::Number => View::Number(Number::Float(2.5)),
            Cell::Rows => View::Rows(Handle(1), 2),
        }
    }

    fn row<'a>(
        &self,
        _: Handle,
        index: usize,
        room: &'a mut Vec<Field<Cell>>,
    ) -> Option<&'a [Field<Cell>]> {
        *room = vec![Field { key: Handle(1), value: Cell::Text }; index];
        Some(room)
    }

    fn key(&self, _: Handle) -> Text {
        Text { bytes: b"a".to_vec(), utf8: false }
    }
}

fn limits() -> Limits {
    Limits { depth: 12, output: 1 << 20, template: 1 << 16, ..Limits::default() }
}

fn settings(bits: u16) -> Settings {
    let bit = |at: u16| bits >> at & 1 == 1;
    let switches = Switches {
        case_sensitive: bit(0),
        die_on_bad_params: bit(1),
        global_vars: bit(2),
        loop_context_vars: bit(3),
        no_includes: bit(4) && bit(5),
        parent_global_vars: bit(5),
        strict: bit(6),
        vanguard_compatibility_mode: bit(7),
        ..Switches::default()
    };
    let default_escape =
        [Escape::None, Escape::Html, Escape::Url, Escape::Js][usize::from(bits >> 8 & 3)];
    Settings { switches, default_escape, max_includes: (bits >> 10 & 3).into() }
}

/// A filter puts the next of `parts`, in turn, in place of every include.
fn load(library: &mut Library, settings: Settings, parts: &[Text]) -> Result<Instance, Vec<u8>> {
    let request = Request { settings, is_filtered: true, limits: limits(), ..Request::default() };
    let (mut load, mut answer) = (Load::new(request, Source::Text(parts[0].clone())), None);
    for part in parts.iter().cycle().skip(1) {
        match load.resume(library, answer) {
            Ok(Step::Done { template, .. }) => return Ok(Instance::new(template)),
            Ok(Step::Read(_) | Step::Filter(_)) => answer = Some(part.as_str()),
            Err(failure) => return Err([failure.message.bytes, failure.detail.bytes].concat()),
        }
    }
    unreachable!("a cycle has no end")
}

/// The page in UTF-8, unless it is too long.
fn page(instance: &Instance, marks: Marks, is_in_pieces: bool) -> Option<Vec<u8>> {
    let (host, mut instance) = (Values(instance, marks), instance.duplicate());
    let (mut run, mut page) = (Run::default(), Text { bytes: Vec::new(), utf8: true });
    run.start([PAGE].into_iter(), Manner { is_in_pieces, ..Manner::default() }, limits());
    let mut answer = &b""[..];
    loop {
        let progress =
            run.resume(&mut instance, &host, Value { bytes: answer, marks: Marks::NONE });
        answer = match progress {
            Ok(Progress::Ask(..)) => b"\xFF",
            Ok(progress) => {
                page.push(run.output());
                if progress == Progress::Done {
                    return Some(page.bytes);
                }
                b""
            }
            Err(error) => {
                assert!(error.message.contains("max_output"), "{error}");
                return None;
            }
        };
    }
}

/// The first two bytes choose the options; a NUL parts the main text from its includes.
pub fn exercise(bytes: &[u8]) {
    let Some((&bits, rest)) = bytes.split_first_chunk() else { return };
    let bits = u16::from_le_bytes(bits);
    let is_wide = |index: usize| bits >> (12 + index % 3) & 1 == 1;
    // Perl does not promise that a string marked as UTF-8 is valid.
    let parts = rest.split(|&byte| byte == 0).enumerate();
    let parts: Vec<_> =
        parts.map(|(index, part)| Text { bytes: part.to_vec(), utf8: is_wide(index) }).collect();
    let marks = if bits >> 15 == 1 { Marks::UTF8 } else { Marks::NONE };

    let library = &mut Library::default();
    let loads = [(); 3].map(|()| load(library, settings(bits), &parts));
    match loads {
        [Ok(parsed), _, Ok(cached)] => {
            let Some(whole) = page(&parsed, marks, false) else { return };
            assert_eq!(Some(&whole), page(&cached, marks, false).as_ref(), "from the cache");
            assert_eq!(Some(whole), page(&parsed, marks, true), "in pieces");
        }
        [Err(first), _, Err(last)] => {
            assert_eq!(first, last);
            let message = String::from_utf8_lossy(&first);
            assert!(
                message.contains(" : line ")
                    || message.contains("Syntax error")
                    || message.contains("max_template"),
                "{message}"
            );
        }
        _ => panic!("only one of the loads has failed"),
    }
}
