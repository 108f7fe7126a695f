//! Copies of the Perl files that load on first use, for a server that has dropped its privileges
//! and can no longer read them. They cost nothing until they are asked for.

use crate::ffi::bytes::Text;

#[unsafe(no_mangle)]
extern "C" fn tt_module_source(file: &Text) -> Text<'static> {
    Text::from_bytes(match file.bytes() {
        b"Text/Tmpl/Data.pm" => Some(include_bytes!("../../../lib/Text/Tmpl/Data.pm")),
        b"Text/Tmpl/Error.pm" => Some(include_bytes!("../../../lib/Text/Tmpl/Error.pm")),
        b"Text/Tmpl/Inspect.pm" => Some(include_bytes!("../../../lib/Text/Tmpl/Inspect.pm")),
        b"Text/Tmpl/Raw.pm" => Some(include_bytes!("../../../lib/Text/Tmpl/Raw.pm")),
        b"Text/Tmpl/Statement.pm" => Some(include_bytes!("../../../lib/Text/Tmpl/Statement.pm")),
        b"Text/Tmpl/Stream.pm" => Some(include_bytes!("../../../lib/Text/Tmpl/Stream.pm")),
        _ => None,
    })
}
