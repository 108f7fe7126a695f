//! Seeded property tests. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make a run longer, or another.

#[path = "../common/host.rs"]
mod host;
#[path = "../common/view.rs"]
mod view;

mod document;
mod grammar;
mod language;
mod reference;
mod render;
mod safe;
mod scanner;
mod tree;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn config() -> ProptestConfig {
    let mut config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(33);
    }
    config
}

/// Up to `most` of the fragments, joined. Random bytes would hardly ever make a tag.
fn soup(fragments: &'static [&'static str], most: usize) -> impl Strategy<Value = String> {
    prop::collection::vec(select(fragments), 0..=most).prop_map(|chosen| chosen.concat())
}

fn page(outcome: &host::Outcome) -> Result<String, String> {
    match (&outcome.error, &outcome.output) {
        (None, Some(output)) => Ok(String::from_utf8_lossy(output).into_owned()),
        (error, _) => Err(format!("{error:?}")),
    }
}
