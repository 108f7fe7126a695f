//! A view's data from JSON: the values that Perl's JSON::PP would give.

use std::path::Path;

use serde_json::value::RawValue;
use tmpl::data::owned::{Node, Nodes};
use tmpl::error::{Error, Result, quoted};
use tmpl::value::{Handle, Number};

use super::json::{Json, Members};
use crate::arguments::Assignment;
use crate::{Failure, Outcome};

/// Makes `root` the file's object.
pub fn load(nodes: &mut Nodes, root: Handle, path: &Path, max_depth: usize) -> Result<()> {
    let json = Json::read(path)?;
    let mut tasks = vec![(json.object()?, root, 0)];
    while let Some((value, handle, depth)) = tasks.pop() {
        let waiting = tasks.len();
        let mut add = |part| {
            let handle = nodes.add(Node::Null);
            tasks.push((RawValue::get(part), handle, depth + 1));
            handle
        };
        let node = match value.as_bytes()[0] {
            b'{' | b'[' if depth > max_depth => {
                return Err(json.locate(Error::limit("max_depth", max_depth), value, 0));
            }
            // Of two members with one name, the last wins.
            b'{' => {
                let members = json.parse::<Members>(value)?.0.into_iter();
                Node::Map(members.map(|(key, part)| (key.into_bytes(), add(part))).collect())
            }
            b'[' => Node::List(json.parse::<Vec<_>>(value)?.into_iter().map(add).collect()),
            b'"' => Node::Text(json.parse::<String>(value)?.into_bytes()),
            b't' => Node::Boolean(true),
            b'f' => Node::Boolean(false),
            b'n' => Node::Null,
            _ => number(value).map_or_else(|| Node::Text(value.into()), Node::Number),
        };
        *nodes.node_mut(handle) = node;
        tasks[waiting..].reverse();
    }
    Ok(())
}

/// `None` for a whole number that is so long that it stays text, with all its digits.
fn number(spelling: &str) -> Option<Number> {
    const LONGEST_WHOLE: usize = 20;
    const LARGEST_EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let integer = |whole: i128| {
        (whole.try_into().map(Number::Integer)).or(whole.try_into().map(Number::Unsigned)).ok()
    };
    let (has_point, has_exponent) = (spelling.contains('.'), spelling.contains(['e', 'E']));
    let float: f64 = spelling.parse().ok()?;
    let whole = match (has_point, has_exponent) {
        (false, false) if spelling.len() > LONGEST_WHOLE => return None,
        (false, false) => spelling.parse().ok(),
        // Perl prints all the digits of 1e15 and of 1.0e16, but 1.0e15 as 1e+15.
        (_, true) if !has_point || float.abs() > LARGEST_EXACT => {
            (float.fract() == 0.0).then_some(float as i128)
        }
        _ => (float == 0.0).then_some(0),
    };
    Some(whole.and_then(integer).unwrap_or(Number::Float(float)))
}

/// `--set`. The parts of a dotted name lead into hashes, which are made if need be, and into lists.
pub fn set(nodes: &mut Nodes, root: Handle, Assignment { name, value }: &Assignment) -> Outcome {
    let refuse = |why| Err(Failure::WrongCall(format!("--set {}: {why}", quoted(name))));
    if std::str::from_utf8(name).and(std::str::from_utf8(value)).is_err() {
        return refuse("a view takes UTF-8".to_owned());
    }
    let mut handle = root;
    for part in name.split(|&byte| byte == b'.') {
        let new = nodes.add(Node::Null);
        let node = nodes.node_mut(handle);
        if let Node::Null = node {
            *node = Node::Map(Default::default());
        }
        let index = || String::from_utf8_lossy(part).parse::<usize>().ok();
        let found = match node {
            Node::Map(entries) => Some(*entries.entry(part.to_vec()).or_insert(new)),
            Node::List(items) => index().and_then(|index| items.get(index).copied()),
            _ => None,
        };
        let Some(found) = found else {
            return refuse(format!("the data has no hash there to hold {}", quoted(part)));
        };
        handle = found;
    }
    *nodes.node_mut(handle) = Node::Text(value.clone());
    Ok(())
}
