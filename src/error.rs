//! The one error type: what went wrong, its errno, and where.

use std::borrow::Cow;
use std::fmt;
use std::path::PathBuf;

pub type Result<T> = std::result::Result<T, Error>;

/// The failures that 0.33 numbers; the discriminant is the errno.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Memory = 1,
    NullArgument = 2,
    BadArgument = 3,
    NoVariable = 4,
    NoContext = 5,
    NoSimpleTag = 6,
    NoPair = 7,
    NotFound = 8,
    Io = 9,
    Parse = 10,
    Internal = 11,
}

/// The failures that are treated apart from others with their errno.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A limit has been passed, which also warns.
    Limit,
    /// A rule has kept a file out, which warns if the render goes on.
    Refusal,
    /// A tag or a pair has no end, after which 0.33 returns the output so far.
    Unclosed,
    Other,
}

/// The text of each errno, which scripts compare against.
pub const ERRNO_TEXTS: [&std::ffi::CStr; 13] = [
    c"no error",
    c"malloc() failed",
    c"got NULL argument where pointer was expected",
    c"got bogus argument value",
    c"no such variable",
    c"no such named context",
    c"no such simple tag",
    c"no such tag pair",
    c"file not found",
    c"unable to open file",
    c"unable to parse",
    c"this can't happen!",
    c"no such token",
];

/// A position in a template. Lines and columns count from 1, columns in characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
    /// The line, shortened if it is long, and a caret under the column.
    pub excerpt: String,
}

impl Place {
    /// What stands for the file name of a template that was given as a string.
    pub const STRING: &str = "(string)";

    pub fn new(file: &str, source: &[u8], offset: usize) -> Self {
        let (before, after) = source.split_at(start_of_character(source, offset));
        let (lines_before, line_start) = crate::lines::count(source, 0..before.len());
        let line_end = memchr::memchr2(b'\n', b'\r', after).unwrap_or(after.len());
        let left = readable(&before[line_start..]);
        let left = left.trim_start_matches('\u{feff}');
        Self {
            file: file.to_owned(),
            line: lines_before + 1,
            column: left.chars().count() + 1,
            excerpt: excerpt(left, &readable(&after[..line_end])),
        }
    }
}

fn excerpt(left: &str, right: &str) -> String {
    const CONTEXT: usize = 60;
    let left = match left.char_indices().nth_back(CONTEXT) {
        Some((cut, _)) => format!("...{}", &left[cut..]),
        None => left.to_owned(),
    };
    let right = match right.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("{}...", &right[..cut]),
        None => right.to_owned(),
    };
    let printable = |c: char| if c.is_control() && c != '\t' { '?' } else { c };
    let line: String = left.chars().chain(right.chars()).map(printable).collect();
    let indent: String = left.chars().map(|c| if c == '\t' { c } else { ' ' }).collect();
    format!("{line}\n{indent}^")
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// Boxed, so that results stay small on the paths that succeed.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
pub struct Details {
    pub kind: ErrorKind,
    pub message: Cow<'static, str>,
    pub cause: Cause,
    pub place: Option<Place>,
    /// The tags that led to the place, innermost first.
    pub includes: Vec<Place>,
    /// The system's errno, for a file that is not found or cannot be read.
    pub os_error: Option<i32>,
    pub missing: Option<Missing>,
}

/// What a suggestion for a missing file is made from, once somebody reads the error.
#[derive(Clone, Debug)]
pub struct Missing {
    pub name: Vec<u8>,
    pub tried: Vec<PathBuf>,
    /// The folders outside which nothing may be listed, if there are such.
    pub fence: Option<Vec<PathBuf>>,
}

