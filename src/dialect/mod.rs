//! The other template systems, one module each.
