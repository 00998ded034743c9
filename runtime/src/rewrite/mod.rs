//! Applies rules to a term until none applies.
//!
//! A *redex* is a term at whose top a rule applies, and a term is *normal* here if it contains no redex. Each
//! strategy keeps its own stack, so a term may be of any depth.
//!
//! - `run` holds the state of one rewrite, and starts and ends it.
//! - `innermost`, `outermost` and `once` are the strategies, which choose where to try the rules.
//! - `rules` makes one step at the top of a term, and `attempts` does so for rules with conditions.
//! - `builder` makes a replacement.
//! - `routines` hands a term to generated code that rewrites it all the way, on the `machine`.
//! - `profile` counts what each rule costs.
//! - `memo` remembers normal forms, so that a term that recurs is rewritten once.
//! - `garbage` frees the terms that a long rewrite leaves behind.
//!
//! May use: `terms`, `search`, `program`, `rewrite::builder`, `rewrite::machine`.

mod attempts;
pub(crate) mod builder;
mod garbage;
mod innermost;
pub(crate) mod machine;
mod memo;
mod once;
mod outermost;
mod profile;
mod routines;
mod rules;
mod run;

pub use profile::Profile;
pub(crate) use run::{RewriteMode, Rewriter, Rewritten};

/// Which redex is rewritten next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Arguments before their parent.
    #[default]
    Innermost,
    /// The first in preorder.
    Outermost,
    /// One pass from the top. It replaces each outermost redex, and does not look into the replacement.
    Once,
}

/// One application of a rule.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step<'a, T> {
    /// The rule's name.
    pub rule: &'a str,
    /// The subterm that matched.
    pub before: T,
    /// Its replacement.
    pub after: T,
}
