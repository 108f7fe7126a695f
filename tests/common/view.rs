//! A view over data that Rust owns. The property tests and the fuzz target share it.

use tmpl::context::{ContextId, Tree, Value};
use tmpl::data::owned::{Node, Nodes};
use tmpl::data::structured::Structured;
use tmpl::executor::{Engine, Source, Step};
use tmpl::options::Options;
use tmpl::value::Handle;

use crate::host::{Data, Fields, Outcome};

pub struct View {
    tree: Tree,
    engine: Engine,
    data: Structured<Nodes>,
    root: Handle,
}

impl View {
    /// As `Host::new`, for the current folder. `root` is a map among the nodes.
    pub fn new(options: &str, nodes: Nodes, root: Handle) -> Self {
        let mut tree = Tree::new(Options::parse(options.as_bytes()).unwrap());
        tree.make_view(std::env::current_dir().unwrap().as_os_str().as_encoded_bytes());
        tree.set_delimiters(ContextId::ROOT, Value::new(b"["), Value::new(b"]")).unwrap();
        Self { tree, engine: Engine::new(), data: Structured::new(nodes), root }
    }

    /// Takes the view, because its data is made for one render.
    pub fn render(mut self, template: &[u8], is_streaming: bool) -> Outcome {
        const MOST_STEPS: usize = 200;
        let Self { tree, engine, data, root } = &mut self;
        let mut render = engine.new_render();
        render.machine(engine, tree, data).start_over(*root, Source::String(template));
        if is_streaming {
            render.stream();
        }
        let mut outcome = Outcome { is_abandoned: true, ..Outcome::default() };
        let mut flushed: Vec<u8> = Vec::new();
        for _ in 0..MOST_STEPS {
            match render.machine(engine, tree, data).run() {
                Step::Flush => flushed.extend(render.output().unwrap()),
                Step::Call(_) => render.answer(tree, tmpl::executor::Answer::NoSuchMethod),
                Step::Ask => panic!("plain data needs no host"),
                Step::Warn(_) | Step::Notice(_) | Step::Pause => {}
                end => {
                    outcome.output = render.output().map(|rest| [&flushed, rest].concat());
                    outcome.error = if let Step::Failed(error) = end { Some(error) } else { None };
                    outcome.is_abandoned = false;
                    break;
                }
            }
        }
        engine.recycle_render(render, Some(tree));
        outcome
    }
}

/// Adds a map of what `set_data` would take. Lazy data is run at once.
pub fn add_map(nodes: &mut Nodes, fields: &Fields) -> Handle {
    let entries = fields.iter().map(|(name, data)| (name.clone().into_bytes(), add(nodes, data)));
    let map = Node::Map(entries.collect());
    nodes.add(map)
}

fn add(nodes: &mut Nodes, data: &Data) -> Handle {
    let node = match data {
        Data::Text(text) => Node::Text(text.clone()),
        Data::Rows(rows) | Data::Iterator(rows) => {
            Node::List(rows.iter().map(|row| add_map(nodes, row)).collect())
        }
        Data::Hash(fields) => return add_map(nodes, fields),
        Data::Code(result) => return add(nodes, result),
    };
    nodes.add(node)
}
