//! Lowers patterns that take exactly one term.
//!
//! A walk from the top adds the tests that need no choice. It defers each part that needs a search, so that a subject
//! which fails a cheap test never enters a loop. In `f(_{g(?x)}, a)`, the second argument is thus tested first:
//!
//! ```text
//! If       Tag(t) is f
//! If       Arity(t) is 2
//! If       Tag(t[1]) is a
//! Descend  s in the subterms of t[0]
//! If       Tag(s) is g
//! If       Arity(s) is 1
//! Found    x = s[0]
//! ```
//!
//! Invariant: a step reads an argument of a term only after steps that show that the argument exists.

use super::choices::Ambiguity;
use super::deferred::DeferredSearch;
use super::exchange::Arguments;
use super::items::Item;
use super::lowering::Lowering;
use super::pool::{Mobility, Step, ValueId};
use crate::model::analysis::{is_lowered_twice, may_commute, may_exchange};
use crate::model::pattern::{Atom, Pattern, Shape, Sort, Var};
use crate::net::{Case, NodeKind, Op, RegisterType};
use crate::syntax::limits::with_stack;
use matcher_rt::v1::tag;

impl Lowering<'_, '_> {
    /// Matches the pattern against the term, searches included.
    pub fn match_fully(&mut self, pattern: &Pattern, term: ValueId) {
        self.with_own_searches(|this| this.match_or_defer(pattern, term));
    }

    /// Adds the tests that need no choice, and defers the rest of the pattern.
    pub fn match_or_defer(&mut self, pattern: &Pattern, term: ValueId) {
        match &pattern.shape {
            Shape::Atom(atom) => self.test_atom(term, atom),
            Shape::Wild(var, sort) => {
                self.test_sort(term, *sort);
                self.bind(*var, term);
            }
            Shape::Bind(var, inner) => {
                self.bind(Some(*var), term);
                self.match_or_defer(inner, term);
            }
            // Only the subject of a computed `matches` is a sequence.
            Shape::Group(_) => {
                self.match_ordered_list(Item::nested(pattern), Arguments { application: term, order: None })
            }
            Shape::Alt(options) if options.len() == 1 => self.match_or_defer(&options[0], term),
            Shape::Apply(..) | Shape::AnyHead(..)
                if !is_lowered_twice(pattern, self.signature) && !self.uses_table_at(pattern, term) =>
            {
                with_stack(|| self.match_application(pattern, term, may_commute(pattern, self.signature)));
            }
            _ => self.deferred.push(DeferredSearch::Term { pattern: pattern.clone(), term }),
        }
    }

    /// Lowers the top of the pattern here and now, even if it is a choice, and never through a table.
    ///
    /// Searches further down may still be deferred.
    pub fn match_top(&mut self, pattern: &Pattern, term: ValueId) {
        match &pattern.shape {
            Shape::Not(inner) => self.not_exists(|this| this.match_or_defer(inner, term)),
            Shape::Alt(options) => self.alternatives(options.len(), Ambiguity::Possible, |this, index| {
                this.match_or_defer(&options[index], term);
            }),
            // `_{_{p}}` matches the same terms as `_{p}`.
            Shape::Context(None, inner) if matches!(inner.shape, Shape::Context(None, _)) => {
                self.match_top(inner, term);
            }
            Shape::Context(var, inner) => self.match_context(*var, inner, term),
            Shape::Apply(..) | Shape::AnyHead(..) if is_lowered_twice(pattern, self.signature) => {
                self.match_both_readings(pattern, term);
            }
            Shape::Apply(..) | Shape::AnyHead(..) => {
                self.match_application(pattern, term, may_commute(pattern, self.signature));
            }
            _ => self.match_or_defer(pattern, term),
        }
    }

    /// Matches an application pattern against the term as it stands, without regard to one-identity.
    pub fn match_application(&mut self, pattern: &Pattern, term: ValueId, is_commutative: bool) {
        if let Shape::Apply(head, _) = pattern.shape {
            self.test_key(Op::Tag, term, Case::Tag(tag::of_head(head)));
        } else {
            self.test(Op::IsApplication, &[term]);
            let head = self.op(Op::HeadOf, &[term]);
            self.bind(pattern.var(), head);
        }
        let items = Item::arguments(pattern, self.signature);
        let width = pattern.list_width(self.signature);
        // A list of at most one argument has only one order.
        let has_several_orders = width.most > 1 && (is_commutative || may_exchange(pattern, self.signature));
        if !has_several_orders {
            return self.match_ordered_list(items, Arguments { application: term, order: None });
        }
        let arity = self.op(Op::Arity, &[term]);
        self.test_count(arity, width);
        match self.take_as_pair(pattern) {
            Some(positions) => self.match_or_defer_pair(items, term, positions),
            None if is_commutative => self.deferred.push(DeferredSearch::Commutative { items, application: term }),
            None => self.deferred.push(DeferredSearch::Exchange { items, application: term }),
        }
    }

    /// Matches `?var{inner}`: it tries `inner` against the term and each of its subterms.
    fn match_context(&mut self, var: Option<Var>, inner: &Pattern, term: ValueId) {
        let [subterm, place] = self.add_step(NodeKind::Descend, &[term], [RegisterType::Term, RegisterType::Number]);
        if var.is_none() {
            self.ambiguous_choices += 1;
        }
        self.match_fully(inner, subterm);
        let context = self.op(Op::Context, &[place]);
        self.bind(var, context);
    }

    /// Tests that the term is this atom. The tag is tested apart, so that it can join a switch on heads.
    fn test_atom(&mut self, term: ValueId, atom: &Atom) {
        match atom {
            Atom::Float(bits) => self.test(Op::IsFloat(*bits), &[term]),
            Atom::Symbol(index) => self.test_key(Op::Tag, term, Case::Tag(tag::of_symbol(*index))),
            Atom::Int(value) => {
                self.test_key(Op::Tag, term, Case::Tag(tag::INT));
                self.test_key(Op::Int, term, Case::Int(*value));
            }
            Atom::Str(text) => {
                self.test_key(Op::Tag, term, Case::Tag(tag::STR));
                self.test_key(Op::Text, term, Case::Text(text.clone()));
            }
            Atom::UndeclaredSymbol(name) => {
                self.test_key(Op::Tag, term, Case::Tag(tag::UNDECLARED_SYMBOL));
                self.test_key(Op::Text, term, Case::Text(name.clone()));
            }
        }
    }

    /// Tests that the term is an atom of the wildcard's class, if the wildcard has one.
    pub fn test_sort(&mut self, term: ValueId, sort: Option<Sort>) {
        let Some(sort) = sort else { return };
        let truth = self.is_of_sort(term, sort);
        self.push(Step::test(truth, Mobility::Test));
        if matches!(sort, Sort::Symbol | Sort::Class(_)) {
            self.facts.symbols.push(term);
        }
    }

    /// The truth value that says whether the term is an atom of this class.
    pub fn is_of_sort(&mut self, term: ValueId, sort: Sort) -> ValueId {
        let tag = match sort {
            Sort::Symbol => return self.op(Op::IsSymbol, &[term]),
            Sort::Number => return self.op(Op::IsNumber, &[term]),
            Sort::Class(class) => return self.op(Op::InClass(class), &[term]),
            Sort::Int => tag::INT,
            Sort::Float => tag::FLOAT,
            Sort::Str => tag::STR,
        };
        let key = self.op(Op::Tag, &[term]);
        self.op(Op::Is(Case::Tag(tag)), &[key])
    }
}
