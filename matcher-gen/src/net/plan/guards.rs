//! Places conjuncts in the chain, and reads from them what can narrow a search beforehand.

use super::lowering::Lowering;
use super::pool::{IndexSet, Mobility, ValueId};
use crate::model::expression::{Comparison, Condition, Expression};
use crate::model::pattern::{Atom, UNBOUNDED, Var, Width};
use crate::net::nodes::{NodeKind, Op};

impl Lowering<'_, '_> {
    /// Tests the conjuncts whose variables are bound, from left to right.
    pub fn flush_guards(&mut self) {
        for index in 0..self.conjuncts.len() {
            let (condition, vars) = &self.conjuncts[index];
            if self.known.is_tested[index] || vars.iter().any(|&var| self.bound(Some(var)).is_none()) {
                continue;
            }
            self.known.is_tested[index] = true;
            if self.is_evident(condition) {
                continue;
            }
            // The user's code may rely on the conjuncts to its left, so it stays behind them.
            let mobility = if condition.calls_hooks() { Mobility::Fixed } else { Mobility::Guard };
            let truth = self.truth(&condition.clone());
            self.push(NodeKind::If, mobility, vec![truth], Vec::new(), Vec::new());
        }
    }

    /// Whether the condition only says that a default number is free of a symbol.
    fn is_evident(&self, condition: &Condition) -> bool {
        let Condition::FreeOf([Expression::Var(var), Expression::Var(needle)]) = condition else { return false };
        self.bound(Some(*var)).is_some_and(|id| matches!(self.plan.pool.op(id), Op::Atom(Atom::Int(_))))
            && self.bound(Some(*needle)).is_some_and(|id| self.known.symbols.contains(&id))
    }

    fn truth(&mut self, condition: &Condition) -> ValueId {
        self.truth_of_term(condition).unwrap_or_else(|| {
            let mut vars = IndexSet::default();
            let guard = self.plan.guards.insert_full(condition.renamed(&mut |var| vars.insert_full(var).0)).0;
            let args: Vec<_> = vars.into_iter().map(|var| self.value_of(var)).collect();
            self.op(Op::Guard(guard), &args)
        })
    }

    /// The same test that a pattern would make, if the condition is one.
    fn truth_of_term(&mut self, condition: &Condition) -> Option<ValueId> {
        let term = |var: &Var| self.bound(Some(*var)).filter(|&id| self.plan.pool.is_term(id));
        match condition {
            Condition::Has(Expression::Var(var), property) => {
                term(var).map(|term| self.op(Op::Has(*property), &[term]))
            }
            Condition::Is(Expression::Var(var), sort) => term(var).map(|term| self.is_of_sort(term, *sort)),
            Condition::Equal([Expression::Var(left), Expression::Var(right)]) => {
                term(left).zip(term(right)).map(|(left, right)| self.op(Op::EqualTerms, &[left, right]))
            }
            Condition::Not(inner) => self.truth_of_term(inner).map(|truth| self.op(Op::Not, &[truth])),
            _ => None,
        }
    }

    /// `width`, less the numbers of arguments that the guard would refuse for `var`.
    pub fn narrowed(&self, var: Option<Var>, mut width: Width) -> Width {
        for (condition, _) in &self.conjuncts {
            if let Some((least, most)) = var.and_then(|var| length_bounds(condition, var)) {
                width = Width { least: width.least.max(least), most: width.most.min(most) };
            }
        }
        width
    }

    /// The values, known by now, that the guard requires `var` to be free of.
    pub fn needles(&mut self, var: Option<Var>) -> Vec<ValueId> {
        let needles = self.conjuncts.iter().filter_map(|(condition, _)| match condition {
            Condition::FreeOf([Expression::Var(own), needle]) if Some(*own) == var => Some(needle.clone()),
            _ => None,
        });
        let known = needles.collect::<Vec<_>>().into_iter().filter_map(|needle| match needle {
            Expression::Var(other) => self.bound(Some(other)).map(|id| self.lift(id)),
            _ if needle.can_fail() || needle.parts().any(|part| part.var().is_some()) => None,
            _ => Some(self.constant(&needle)),
        });
        known.collect()
    }
}

fn length_bounds(condition: &Condition, var: Var) -> Option<(usize, usize)> {
    let (order, [left, right]) = match condition {
        // An atom is one operand.
        Condition::Is(operand, _)
        | Condition::Has(operand, _)
        | Condition::Equal([operand, Expression::Atom(_)] | [Expression::Atom(_), operand])
            if *operand == Expression::Var(var) =>
        {
            return Some((0, 1));
        }
        Condition::Order(_, operands) if operands.contains(&Expression::Var(var)) => return Some((0, 1)),
        Condition::Equal(operands) => (None, operands),
        Condition::Order(comparison, operands) => (Some(*comparison), operands),
        _ => return None,
    };
    let (is_flipped, limit) = match (left, right) {
        (Expression::Len(own), Expression::Atom(Atom::Int(limit))) if *own == var => (false, limit),
        (Expression::Atom(Atom::Int(limit)), Expression::Len(own)) if *own == var => (true, limit),
        _ => return None,
    };
    let limit = usize::try_from(u32::try_from(*limit).ok()?).ok()?;
    Some(match (order, is_flipped) {
        (None, _) => (limit, limit),
        (Some(Comparison::Less), false) | (Some(Comparison::Greater), true) => (0, limit.saturating_sub(1)),
        (Some(Comparison::AtMost), false) | (Some(Comparison::AtLeast), true) => (0, limit),
        (Some(Comparison::Greater), false) | (Some(Comparison::Less), true) => (limit + 1, UNBOUNDED),
        (Some(Comparison::AtLeast), false) | (Some(Comparison::AtMost), true) => (limit, UNBOUNDED),
    })
}
