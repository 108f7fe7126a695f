//! The options of `new` that decide what a template compiles to.

/// How a value is escaped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Escape {
    #[default]
    None,
    Html,
    Url,
    Js,
}

impl Escape {
    /// The spellings of the `ESCAPE` attribute, which serve `default_escape` too.
    pub(super) const WORDS: [(&str, Self); 6] = [
        ("0", Self::None),
        ("1", Self::Html),
        ("html", Self::Html),
        ("url", Self::Url),
        ("js", Self::Js),
        ("none", Self::None),
    ];

    pub fn named(name: &[u8]) -> Self {
        let word = Self::WORDS.iter().find(|(word, _)| name.eq_ignore_ascii_case(word.as_bytes()));
        word.map_or(Self::None, |(_, escape)| *escape)
    }
}

/// The options that are on or off, each under its own name. The glue has the same fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Switches {
    pub case_sensitive: bool,
    pub die_on_bad_params: bool,
    pub die_on_missing_include: bool,
    pub global_vars: bool,
    pub loop_context_vars: bool,
    pub no_includes: bool,
    pub parent_global_vars: bool,
    pub search_path_on_include: bool,
    pub strict: bool,
    pub vanguard_compatibility_mode: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub switches: Switches,
    pub default_escape: Escape,
    /// 0 is no limit.
    pub max_includes: i64,
}

impl Settings {
    /// The settings as part of a cache's key.
    pub(super) fn fingerprint(&self) -> [u8; 19] {
        let Switches {
            case_sensitive: a,
            die_on_bad_params: b,
            die_on_missing_include: c,
            global_vars: d,
            loop_context_vars: e,
            no_includes: f,
            parent_global_vars: g,
            search_path_on_include: h,
            strict: i,
            vanguard_compatibility_mode: j,
        } = self.switches;
        let mut bytes = [self.default_escape as u8; 19];
        bytes[..10].copy_from_slice(&[a, b, c, d, e, f, g, h, i, j].map(u8::from));
        bytes[11..].copy_from_slice(&self.max_includes.to_ne_bytes());
        bytes
    }
}
