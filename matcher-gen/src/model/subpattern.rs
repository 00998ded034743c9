//! The pattern on the right of a `matches`.
//!
//! It has variables of its own, numbered from 0, and the condition that holds it says what each of them stands for. If
//! its term is a term of the subject, the planner lowers it into the chain of the main pattern. Otherwise it gets a
//! search of its own, whose subject is a sequence: a number, the *inputs*, and the term. With `?x` bound,
//! `f(?x) matches Add(?x, ?y)` searches that sequence for `(_, ?v0, Add(?v0, ?v1))`.

use crate::model::expression::Expression;
use crate::model::pattern::{Atom, Pattern, Shape, UNBOUNDED, Var};
use crate::model::set::{Entry, PatternSet, Runtime, Variable, VariableKind};
use crate::syntax::set_file::Text;
use crate::syntax::source::Source;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Subpattern {
    /// A pattern for each input, and then the pattern itself.
    pub items: Vec<Pattern>,
    /// The kind of each variable.
    pub kinds: Vec<VariableKind>,
    /// The terms and sequences among the variables that are certain to be bound before it.
    pub inputs: Vec<Var>,
    /// Whether it may bind a variable, or give an order to a sequence. Its solutions are then a loop, and not a test.
    pub binds: bool,
}

impl Subpattern {
    pub fn new(pattern: Pattern, kinds: Vec<VariableKind>, inputs: Vec<Var>, binds: bool) -> Self {
        let input_item = |&var: &Var| match kinds[var] {
            VariableKind::Sequence => {
                let anything = Shape::Repeat(Box::new(Shape::Wild(None, None).into()), 0, UNBOUNDED);
                Shape::AnyHead(None, vec![Shape::Bind(var, Box::new(anything.into())).into()]).into()
            }
            _ => Shape::Wild(Some(var), None).into(),
        };
        let items = inputs.iter().map(input_item).chain([pattern]).collect();
        Self { items, kinds, inputs, binds }
    }

    pub fn pattern(&self) -> &Pattern {
        &self.items[self.inputs.len()]
    }

    /// The pattern with the entry's variables, as the `operands` of its `matches` give them.
    pub fn pattern_in_entry(&self, operands: &[Expression]) -> Pattern {
        self.pattern().renamed(&mut |var| operands[1 + var].var())
    }

    /// Whether the pattern only gives the term a name, as `?k` does, so that no search is needed.
    pub fn is_name(&self) -> bool {
        self.binds && self.pattern().shape == Shape::Wild(Some(0), None)
    }
}

/// The entry's variables that those of the pattern stand for, given the `operands` of a `matches`.
pub fn linked_vars(operands: &[Expression]) -> impl Iterator<Item = Var> {
    operands[1..].iter().filter_map(Expression::var)
}

/// Gives the variables among the `operands` of a `matches` the values of one of its solutions.
pub fn assign<V: Copy>(operands: &[Expression], solution: &[V], values: &mut [V]) {
    for (var, &value) in linked_vars(operands).zip(solution) {
        values[var] = value;
    }
}

/// A set with the declarations of `outer`, and an entry for each subpattern, which comes with its name and its number.
pub fn as_set<'a>(outer: &PatternSet, subpatterns: impl Iterator<Item = (&'a Subpattern, String, u32)>) -> PatternSet {
    let entry = |(subpattern, name, number): (&Subpattern, String, u32)| {
        let items = [Shape::Atom(Atom::Int(number.into())).into()].into_iter().chain(subpattern.items.iter().cloned());
        let variable = |(var, &kind)| Variable { name: format!("v{var}"), kind };
        Entry {
            name: Text::new(&name, 0..0),
            doc: None,
            pattern: Shape::Group(items.collect()).into(),
            variables: subpattern.kinds.iter().enumerate().map(variable).collect(),
            reported_variables: subpattern.kinds.len(),
            guard: Vec::new(),
            provided: Vec::new(),
            replacement: None,
            pattern_text: Text::new(&super::display::pattern(outer, subpattern.pattern()), 0..0),
            guard_text: None,
            provided_text: None,
            replacement_text: None,
            allow: Vec::new(),
        }
    };
    PatternSet {
        runtime: Runtime::Full,
        source: Source::new(&outer.source.name, ""),
        version: outer.version,
        signature: outer.signature.clone(),
        declarations: Vec::new(),
        predicates: Vec::new(),
        functions: Vec::new(),
        entries: subpatterns.map(entry).collect(),
        definitions: Vec::new(),
        allow: Vec::new(),
    }
}
