//! Shares subpatterns: each distinct one becomes a table, which is matched once against each subterm.
//!
//! A table may depend on one outer variable that is fixed for the whole subject, such as an integration variable.

use super::Plan;
use super::lowering::{Binding, Lowering};
use super::pool::{Chain, Mobility, ValueId};
use crate::model::analysis::{canonical, has_choices, is_doubled, is_explosive, shape_hash};
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Pattern, Shape, Var};
use crate::model::{display, set};
use crate::net::nodes::{NodeKind, Op, RegisterType};

/// A subpattern with its variables renumbered. The input, if there is one, is variable 0.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    pattern: Pattern,
    has_input: bool,
    is_input_a_symbol: bool,
    /// The variables that must be free of the input.
    free: Vec<Var>,
}

pub struct TablePlan {
    pub text: String,
    pub columns: usize,
    pub chain: Chain,
}

/// Nested patterns that are each lowered twice become tables past this depth, even explosive ones, to bound the code.
const MOST_DOUBLINGS: usize = 3;

fn free_of(condition: &Condition) -> Option<(Var, Var)> {
    if let Condition::FreeOf([Expression::Var(var), Expression::Var(needle)]) = condition {
        Some((*var, *needle))
    } else {
        None
    }
}

impl Lowering<'_, '_> {
    /// The outer variable that a table for this pattern would depend on.
    pub fn input_var(&self, pattern: &Pattern) -> Option<Var> {
        let (pool, vars) = (&self.plan.pool, pattern.vars());
        let guards = self.conjuncts.iter().filter_map(|(condition, _)| free_of(condition));
        let needles = guards.filter(|(var, _)| vars.contains(var)).map(|(_, needle)| needle);
        // In a table, only the input is the same for every subterm.
        let is_fixed = |id| {
            if self.is_table {
                *pool.op(id) == Op::Local(1, RegisterType::Term)
            } else {
                pool.is_term(id) && pool.is_invariant(id)
            }
        };
        vars.iter().copied().chain(needles).find(|&var| self.bound(Some(var)).is_some_and(is_fixed))
    }

    /// Whether an item of a commutative list is matched through a table. A table finds all matches at once, which
    /// is a loss for a subpattern that occurs once or has very many.
    pub fn is_table_item(&self, pattern: &Pattern) -> bool {
        let is_doubling = pattern.parts().any(|part| is_doubled(part, self.signature));
        let is_too_deep = is_doubling && self.doublings >= MOST_DOUBLINGS;
        matches!(pattern.shape, Shape::Apply(..) | Shape::AnyHead(..))
            && (is_doubling || self.plan.frequency.get(&shape_hash(pattern)).is_some_and(|&count| count > 1))
            && has_choices(pattern, self.signature)
            && (is_too_deep || !is_explosive(pattern, self.signature, self.input_var(pattern)))
    }

    /// Whether a pattern elsewhere is. At a fixed place of the subject, the net shares its steps better than a table.
    pub fn is_nested_table(&self, pattern: &Pattern, term: ValueId) -> bool {
        let is_repeated = !self.plan.pool.is_invariant(term) && is_doubled(pattern, self.signature);
        (self.is_table || self.doublings > 0 || is_repeated) && self.is_table_item(pattern)
    }

    /// Matches the pattern against one term.
    pub fn rows(&mut self, pattern: &Pattern, term: ValueId) {
        self.through_table(pattern, NodeKind::Rows, |input| (vec![term, input], Vec::new()));
    }

    /// Matches the pattern against the arguments in `bag`, and gives the position of each.
    pub fn edges(&mut self, pattern: &Pattern, of: ValueId, bag: ValueId) -> ValueId {
        let position = self.local(RegisterType::Number);
        self.through_table(pattern, NodeKind::Edges, |input| (vec![of, input, bag], vec![position]));
        position
    }

    fn through_table(
        &mut self,
        pattern: &Pattern,
        kind: fn(usize) -> NodeKind,
        operands: impl FnOnce(ValueId) -> (Vec<ValueId>, Vec<ValueId>),
    ) {
        self.flush_guards();
        let (input, certain) = (self.input_var(pattern), pattern.always_bound());
        let (renamed, vars) = canonical(pattern, input);
        let mut free = Vec::new();
        for ((condition, _), is_tested) in self.conjuncts.iter().zip(&mut self.known.is_tested) {
            if let Some((var, needle)) = free_of(condition)
                && Some(needle) == input
                && certain.contains(&var)
            {
                free.extend(vars.iter().position(|&own| own == var));
                *is_tested = true;
            }
        }
        free.sort_unstable();
        free.dedup();
        let is_input_a_symbol = self.bound(input).is_some_and(|id| self.known.symbols.contains(&id));
        let key = Key { pattern: renamed, has_input: input.is_some(), is_input_a_symbol, free };
        let table = table(self.plan, key, vars.iter().map(|&var| self.kinds[var]).collect());
        let unused_input = if self.is_table { self.plan.pool.input() } else { self.plan.pool.subject() };
        let (args, mut outs) = operands(self.bound(input).unwrap_or(unused_input));
        let columns: Vec<_> = (0..self.plan.tables[table].columns).map(|_| self.local(RegisterType::Value)).collect();
        outs.extend(&columns);
        self.push(kind(table), Mobility::Fixed, args, outs, Vec::new());
        for (&var, column) in vars[usize::from(input.is_some())..].iter().zip(columns) {
            self.unify(var, if certain.contains(&var) { Binding::Bound(column) } else { Binding::Maybe(column) });
        }
        // Rows are distinct, but two can agree with what was bound before and give the same bindings.
        let is_loose = |var: &Var| {
            Some(*var) != input && (!certain.contains(var) || self.kinds[*var] == set::VariableKind::Sequence)
        };
        self.ambiguities += usize::from(vars.iter().any(is_loose) && !crate::model::analysis::is_determined(pattern));
    }
}

fn table(plan: &mut Plan<'_>, key: Key, kinds: Vec<set::VariableKind>) -> usize {
    if let Some(index) = plan.tables.get_index_of(&key) {
        return index;
    }
    let conditions: Vec<_> = key.free.iter().map(|&var| Condition::FreeOf([var, 0].map(Expression::Var))).collect();
    let text = display::table(plan.set, &key.pattern, key.has_input.then_some(key.is_input_a_symbol), &key.free);
    let vars = usize::from(key.has_input)..kinds.len();
    let mut lowering = Lowering::new(plan, kinds, conditions, true);
    let [subject, input] = [lowering.plan.pool.subject(), lowering.plan.pool.input()];
    lowering.bind(key.has_input.then_some(0), input);
    lowering.known.symbols.extend(key.is_input_a_symbol.then_some(input));
    let mut stretch = lowering.stretch();
    let search = |this: &mut Lowering<'_, '_>| this.with_own_tasks(|this| this.search(&key.pattern, subject));
    if vars.is_empty() {
        lowering.exists(false, search)
    } else {
        search(&mut lowering)
    }
    lowering.flush_guards();
    if let Some(memory) = lowering.memory(&mut stretch, 1) {
        lowering.step(NodeKind::Once(0), &memory, []);
    }
    let mut row: Vec<_> = vars.map(|var| lowering.value_of(var)).collect();
    if row.is_empty() {
        row.push(lowering.op(Op::Absent, &[]));
    }
    let table = TablePlan { text, columns: row.len(), chain: lowering.finish(NodeKind::Row, row) };
    plan.tables.insert_full(key, table).0
}
