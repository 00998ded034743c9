//! A set as a program for each of the three engines.
//!
//! They are for timing and testing, which cannot supply predicates and functions. So each fails if the set calls one.

use crate::engines::{Hooks, Interpreter};
use crate::model::display::one_line;
use crate::pipeline::Set;
use crate::syntax::diagnostic::Error;
use matcher_rt::Store;

/// The interpreter of the set's discrimination net.
pub fn by_net(set: &Set) -> Result<Interpreter<'_, Store>, Error> {
    Interpreter::by_net(&set.model, set.net(), Hooks::new())
}

/// The one-to-one matcher for a share of the patterns, so that threads can divide a set among them.
///
/// The patterns are cut into `parts` runs of about equal length, numbered from 0. Part 0 of 1 is the whole set.
pub fn one_to_one(set: &Set, part: usize, parts: usize) -> Result<Interpreter<'_, Store>, Error> {
    let count = set.model.entries.len();
    let start = count * part / parts;
    let end = count * (part + 1) / parts;
    Interpreter::one_to_one(&set.model, Hooks::new(), start..end)
}

/// Takes the patterns that call the user's code out of a set that has just been loaded, and gives their names.
pub fn skip_hooks(set: &mut Set) -> Vec<String> {
    let skipped = set.model.entries.extract_if(.., |entry| entry.calls_hooks());
    skipped.map(|entry| format!("`{}`", one_line(&entry.name.value))).collect()
}

/// The generated module, without a `Hooks` trait even if the set declares predicates or functions that it never calls.
pub fn module_without_hooks(mut set: Set) -> Result<String, Error> {
    // This matcher is made only for its error, which names a predicate or function that the set calls.
    let mend = "; or pass --skip-hooks, or --engine net, to `match` and `rewrite`";
    one_to_one(&set, 0, 1).map_err(|error| Error { styled: error.styled + mend })?;
    set.model.predicates.clear();
    set.model.functions.clear();
    Ok(set.generate())
}
