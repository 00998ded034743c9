//! Which steps of a chain could come next.

use crate::net::nodes::{NodeKind, Op, RegisterType};
use crate::net::plan::{Mobility, Pool, StepId, ValueId};
use rustc_hash::FxHashMap;

/// Which later tests are safe, or useful, only after this one.
#[derive(Clone, Copy)]
enum Gate {
    None,
    /// Those that look into this term.
    Term(ValueId),
    All,
}

/// Looking further ahead would make long patterns quadratic, for little gain.
const LOOKAHEAD: usize = 48;

pub struct Order<'p> {
    pool: &'p Pool,
    /// For each test, its gate and the terms that it looks into.
    tests: FxHashMap<ValueId, (Gate, Vec<ValueId>)>,
}

impl<'p> Order<'p> {
    pub fn new(pool: &'p Pool) -> Self {
        Self { pool, tests: FxHashMap::default() }
    }

    /// The positions in `steps` of those that can be moved to the front.
    pub fn available(&mut self, steps: &[StepId]) -> Vec<usize> {
        let pool = self.pool;
        let (mut available, mut gates, mut is_blocked, mut only_guards) = (Vec::new(), Vec::new(), false, true);
        for (position, step) in steps.iter().map(|&step| &pool[step]).enumerate().take(LOOKAHEAD) {
            if step.mobility == Mobility::Fixed {
                // A guard may wait for a cheap loop that other patterns need anyway.
                if position == 0 || only_guards && is_cheap_loop(pool, steps[position]) {
                    available.push(position);
                }
                break;
            }
            let (gate, inside) = self.tests.entry(step.args[0]).or_insert_with(|| analyse(pool, step.args[0]));
            if !is_blocked && !inside.iter().any(|term| gates.contains(term)) {
                available.push(position);
            }
            if step.mobility == Mobility::Test {
                only_guards = false;
                match *gate {
                    Gate::None => {}
                    Gate::Term(term) => gates.push(term),
                    Gate::All => is_blocked = true,
                }
            }
        }
        available
    }
}

fn is_cheap_loop(pool: &Pool, step: StepId) -> bool {
    matches!(
        pool[step].kind,
        NodeKind::Range | NodeKind::Pick | NodeKind::Rows(_) | NodeKind::Edges(_) | NodeKind::Remove(_)
    )
}

fn analyse(pool: &Pool, test: ValueId) -> (Gate, Vec<ValueId>) {
    let (mut inside, mut pending) = (Vec::new(), vec![test]);
    while let Some(id) = pending.pop() {
        let is_superficial = matches!(
            pool.op(id),
            Op::Tag
                | Op::Lift
                | Op::One
                | Op::IsApplication
                | Op::IsSymbol
                | Op::InClass(_)
                | Op::Has(_)
                | Op::EqualTerms
        );
        inside.extend(pool.args(id).iter().filter(|&&arg| pool.is_term(arg) && !is_superficial));
        pending.extend(pool.args(id));
    }
    (gate(pool, test), inside)
}

fn gate(pool: &Pool, test: ValueId) -> Gate {
    let variable: Vec<_> = pool.args(test).iter().filter(|&&arg| !matches!(pool.op(arg), Op::Number(_))).collect();
    match (pool.op(test), &variable[..]) {
        (Op::Not, &[&inner]) => gate(pool, inner),
        (Op::IsApplication, &[&term]) => Gate::Term(term),
        (_, &[&key]) if matches!(pool.op(key), Op::Tag | Op::Arity) => Gate::Term(pool.args(key)[0]),
        _ if variable.iter().any(|&&arg| matches!(pool.op(arg).result(), RegisterType::Number | RegisterType::Bag)) => {
            Gate::All
        }
        _ => Gate::None,
    }
}
