//! Applies rules to a term until none applies.
//!
//! A *redex* is a term at whose top a rule applies, and a term is *normal* here if it contains no redex. Each
//! strategy keeps its own stack, so a term may be of any depth.
//!
//! | File | Job |
//! |---|---|
//! | `run` | The state of one rewrite, and how it starts and ends |
//! | `agenda` | What a right side writes to: a stack of tasks, one for each application in it |
//! | `innermost` | Runs those tasks, which is innermost rewriting |
//! | `sweep` | Starts them for the view of a user's tree, only where a rule matches |
//! | `plain_heads` | The tasks of heads without laws, as two tight loops |
//! | `applications` | The task of a head with laws, whose operands are an open list |
//! | `elementary` | Applies units, zeros and idempotence to an open list, without a search |
//! | `elementary_in_order` | The same for a list that is in the user's order |
//! | `long_lists` | Edits a long list in place, and looks only at its new operands |
//! | `outermost` | The two strategies that start from the top |
//! | `candidates`, `steps` | Finds the earliest rule's matches; makes a step by one |
//! | `attempts` | Tries matches one by one, and lets their conditions wait |
//! | `old_rules` | The right sides and conditions of released modules |
//! | `normal_forms`, `calls` | Remember results, by term and by call. `calls` also notices cycles |
//! | `sharing` | Keeps the shared nodes of a user's graph shared, in the strategies that start from the top |
//! | `order`, `edits`, `places`, `list_order`, `makers` | In the view of a user's tree: keep operands in their order; say which step makes a term |
//! | `garbage` | Frees the terms that a long rewrite leaves behind |
//! | `profile`, `recent` | What each rule costs; which fired last |
//!
//! May use: `terms`, `parts`, `search`, `program`, `rewrite::agenda`.

pub(crate) mod agenda;
mod applications;
mod attempts;
mod calls;
mod candidates;
mod edits;
mod elementary;
mod elementary_in_order;
mod garbage;
mod innermost;
mod list_order;
mod long_lists;
mod makers;
mod normal_forms;
mod old_rules;
mod order;
mod outermost;
mod places;
mod plain_heads;
mod profile;
mod recent;
mod run;
mod sharing;
mod steps;
mod sweep;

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
