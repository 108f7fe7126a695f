//! The names of the built-in tags, which the compiler and the tag registry both number.

const fn pack(name: &[u8]) -> u64 {
    match name {
        [first, rest @ ..] => *first as u64 | pack(rest) << 8,
        [] => 0,
    }
}

macro_rules! words {
    ($($word:ident $text:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Word { $($word,)* }

        impl Word {
            pub const ALL: &[Word] = &[$(Word::$word,)*];

            #[inline(always)]
            pub fn parse(name: &[u8]) -> Option<Word> {
                match name {
                    $($text => Some(Word::$word),)*
                    _ => None,
                }
            }

            /// The same for a name of up to 7 bytes, none of them 0, as a little-endian number.
            #[inline(always)]
            pub fn unpack(name: u64) -> Option<Word> {
                $(if $text.len() < 8 && name == const { pack($text) } {
                    return Some(Word::$word);
                })*
                None
            }

            pub fn as_bytes(self) -> &'static [u8] {
                match self { $(Word::$word => $text,)* }
            }
        }
    };
}

words! {
    Echo b"echo",
    Include b"include",
    If b"if",
    EndIf b"endif",
    Ifn b"ifn",
    EndIfn b"endifn",
    Loop b"loop",
    EndLoop b"endloop",
    Comment b"comment",
    EndComment b"endcomment",
    Debug b"debug",
    EndDebug b"enddebug",
    Else b"else",
    Elsif b"elsif",
    Block b"block",
    EndBlock b"endblock",
    Value b"value",
    EndValue b"endvalue",
    Set b"set",
    Extends b"extends",
    Section b"section",
    EndSection b"endsection",
    Parent b"parent",
}

impl Word {
    /// The word that ends the pair that this one opens.
    pub fn closer(self) -> Option<Word> {
        match self {
            Word::If => Some(Word::EndIf),
            Word::Ifn => Some(Word::EndIfn),
            Word::Loop => Some(Word::EndLoop),
            Word::Comment => Some(Word::EndComment),
            Word::Debug => Some(Word::EndDebug),
            Word::Block => Some(Word::EndBlock),
            Word::Value => Some(Word::EndValue),
            Word::Section => Some(Word::EndSection),
            _ => None,
        }
    }

    /// Whether a subclass's `tag_NAME` wins. It does over every word that is added from now on.
    pub fn yields_to_method(self) -> bool {
        self as u8 >= Word::Set as u8
    }

    /// Whether the word means nothing without the extended syntax.
    pub fn is_extended(self) -> bool {
        self as u8 >= Word::Else as u8
    }
}
