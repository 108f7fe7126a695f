//! The ABI of the other template systems.
