//! Any bytes, as a template of each of the five other systems.

#![no_main]

#[path = "../../tests/dialect_host/mod.rs"]
mod dialect_host;

use tmpl::dialect::Str;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Perl does not promise that a string marked as UTF-8 is valid.
    for utf8 in [false, true] {
        dialect_host::exercise(Str { bytes, utf8 });
    }
});
