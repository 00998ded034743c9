//! A set as a program for each of the three engines.
//!
//! A command line cannot supply the user's predicates and functions, so each of these fails if the set calls one.

use crate::engines::{Hooks, Interpreter};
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

/// The generated module, without a `Hooks` trait even if the set declares predicates or functions that it never calls.
pub fn module_without_hooks(mut set: Set) -> Result<String, Error> {
    // This matcher is made only for its error, which names a predicate or function that the set calls.
    one_to_one(&set, 0, 1)?;
    set.model.predicates.clear();
    set.model.functions.clear();
    Ok(set.generate())
}
