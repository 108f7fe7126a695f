//! `tmpl`: renders, checks and describes templates from the command line.

mod arguments;
mod check;
mod data;
mod input;
mod output;
mod render;
mod sample;
mod vars;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use tmpl::error::Error;
use tmpl::loader::search;

use arguments::Command;

/// Why the command does not succeed.
pub enum Failure {
    /// A fault in a template or in data, or a file that cannot be read or written.
    Fault(Error),
    /// Faults that have been printed.
    Reported,
    WrongCall(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

pub type Outcome<T = ()> = Result<T, Failure>;

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Render(arguments) => render::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Vars(arguments) => vars::run(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Reported) => ExitCode::from(1),
        Err(Failure::Fault(error)) => {
            complain(&search::with_suggestion(error));
            ExitCode::from(1)
        }
        Err(Failure::WrongCall(message)) => {
            say(&format!("tmpl: {message}"));
            ExitCode::from(2)
        }
    }
}

fn complain(error: &Error) {
    let prefix = if error.place.is_none() { "tmpl: " } else { "" };
    say(&format!("{prefix}{}", output::describe(error, output::has_colour(&std::io::stderr()))));
}

fn say(line: &str) {
    // There is nowhere to report that standard error is closed.
    let _ = writeln!(std::io::stderr(), "{line}");
}
