//! Runs the `tmpl` command as a user would.

mod agreement;
mod audit;
mod calls;
mod check;
mod data;
mod language;
mod manual;
mod render;
mod site;
mod vars;
mod view;
