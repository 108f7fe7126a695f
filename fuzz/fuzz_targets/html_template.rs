//! Any bytes, as a template for HTML::Template with its includes and options.

#![no_main]

#[path = "../../tests/html_template_host/mod.rs"]
mod html_template_host;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| html_template_host::exercise(bytes));
