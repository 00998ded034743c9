//! Loads a set and its subjects.

use matcher_gen::{Set, read_subjects};
use matcher_rt::{Store, Term};
use std::path::Path;

const REPOSITORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// A set from `patterns/`, with subjects that are already built. Loading panics if a file is missing or wrong.
pub struct Workload {
    pub set: Set,
    pub store: Store,
    pub subjects: Vec<Term>,
}

impl Workload {
    /// The set of this name, with its own subject file.
    pub fn load(name: &str) -> Self {
        Self::with_subjects(name, format!("patterns/{name}.subjects.txt"))
    }

    /// The set of this name, with another subject file. A relative path starts at the top of the repository.
    pub fn with_subjects(name: &str, subjects: impl AsRef<Path>) -> Self {
        let root = Path::new(REPOSITORY);
        let set = Set::load(root.join(format!("patterns/{name}.ron"))).unwrap_or_else(|error| panic!("{error}"));
        let mut store = Store::new(set.signature());
        let subjects = read_subjects(root.join(subjects), &mut store).unwrap_or_else(|error| panic!("{error}"));
        Self { set, store, subjects }
    }

    /// The `anf` set, with the subject file that `ANF_SUBJECTS` names, or else its own.
    pub fn anf() -> Self {
        std::env::var_os("ANF_SUBJECTS").map_or_else(|| Self::load("anf"), |path| Self::with_subjects("anf", path))
    }
}
