//! Shares subpatterns that need a search. Each distinct one becomes a *table*: a chain of its own, which runs once
//! for each subterm. The search remembers its matches as rows, with a column for each variable.
//!
//! `C(Pow(?x, ?n=1), a)` and `C(Pow(?y, ?m=1), b)` hold the same subpattern, up to the names of its variables:
//!
//! ```text
//! table 0    ...     the steps for Pow(?v0, ?v1=1)
//!            Row     v0, v1
//!
//! pattern 0  ...     the tests of the head and the arity
//!            Remove  bag = All(t) without a
//!            Edges   i, x, n from table 0, for each argument in bag
//!            Found   x, n
//! ```
//!
//! A table may depend on one outer variable, its *input*, if that is the same for the whole subject. An example is
//! the `?x` of `Int(..., ?x)` in rules for integration. Conjuncts `free_of(?v, ?x)` then move into the table.
//!
//! Invariant: the rows depend only on the subterm and the input, so they can be remembered under those two. The user
//! of a table compares each column with what its variable was bound to before.

use super::Plan;
use super::bindings::Binding;
use super::lowering::Lowering;
use super::pool::{Chain, Step, ValueId};
use crate::model::analysis::{canonical, has_choices, is_determined, is_lowered_twice, may_have_many_matches};
use crate::model::display;
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Pattern, Shape, Var, Vars};
use crate::model::set::VariableKind;
use crate::net::{NodeKind, Op, RegisterType};

/// Inside this many patterns that are lowered twice, another one becomes a table even if it has very many matches.
/// Otherwise the code would grow exponentially with their nesting.
const MOST_DUPLICATION_DEPTH: usize = 3;

/// The number of the input among the variables of a table that has one.
const INPUT_VAR: Var = 0;

/// All that a table's chain depends on. Subpatterns with equal keys share a table.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct TableKey {
    /// The subpattern, with its variables renumbered in the order of their first occurrence, after the input.
    pattern: Pattern,
    has_input: bool,
    /// Whether the input is known to be a symbol, which saves the test that a default number is free of it.
    is_input_a_symbol: bool,
    /// The variables that must be free of the input, sorted.
    free_of_input: Vec<Var>,
    /// For the key table of a list at a fixed place of the subject, that list. The table's number then identifies it.
    indexed_list: Option<ValueId>,
}

/// A table before optimisation.
pub struct TablePlan {
    /// The subpattern, printed.
    pub text: String,
    /// The number of values in a row.
    pub columns: usize,
    /// The variable of the first column, which comes after any input.
    pub first_variable: Var,
    /// It ends in a `Row`.
    pub chain: Chain,
}

/// How one place in a pattern uses a table.
struct TableUse {
    /// The index of the table.
    table: usize,
    /// The term to pass as its input.
    input: ValueId,
    /// For each column, the variable of the pattern that it binds.
    column_vars: Vec<Var>,
    /// The variables that every row binds.
    certain_vars: Vars,
    /// Whether two rows can lead to the same bindings.
    is_ambiguous: bool,
}

impl Lowering<'_, '_> {
    /// The outer variable that would be the input of a table for this pattern.
    ///
    /// It is the first that keeps one value for the whole subject, among the pattern's own variables and those that
    /// the guard requires them to be free of.
    pub fn table_input(&self, pattern: &Pattern) -> Option<Var> {
        let vars = pattern.vars();
        let free_of_conjuncts = self.conjuncts.iter().filter_map(|conjunct| conjunct.as_free_of());
        let excluded_vars =
            free_of_conjuncts.filter(|free_of| vars.contains(&free_of.var)).map(|free_of| free_of.excluded);
        vars.iter().copied().chain(excluded_vars).find(|&var| self.is_same_for_whole_subject(var))
    }

    fn is_same_for_whole_subject(&self, var: Var) -> bool {
        let Some(term) = self.bound_term(var) else { return false };
        // A table runs for many subterms of the subject, and only its input is the same for all of them.
        if self.is_table { self.plan.pool.is_input(term) } else { self.plan.pool.is_invariant(term) }
    }

