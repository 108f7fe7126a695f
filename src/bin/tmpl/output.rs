//! Writes to standard output, to a file, and to a terminal.

use std::fs::{self, File, Permissions};
use std::io::{self, IsTerminal, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use clap::builder::styling::{AnsiColor, Style};
use tmpl::error::{Error, ErrorKind, Result, quoted};
use tmpl::loader::search;

use crate::input::is_stream;

pub fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

/// The error with its place, its line and a caret.
pub fn describe(error: &Error, has_colour: bool) -> String {
    let text = error.to_string();
    let Some(place) = error.place.as_ref().filter(|_| has_colour) else { return text };
    let (bold, red) = (Style::new().bold(), AnsiColor::Red.on_default().bold());
    let (heading, excerpt) = (place.to_string(), &place.excerpt);
    let marked = format!("{}{red}^{red:#}", excerpt.trim_end_matches('^'));
    format!("{bold}{heading}{bold:#}{}", text[heading.len()..].replacen(excerpt, &marked, 1))
}

/// A reader that has gone wants no more, which is no failure.
fn unless_closed(written: io::Result<()>, target: &str) -> Result<()> {
    match written {
        Err(why) if why.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(ErrorKind::Io, format!("{target} cannot be written: {why}")))
        }
        _ => Ok(()),
    }
}

pub fn print(bytes: &[u8]) -> Result<()> {
    let mut out = io::stdout().lock();
    unless_closed(out.write_all(bytes).and_then(|()| out.flush()), "standard output")
}

/// A file is replaced in one step; a device or a pipe is written to.
pub fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    if path == Path::new("-") {
        return print(bytes);
    }
    let written = if is_stream(path) {
        File::options().append(true).open(path).and_then(|mut stream| stream.write_all(bytes))
    } else {
        replace(&link_target(path), bytes)
    };
    unless_closed(written, &quoted(search::bytes(path)))
}

/// Where symbolic links lead, which need not exist.
fn link_target(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.into()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A rename would also replace a file that is protected from writing.
    let old = match File::options().append(true).open(path) {
        Ok(file) => Some(file.metadata()?),
        Err(why) if why.kind() == io::ErrorKind::NotFound => None,
        Err(why) => return Err(why),
    };
    let folder = Path::new(".").join(path.parent().unwrap_or(path));
    let mode = old.as_ref().map_or(0o666, MetadataExt::mode);
    let mut builder = tempfile::Builder::new();
    let new = builder.prefix(".tmpl").permissions(Permissions::from_mode(mode)).tempfile_in(folder);
    // The temporary file's name would mean nothing to the user.
    let mut new = new.map_err(|why| io::Error::from(why.kind()))?;
    if let Some(old) = old {
        // Only the superuser may give a file away, and only to its members a group.
        let _ = std::os::unix::fs::fchown(&new, None, Some(old.gid()));
        let _ = std::os::unix::fs::fchown(&new, Some(old.uid()), None);
        new.as_file().set_permissions(old.permissions())?;
    }
    new.as_file_mut().write_all(bytes)?;
    new.as_file().sync_all()?;
    new.persist(path).map(drop).map_err(|failure| failure.error)
}

#[cfg(test)]
mod tests {
    use tmpl::error::Place;

    use super::*;

    #[test]
    fn colour_marks_the_place_and_the_caret() {
        let error = Error::new(ErrorKind::Parse, "bad").at(Place::new("a", b"x^y", 2));
        assert_eq!(describe(&error, false), "a:1:3: bad\nx^y\n  ^");
        assert_eq!(
            describe(&error, true),
            "\x1b[1ma:1:3\x1b[0m: bad\nx^y\n  \x1b[1m\x1b[31m^\x1b[0m"
        );
    }
}
