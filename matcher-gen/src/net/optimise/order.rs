//! Decides which steps of a chain could come next, so that merging can choose the one that most chains share.
//!
//! Tests can change places, except where one *protects* another. In the chain for `f(a, b)`, each of the first two
//! tests protects those after it, since they look inside `t`. The last two can then come in either order:
//!
//! ```text
//! If  Tag(t) is f
//! If  Arity(t) is 2
//! If  Tag(t[0]) is a
//! If  Tag(t[1]) is b
//! ```
//!
//! Invariant: no step moves ahead of a test that protects it, or ahead of a step that is [`Mobility::Fixed`]. So no
//! step reads an argument that may not exist, or a local that has not been set.

use crate::net::plan::{Mobility, Pool, StepId, ValueId};
use crate::net::{NodeKind, Op, RegisterType};
use rustc_hash::FxHashMap;

/// Only this many steps of a chain are considered. More would make long patterns quadratic, for little gain.
const STEPS_CONSIDERED: usize = 48;

/// Which later tests are safe, or useful, only after a test.
#[derive(Clone, Copy)]
enum Protects {
    Nothing,
    /// Those that look inside this term, because the test is of its tag or its arity.
    InsideOf(ValueId),
    /// All of them, because the test is of a position or a bag that any of them may use.
    Everything,
}

/// How one test is ordered among others.
struct TestDependencies {
    protects: Protects,
    /// The terms that it looks inside.
    looks_inside: Vec<ValueId>,
}

/// Answers which steps can move, and remembers what it has found out about each test.
pub struct StepOrder<'p> {
    pool: &'p Pool,
    /// By the truth value that is tested.
    dependencies: FxHashMap<ValueId, TestDependencies>,
}

impl<'p> StepOrder<'p> {
    pub fn new(pool: &'p Pool) -> Self {
        Self { pool, dependencies: FxHashMap::default() }
    }

    /// The positions in `steps` of those that can be moved to the front. The first step is always among them.
    pub fn movable_to_front(&mut self, steps: &[StepId]) -> Vec<usize> {
        let pool = self.pool;
        let mut movable = Vec::new();
        // These three describe the steps before the current one.
        let mut protected_terms = Vec::new();
        let mut is_everything_protected = false;
        let mut are_all_guards = true;
        for (position, &id) in steps.iter().enumerate().take(STEPS_CONSIDERED) {
            let step = &pool[id];
            if step.mobility == Mobility::Fixed {
                // Guards may wait until after a cheap loop that other patterns need anyway.
                if position == 0 || (are_all_guards && is_cheap_loop(&step.kind)) {
                    movable.push(position);
                }
                break;
            }
            let truth = step.args[0];
            let test = self.dependencies.entry(truth).or_insert_with(|| TestDependencies {
                protects: what_it_protects(pool, truth),
                looks_inside: terms_looked_inside(pool, truth),
            });
            if !is_everything_protected && !test.looks_inside.iter().any(|term| protected_terms.contains(term)) {
                movable.push(position);
            }
            // No step relies on a guard, so only the pattern's own tests protect anything.
            if step.mobility == Mobility::Test {
                are_all_guards = false;
                match test.protects {
                    Protects::Nothing => {}
                    Protects::InsideOf(term) => protected_terms.push(term),
                    Protects::Everything => is_everything_protected = true,
                }
            }
        }
        movable
    }
}

/// Whether the step does no more than go through a list of arguments or of rows.
fn is_cheap_loop(kind: &NodeKind) -> bool {
    matches!(
        kind,
        NodeKind::Orders
            | NodeKind::Partner
            | NodeKind::Range
            | NodeKind::Pick
            | NodeKind::Rows(_)
            | NodeKind::Edges(_)
            | NodeKind::Remove(_)
    )
}

/// Whether the operation makes sense for any term, so that it need not wait for a test of the term's tag or arity.
fn applies_to_any_term(op: &Op) -> bool {
    use Op::*;
    matches!(op, Tag | Lift | One | IsApplication | IsSymbol | IsNumber | InClass(_) | Has(_) | EqualTerms)
}

/// The terms whose arity, arguments or contents are read in computing `truth`.
fn terms_looked_inside(pool: &Pool, truth: ValueId) -> Vec<ValueId> {
    let mut terms = Vec::new();
    let mut pending = vec![truth];
    while let Some(value) = pending.pop() {
        let operands = pool.args(value);
        if !applies_to_any_term(pool.op(value)) {
            terms.extend(operands.iter().filter(|&&operand| pool.is_term(operand)));
        }
        pending.extend(operands);
    }
    terms
}

/// What a test of `truth` protects, which follows from its operands other than constant numbers.
fn what_it_protects(pool: &Pool, truth: ValueId) -> Protects {
    let mut operands = pool.args(truth).to_vec();
    operands.retain(|&operand| !matches!(pool.op(operand), Op::Number(_)));
    let is_number_or_bag = |&id: &ValueId| matches!(pool.op(id).result(), RegisterType::Number | RegisterType::Bag);
    match (pool.op(truth), &operands[..]) {
        (Op::Not, &[negated]) => what_it_protects(pool, negated),
        (Op::IsApplication, &[term]) => Protects::InsideOf(term),
        (_, &[key]) if matches!(pool.op(key), Op::Tag | Op::Arity) => Protects::InsideOf(pool.args(key)[0]),
        _ if operands.iter().any(is_number_or_bag) => Protects::Everything,
        _ => Protects::Nothing,
    }
}
