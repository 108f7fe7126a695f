//! The places where values live, each as the executor's `Data`.

pub mod contexts;
pub mod owned;
pub mod structured;
