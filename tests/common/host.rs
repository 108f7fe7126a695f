//! A host for the engine, as the Perl glue is one: data, handlers, filters and lazy data.
//! The property tests and the fuzz target share it.

use std::collections::{HashMap, VecDeque};

use tmpl::context::{Callback, ContextId, NameId, PairAction, Simple, Tree, Value};
use tmpl::error::Error;
use tmpl::executor::{Answer, Call, CallKind, Engine, Render, Source, Step};
use tmpl::options::Options;

pub type Fields = Vec<(String, Data)>;

/// What `set_data` takes.
#[derive(Clone, Debug)]
pub enum Data {
    Text(Vec<u8>),
    Rows(Vec<Fields>),
    Hash(Fields),
    Code(Box<Data>),
    Iterator(Vec<Fields>),
}

/// The name, and then the arguments.
pub type Arguments = [Option<Vec<u8>>];
pub type Handler = fn(&mut Tree, ContextId, &Arguments) -> Option<Vec<u8>>;

enum Code {
    Handler(Handler),
    Returns(Data),
    Yields(VecDeque<Fields>),
}

#[derive(Debug, Default)]
pub struct Outcome {
    pub output: Option<Vec<u8>>,
    pub error: Option<Error>,
    /// The statement of each query that was run.
    pub statements: Vec<Vec<u8>>,
    /// The host gave up in the middle, as it does when a handler dies.
    pub is_abandoned: bool,
}

impl Outcome {
    /// Whether the host or a limit has ended the render.
    #[allow(dead_code, reason = "only the fuzz targets ask")]
    pub fn is_cut_short(&self) -> bool {
        let is_limit = |error: &Error| error.cause == tmpl::error::Cause::Limit;
        self.is_abandoned || self.error.as_ref().is_some_and(is_limit)
    }
}

pub struct Host {
    pub tree: Tree,
    engine: Engine,
    codes: HashMap<u32, Code>,
}

impl Host {
    /// `options` is spelt as in the environment variable. The delimiters are `[` and `]`.
    pub fn new(options: &str) -> Self {
        let options = Options::parse(options.as_bytes()).unwrap();
        let mut tree = Tree::new(options);
        tree.set_delimiters(ContextId::ROOT, Value::new(b"["), Value::new(b"]")).unwrap();
        Self { tree, engine: Engine::new(), codes: HashMap::new() }
    }

    /// Under `audit` every `echo` goes over the stack, and with a built-in defined anew pairs are
    /// matched by the general rule. Neither may change a page.
    pub fn compile_the_long_way(&mut self) {
        self.tree.register_simple(b"echo", Simple::Echo);
        self.tree.set_options(Options { audit: true, ..*self.tree.options() });
        assert!(!self.tree.has_builtin_pairs_only());
    }

    pub fn set_data(&mut self, fields: &Fields) {
        self.fill(ContextId::ROOT, "", fields);
    }

    pub fn simple(&mut self, name: &str, handler: Handler) {
        let callback = self.keep(Code::Handler(handler));
        self.tree.register_simple(name.as_bytes(), Simple::Handler(callback));
    }

    pub fn filter(&mut self, name: &str, handler: Handler) {
        let callback = self.keep(Code::Handler(handler));
        self.tree.register_filter(name.as_bytes(), callback);
    }

    /// The closing name is `end` and then the name.
    pub fn pair(&mut self, name: &str, is_named: bool, handler: Handler) {
        let action = PairAction::Handler(self.keep(Code::Handler(handler)));
        self.tree.register_pair(name.as_bytes(), format!("end{name}").as_bytes(), is_named, action);
    }

    /// The pair `sql`, for which every statement finds these rows.
    pub fn query(&mut self, rows: Vec<Fields>) {
        let action = PairAction::Query(self.keep(Code::Returns(Data::Iterator(rows))));
        self.tree.register_pair(b"sql", b"endsql", false, action);
    }

    pub fn render(&mut self, template: &[u8]) -> Outcome {
        self.run(template, false)
    }

    pub fn stream(&mut self, template: &[u8]) -> Outcome {
        self.run(template, true)
    }

