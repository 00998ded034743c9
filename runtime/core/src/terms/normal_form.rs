//! The check by which debug builds refuse a subject that is not in normal form.
//!
//! A matcher may be called at every node of a tree, and a tree may be cyclic or heavily shared. So the check has a
//! budget, and looks only at the part of the subject that is nearest to its top, which is the part that patterns see.

use crate::terms::compare::{self, Guide};
use crate::terms::{Head, Terms};
use core::cell::Cell;

/// How many arguments below a subject's top are looked at.
const SUBJECT_BUDGET: usize = 2048;
/// How many levels of it are looked at.
const SUBJECT_DEPTH: usize = 12;
/// How many steps of comparison the order of one application's arguments may take.
const ORDER_BUDGET: usize = 256;

/// The head of an application that is not in normal form, and what is wrong with it.
pub type Flaw = (Head, &'static str);

/// The first flaw in the upper part of `subject`. It allocates nothing.
pub fn flaw_near_top<S: Terms>(terms: &S, subject: S::Term) -> Option<Flaw> {
    // Going one level deeper each time keeps a large first argument from using up the whole budget.
    let mut budget = SUBJECT_BUDGET;
    (0..SUBJECT_DEPTH).find_map(|depth| flaw_at_depth(terms, subject, depth, &mut budget))
}

fn flaw_at_depth<S: Terms>(terms: &S, term: S::Term, depth: usize, budget: &mut usize) -> Option<Flaw> {
    if depth == 0 {
        return flaw_at_top(terms, term);
    }
    let count = terms.arity(term).min(*budget);
    *budget -= count;
    terms.args(term).take(count).find_map(|arg| flaw_at_depth(terms, arg, depth - 1, budget))
}

/// What is wrong with the term's own argument list, if anything.
pub fn flaw_at_top<S: Terms + ?Sized>(terms: &S, term: S::Term) -> Option<Flaw> {
    let head = terms.head(term)?;
    let laws = terms.signature().laws(head);
    if laws.associative && terms.args(term).any(|arg| terms.head(arg) == Some(head)) {
        Some((head, "is associative, and has an argument with the same head"))
    } else if laws.one_identity && terms.arity(term) == 1 {
        Some((head, "has one-identity, and has exactly one argument"))
    } else if terms.arity(term) == 0 && terms.signature().identity(head).is_some() {
        Some((head, "has an identity, and has no arguments"))
    } else if laws.commutative && S::SORTED && !S::INTERNED && has_equal_args_apart(terms, term) {
        Some((head, "has equal arguments that are not neighbours, although the tree says that it is `SORTED`"))
    } else {
        None
    }
}

/// Whether a different argument is seen to stand between two equal ones, which no total order allows.
fn has_equal_args_apart<S: Terms + ?Sized>(terms: &S, term: S::Term) -> bool {
    let budget = Budget(Cell::new(ORDER_BUDGET));
    // The bounded comparison goes first, to show that the tree's own comparison will end.
    let is_equal = |first, second| {
        let [first, second] = [first, second].map(|position| terms.arg(term, position));
        compare::equal(terms, first, second, &budget) && terms.equal(first, second)
    };
    let has_budget = |_: &usize| budget.spend(1);
    (2..terms.arity(term)).take_while(has_budget).any(|position| {
        !is_equal(position - 1, position)
            && (0..position - 1).take_while(has_budget).any(|earlier| is_equal(earlier, position))
    })
}

/// The steps that are left. Once it has refused one request, it refuses all.
struct Budget(Cell<usize>);

impl Budget {
    fn spend(&self, steps: usize) -> bool {
        self.0.set(self.0.get().saturating_sub(steps));
        self.0.get() > 0
    }
}

impl<T> Guide<T> for Budget {
    fn may_visit(&self, args: usize) -> bool {
        self.spend(args)
    }
}