    /// Whether an item of a commutative list should be matched through a table.
    ///
    /// A table finds all matches at once. That is a loss for a subpattern that occurs once or has very many matches.
    pub fn is_worth_a_table(&self, pattern: &Pattern) -> bool {
        if !matches!(pattern.shape, Shape::Apply(..) | Shape::AnyHead(..)) {
            return false;
        }
        let duplicates_steps = pattern.parts().any(|part| is_lowered_twice(part, self.signature));
        let saves_steps = duplicates_steps || self.plan.occurrences_of(pattern) > 1;
        if !saves_steps || !has_choices(pattern, self.signature) {
            return false;
        }
        let is_too_deep = duplicates_steps && self.duplication_depth >= MOST_DUPLICATION_DEPTH;
        is_too_deep || !may_have_many_matches(pattern, self.signature, self.table_input(pattern))
    }

    /// Whether a pattern that is not an item of a commutative list should be matched against `term` through a table.
    ///
    /// At a fixed place of the subject it should not, because there the net shares its steps better than a table.
    pub fn uses_table_at(&self, pattern: &Pattern, term: ValueId) -> bool {
        let has_two_readings_in_loop = !self.plan.pool.is_invariant(term) && is_lowered_twice(pattern, self.signature);
        let may_be_repeated = self.is_table || self.duplication_depth > 0 || has_two_readings_in_loop;
        may_be_repeated && self.is_worth_a_table(pattern)
    }

    /// Matches the pattern against one term.
    pub fn match_term_by_table(&mut self, pattern: &Pattern, term: ValueId) {
        let table_use = self.use_table(pattern);
        let step = Step::fixed(NodeKind::Rows(table_use.table), vec![term, table_use.input], Vec::new());
        self.loop_over_rows(step, &table_use);
    }

    /// Matches the pattern against each argument in `bag`, and gives the position of the argument.
    pub fn match_arguments_by_table(&mut self, pattern: &Pattern, application: ValueId, bag: ValueId) -> ValueId {
        let position = self.new_local(RegisterType::Number);
        let table_use = self.use_table(pattern);
        let args = vec![application, table_use.input, bag];
        let step = Step::fixed(NodeKind::Edges(table_use.table), args, vec![position]);
        self.loop_over_rows(step, &table_use);
        position
    }

    /// Finds or makes the table for the pattern, and hands over to it the conjuncts that it can test.
    fn use_table(&mut self, pattern: &Pattern) -> TableUse {
        self.test_ready_conjuncts();
        let input_var = self.table_input(pattern);
        let certain_vars = pattern.always_bound();
        let (renamed, vars) = canonical(pattern, input_var);

        let outer_free_vars = self.hand_over_free_of_conjuncts(input_var, &certain_vars);
        let key = TableKey {
            pattern: renamed,
            has_input: input_var.is_some(),
            is_input_a_symbol: self.is_bound_to_symbol(input_var),
            free_of_input: (0..vars.len()).filter(|&number| outer_free_vars.contains(&vars[number])).collect(),
            indexed_list: None,
        };
        let variable_kinds = vars.iter().map(|&var| self.variable_kinds[var]).collect();
        let table = self.plan.intern_table(key, variable_kinds);

        // A table without an input is given a term that never changes, so that its rows are found again.
        let placeholder = if self.is_table { self.plan.pool.input() } else { self.plan.pool.subject() };
        let input = self.bound(input_var).unwrap_or(placeholder);

        // Rows are distinct. But two that differ in an absent value, or in the order of a sequence, can both agree
        // with an earlier binding, and then give the same bindings.
        let column_vars: Vec<_> = vars.into_iter().filter(|&var| Some(var) != input_var).collect();
        let can_agree_twice =
            |var: &Var| !certain_vars.contains(var) || self.variable_kinds[*var] == VariableKind::Sequence;
        let is_ambiguous = column_vars.iter().any(can_agree_twice) && !is_determined(pattern);
        TableUse { table, input, column_vars, certain_vars, is_ambiguous }
    }

