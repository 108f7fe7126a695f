//! What the renders of one thread share: compiled templates, and memory to use again.

use std::path::Path;
use std::rc::Rc;

use super::Render;
use crate::compiler::{Link, Program};
use crate::context::{ContextId, Flags, Tree};
use crate::error::{Error, Result};
use crate::loader::{Cache, Decoding, FileCache, FileRequest, Search, confine};
use crate::options::{Options, Values};
use crate::span::Span;
use crate::syntax::Grammar;

const FILE_CACHE_BYTES: usize = 64 << 20;
const STRING_CACHE_BYTES: usize = 8 << 20;

/// Who asks for a file.
#[derive(Clone, Copy, Debug)]
pub enum FileOrigin<'a> {
    TopLevel,
    Template,
    /// A view's `include "./name"`, in this file.
    Beside(&'a Path),
    /// Data, in a render of this file.
    Data(Option<&'a Path>),
}

pub struct Engine {
    pub(super) files: FileCache<Program>,
    strings: Cache<Rc<Program>>,
    /// The last string that was not cached.
    spare_string: Option<Rc<Program>>,
    spare_tree: Option<Box<Tree>>,
    spare_render: Option<Box<Render>>,
    /// The compiler's memory to work in.
    pub(super) links: Vec<Link>,
    /// The levels of the renders that wait for their handlers.
    pub(super) depth: usize,
    pub(super) depth_refusals: u64,
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl Engine {
    pub const fn new() -> Self {
        Self {
            files: FileCache::new(FILE_CACHE_BYTES),
            strings: Cache::new(STRING_CACHE_BYTES),
            spare_string: None,
            spare_tree: None,
            spare_render: None,
            links: Vec::new(),
            depth: 0,
            depth_refusals: 0,
        }
    }

    /// A tree in the last one's memory.
    pub fn new_tree(&mut self, options: Options) -> Box<Tree> {
        let mut tree = self.spare_tree.take().unwrap_or_default();
        tree.reset(options);
        tree
    }

    pub fn recycle_tree(&mut self, tree: Box<Tree>) {
        if tree.is_worth_reusing() {
            self.spare_tree = Some(tree);
        }
    }

    pub fn new_render(&mut self) -> Box<Render> {
        self.spare_render.take().unwrap_or_default()
    }

    pub fn recycle_render(&mut self, mut render: Box<Render>, tree: Option<&mut Tree>) {
        let is_worth_reusing = render.is_worth_reusing();
        render.finish(self, tree);
        if is_worth_reusing {
            self.spare_render = Some(render);
        }
    }

    /// Whether a handler of another render is running.
    pub fn is_nested(&self) -> bool {
        self.depth > 0
    }

    /// Ends the renders that wait for their handlers too. If they went on, a handler that renders
    /// itself twice would meet the limit 2^1000 times.
    pub fn refuse_depth(&mut self) {
        self.depth_refusals += 1;
    }

    /// Says that files may have changed since they were last loaded. A render does this itself.
    pub fn expire_files(&mut self) {
        self.files.expire();
    }

    pub fn compile_string(
        &mut self,
        tree: &Tree,
        context: ContextId,
        flags: Flags,
        text: &[u8],
    ) -> Result<Rc<Program>> {
        let limit = tree.options().limits.template.min(Span::REACH);
        if text.len() > limit {
            return Err(Error::limit("max_template", limit));
        }
        let grammar = grammar(tree, context, flags);
        let key = [text, grammar.open, grammar.close, &[grammar.switches()]];
        Ok(self.strings.get_or_make(&key, |is_to_be_kept| {
            if is_to_be_kept {
                Rc::new(Program::new(text.to_vec(), &grammar, None))
            } else {
                compile_in_spare(&mut self.spare_string, text, &grammar)
            }
        }))
    }

    pub fn compile_file(
        &mut self,
        tree: &Tree,
        context: ContextId,
        flags: Flags,
        name: &[u8],
        origin: FileOrigin,
    ) -> Result<Rc<Program>> {
        let options = tree.options();
        let data = match origin {
            FileOrigin::Data(top_level) if options.values != Values::Trusted => {
                Some(confine::Site {
                    top_level,
                    given_dir: tree.given_dir(context),
                    include_types: options.include_types.list(),
                })
            }
            _ => None,
        };
        let grammar = grammar(tree, context, flags);
        let search = match (tree.folders(), origin) {
            (Some(folders), FileOrigin::Beside(file)) => {
                Search::Folders { folders, beside: Some(file) }
            }
            (Some(folders), _) => Search::Folders { folders, beside: None },
            (None, _) => Search::Prefix { dir: tree.dir(context), confine: options.confine, data },
        };
        let request = FileRequest {
            name,
            search,
            decoding: Decoding {
                encoding: options.encoding,
                keep_mark: matches!(origin, FileOrigin::TopLevel),
            },
            limit: options.limits.template,
            variant: [grammar.open, grammar.close, &[grammar.switches()]],
        };
        self.files.load(&request, |source, path| Ok(Program::new(source, &grammar, Some(path))))
    }
}

/// Uses the spare program's memory, unless a render still holds that. The result is the next spare.
fn compile_in_spare(
    spare: &mut Option<Rc<Program>>,
    text: &[u8],
    grammar: &Grammar,
) -> Rc<Program> {
    let reused = spare.take().and_then(|mut program| {
        Rc::get_mut(&mut program)?.recompile(text, grammar);
        Some(program)
    });
    let program = reused.unwrap_or_else(|| Rc::new(Program::new(text.to_vec(), grammar, None)));
    *spare = program.is_worth_reusing().then(|| program.clone());
    program
}

fn grammar(tree: &Tree, context: ContextId, flags: Flags) -> Grammar<'_> {
    Grammar {
        open: tree.open_delimiter(context),
        close: tree.close_delimiter(context),
        strip: flags.strip && !tree.is_view(),
        is_view: tree.is_view(),
        crlf: tree.options().crlf,
        extended: tree.options().extended,
    }
}
