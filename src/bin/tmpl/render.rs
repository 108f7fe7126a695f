//! `tmpl render`.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

use tmpl::context::{ContextId, Tree, Value};
use tmpl::data::owned::{Node, Nodes};
use tmpl::data::structured::Structured;
use tmpl::executor::{Engine, Render, Source};
use tmpl::loader::search;
use tmpl::value::Handle;

use crate::input::{Page, is_standard_input, with_file_name};
use crate::{Failure, Outcome, arguments, complain, data, output, say};

pub fn run(arguments: &arguments::Render) -> Outcome {
    if is_standard_input(&arguments.file)
        && arguments.data.as_deref().is_some_and(is_standard_input)
    {
        let message = "the template and the data cannot both come from standard input";
        return Err(Failure::WrongCall(message.into()));
    }
    let page = Page::open(&arguments.file, &arguments.site)?;
    if let Some(target) = &arguments.output {
        let template = page.locate();
        let mut inputs = template.iter().chain(&arguments.data);
        inputs.try_for_each(|input| refuse_overwriting(input, target))?;
    }
    let Page { mut tree, ref path, text } = page;
    let source = text.as_deref().map_or(Source::File(search::bytes(path)), Source::String);
    let (mut engine, mut render) = (Engine::new(), Render::default());
    let warn = |warning| complain(&with_file_name(warning, path));
    let rendered = if tree.is_view() {
        let (mut data, root) = view_data(arguments, &tree)?;
        let mut machine = render.machine(&mut engine, &mut tree, &mut data);
        machine.start_over(root, source);
        machine.run_alone(warn)
    } else {
        fill_context(arguments, &mut tree)?;
        render.start(&mut engine, &mut tree, ContextId::ROOT, source);
        render.run_alone(&mut engine, &mut tree, warn)
    };
    rendered.map_err(|error| with_file_name(error, path))?;
    let page = render.output().unwrap_or_default();
    if arguments.data.is_some() && mixes_encodings(page) {
        say("tmpl: warning: the data is UTF-8, but a template is not; \
             name its encoding, as in --option encoding=windows-1252");
    }
    Ok(output::save(arguments.output.as_deref().unwrap_or(Path::new("-")), page)?)
}

fn fill_context(arguments: &arguments::Render, tree: &mut Tree) -> Outcome {
    tree.flags_mut(ContextId::ROOT).strip = !arguments.no_strip;
    if let Some(data) = &arguments.data {
        data::context::load(tree, data)?;
    }
    for variable in &arguments.set {
        tree.set_value(ContextId::ROOT, &variable.name, Value::new(&variable.value))?;
    }
    Ok(())
}

/// The data, and its outermost hash.
fn view_data(arguments: &arguments::Render, tree: &Tree) -> Outcome<(Structured<Nodes>, Handle)> {
    let mut nodes = Nodes::default();
    let root = nodes.add(Node::Map(Default::default()));
    if let Some(data) = &arguments.data {
        data::view::load(&mut nodes, root, data, tree.options().limits.depth)?;
    }
    arguments.set.iter().try_for_each(|variable| data::view::set(&mut nodes, root, variable))?;
    Ok((Structured::new(nodes), root))
}

fn mixes_encodings(page: &[u8]) -> bool {
    std::str::from_utf8(page).is_err() && page.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
}

fn refuse_overwriting(input: &Path, target: &Path) -> Outcome {
    match (input.metadata(), target.metadata()) {
        (Ok(a), Ok(b)) if a.is_file() && (a.dev(), a.ino()) == (b.dev(), b.ino()) => {
            Err(Failure::WrongCall(format!("the page would overwrite {}", input.display())))
        }
        _ => Ok(()),
    }
}
