//! Decides which heads and symbols get a routine.

use super::Top;
use crate::model::analysis::possible_tops;
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Atom, Pattern, Shape};
use crate::model::set::{Entry, PatternSet};
use matcher_rt::Head;
use matcher_rt::v1::tag;
use std::collections::{BTreeMap, BTreeSet};

/// A routine is one function, and rustc's time grows faster than a function's size.
const MOST_PARTS_IN_A_ROUTINE: usize = 8000;
/// Each call in a rule saves what the later ones need, which is quadratic in their number.
const MOST_CALLS_IN_A_RULE: usize = 200;

/// The rules of a set, by where they can apply.
pub struct RulesByTop<'a> {
    pub set: &'a PatternSet,
    /// The rules of each routine, in order.
    pub routines: BTreeMap<Top, Vec<usize>>,
    /// The heads and symbols that have rules but no routine, as `tag::top` numbers them.
    general: BTreeSet<Head>,
}

/// What it takes to rewrite a term whose arguments are normal.
#[derive(Clone, Copy, PartialEq)]
pub enum Treatment {
    /// No rule applies at its top.
    Constructor,
    Routine,
    General,
}

impl<'a> RulesByTop<'a> {
    /// It gives `None` if some rule may apply at any top, since then no term is normal without a search.
    pub fn new(set: &'a PatternSet) -> Option<Self> {
        let mut by_head = BTreeMap::<Head, Vec<usize>>::new();
        for (rule, entry) in set.entries.iter().enumerate().filter(|(_, entry)| entry.replacement.is_some()) {
            for head in possible_tops(&entry.pattern, &set.signature)? {
                by_head.entry(head).or_default().push(rule);
            }
        }
        let mut rules = Self { set, routines: BTreeMap::new(), general: by_head.keys().copied().collect() };
        let suits = |own: &Vec<usize>| {
            let entries = || own.iter().map(|&rule| &set.entries[rule]);
            entries().map(size).sum::<usize>() <= MOST_PARTS_IN_A_ROUTINE && entries().all(|entry| rules.suits(entry))
        };
        by_head.retain(|_, own| suits(own));
        for (head, own) in by_head {
            rules.general.remove(&head);
            for rule in own {
                rules.routines.entry(top_of(&set.entries[rule].pattern)?).or_default().push(rule);
            }
        }
        Some(rules)
    }

    /// How the top of an expression is rewritten. A head with laws may absorb its arguments, so it is never built last.
    pub fn treatment(&self, expression: &Expression) -> Treatment {
        let (top, head) = match *expression {
            Expression::Apply(head, _) if self.has_laws(head) => return Treatment::General,
            Expression::Apply(head, ref args) => (Top::Apply(head, args.len()), head),
            Expression::Atom(Atom::Symbol(index)) => (Top::Symbol(index), tag::top_of_symbol(index)),
            _ => return Treatment::Constructor,
        };
        if self.general.contains(&head) {
            Treatment::General
        } else if self.routines.contains_key(&top) {
            Treatment::Routine
        } else {
            Treatment::Constructor
        }
    }

    /// Whether the expression's value is normal as it is built, if those of its variables are.
    pub fn is_normal(&self, expression: &Expression) -> bool {
        expression.parts().all(|part| self.treatment(part) == Treatment::Constructor)
    }

    pub fn has_laws(&self, head: Head) -> bool {
        self.set.signature.has_laws(head)
    }

    /// Whether a routine can hold the rule. It is asked while all heads with rules still count as general.
    fn suits(&self, entry: &Entry) -> bool {
        let binders = entry.all_conjuncts().filter_map(|conjunct| conjunct.condition.as_binding());
        let mut patterns = binders.map(|(subpattern, _)| subpattern.pattern()).chain([&entry.pattern]);
        let is_syntactic = entry.pattern.var().is_none() && patterns.all(|pattern| self.is_syntactic(pattern));
        // A register holds a normal term, which one that a guard builds need not be.
        let binds_normal_terms = entry
            .binding_patterns()
            .all(|(term, _)| self.is_normal(term) && !term.parts().any(|part| matches!(part, Expression::Call(..))));
        let in_conditions = || entry.provided.iter().flat_map(|conjunct| conjunct.condition.expressions());
        let built = || in_conditions().chain(entry.replacement.iter().flat_map(Expression::parts));
        // A user's function can give any term, normal or not.
        let calls_functions = built().any(|part| matches!(part, Expression::Call(..)));
        let calls = built().filter(|part| self.treatment(part) != Treatment::Constructor).count();
        // Only the chosen branch of an `if` may be rewritten, and the instructions of a rule have no branches.
        let rewrites_in_branch = built().any(|part| matches!(part, Expression::If(_)) && !self.is_normal(part));
        is_syntactic
            && binds_normal_terms
            && !rewrites_in_branch
            && !calls_functions
            && calls <= MOST_CALLS_IN_A_RULE
            && entry.provided.iter().all(|conjunct| self.is_straight(&conjunct.condition))
    }

    fn is_syntactic(&self, pattern: &Pattern) -> bool {
        pattern.parts().all(|part| match part.shape {
            Shape::Atom(_) | Shape::Wild(..) | Shape::Bind(..) => true,
            Shape::Apply(head, _) => !self.has_laws(head),
            _ => false,
        })
    }

    /// Whether all that the conjunct rewrites is needed, so that no `&&` or `||` can skip any of it.
    fn is_straight(&self, conjunct: &Condition) -> bool {
        let has_branches = conjunct.parts().any(|part| matches!(part, Condition::All(_) | Condition::Any(_)));
        let has_several_tests = conjunct.parts().any(|part| matches!(part, Condition::SameTruth(_)));
        !(has_branches || has_several_tests)
            || conjunct.parts().flat_map(Condition::operands).all(|operand| self.is_normal(operand))
    }
}

/// The top that a pattern tests for, if it is one that a switch can have as a case.
pub fn top_of(pattern: &Pattern) -> Option<Top> {
    match pattern.shape {
        Shape::Apply(head, ref items) => Some(Top::Apply(head, items.len())),
        Shape::Atom(Atom::Symbol(index)) => Some(Top::Symbol(index)),
        Shape::Atom(Atom::Int(value)) => Some(Top::Int(value)),
        _ => None,
    }
}

fn size(entry: &Entry) -> usize {
    entry.pattern.parts().count() + entry.all_conjuncts().flat_map(|conjunct| conjunct.condition.expressions()).count()
}