impl Error {
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<Cow<'static, str>>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            cause: Cause::Other,
            place: None,
            includes: Vec::new(),
            os_error: None,
            missing: None,
        }))
    }

    /// A limit, named as its option is, has been passed.
    pub fn limit(option: &str, value: usize) -> Self {
        let message = format!("the limit {option} ({value}) is exceeded");
        Self::new(ErrorKind::Parse, message).caused_by(Cause::Limit)
    }

    pub fn caused_by(mut self, cause: Cause) -> Self {
        self.cause = cause;
        self
    }

    pub fn at(mut self, place: Place) -> Self {
        self.place = Some(place);
        self
    }

    /// Adds the nearest of the known names to the message, if `name` looks like a slip for it.
    pub fn suggesting<N: AsRef<[u8]>>(
        mut self,
        name: &[u8],
        known: impl IntoIterator<Item = N>,
    ) -> Self {
        if let Some(nearest) = nearest(name, known) {
            self.message = format!("{}; did you mean {}?", self.message, quoted(&nearest)).into();
        }
        self
    }

    /// The place and the message, on one line.
    pub fn headline(&self) -> String {
        match &self.place {
            Some(place) => format!("{place}: {}", self.message),
            None => self.message.to_string(),
        }
    }
}

impl std::ops::Deref for Error {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl std::ops::DerefMut for Error {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const SHOWN_INCLUDES: usize = 10;
        f.write_str(&self.headline())?;
        if let Some(place) = &self.place {
            write!(f, "\n{}", place.excerpt)?;
        }
        for place in self.includes.iter().take(SHOWN_INCLUDES) {
            write!(f, "\n  included from {place}")?;
        }
        if self.includes.len() > SHOWN_INCLUDES {
            write!(f, "\n  and {} more", self.includes.len() - SHOWN_INCLUDES)?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

/// A name as it stands in a message. It may be a visitor's, and the message may go to a log.
pub fn quoted(name: &[u8]) -> String {
    let mut text = String::new();
    push_quoted(&mut text, name);
    text
}

pub fn push_quoted(text: &mut String, name: &[u8]) {
    const LONGEST: usize = 300;
    let shown = &name[..start_of_character(name, LONGEST)];
    if shown.iter().all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\')) {
        text.extend(["\"", &readable(shown), "\""]);
    } else {
        text.push('"');
        // `str`'s own escaping leaves an accent on its letter, but also escapes `'`.
        for (index, part) in readable(shown).split('\'').enumerate() {
            text.push_str(if index > 0 { "'" } else { "" });
            text.extend(part.escape_debug());
        }
        text.push('"');
    }
    text.push_str(if shown.len() < name.len() { "..." } else { "" });
}

/// The last offset up to `at` that is not inside a UTF-8 character.
pub fn start_of_character(text: &[u8], at: usize) -> usize {
    const LONGEST_TAIL: usize = 3;
    if text.get(at).is_none_or(u8::is_ascii) {
        return at.min(text.len());
    }
    let covers = |&start: &usize| {
        let bytes = &text[start..text.len().min(start + 1 + LONGEST_TAIL)];
        let first = bytes.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        first.is_some_and(|character| start + character.len_utf8() > at)
    };
    (at.saturating_sub(LONGEST_TAIL)..at).find(covers).unwrap_or(at)
}

/// Text for a message. Bytes that are not UTF-8 are read as Windows-1252, as a browser reads an old site.
pub fn readable(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes).map(Cow::Borrowed).unwrap_or_else(|_| {
        let legacy = |bytes| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
        bytes
            .utf8_chunks()
            .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
            .collect::<String>()
            .into()
    })
}

pub fn nearest<N: AsRef<[u8]>>(name: &[u8], known: impl IntoIterator<Item = N>) -> Option<Vec<u8>> {
    const LONGEST: usize = 100;
    const LONGEST_CHARACTER: usize = 4;
    if name.len() > LONGEST {
        return None;
    }
    let slips = (name.len() / 3).clamp(1, 3);
    let folded = |name: &[u8]| readable(name).to_lowercase();
    let wanted = folded(name);
    known
        .into_iter()
        .filter(|other| {
            other.as_ref() != name && other.as_ref().len() <= name.len() + slips * LONGEST_CHARACTER
        })
        .map(|other| (strsim::osa_distance(&wanted, &folded(other.as_ref())), other))
        .filter(|(distance, _)| *distance <= slips && *distance < name.len())
        .map(|(distance, other)| (distance, other.as_ref().to_vec()))
        .min()
        .map(|(_, other)| other)
}
