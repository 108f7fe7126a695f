//! `inspect_file` and `inspect_string`.
