//! Places the conjuncts of a guard in the chain, and reads from them what can narrow a search beforehand.
//!
//! A conjunct is tested before the first loop that follows the binding of its variables. Some conjuncts also bound a
//! loop, so that it does not try what they would refuse. `f(?x, ?xs*, ?ys*)` with the guard
//! `?x < 3 && len(?xs) <= 2` becomes:
//!
//! ```text
//! If     Tag(t) is f
//! If     1 <= Arity(t)
//! If     Guard: t[0] < 3
//! Range  i in 1..Min(3, Arity(t))+1
//! If     Guard: len(Slice(t, 1, i)) <= 2
//! Found  x = t[0], xs = Slice(t, 1, i), ys = Slice(t, i, Arity(t))
//! ```
//!
//! Invariant: narrowing only drops what a conjunct would refuse, and the conjunct is still tested. So the bounds that
//! are read here need not be exact.

use super::items::{Variadic, VariadicKind};
use super::lowering::Lowering;
use super::pool::{IndexSet, Mobility, Step, ValueId};
use crate::model::expression::{Comparison, Condition, Expression};
use crate::model::pattern::{Atom, UNBOUNDED, Var, Vars, Width};
use crate::net::Op;

/// One of the operands of a guard's outermost `&&`.
pub struct GuardConjunct {
    condition: Condition,
    /// The variables that must be bound before it can run.
    vars: Vars,
}

/// The conjunct `free_of(?var, ?excluded)`.
pub struct FreeOfVars {
    pub var: Var,
    pub excluded: Var,
}

impl GuardConjunct {
    pub fn new(condition: Condition) -> Self {
        let vars = condition.vars();
        Self { condition, vars }
    }

    /// The two variables, if the conjunct says no more than that one is free of the other.
    pub fn as_free_of(&self) -> Option<FreeOfVars> {
        match self.condition {
            Condition::FreeOf([Expression::Var(var), Expression::Var(excluded)]) => Some(FreeOfVars { var, excluded }),
            _ => None,
        }
    }
}

impl Lowering<'_, '_> {
    /// Tests the conjuncts whose variables are bound and that have not been tested, from left to right.
    pub fn test_ready_conjuncts(&mut self) {
        for index in 0..self.conjuncts.len() {
            let conjunct = &self.conjuncts[index];
            if self.facts.is_conjunct_tested[index] || conjunct.vars.iter().any(|&var| self.bound(Some(var)).is_none())
            {
                continue;
            }
            self.facts.is_conjunct_tested[index] = true;
            if self.is_evidently_true(conjunct) {
                continue;
            }
            let condition = conjunct.condition.clone();
            // The user's code may rely on the conjuncts to its left, so it stays behind them.
            let mobility = if condition.calls_hooks() { Mobility::Fixed } else { Mobility::Guard };
            self.test_condition(&condition, mobility);
        }
    }

    /// Adds the test of a condition whose variables are bound.
    pub fn test_condition(&mut self, condition: &Condition, mobility: Mobility) {
        let truth = self.as_test_of_terms(condition).unwrap_or_else(|| {
            let (guard, args) = self.intern_guard(condition);
            self.op(Op::Guard(guard), &args)
        });
        self.push(Step::test(truth, mobility));
    }

    /// Whether the conjunct only says that a constant integer, such as a default, is free of a symbol.
    fn is_evidently_true(&self, conjunct: &GuardConjunct) -> bool {
        let Some(FreeOfVars { var, excluded }) = conjunct.as_free_of() else { return false };
        let is_integer =
            self.bound(Some(var)).is_some_and(|id| matches!(self.plan.pool.op(id), Op::Atom(Atom::Int(_))));
        is_integer && self.is_bound_to_symbol(Some(excluded))
    }

