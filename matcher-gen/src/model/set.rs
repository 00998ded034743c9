//! A checked pattern set: its declarations, and an entry for each pattern.

use crate::model::expression::{Condition, Conjunct, Expression};
use crate::model::pattern::{Pattern, Vars};
use crate::model::subpattern::linked_vars;
use crate::model::unchanged::may_change_nothing;
use crate::syntax::diagnostic::{Error, Span, hint};
use crate::syntax::set_file::{Named, Text};
use crate::syntax::source::Source;
use matcher_rt::Signature;

/// A pattern set that has been loaded and checked.
pub struct PatternSet {
    /// The set's file, for messages.
    pub source: Source,
    /// The version of the language that it is written in.
    pub version: usize,
    pub runtime: Runtime,
    /// The operations, classes, properties and symbols.
    pub signature: Signature,
    /// Every declared name, with its place in the file.
    pub declarations: Vec<Declaration>,
    /// The user's predicates, sorted by name.
    pub predicates: Vec<Hook>,
    /// The user's functions, sorted by name.
    pub functions: Vec<Hook>,
    /// The definitions as they are written. The entries have their uses written out, but a template needs them.
    pub definitions: Vec<Named<Option<Text>>>,
    /// The patterns in the order of the file, which is their priority. A pattern's number is its index here.
    pub entries: Vec<Entry>,
    /// The warnings that are silenced for the whole set.
    pub allow: Vec<String>,
}

/// The crate on which a set's module depends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Runtime {
    /// `matcher-rt`.
    #[default]
    Full,
    /// `matcher-core`, which only matches.
    Core,
}

/// A name that the set declares.
#[derive(Debug)]
pub struct Declaration {
    pub namespace: Namespace,
    pub name: String,
    /// Where the name stands in the set's file.
    pub span: Span,
}

/// What a declared name is the name of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Operation,
    Class,
    Property,
    Symbol,
    Predicate,
    Function,
    Definition,
}

/// A predicate or function that the set declares, and that the user supplies in Rust.
#[derive(Clone, Debug)]
pub struct Hook {
    pub name: String,
    pub arity: usize,
    /// The names of the parameters, if the set gives them.
    pub parameters: Vec<String>,
}

/// A pattern with its guard and replacement. If it has a replacement, it is a rule.
#[derive(Clone, Debug)]
pub struct Entry {
    pub name: Text,
    pub doc: Option<String>,
    pub pattern: Pattern,
    /// The variables, in the order of their first occurrence. A variable's number is its index here.
    pub variables: Vec<Variable>,
    /// How many of them are part of a match. Only `provided` binds the others, and a match has them as absent.
    pub reported_variables: usize,
    /// What must all hold for a match to count. It is empty if there is no guard.
    pub guard: Vec<Conjunct>,
    /// What must all hold, once its terms are rewritten, for a match of a rule to be usable.
    pub provided: Vec<Conjunct>,
    pub replacement: Option<Expression>,
    /// The pattern as it was written.
    pub pattern_text: Text,
    /// The guard as it was written.
    pub guard_text: Option<Text>,
    /// The `provided` condition as it was written.
    pub provided_text: Option<Text>,
    /// The replacement as it was written.
    pub replacement_text: Option<Text>,
    /// The warnings that are silenced for this entry.
    pub allow: Vec<String>,
}

/// A variable of a pattern.
#[derive(Clone, Debug)]
pub struct Variable {
    /// The name, without its question mark.
    pub name: String,
    pub kind: VariableKind,
}

/// What a variable is bound to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VariableKind {
    /// One term, as in `?x`.
    Term,
    /// Some arguments of an application, as in `?xs*`.
    Sequence,
    /// The head of an application, as in `?f(...)`.
    Head,
    /// A term with a hole, as in `?c{...}`.
    Context,
}

impl PatternSet {
    /// The index of the entry with this name.
    pub fn entry(&self, name: &str) -> Result<usize, Error> {
        self.entries.iter().position(|entry| entry.name.value == name).ok_or_else(|| {
            let hint = hint(name, self.entries.iter().map(|entry| entry.name.value.as_str()));
            Error::new(format!("{} has no pattern named `{name}`{hint}", self.source.name))
        })
    }
}

