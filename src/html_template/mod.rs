//! HTML::Template, as a front end of the executor.
//!
//! A `Load` finds and parses a `Template`, or takes it from the cache. An `Instance` is one
//! object's view of its parameters, whose values the `Host` keeps. A `Run` makes its page.

mod compile;
mod data;
mod escape;
mod failure;
mod files;
mod host;
mod input;
mod instance;
mod load;
mod names;
mod parser;
mod rows;
mod run;
mod scopes;
mod search;
mod settings;
mod tag;
mod template;

pub use data::{Manner, Question};
pub use failure::Failure;
pub use files::Reading;
pub use host::{Field, Host, View};
pub use instance::Instance;
pub use load::{Library, Load, Request, Source, Step};
pub use names::{Kind, Name, Slot};
pub use run::{Progress, Run};
pub use scopes::{PAGE, ScopeId};
pub use search::SearchPath;
pub use settings::{Escape, Settings, Switches};
pub use template::Template;
