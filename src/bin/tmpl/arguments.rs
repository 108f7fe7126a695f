//! The command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{ArgAction, Args, Parser};
use tmpl::context::{ContextId, Tree, Value};
use tmpl::error::Error;
use tmpl::loader::search;
use tmpl::options::Options;

use crate::{Failure, Outcome};

const EXAMPLES: &str = "\
Examples:
  tmpl vars page.tmpl --json > data.json     write sample data for a page
  tmpl render page.tmpl --data data.json     preview the page with it
  tmpl check templates/                      find the faults in a folder
  tmpl render --view page.tmpl --data d.json preview a page of Text::Tmpl::View

TEXT_TMPL_OPTIONS holds default options, as in \"safe=1,crlf=1\"; a view ignores it.
Exit status: 0 for success, 1 for a fault in a template or in data, 2 for a wrong call.";

const RENDER_EXAMPLES: &str = "\
Examples:
  tmpl render page.tmpl --data data.json -o page.html
  tmpl render letter.tmpl --set name=Ada --delimiters '[' ']'
  tmpl render page.tmpl --data - --option strict=1 < data.json
  tmpl render --view --dir views posts/show.tmpl --data post.json";

const CHECK_EXAMPLES: &str = "\
Examples:
  tmpl check templates/
  tmpl check page.tmpl --tag price --pair member endmember
  tmpl check templates/ --option syntax=extended --json
  tmpl check --view views/ --filter money";

const VARS_EXAMPLES: &str = "\
Examples:
  tmpl vars page.tmpl
  tmpl vars page.tmpl --json | tmpl render page.tmpl --data -";

/// As in Text::Tmpl::View's `new`.
const VIEW_DEFAULTS: &[u8] = b"safe=1,syntax=extended,encoding=UTF-8";

/// Render, check and describe Text::Tmpl templates
#[derive(Parser)]
#[command(name = "tmpl", version, propagate_version = true, after_help = EXAMPLES)]
pub enum Command {
    /// Fill a template with data and print the page
    #[command(after_help = RENDER_EXAMPLES)]
    Render(Render),
    /// Report the faults in templates, without rendering them
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Check),
    /// List the variables, loops and includes of a template
    #[command(after_help = VARS_EXAMPLES)]
    Vars(Vars),
}

#[derive(Args)]
pub struct Render {
    /// The template, or - for standard input
    pub file: PathBuf,
    /// A JSON object with the variables and loops, or - for standard input
    #[arg(long, value_name = "FILE")]
    pub data: Option<PathBuf>,
    /// Set a variable, over any in the data
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment())]
    pub set: Vec<Assignment>,
    /// Write the page to a file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Keep the line feed that follows a tag
    #[arg(long, conflicts_with = "view")]
    pub no_strip: bool,
    #[command(flatten)]
    pub site: Site,
}

#[derive(Args)]
pub struct Check {
    /// Templates, folders of them, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Declare a simple tag of the site's own
    #[arg(long, value_name = "NAME")]
    pub tag: Vec<OsString>,
    /// Declare a pair of the site's own
    #[arg(long, num_args = 2, value_names = ["OPEN", "CLOSE"])]
    pub pair: Vec<OsString>,
    /// Declare a filter of the site's own
    #[arg(long, value_name = "NAME")]
    pub filter: Vec<OsString>,
    /// In folders, read these files besides .tmpl, .tpl, .html, .htm and .shtml
    #[arg(long, value_name = "EXT")]
    pub extension: Vec<String>,
    /// Print the faults as a JSON array
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub site: Site,
}

#[derive(Args)]
pub struct Vars {
    /// The template, or - for standard input
    pub file: PathBuf,
    /// Print sample data for `tmpl render`
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub site: Site,
}

/// What a site's script would set.
#[derive(Args)]
pub struct Site {
    /// Follow the rules of Text::Tmpl::View, not those of a context
    #[arg(long)]
    pub view: bool,
    /// The folder of included files; a view may have several [default: the template's]
    #[arg(long)]
    dir: Vec<PathBuf>,
    /// What opens and closes a tag [default: <!--# -->]
    #[arg(long, num_args = 2, value_names = ["OPEN", "CLOSE"])]
    #[arg(allow_hyphen_values = true, action = ArgAction::Set)]
    delimiters: Vec<OsString>,
    /// Set an option, such as syntax=extended, escape=html or strict=1
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment())]
    option: Vec<Assignment>,
}

#[derive(Clone)]
pub struct Assignment {
    pub name: Vec<u8>,
    pub value: Vec<u8>,
}

fn assignment() -> impl TypedValueParser<Value = Assignment> {
    OsStringValueParser::new().try_map(|text| {
        let text = text.as_encoded_bytes();
        let equals =
            memchr::memchr(b'=', text).filter(|&at| at > 0).ok_or("expected NAME=VALUE")?;
        Ok::<_, &str>(Assignment { name: text[..equals].into(), value: text[equals + 1..].into() })
    })
}

impl Site {
    /// A tree with the options and the delimiters.
    pub fn tree(&self) -> Outcome<Tree> {
        let wrong = |error: Error| Failure::WrongCall(error.message.to_string());
        let settings: Vec<_> = self.option.iter().map(|it| (&it.name[..], &it.value[..])).collect();
        let defaults =
            if self.view { Options::parse(VIEW_DEFAULTS) } else { Options::from_environment() };
        let mut tree = Tree::new(defaults.and_then(|it| it.with(&settings)).map_err(wrong)?);
        if self.view {
            tree.make_view(b"");
        }
        if let [open, close] = &self.delimiters[..] {
            let [open, close] = [open, close].map(|it| Value::new(it.as_encoded_bytes()));
            tree.set_delimiters(ContextId::ROOT, open, close).map_err(wrong)?;
        }
        Ok(tree)
    }

    /// Each `--dir`, as a prefix.
    pub fn dirs(&self) -> Outcome<Vec<Vec<u8>>> {
        if let Some(dir) = self.dir.iter().find(|dir| !dir.is_dir()) {
            return Err(Failure::WrongCall(format!("--dir {} is not a folder", dir.display())));
        }
        if self.dir.len() > 1 && !self.view {
            return Err(Failure::WrongCall("only a view takes more than one --dir".into()));
        }
        Ok(self.dir.iter().map(|dir| prefix(dir)).collect())
    }
}

/// The engine puts its directory before a name, and adds no slash.
pub fn prefix(folder: &Path) -> Vec<u8> {
    search::bytes(&folder.join("")).to_vec()
}