    fn run(&mut self, template: &[u8], is_streaming: bool) -> Outcome {
        const MOST_STEPS: usize = 20_000;
        let mut render = self.engine.new_render();
        render.start(&mut self.engine, &mut self.tree, ContextId::ROOT, Source::String(template));
        if is_streaming {
            render.stream();
        }
        let mut outcome = Outcome { is_abandoned: true, ..Outcome::default() };
        let mut flushed: Vec<u8> = Vec::new();
        for _ in 0..MOST_STEPS {
            match render.run(&mut self.engine, &mut self.tree) {
                Step::Call(call) => self.serve(&mut render, call, &mut outcome),
                Step::Flush => flushed.extend(render.output().unwrap()),
                Step::Warn(_) | Step::Notice(_) | Step::Pause => {}
                end => {
                    outcome.output = render.output().map(|rest| [&flushed, rest].concat());
                    outcome.error = if let Step::Failed(error) = end { Some(error) } else { None };
                    outcome.is_abandoned = false;
                    break;
                }
            }
        }
        self.engine.recycle_render(render, Some(&mut self.tree));
        outcome
    }

    fn serve(&mut self, render: &mut Render, call: Call, outcome: &mut Outcome) {
        // A handler's context is an object, which holds its part of the tree.
        self.tree.pin(call.context);
        match call.kind {
            CallKind::Simple(callback) | CallKind::Pair(callback) | CallKind::Filter(callback) => {
                let Code::Handler(handler) = self.codes[&callback.0] else { panic!("no handler") };
                let arguments: Vec<_> =
                    render.arguments().plain().map(|it| it.map(Vec::from)).collect();
                if let Some(text) = handler(&mut self.tree, call.context, &arguments) {
                    render.answer(&self.tree, Answer::Text(Value::new(&text)));
                }
            }
            CallKind::FindTagMethod
            | CallKind::FindFilterMethod
            | CallKind::FindRowsMethod
            | CallKind::RowsMethod(_)
            | CallKind::TagMethod
            | CallKind::FilterMethod => {
                render.answer(&self.tree, Answer::NoSuchMethod);
            }
            CallKind::Code(callback, name)
            | CallKind::CodeWithArguments(callback, name)
            | CallKind::Query(callback, name) => {
                if matches!(call.kind, CallKind::Query(..)) {
                    outcome.statements.push(render.arguments().get(1).unwrap().into());
                }
                let Code::Returns(data) = &self.codes[&callback.0] else { panic!("no code") };
                self.store(call.context, name, &data.clone());
            }
            CallKind::Row(callback) => {
                let Some(Code::Yields(rows)) = self.codes.get_mut(&callback.0) else {
                    panic!("no iterator")
                };
                if let Some(row) = rows.pop_front() {
                    self.fill(call.context, "", &row);
                    render.answer(&self.tree, Answer::Row);
                }
            }
        }
        self.tree.tidy();
        self.tree.unpin(call.context);
        while let Some(callback) = self.tree.take_released() {
            self.codes.remove(&callback.0).expect("code is released once");
        }
    }

    fn keep(&mut self, code: Code) -> Callback {
        let callback = self.tree.new_callback();
        self.codes.insert(callback.0, code);
        callback
    }

    fn fill(&mut self, context: ContextId, prefix: &str, fields: &Fields) {
        for (name, data) in fields {
            let name = self.tree.intern(format!("{prefix}{name}").as_bytes());
            self.store(context, name, data);
        }
    }

    /// As in `set_data`, a value that is refused stops no other.
    fn store(&mut self, context: ContextId, name: NameId, data: &Data) {
        match data {
            Data::Text(text) => drop(self.tree.set(context, name, Value::new(text))),
            Data::Hash(fields) => {
                self.tree.set_hash(context, name, fields.is_empty()).unwrap();
                let prefix = format!("{}.", String::from_utf8_lossy(self.tree.spelling(name)));
                self.fill(context, &prefix, fields);
            }
            Data::Rows(rows) => {
                let list = self.tree.start_loop(context, name).unwrap();
                for fields in rows {
                    let row = self.tree.add_row(list);
                    self.fill(row, "", fields);
                }
            }
            Data::Code(result) => {
                let callback = self.keep(Code::Returns(*result.clone()));
                drop(self.tree.set_code(context, name, callback));
            }
            Data::Iterator(rows) => {
                let callback = self.keep(Code::Yields(rows.clone().into()));
                self.tree.set_stream(context, name, callback).unwrap();
            }
        }
    }
}

/// A handler or a filter that returns its arguments, joined.
pub fn join(_: &mut Tree, _: ContextId, arguments: &Arguments) -> Option<Vec<u8>> {
    Some(arguments[1..].iter().flatten().flatten().copied().collect())
}