    /// The truth of the condition, if it is a simple test of terms of the subject.
    ///
    /// It is the same value that a pattern would test, so `?x:Int` and `is(?x, Int)` can share a node.
    fn as_test_of_terms(&mut self, condition: &Condition) -> Option<ValueId> {
        match condition {
            Condition::Has(Expression::Var(var), property) => {
                let term = self.bound_term(*var)?;
                Some(self.op(Op::Has(*property), &[term]))
            }
            Condition::Is(Expression::Var(var), sort) => {
                let term = self.bound_term(*var)?;
                Some(self.is_of_sort(term, *sort))
            }
            Condition::Equal([Expression::Var(left), Expression::Var(right)]) => {
                let terms = [self.bound_term(*left)?, self.bound_term(*right)?];
                Some(self.op(Op::EqualTerms, &terms))
            }
            Condition::Not(inner) => {
                let truth = self.as_test_of_terms(inner)?;
                Some(self.op(Op::Not, &[truth]))
            }
            _ => None,
        }
    }

    /// Lists the condition among the net's guards, and gives its index and the values that it takes.
    ///
    /// Its variables are renumbered, so that patterns can share it.
    pub fn intern_guard(&mut self, condition: &Condition) -> (usize, Vec<ValueId>) {
        let mut vars = IndexSet::default();
        let renamed = condition.renamed(&mut |var| {
            let (number, _) = vars.insert_full(var);
            number
        });
        let name = |&var: &Var| self.variable_names.get(var).cloned().unwrap_or_else(|| format!("v{var}"));
        let entry = self.plan.guards.entry(renamed);
        let guard = entry.index();
        entry.or_insert_with(|| vars.iter().map(name).collect());
        (guard, vars.into_iter().map(|var| self.value_of(var)).collect())
    }

    /// Whether any conjunct uses the variable.
    pub fn is_in_guard(&self, var: Var) -> bool {
        self.conjuncts.iter().any(|conjunct| conjunct.vars.contains(&var))
    }

    /// Whether some conjunct uses this variable and no other.
    pub fn has_own_conjunct(&self, var: Var) -> bool {
        self.conjuncts.iter().any(|conjunct| conjunct.vars.len() == 1 && conjunct.vars.contains(&var))
    }

    /// What the variable must equal: its binding, or else that of a variable which the guard equates with it.
    pub fn required_value(&self, var: Var) -> Option<ValueId> {
        let equated = self.conjuncts.iter().filter_map(|conjunct| match conjunct.condition {
            Condition::Equal([Expression::Var(left), Expression::Var(right)]) if left == var => Some(right),
            Condition::Equal([Expression::Var(left), Expression::Var(right)]) if right == var => Some(left),
            _ => None,
        });
        let of_same_kind = equated.filter(|&other| self.variable_kinds[other] == self.variable_kinds[var]);
        [var].into_iter().chain(of_same_kind).find_map(|known| self.bound(Some(known)))
    }

    /// The indices of the conjuncts that need no more of `sequences` than their lengths, and of the others no more than
    /// what is bound. It gives none unless they say more about `var` than its width does.
    pub fn conjuncts_on_lengths(&self, var: Var, sequences: &Vars) -> Vec<usize> {
        let is_known = |part: &Expression| match part.var() {
            Some(used) if sequences.contains(&used) => matches!(part, Expression::Len(_)),
            Some(used) => self.bound(Some(used)).is_some(),
            None => true,
        };
        let condition = |index: usize| &self.conjuncts[index].condition;
        let is_on_lengths =
            |&index: &usize| !condition(index).calls_hooks() && condition(index).expressions().all(is_known);
        let indices: Vec<_> = (0..self.conjuncts.len()).filter(is_on_lengths).collect();
        let is_news = |&index: &usize| {
            let vars = &self.conjuncts[index].vars;
            !vars.is_disjoint(sequences) && allowed_width(condition(index), var).is_none()
        };
        if indices.iter().any(is_news) { indices } else { Vec::new() }
    }

    /// A value that the guard requires to occur in what the variadic item takes, if one is known by now.
    pub fn required_subterm(&mut self, variadic: &Variadic) -> Option<ValueId> {
        let needles = self.conjuncts.iter().filter_map(|conjunct| match &conjunct.condition {
            Condition::Not(inner) => match &**inner {
                Condition::FreeOf([own, needle]) if *own == Expression::Var(variadic.var?) => Some(needle.clone()),
                _ => None,
            },
            _ => None,
        });
        // If the item takes nothing, the needle may still occur in its default.
        let is_never_in_default = |needle: &Expression| match (&variadic.kind, needle) {
            (VariadicKind::Optional(Expression::Atom(default)), Expression::Atom(needle)) => default != needle,
            (VariadicKind::Optional(Expression::Atom(Atom::Int(_))), Expression::Var(needle)) => {
                self.is_bound_to_symbol(Some(*needle))
            }
            (VariadicKind::Optional(_), _) => false,
            _ => true,
        };
        let needles: Vec<_> = needles.filter(is_never_in_default).collect();
        needles.iter().find_map(|needle| self.value_if_known(needle))
    }

