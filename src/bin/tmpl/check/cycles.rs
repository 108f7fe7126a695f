//! Finds the cycles of a graph, without recursion: a chain of includes may be long.

use std::hash::Hash;

use tmpl::hash::HashMap;

/// A longer cycle is cut to its first edge and its last ones.
pub const LONGEST_SHOWN: usize = 10;

pub struct Edge<N> {
    pub from: N,
    pub to: N,
    pub offset: usize,
}

enum State {
    /// On the path, which had this many edges when it got here.
    Open(usize),
    Finished,
}

/// A list of edges for each one that closes a cycle, which comes last. The edges that leave one
/// node need not be together.
pub fn find<N: Copy + Eq + Hash>(edges: &[Edge<N>]) -> Vec<Vec<usize>> {
    let mut untried: HashMap<N, Vec<usize>> = HashMap::default();
    for (index, edge) in edges.iter().enumerate().rev() {
        untried.entry(edge.from).or_default().push(index);
    }
    let mut states: HashMap<N, State> = HashMap::default();
    let (mut cycles, mut path) = (Vec::new(), Vec::<usize>::new());
    for start in edges.iter().map(|edge| edge.from) {
        states.entry(start).or_insert(State::Open(0));
        loop {
            let node = path.last().map_or(start, |&edge| edges[edge].to);
            let Some(edge) = untried.get_mut(&node).and_then(Vec::pop) else {
                states.insert(node, State::Finished);
                if path.pop().is_none() {
                    break;
                }
                continue;
            };
            match states.get(&edges[edge].to) {
                Some(&State::Open(depth)) => cycles.push(shortened(&path[depth..], edge)),
                Some(State::Finished) => {}
                None => {
                    path.push(edge);
                    states.insert(edges[edge].to, State::Open(path.len()));
                }
            }
        }
    }
    cycles
}

fn shortened(path: &[usize], closing: usize) -> Vec<usize> {
    let (first, rest) = path.split_at(path.len().min(1));
    [first, &rest[rest.len().saturating_sub(LONGEST_SHOWN - 2)..], &[closing]].concat()
}
