//! Reads a template without rendering it.
