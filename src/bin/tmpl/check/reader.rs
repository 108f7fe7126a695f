//! Reads and reviews many files at once.

use std::fs::{File, Metadata};
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::Mutex;

use tmpl::context::Tree;
use tmpl::error::Result;
use tmpl::inspect::Review;
use tmpl::options::Options;

use super::discover::Source;
use crate::input;

/// What is the same under all of a file's names.
pub type Identity = (u64, u64);

pub fn identity(metadata: &Metadata) -> Identity {
    (metadata.dev(), metadata.ino())
}

pub struct Reading {
    pub identity: Option<Identity>,
    pub review: Review,
    /// Kept only if the file cannot be read again: most have no fault to show.
    pub text: Option<Vec<u8>>,
}

/// One result for each source.
pub fn read_all(sources: &[Source], tree: &Tree) -> Vec<Result<Reading>> {
    const BATCH: usize = 32;
    let mut results: Vec<_> = sources.iter().map(|_| None).collect();
    let processors = std::thread::available_parallelism().map_or(1, usize::from);
    let batches = Mutex::new(sources.chunks(BATCH).zip(results.chunks_mut(BATCH)));
    let take_batch = || batches.lock().expect("taking a batch cannot panic").next();
    let work = |tree: &Tree| {
        while let Some((sources, results)) = take_batch() {
            for (source, result) in sources.iter().zip(results) {
                *result = Some(read_one(&source.path, tree));
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..processors.min(sources.len() / BATCH) {
            let tree = tree.duplicate();
            // If the system refuses a thread, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || work(&tree));
        }
        work(tree);
    });
    results.into_iter().map(|result| result.expect("every batch is taken")).collect()
}

fn read_one(path: &Path, tree: &Tree) -> Result<Reading> {
    let (text, identity) = load(path, tree.options())?;
    let kept = identity.is_none().then(|| text.clone());
    Ok(Reading { identity, review: Review::of(text, tree), text: kept })
}

/// A template's text, and its identity unless it is a stream.
pub fn load(path: &Path, options: &Options) -> Result<(Vec<u8>, Option<Identity>)> {
    let limit = options.limits.template;
    let (bytes, identity) = if input::is_descriptor(path) {
        (input::read(path, limit)?, None)
    } else {
        read_file(path, limit).map_err(|why| input::unreadable(path, &why))?
    };
    Ok((input::decode_template(bytes, path, options)?, identity))
}

/// At most one byte beyond the limit, in as few system calls as can be.
fn read_file(path: &Path, limit: usize) -> std::io::Result<(Vec<u8>, Option<Identity>)> {
    let mut file = File::open(path)?;
    let (metadata, most) = (file.metadata()?, (limit as u64).saturating_add(1));
    if !metadata.is_file() {
        let mut bytes = Vec::new();
        return file.take(most).read_to_end(&mut bytes).map(|_| (bytes, None));
    }
    let mut bytes = vec![0; metadata.len().min(most) as usize];
    file.read_exact(&mut bytes).map(|()| (bytes, Some(identity(&metadata))))
}
