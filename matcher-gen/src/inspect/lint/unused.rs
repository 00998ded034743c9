//! Declarations that no pattern, guard or replacement has any use for.

use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Atom, Shape, Sort};
use crate::model::set::{Declaration, Entry, Namespace, PatternSet};
use crate::syntax::diagnostic::Diagnostic;
use rustc_hash::FxHashSet;

pub fn check(set: &PatternSet) -> impl Iterator<Item = (&Declaration, Diagnostic)> {
    let mut uses = Uses { set, used: FxHashSet::default() };
    set.entries.iter().for_each(|entry| uses.entry(entry));
    uses.follow_classes();
    let unused = set
        .declarations
        .iter()
        .filter(move |declaration| !uses.used.contains(&(declaration.namespace, &*declaration.name)));
    unused.map(|declaration| {
        let kind = format!("{:?}", declaration.namespace).to_lowercase();
        (
            declaration,
            Diagnostic::error(declaration.span.clone(), format!("the {kind} `{}` is never used", declaration.name)),
        )
    })
}

struct Uses<'s> {
    set: &'s PatternSet,
    used: FxHashSet<(Namespace, &'s str)>,
}

impl<'s> Uses<'s> {
    fn add(&mut self, namespace: Namespace, index: u32) {
        let (signature, index) = (&self.set.signature, index as usize);
        let name: &str = match namespace {
            Namespace::Operation => &signature.operations()[index].name,
            Namespace::Class => &signature.classes()[index].name,
            Namespace::Property => &signature.properties()[index],
            Namespace::Symbol => &signature.symbols()[index].name,
            Namespace::Predicate => &self.set.predicates[index].name,
            Namespace::Function => &self.set.functions[index].name,
        };
        self.used.insert((namespace, name));
    }

    fn entry(&mut self, entry: &'s Entry) {
        let mut expressions: Vec<_> = entry.replacement.iter().collect();
        for part in entry.pattern.parts() {
            match &part.shape {
                Shape::Atom(Atom::Symbol(index)) => self.add(Namespace::Symbol, *index),
                Shape::Apply(head, _) => self.add(Namespace::Operation, head.0),
                Shape::Wild(_, Some(Sort::Class(class))) | Shape::Optional(_, Some(Sort::Class(class)), _) => {
                    self.add(Namespace::Class, class.0)
                }
                _ => {}
            }
            if let Shape::Optional(_, _, default) = &part.shape {
                expressions.push(default);
            }
        }
        for condition in entry.guard.iter().flat_map(|conjunct| conjunct.condition.parts()) {
            expressions.extend(condition.operands());
            match condition {
                Condition::Has(_, property) => self.add(Namespace::Property, property.0),
                Condition::Is(_, Sort::Class(class)) => self.add(Namespace::Class, class.0),
                _ => {}
            }
        }
        for expression in expressions.into_iter().flat_map(Expression::parts) {
            match expression {
                Expression::Atom(Atom::Symbol(index)) => self.add(Namespace::Symbol, *index),
                Expression::Apply(head, _) => self.add(Namespace::Operation, head.0),
                // It may be the name that a head is compared with.
                Expression::Atom(Atom::UndeclaredSymbol(name)) => _ = self.used.insert((Namespace::Operation, name)),
                _ => {}
            }
        }
        for (is_predicate, index) in entry.hook_calls() {
            self.add(if is_predicate { Namespace::Predicate } else { Namespace::Function }, index as u32);
        }
    }

    /// A test for a class gives a use to its descendants and their symbols, as one for a property does to its symbols.
    fn follow_classes(&mut self) {
        let signature = &self.set.signature;
        let is_used = |uses: &Self, class: u32| {
            uses.used.contains(&(Namespace::Class, &*signature.classes()[class as usize].name))
        };
        let mut end = 0;
        for (index, class) in (0..).zip(signature.classes()) {
            end = if is_used(self, index) { end.max(class.end) } else { end };
            if index < end {
                self.add(Namespace::Class, index);
            }
        }
        for (index, symbol) in (0..).zip(signature.symbols()) {
            let is_tested = |property: &matcher_rt::Property| {
                self.used.contains(&(Namespace::Property, &*signature.properties()[property.0 as usize]))
            };
            if symbol.class.is_some_and(|class| is_used(self, class.0)) || symbol.properties.iter().any(is_tested) {
                self.add(Namespace::Symbol, index);
            }
        }
        // Other declarations name these, so they cannot simply be removed.
        for symbol in signature.symbols() {
            symbol.class.iter().for_each(|class| self.add(Namespace::Class, class.0));
            symbol.properties.iter().for_each(|property| self.add(Namespace::Property, property.0));
        }
        let mut next_used = u32::MAX;
        for (index, class) in (0..signature.classes().len() as u32).zip(signature.classes()).rev() {
            if is_used(self, index) || next_used < class.end {
                self.add(Namespace::Class, index);
                next_used = index;
            }
        }
    }
}
