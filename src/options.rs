//! The opt-in features and the limits, and their spelling as names and values.

use encoding_rs::Encoding;

use crate::error::{Error, ErrorKind, Result, quoted};
use crate::include_types::IncludeTypes;

/// What becomes of tags in values and in handlers' results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Values {
    #[default]
    Expand,
    Trusted,
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub depth: usize,
    pub expansion: usize,
    /// Whether `expansion` is the user's own. If not, data's budget also follows the page's size.
    pub is_expansion_chosen: bool,
    pub output: usize,
    pub template: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            depth: 1000,
            expansion: 20_000_000,
            is_expansion_chosen: false,
            output: 1 << 30,
            template: 256 << 20,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub escape: bool,
    pub values: Values,
    pub confine: bool,
    pub include_types: IncludeTypes,
    pub taint: bool,
    pub strict: bool,
    /// Whether the environment has set `strict`, so that the script does not expect its failures.
    pub is_strict_imposed: bool,
    pub audit: bool,
    pub encoding: Option<&'static Encoding>,
    pub crlf: bool,
    pub extended: bool,
    pub limits: Limits,
}

/// The variable that holds a process's default options.
pub const ENVIRONMENT_VARIABLE: &str = "TEXT_TMPL_OPTIONS";

const NAMES: [&str; 15] = [
    "escape",
    "values",
    "confine",
    "include_types",
    "taint",
    "safe",
    "strict",
    "audit",
    "encoding",
    "crlf",
    "syntax",
    "max_depth",
    "max_expansion",
    "max_output",
    "max_template",
];

impl Options {
    /// Whether tags in data run.
    #[inline]
    pub fn expands_data(&self) -> bool {
        !self.escape && self.values != Values::Text
    }

    pub fn set(&mut self, name: &[u8], value: &[u8]) -> Result<()> {
        let setting = Setting { name, value };
        match name {
            b"escape" => self.escape = setting.choice(&[("html", true), ("none", false)])?,
            b"values" => {
                self.values = setting.choice(&[
                    ("expand", Values::Expand),
                    ("trusted", Values::Trusted),
                    ("text", Values::Text),
                ])?;
            }
            b"confine" => self.confine = setting.switch()?,
            b"include_types" => {
                let wanted = "extensions with colons between them, such as inc:txt";
                self.include_types =
                    IncludeTypes::parse(value).ok_or_else(|| setting.refuse(wanted))?;
            }
            b"taint" => self.taint = setting.switch()?,
            b"safe" => {
                let on = setting.switch()?;
                (self.escape, self.confine, self.taint) = (on, on, on);
                self.values = if on { Values::Text } else { Values::Expand };
            }
            b"strict" => (self.strict, self.is_strict_imposed) = (setting.switch()?, false),
            b"audit" => self.audit = setting.switch()?,
            b"encoding" => self.encoding = setting.encoding()?,
            b"crlf" => self.crlf = setting.switch()?,
            b"syntax" => {
                self.extended = setting.choice(&[("extended", true), ("classic", false)])?;
            }
            b"max_depth" => self.limits.depth = setting.count()?,
            b"max_expansion" => {
                (self.limits.expansion, self.limits.is_expansion_chosen) = (setting.count()?, true);
            }
            b"max_output" => self.limits.output = setting.count()?,
            b"max_template" => self.limits.template = setting.count()?,
            _ => {
                let message = format!("unknown option {}", quoted(name));
                return Err(Error::new(ErrorKind::BadArgument, message).suggesting(name, NAMES));
            }
        }
        Ok(())
    }

    /// These options with all of `settings` applied. `safe` goes first, so that its parts can be
    /// overridden even when the settings come from a hash.
    pub fn with(mut self, settings: &[(&[u8], &[u8])]) -> Result<Self> {
        let is_safe = |setting: &&(&[u8], &[u8])| setting.0 == b"safe";
        let others = settings.iter().filter(|setting| !is_safe(setting));
        for (name, value) in settings.iter().filter(is_safe).chain(others) {
            self.set(name, value)?;
        }
        Ok(self)
    }

    /// Reads the form of the environment variable: `name=value,name=value`.
    pub fn parse(list: &[u8]) -> Result<Self> {
        let items = list.split(|&byte| byte == b',').map(<[u8]>::trim_ascii);
        let settings = items.filter(|item| !item.is_empty()).map(|item| {
            let equals = memchr::memchr(b'=', item).ok_or_else(|| {
                Error::new(ErrorKind::BadArgument, format!("{} is not name=value", quoted(item)))
            })?;
            Ok((item[..equals].trim_ascii(), item[equals + 1..].trim_ascii()))
        });
        let parsed = settings.collect::<Result<Vec<_>>>();
        let options = parsed.and_then(|settings| Self::default().with(&settings));
        options.map(|options| Self { is_strict_imposed: options.strict, ..options }).map_err(
            |mut error| {
                error.message = format!("{ENVIRONMENT_VARIABLE}: {}", error.message).into();
                error
            },
        )
    }

    pub fn from_environment() -> Result<Self> {
        let list = std::env::var_os(ENVIRONMENT_VARIABLE).unwrap_or_default();
        Self::parse(list.as_encoded_bytes())
    }
}

struct Setting<'a> {
    name: &'a [u8],
    value: &'a [u8],
}

impl Setting<'_> {
    fn refuse(&self, wanted: &str) -> Error {
        let (name, value) = (quoted(self.name), quoted(self.value));
        Error::new(ErrorKind::BadArgument, format!("option {name} takes {wanted}, not {value}"))
    }

    fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let chosen = choices.iter().find(|(word, _)| word.as_bytes() == self.value);
        chosen.map(|(_, meaning)| *meaning).ok_or_else(|| {
            let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
            self.refuse(&words.join(" or "))
        })
    }

    fn switch(&self) -> Result<bool> {
        // The empty string is Perl's own false.
        if self.value.is_empty() { Ok(false) } else { self.choice(&[("0", false), ("1", true)]) }
    }

    fn count(&self) -> Result<usize> {
        let count = std::str::from_utf8(self.value).ok().and_then(|text| text.parse().ok());
        // A 32-bit system takes the same settings, as the most that it can count.
        let count = count.map(|count: u64| usize::try_from(count).unwrap_or(usize::MAX));
        count.filter(|&count| count > 0).ok_or_else(|| self.refuse("a whole number above 0"))
    }

    fn encoding(&self) -> Result<Option<&'static Encoding>> {
        if self.value == b"none" {
            return Ok(None);
        }
        // Perl's Encode also spells `latin1` with a hyphen.
        let label =
            if self.value.eq_ignore_ascii_case(b"latin-1") { b"latin1" } else { self.value };
        let encoding = Encoding::for_label_no_replacement(label);
        encoding.map(Some).ok_or_else(|| self.refuse("an encoding such as UTF-8, or none"))
    }
}
