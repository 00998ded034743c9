//! How deep into a term a rule looks. After a step, outermost rewriting tries again only the ancestors that see it.

use crate::model::pattern::{Pattern, Shape};
use crate::model::set::Entry;
use matcher_rt::Signature;

/// How many levels below a term's top can decide whether the rule applies to it, or `None` if there is no bound.
pub fn reach(rule: &Entry, signature: &Signature) -> Option<usize> {
    (!inspects_whole_subterms(rule, signature)).then(|| application_depth(&rule.pattern).max(1))
}

/// Whether a change at any depth may decide if the rule applies.
fn inspects_whole_subterms(rule: &Entry, signature: &Signature) -> bool {
    // A variable that occurs twice, or that is inside a repetition, compares whole terms.
    let occurrences = rule.pattern.parts().filter_map(Pattern::var).count();
    let is_linear = occurrences == rule.variables.len();
    let has_deep_part = rule.pattern.parts().any(|part| match &part.shape {
        Shape::Context(..) => true,
        Shape::Repeat(body, ..) => !body.is_nameless(),
        _ => false,
    });
    // A guard, a condition, or a replacement that can be unusable, may look at all of a variable's value.
    let is_conditional = !rule.guard.is_empty() || rule.may_be_unusable(signature);
    !is_linear || has_deep_part || is_conditional
}

/// How deeply applications nest in the pattern. It is 0 for `?x`, and 2 for `f(g(?x), a)`.
fn application_depth(pattern: &Pattern) -> usize {
    let below = pattern.children().iter().map(application_depth).max().unwrap_or(0);
    if matches!(pattern.shape, Shape::Apply(..) | Shape::AnyHead(..)) { below + 1 } else { below }
}