    /// Narrows the width of a variadic item to the numbers of arguments that the guard allows its variable.
    pub fn narrow_by_guard(&self, var: Option<Var>, mut width: Width) -> Width {
        let Some(var) = var else { return width };
        for conjunct in &self.conjuncts {
            if let Some(allowed) = allowed_width(&conjunct.condition, var) {
                width.least = width.least.max(allowed.least);
                width.most = width.most.min(allowed.most);
            }
        }
        width
    }

    /// The values that the guard requires the variable to be free of, as far as they are known by now.
    pub fn excluded_subterms(&mut self, var: Option<Var>) -> Vec<ValueId> {
        let mut values = Vec::new();
        for index in 0..self.conjuncts.len() {
            if let Condition::FreeOf([Expression::Var(own), excluded]) = &self.conjuncts[index].condition
                && Some(*own) == var
                && let Some(value) = self.value_if_known(&excluded.clone())
            {
                values.push(value);
            }
        }
        values
    }

    /// The value of a bound variable, or of a constant that surely has one.
    fn value_if_known(&mut self, expression: &Expression) -> Option<ValueId> {
        if let Expression::Var(var) = expression {
            let bound = self.bound(Some(*var))?;
            return Some(self.lift(bound));
        }
        let has_variables = expression.parts().any(|part| part.var().is_some());
        if has_variables || expression.can_fail() { None } else { Some(self.constant(expression)) }
    }
}

/// How many arguments the variable can take if the condition is to hold, where that is easy to see.
fn allowed_width(condition: &Condition, var: Var) -> Option<Width> {
    if requires_atom(condition, var) {
        // An atom is never several operands. It can be none, if it is a default.
        return Some(Width { least: 0, most: 1 });
    }
    match condition {
        Condition::Equal([left, right]) => {
            let length = length_limit(left, right, var).or_else(|| length_limit(right, left, var))?;
            Some(Width { least: length, most: length })
        }
        Condition::Order(comparison, [left, right]) => {
            if let Some(limit) = length_limit(left, right, var) {
                return Some(lengths_that_compare(*comparison, limit));
            }
            let limit = length_limit(right, left, var)?;
            Some(lengths_that_compare(mirrored(*comparison), limit))
        }
        _ => None,
    }
}

/// Whether the condition can hold only if the variable is an atom.
fn requires_atom(condition: &Condition, var: Var) -> bool {
    let variable = Expression::Var(var);
    match condition {
        Condition::Is(operand, _) | Condition::Has(operand, _) => *operand == variable,
        Condition::Equal([operand, Expression::Atom(_)] | [Expression::Atom(_), operand]) => *operand == variable,
        Condition::Order(_, operands) => operands.contains(&variable),
        _ => false,
    }
}

/// The value of `limit`, if `length` is `len(?var)` and `limit` is an integer that fits in a `u32`.
fn length_limit(length: &Expression, limit: &Expression, var: Var) -> Option<usize> {
    let Expression::Atom(Atom::Int(limit)) = *limit else { return None };
    if *length != Expression::Len(var) {
        return None;
    }
    let limit = u32::try_from(limit).ok()?;
    usize::try_from(limit).ok()
}

/// The lengths for which `length <comparison> limit` can hold.
fn lengths_that_compare(comparison: Comparison, limit: usize) -> Width {
    match comparison {
        Comparison::Less => Width { least: 0, most: limit.saturating_sub(1) },
        Comparison::AtMost => Width { least: 0, most: limit },
        Comparison::Greater => Width { least: limit + 1, most: UNBOUNDED },
        Comparison::AtLeast => Width { least: limit, most: UNBOUNDED },
    }
}

/// The comparison that means the same with its operands exchanged.
fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::AtMost => Comparison::AtLeast,
        Comparison::Greater => Comparison::Less,
        Comparison::AtLeast => Comparison::AtMost,
    }
}
