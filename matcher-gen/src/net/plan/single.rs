//! Lowers patterns that take exactly one term.

use super::flexible::Item;
use super::lowering::Lowering;
use super::pool::ValueId;
use crate::model::analysis::{fixed_arity, is_doubled, is_explosive, may_commute};
use crate::model::pattern::{Atom, Pattern, Shape, Sort};
use crate::net::nodes::{Case, NodeKind, Op, RegisterType};
use crate::syntax::limits::with_stack;
use matcher_rt::v1::tag;

/// A search that has been put off.
pub enum Task {
    Match(Pattern, ValueId),
    /// The arguments of a commutative application.
    Unordered(Vec<Item>, ValueId),
    /// The arguments of an application from a start to an end.
    Ordered(Vec<Item>, ValueId, [ValueId; 2]),
}

impl Task {
    fn patterns(&self) -> Vec<&Pattern> {
        match self {
            Self::Match(pattern, _) => vec![pattern],
            Self::Unordered(items, _) | Self::Ordered(items, ..) => items.iter().map(|item| &item.pattern).collect(),
        }
    }
}

impl Lowering<'_, '_> {
    /// Matches the pattern, searches included.
    pub fn complete(&mut self, pattern: &Pattern, term: ValueId) {
        self.with_own_tasks(|this| this.one(pattern, term));
    }

    pub fn with_own_tasks(&mut self, lower: impl FnOnce(&mut Self)) {
        let outer = std::mem::take(&mut self.tasks);
        with_stack(|| {
            lower(self);
            self.run_tasks();
        });
        self.tasks = outer;
    }

    /// Makes the tests that need no choice, and leaves the rest as tasks.
    pub fn one(&mut self, pattern: &Pattern, term: ValueId) {
        match &pattern.shape {
            Shape::Atom(atom) => self.test_atom(term, atom),
            Shape::Wild(var, sort) => {
                self.test_sort(term, *sort);
                self.bind(*var, term);
            }
            Shape::Bind(var, inner) => {
                self.bind(Some(*var), term);
                self.one(inner, term);
            }
            Shape::Alt(options) if options.len() == 1 => self.one(&options[0], term),
            Shape::Apply(..) | Shape::AnyHead(..)
                if !is_doubled(pattern, self.signature) && !self.is_nested_table(pattern, term) =>
            {
                with_stack(|| self.application(pattern, term, may_commute(pattern, self.signature)));
            }
            _ => self.tasks.push(Task::Match(pattern.clone(), term)),
        }
    }

    /// Reads the term as it stands, without one-identity.
    pub fn application(&mut self, pattern: &Pattern, term: ValueId, is_unordered: bool) {
        if let Shape::Apply(head, _) = pattern.shape {
            self.test_key(Op::Tag, term, Case::Tag(tag::of_head(head)));
        } else {
            self.test(Op::IsApplication, &[term]);
            let head = self.op(Op::HeadOf, &[term]);
            self.bind(pattern.var(), head);
        }
        let items = Item::arguments(pattern, self.signature);
        let width = pattern.list_width(self.signature);
        let arity = fixed_arity(pattern, self.signature).filter(|_| self.plan.uses_shapes);
        if is_unordered && width.most > 1 {
            if arity.is_none() {
                let arity = self.op(Op::Arity, &[term]);
                self.test_count(arity, width);
            }
            self.tasks.push(Task::Unordered(items, term));
        } else {
            self.ordered_ends(items, term, arity);
        }
    }

    /// Runs the cheapest task first: what it binds may make the others cheaper.
    pub fn run_tasks(&mut self) {
        let (mut tasks, mut stretch) = (std::mem::take(&mut self.tasks), self.stretch());
        while let Some(next) = (0..tasks.len()).take(64).min_by_key(|&index| self.cost(&tasks[index])) {
            let task = tasks.remove(next);
            if task.patterns().into_iter().all(|pattern| self.is_closed(pattern)) {
                self.exists(false, |this| this.run(task, true));
            } else {
                self.cut_repeats(&mut stretch, None);
                self.with_own_tasks(|this| this.run(task, false));
            }
        }
    }

