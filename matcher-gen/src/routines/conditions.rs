//! Cuts a condition into blocks wherever it waits for a normal form.
//!
//! What does not wait stays an expression, and is evaluated as in a guard. A normal form is hoisted into a register. An
//! `if`, a `&&`, a `||` or a comprehension around one becomes blocks of its own, so that only what is needed is rewritten:
//!
//! ```text
//! [?e for ?e in ?xs if f(?e) == yes]
//!
//! block 0    BeginLoop xs
//! block 1    NextElement e, then block 2, else block 3
//! block 2    Rewrite f(e) into `f`, then block 4
//! block 4    Branch f == yes, then block 5, else block 1
//! block 5    Collect e, then block 1
//! block 3    EndLoop
//! ```
//!
//! Invariant: parts are evaluated from left to right, as if the condition were not cut.

use super::bodies::{BodyWriter, Content, Exit, Statement};
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Atom, Var, Vars};
use crate::model::subpattern::linked_vars;
use crate::syntax::limits::with_stack;

impl BodyWriter<'_> {
    /// Adds one conjunct of `provided`. The variables in `unbound` are certain to have no value yet.
    pub fn add_conjunct(&mut self, conjunct: &Condition, unbound: &Vars) {
        let Some((subpattern, operands)) = conjunct.as_binding() else {
            let condition = self.cut_condition(conjunct);
            return self.add(Statement::Require(condition));
        };
        let variables: Vec<_> = linked_vars(operands).collect();
        if let (true, &[name]) = (subpattern.is_name(), &variables[..])
            && unbound.contains(&name)
        {
            return self.bind(name, &operands[0]);
        }
        let (matches, next) = (self.cut_condition(conjunct), self.new_block());
        self.end_block(Exit::Solve(matches, next), next);
        self.add(Statement::NextSolution(variables));
    }

    /// Adds `value matches ?name`, which needs no search.
    fn bind(&mut self, name: Var, value: &Expression) {
        if let Expression::NormalForm(term) = value {
            self.body.registers[name].content = Content::NormalTerm;
            return self.rewrite(term, name);
        }
        let value = self.cut(value);
        self.body.registers[name].content = self.content_of(&value);
        self.add(Statement::Set(name, value));
    }

    /// Waits for the normal form of a term.
    fn rewrite(&mut self, term: &Expression, answer: Var) {
        let term = self.cut(term);
        let (question, then) = (self.construction(&term), self.new_block());
        self.end_block(Exit::Rewrite { question, answer, then }, then);
    }

    /// Adds the blocks for all that the expression waits for, and gives what is then left of it.
    fn cut(&mut self, expression: &Expression) -> Expression {
        match expression {
            _ if !waits(expression) => expression.clone(),
            Expression::NormalForm(term) if matches!(&**term, Expression::Atom(atom) if !self.tops.contains_atom(atom)) => {
                (**term).clone()
            }
            Expression::NormalForm(term) => {
                let answer = self.new_register(self.description(term), Content::NormalTerm);
                with_stack(|| self.rewrite(term, answer));
                Expression::Var(answer)
            }
            Expression::If(parts) => with_stack(|| self.cut_if(parts)),
            Expression::Each(_, parts) => with_stack(|| self.cut_comprehension(parts)),
            _ => {
                let mut rest = expression.clone();
                self.cut_operands(rest.children_mut());
                rest
            }
        }
    }

    /// Cuts operands in place. One that may have no value is computed before a later one is waited for.
    fn cut_operands(&mut self, operands: &mut [Expression]) {
        let last_waiting = operands.iter().rposition(waits).unwrap_or(0);
        for (index, operand) in operands.iter_mut().enumerate() {
            *operand = with_stack(|| self.cut(operand));
            if index < last_waiting && operand.can_fail() {
                *operand = Expression::Var(self.compute(operand));
            }
        }
    }

    fn cut_if(&mut self, [test, branches @ ..]: &[Expression; 3]) -> Expression {
        let condition = self.cut_condition(test.truth().expect("an `if` starts with its condition"));
        let chosen = self.new_register("chosen", Content::Anything);
        let [then, otherwise, join] = [(); 3].map(|()| self.new_block());
        self.end_block(Exit::Branch { condition, then, otherwise }, then);
        for (branch, next) in branches.iter().zip([otherwise, join]) {
            let value = self.cut(branch);
            self.add(Statement::Set(chosen, value));
            self.end_block(Exit::Goto(join), next);
        }
        Expression::Var(chosen)
    }

    fn cut_comprehension(&mut self, parts: &[Expression]) -> Expression {
        let source = self.cut(&parts[1]);
        let [cursor, ..] = ["start", "next", "end"].map(|name| self.new_register(name, Content::Anything));
        let element = self.new_register("element", Content::Anything);
        let [head, body, done] = [(); 3].map(|()| self.new_block());
        self.add(Statement::BeginLoop(cursor, source));
        self.end_block(Exit::Goto(head), head);
        self.end_block(Exit::NextElement { cursor, element, body, done }, body);

        if let Some(Expression::Truth(filter)) = parts.get(2).map(|filter| with_element_in(filter, element)) {
            let (condition, then) = (self.cut_condition(&filter), self.new_block());
            self.end_block(Exit::Branch { condition, then, otherwise: head }, then);
        }
        let item = self.cut(&with_element_in(&parts[0], element));
        self.add(Statement::Collect(item));
        self.end_block(Exit::Goto(head), done);

        let results = self.new_register("elements", Content::Sequence);
        self.add(Statement::EndLoop { cursor, results });
        Expression::Var(results)
    }

    /// As [`cut`](Self::cut), for a truth value.
    fn cut_condition(&mut self, condition: &Condition) -> Condition {
        match condition {
            _ if !condition.tests().flat_map(Condition::operands).any(waits) => condition.clone(),
            Condition::Not(inner) => Condition::Not(with_stack(|| self.cut_condition(inner)).into()),
            Condition::All(operands) => with_stack(|| self.cut_chain(operands, false)),
            Condition::Any(operands) => with_stack(|| self.cut_chain(operands, true)),
            Condition::SameTruth(operands) => {
                let left = Expression::Truth(with_stack(|| self.cut_condition(&operands[0])).into());
                let left = self.compute(&Expression::If([left, flag(true), flag(false)].into()));
                Condition::SameTruth([is_set(left), with_stack(|| self.cut_condition(&operands[1]))].into())
            }
            _ => {
                let mut rest = condition.clone();
                self.cut_operands(rest.operands_mut());
                rest
            }
        }
    }

    /// Cuts a `&&` or a `||`, which ends at the first operand whose truth is `decisive`.
    fn cut_chain(&mut self, operands: &[Condition], decisive: bool) -> Condition {
        let holds = self.new_register("holds", Content::Literal);
        let done = self.new_block();
        self.add(Statement::Set(holds, flag(decisive)));
        for operand in operands {
            let (condition, next) = (self.cut_condition(operand), self.new_block());
            let [then, otherwise] = if decisive { [done, next] } else { [next, done] };
            self.end_block(Exit::Branch { condition, then, otherwise }, next);
        }
        self.add(Statement::Set(holds, flag(!decisive)));
        self.end_block(Exit::Goto(done), done);
        is_set(holds)
    }
}

fn waits(expression: &Expression) -> bool {
    expression.parts().any(|part| matches!(part, Expression::NormalForm(_)))
}

/// A truth value as a register holds it.
fn flag(truth: bool) -> Expression {
    Expression::Atom(Atom::Int(truth.into()))
}

fn is_set(register: Var) -> Condition {
    Condition::Equal([Expression::Var(register), flag(true)])
}

/// A part of an outermost comprehension, once that keeps its element in a register. Those inside it move out by a level.
fn with_element_in(part: &Expression, register: Var) -> Expression {
    let mut copy = part.clone();
    move_out(&mut copy, register);
    copy
}

fn move_out(expression: &mut Expression, register: Var) {
    match expression {
        Expression::Element(0) => *expression = Expression::Var(register),
        Expression::Element(level) | Expression::Each(level, _) => *level -= 1,
        Expression::Truth(condition) => condition.for_each_operand(&mut |operand| move_out(operand, register)),
        _ => {}
    }
    expression.children_mut().iter_mut().for_each(|child| with_stack(|| move_out(child, register)));
}