impl Entry {
    /// Where a part of the pattern stands in the set's file.
    pub fn span_of_part(&self, file: &Source, part: &Pattern) -> Span {
        self.pattern_text.locate(&file.text, part.origin.0.clone())
    }

    /// Where a conjunct of the guard stands in the set's file.
    pub fn span_of_conjunct(&self, file: &Source, conjunct: &Conjunct) -> Span {
        let text = self.guard_text.as_ref().unwrap_or(&self.pattern_text);
        text.locate(&file.text, conjunct.origin.0.clone())
    }

    /// The calls of the user's code in the conditions and the replacement, with those of predicates first.
    ///
    /// A call is `(true, index)` for one of the set's `predicates`, and `(false, index)` for one of its `functions`.
    pub fn hook_calls(&self) -> impl Iterator<Item = (bool, usize)> {
        let predicates = self.called_predicates().map(|index| (true, index));
        let functions = self.called_functions().map(|index| (false, index));
        predicates.chain(functions)
    }

    /// Whether the entry calls any of the user's predicates or functions.
    pub fn calls_hooks(&self) -> bool {
        self.hook_calls().next().is_some()
    }

    /// Whether one of the entry's expressions gives a sequence, which is spliced, and not a single term.
    pub fn is_sequence(&self, expression: &Expression) -> bool {
        match expression {
            Expression::Var(var) => self.variables[*var].kind == VariableKind::Sequence,
            _ => matches!(expression, Expression::Each(..)),
        }
    }

    /// The conjuncts of the guard, and then those of `provided`.
    pub fn all_conjuncts(&self) -> impl Iterator<Item = &Conjunct> {
        self.guard.iter().chain(&self.provided)
    }

    /// Whether a match may turn out to be unusable for rewriting.
    pub fn may_be_unusable(&self, signature: &Signature) -> bool {
        let can_fail = self.replacement.as_ref().is_some_and(Expression::can_fail);
        !self.provided.is_empty() || can_fail || may_change_nothing(self, signature)
    }

    /// Every condition of the entry, at any depth.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        let in_conjuncts = self.all_conjuncts().flat_map(|conjunct| conjunct.condition.parts());
        in_conjuncts.chain(self.replacement.iter().flat_map(Expression::conditions))
    }

    /// The patterns of the guard's conjuncts that bind variables, with the entry's numbers for those.
    pub fn binding_patterns(&self) -> impl Iterator<Item = (&Expression, Pattern)> {
        let bindings = self.guard.iter().filter_map(|conjunct| conjunct.condition.as_binding());
        bindings.map(|(subpattern, operands)| (&operands[0], subpattern.pattern_in_entry(operands)))
    }

    /// The entry without the conjuncts of the guard that only Rust code can decide, or that need what those bind.
    pub fn without_hook_calls(&self) -> Self {
        let mut entry = self.clone();
        let bound_by_pattern = self.pattern.always_bound();
        let mut unknown = Vars::new();
        entry.guard.retain(|conjunct| {
            let is_known = !conjunct.condition.calls_hooks() && !conjunct.vars.iter().any(|var| unknown.contains(var));
            if let (false, Some((_, operands))) = (is_known, conjunct.condition.as_binding()) {
                unknown.extend(linked_vars(operands).filter(|var| !bound_by_pattern.contains(var)));
            }
            is_known
        });
        entry
    }

    fn called_predicates(&self) -> impl Iterator<Item = usize> {
        self.conditions().filter_map(|condition| match condition {
            Condition::Call(index, _) => Some(*index),
            _ => None,
        })
    }

    fn called_functions(&self) -> impl Iterator<Item = usize> {
        let in_guard = self.all_conjuncts().flat_map(|conjunct| conjunct.condition.expressions());
        let in_replacement = self.replacement.iter().flat_map(Expression::parts);
        in_guard.chain(in_replacement).filter_map(|expression| match expression {
            Expression::Call(index, _) => Some(*index),
            _ => None,
        })
    }
}