    fn cost(&self, task: &Task) -> (bool, usize) {
        let patterns = task.patterns();
        let is_open = |item: &&Item| !item.width().is_fixed() && self.bound(item.pattern.var()).is_none();
        let explosions = patterns.iter().filter(|pattern| is_explosive(pattern, self.signature, None)).count();
        let degree = match task {
            Task::Match(..) => 1,
            Task::Ordered(items, ..) => items.iter().filter(is_open).count().saturating_sub(1),
            Task::Unordered(items, _) => 1 + 8 * items.iter().filter(is_open).count().saturating_sub(1),
        };
        (!patterns.iter().all(|pattern| self.is_closed(pattern)) || degree > 8, degree + 8 * explosions)
    }

    fn run(&mut self, task: Task, is_question: bool) {
        match task {
            Task::Unordered(items, of) => self.unordered_list(items, of, is_question),
            Task::Ordered(items, of, bounds) => self.ordered_middle(&items, of, bounds, is_question),
            Task::Match(pattern, term) if self.is_nested_table(&pattern, term) => self.rows(&pattern, term),
            Task::Match(pattern, term) => self.search(&pattern, term),
        }
    }

    /// Lowers the top of a pattern that has a choice there, or that is a table's own.
    pub fn search(&mut self, pattern: &Pattern, term: ValueId) {
        match &pattern.shape {
            Shape::Not(inner) => self.exists(true, |this| this.one(inner, term)),
            Shape::Alt(options) => {
                self.alternatives(options.len(), true, |this, index| {
                    this.one(&options[index], term);
                    None
                });
            }
            Shape::Context(None, inner) if matches!(inner.shape, Shape::Context(None, _)) => self.search(inner, term),
            Shape::Context(var, inner) => {
                let [subterm, place] =
                    self.step(NodeKind::Descend, &[term], [RegisterType::Term, RegisterType::Number]);
                self.ambiguities += usize::from(var.is_none());
                self.complete(inner, subterm);
                let context = self.op(Op::Context, &[place]);
                self.bind(*var, context);
            }
            Shape::Apply(..) | Shape::AnyHead(..) if is_doubled(pattern, self.signature) => {
                self.doublings += 1;
                self.both_readings(pattern, term);
                self.doublings -= 1;
            }
            Shape::Apply(..) | Shape::AnyHead(..) => {
                self.application(pattern, term, may_commute(pattern, self.signature))
            }
            _ => self.one(pattern, term),
        }
    }

    fn test_atom(&mut self, term: ValueId, atom: &Atom) {
        let (tag, detail) = match atom {
            Atom::Float(bits) => return self.test(Op::IsFloat(*bits), &[term]),
            Atom::Int(value) => (tag::INT, Some((Op::Int, Case::Int(*value)))),
            Atom::Str(text) => (tag::STR, Some((Op::Text, Case::Text(text.clone())))),
            Atom::Symbol(index) => (tag::of_symbol(*index), None),
            Atom::UndeclaredSymbol(name) => (tag::UNDECLARED_SYMBOL, Some((Op::Text, Case::Text(name.clone())))),
        };
        self.test_key(Op::Tag, term, Case::Tag(tag));
        if let Some((key, case)) = detail {
            self.test_key(key, term, case);
        }
    }

    pub fn test_sort(&mut self, term: ValueId, sort: Option<Sort>) {
        if let Some(truth) = sort.map(|sort| self.is_of_sort(term, sort)) {
            let (op, args) = (self.plan.pool.op(truth).clone(), self.plan.pool.args(truth).to_vec());
            self.test(op, &args);
            self.known.symbols.extend(matches!(sort, Some(Sort::Symbol | Sort::Class(_))).then_some(term));
        }
    }

    pub fn is_of_sort(&mut self, term: ValueId, sort: Sort) -> ValueId {
        let tag = match sort {
            Sort::Symbol => return self.op(Op::IsSymbol, &[term]),
            Sort::Class(class) => return self.op(Op::InClass(class), &[term]),
            Sort::Int => tag::INT,
            Sort::Float => tag::FLOAT,
            Sort::Str => tag::STR,
        };
        let key = self.op(Op::Tag, &[term]);
        self.op(Op::Is(Case::Tag(tag)), &[key])
    }
}
