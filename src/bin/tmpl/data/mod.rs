//! The data of `tmpl render`: JSON, for a context or for a view.

pub mod context;
mod json;
pub mod view;
