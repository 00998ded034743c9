//! Declarations that no pattern, guard or replacement has any use for.
//!
//! A declaration is used if an entry names it, and also if removing it could change an answer or break another
//! declaration. With `Identity` a subclass of `Matrix` and `I` a symbol of that subclass, `?A:Matrix` uses all three.

use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Atom, Pattern, Shape, Sort};
use crate::model::set::{Declaration, Entry, Namespace, PatternSet};
use crate::syntax::diagnostic::Diagnostic;
use matcher_rt::v1::Identity;
use rustc_hash::FxHashSet;

/// The unused declarations, in the set's order.
pub fn declarations(set: &PatternSet) -> Vec<&Declaration> {
    let mut used = UsedNames { set, names: FxHashSet::default() };
    for entry in &set.entries {
        used.add_entry(entry);
    }
    for addition in set.signature.additions() {
        if let Some(Identity::Symbol(name)) = &addition.identity {
            used.names.insert((Namespace::Symbol, name));
        }
    }
    // The order matters: until the last two passes, a class or property is marked only if some pattern tests for it.
    used.add_subclasses();
    used.add_tested_symbols();
    used.add_what_symbols_name();
    used.add_superclasses();

    let is_used = |declaration: &Declaration| used.names.contains(&(declaration.namespace, &*declaration.name));
    set.declarations.iter().filter(|declaration| !is_used(declaration)).collect()
}

/// Says that the declaration is never used.
pub fn diagnostic(declaration: &Declaration) -> Diagnostic {
    let kind = match declaration.namespace {
        Namespace::Operation => "operation",
        Namespace::Class => "class",
        Namespace::Property => "property",
        Namespace::Symbol => "symbol",
        Namespace::Predicate => "predicate",
        Namespace::Function => "function",
        Namespace::Definition => "definition",
    };
    Diagnostic::error(declaration.span.clone(), format!("the {kind} `{}` is never used", declaration.name))
        .help("remove it")
}

/// The names that are known to be used, each with its namespace.
struct UsedNames<'s> {
    set: &'s PatternSet,
    names: FxHashSet<(Namespace, &'s str)>,
}

impl<'s> UsedNames<'s> {
    /// The name of the declaration with this index in its namespace.
    fn name(&self, namespace: Namespace, index: u32) -> &'s str {
        let signature = &self.set.signature;
        let index = index as usize;
        match namespace {
            Namespace::Operation => &signature.operations()[index].name,
            Namespace::Class => &signature.classes()[index].name,
            Namespace::Property => &signature.properties()[index],
            Namespace::Symbol => &signature.symbols()[index].name,
            Namespace::Predicate => &self.set.predicates[index].name,
            Namespace::Function => &self.set.functions[index].name,
            Namespace::Definition => unreachable!("a definition has no index"),
        }
    }

    fn add(&mut self, namespace: Namespace, index: u32) {
        self.names.insert((namespace, self.name(namespace, index)));
    }

    fn contains(&self, namespace: Namespace, index: u32) -> bool {
        self.names.contains(&(namespace, self.name(namespace, index)))
    }

    /// Marks what the entry names in its pattern, its guard and its replacement.
    fn add_entry(&mut self, entry: &'s Entry) {
        self.add_pattern(&entry.pattern);
        entry.conditions().for_each(|condition| self.add_condition(condition));
        let texts = [&entry.guard_text, &entry.provided_text, &entry.replacement_text].into_iter().flatten();
        for expansion in texts.chain([&entry.pattern_text]).filter_map(|text| text.expansion.as_ref()) {
            self.names.extend(expansion.used.iter().map(|name| (Namespace::Definition, name.as_str())));
        }
        if let Some(replacement) = &entry.replacement {
            self.add_expression(replacement);
        }
        for (is_predicate, index) in entry.hook_calls() {
            let namespace = if is_predicate { Namespace::Predicate } else { Namespace::Function };
            self.add(namespace, index as u32);
        }
    }

    fn add_pattern(&mut self, pattern: &'s Pattern) {
        for part in pattern.parts() {
            match &part.shape {
                Shape::Atom(Atom::Symbol(index)) => self.add(Namespace::Symbol, *index),
                Shape::Apply(head, _) => self.add(Namespace::Operation, head.0),
                Shape::Wild(_, Some(Sort::Class(class))) | Shape::Optional(_, Some(Sort::Class(class)), _) => {
                    self.add(Namespace::Class, class.0);
                }
                _ => {}
            }
            if let Shape::Optional(_, _, default) = &part.shape {
                self.add_expression(default);
            }
        }
    }

    fn add_condition(&mut self, condition: &'s Condition) {
        match condition {
            Condition::Has(_, property) => self.add(Namespace::Property, property.0),
            Condition::Is(_, Sort::Class(class)) => self.add(Namespace::Class, class.0),
            Condition::Matches(subpattern, _) => self.add_pattern(subpattern.pattern()),
            _ => {}
        }
        condition.operands().iter().for_each(|operand| self.add_expression(operand));
    }

    fn add_expression(&mut self, expression: &'s Expression) {
        for part in expression.parts() {
            match part {
                Expression::Atom(Atom::Symbol(index)) => self.add(Namespace::Symbol, *index),
                Expression::Apply(head, _) => self.add(Namespace::Operation, head.0),
                // A head variable is compared with an operation by its bare name, as in `?f == Add`.
                Expression::Atom(Atom::UndeclaredSymbol(name)) => {
                    self.names.insert((Namespace::Operation, name));
                }
                _ => {}
            }
        }
    }

    /// Marks the descendants of used classes, since a test for a class also accepts those.
    fn add_subclasses(&mut self) {
        // Classes are numbered in preorder, so the descendants of a class are those after it and before its `end`.
        let mut used_until = 0;
        for (index, class) in (0..).zip(self.set.signature.classes()) {
            if self.contains(Namespace::Class, index) {
                used_until = used_until.max(class.end);
            }
            if index < used_until {
                self.add(Namespace::Class, index);
            }
        }
    }

    /// Marks the symbols that pass a test for a class or a property because of their declarations.
    fn add_tested_symbols(&mut self) {
        for (index, symbol) in (0..).zip(self.set.signature.symbols()) {
            let has_tested_class = symbol.class.is_some_and(|class| self.contains(Namespace::Class, class.0));
            let has_tested_property =
                symbol.properties.iter().any(|property| self.contains(Namespace::Property, property.0));
            if has_tested_class || has_tested_property {
                self.add(Namespace::Symbol, index);
            }
        }
    }

    /// Marks the classes and properties that any symbol's declaration names, since they cannot simply be removed.
    fn add_what_symbols_name(&mut self) {
        for symbol in self.set.signature.symbols() {
            if let Some(class) = symbol.class {
                self.add(Namespace::Class, class.0);
            }
            for property in symbol.properties.iter() {
                self.add(Namespace::Property, property.0);
            }
        }
    }

    /// Marks the ancestors of used classes, since each class's declaration names its parent.
    fn add_superclasses(&mut self) {
        let classes = self.set.signature.classes();
        // Going backwards, a class has a used descendant exactly if the nearest used class after it is one.
        let mut nearest_used = u32::MAX;
        for index in (0..classes.len() as u32).rev() {
            let has_used_descendant = nearest_used < classes[index as usize].end;
            if has_used_descendant || self.contains(Namespace::Class, index) {
                self.add(Namespace::Class, index);
                nearest_used = index;
            }
        }
    }
}