    /// Marks as tested each conjunct `free_of(?v, ?input)` whose `?v` every row binds, and gives those variables.
    fn hand_over_free_of_conjuncts(&mut self, input_var: Option<Var>, certain_vars: &Vars) -> Vars {
        let mut free_vars = Vars::new();
        for (conjunct, is_tested) in self.conjuncts.iter().zip(&mut self.facts.is_conjunct_tested) {
            if let Some(free_of) = conjunct.as_free_of()
                && Some(free_of.excluded) == input_var
                && certain_vars.contains(&free_of.var)
            {
                free_vars.insert(free_of.var);
                *is_tested = true;
            }
        }
        free_vars
    }

    /// Completes a `Rows` or `Edges` step with a local for each column, adds it, and binds the variables to those.
    fn loop_over_rows(&mut self, mut step: Step, table_use: &TableUse) {
        let column_count = self.plan.tables[table_use.table].columns;
        let columns: Vec<_> = (0..column_count).map(|_| self.new_local(RegisterType::Value)).collect();
        step.outs.extend(&columns);
        self.push(step);
        for (&var, column) in table_use.column_vars.iter().zip(columns) {
            self.unify(var, Binding::new(column, table_use.certain_vars.contains(&var)));
        }
        if table_use.is_ambiguous {
            self.ambiguous_choices += 1;
        }
    }

    /// Lowers the whole of a table's chain but for its `Row`, and gives the values of the row.
    fn lower_table(&mut self, key: &TableKey) -> Vec<ValueId> {
        self.is_table = true;
        let subject = self.plan.pool.subject();
        let input = self.plan.pool.input();
        if key.has_input {
            self.bind(Some(INPUT_VAR), input);
        }
        if key.is_input_a_symbol {
            self.facts.symbols.push(input);
        }
        let first_column_var = if key.has_input { INPUT_VAR + 1 } else { 0 };
        let column_vars = first_column_var..self.variable_kinds.len();

        let mut visited = self.open_visited_scope();
        let match_subject = |this: &mut Self| this.with_own_searches(|this| this.match_top(&key.pattern, subject));
        if column_vars.is_empty() {
            self.exists(match_subject);
        } else {
            match_subject(self);
        }
        self.test_ready_conjuncts();
        // This keeps the rows distinct.
        if let Some(visited_key) = self.visited_key_if_ambiguous(&mut visited) {
            self.add_step(NodeKind::Once(0), &visited_key.into_operands(), []);
        }

        if column_vars.is_empty() {
            // The runtime counts rows by their values, so a row needs at least one.
            return vec![self.op(Op::Absent, &[])];
        }
        column_vars.map(|var| self.value_of(var)).collect()
    }
}

impl Plan<'_> {
    /// Finds or makes the table whose rows are the keys of `pattern`, and gives the variable of each column.
    ///
    /// The pattern's other variables must have been made anonymous.
    pub fn key_table(
        &mut self,
        pattern: &Pattern,
        kinds: &[VariableKind],
        indexed_list: Option<ValueId>,
    ) -> (usize, Vec<Var>) {
        let (pattern, vars) = canonical(pattern, None);
        let key =
            TableKey { pattern, has_input: false, is_input_a_symbol: false, free_of_input: Vec::new(), indexed_list };
        let variable_kinds = vars.iter().map(|&var| kinds[var]).collect();
        (self.intern_table(key, variable_kinds), vars)
    }

    /// The index of the table with this key. A new table is planned first, so it comes after the tables that it uses.
    fn intern_table(&mut self, key: TableKey, variable_kinds: Vec<VariableKind>) -> usize {
        if let Some(index) = self.tables.get_index_of(&key) {
            return index;
        }
        let input_is_symbol = if key.has_input { Some(key.is_input_a_symbol) } else { None };
        let text = display::table(self.set, &key.pattern, input_is_symbol, &key.free_of_input);
        let free_of_input = |&var: &Var| Condition::FreeOf([Expression::Var(var), Expression::Var(INPUT_VAR)]);
        let conditions = key.free_of_input.iter().map(free_of_input).collect();

        let mut lowering = Lowering::new(self, variable_kinds, conditions);
        let row = lowering.lower_table(&key);
        let columns = row.len();
        let chain = lowering.finish(NodeKind::Row, row);
        let first_variable = usize::from(key.has_input);
        let (index, _) = self.tables.insert_full(key, TablePlan { text, columns, first_variable, chain });
        index
    }
}
