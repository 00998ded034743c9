//! Makes up a typical subject for a pattern, with a different atom for each wildcard.
//!
//! `f(?x, g(?rest*))` gives `f(x, g())` or `f(x, g(rest1, rest2))`. The guard and negations are ignored, so an example
//! is only likely to match.

use super::lengths;
use crate::model::pattern::{Atom, Pattern, Shape, Sort, Var, Width};
use crate::model::set::Entry;
use matcher_rt::{Build, Head, Node, Signature, Store, Term};

/// An example is given up once this many subpatterns have been visited. Nested repetitions could make it huge.
const MAX_VISITS: usize = 300;

/// Which of a pattern's many subjects to make.
#[derive(Clone, Copy)]
pub struct Style {
    /// How often a repetition is taken, as far as it and the arity of its head allow.
    pub repeats: usize,
    /// Whether a wildcard without a class becomes an integer, rather than a symbol.
    pub prefers_integers: bool,
    /// The sign of the numbers, which is 1 or -1.
    pub sign: i64,
}

impl Style {
    pub const SHORTEST: Self = Self { repeats: 0, prefers_integers: false, sign: 1 };
}

/// A subject for the entry's pattern, unless it would be large or break an arity.
pub fn example(store: &mut Store, signature: &Signature, entry: &Entry, style: Style) -> Option<Term> {
    let values = vec![None; entry.variables.len()];
    let mut maker = ExampleMaker { store, signature, entry, style, values, visits: 0, atom_count: 0 };
    maker.terms(&entry.pattern, style.repeats, None)?.pop()
}

/// The terms of a variable, and how many visits it took to make them.
#[derive(Clone)]
struct Taken {
    terms: Vec<Term>,
    visits: usize,
}

struct ExampleMaker<'a> {
    store: &'a mut Store,
    signature: &'a Signature,
    entry: &'a Entry,
    style: Style,
    /// The terms that each variable took where it first occurred.
    values: Vec<Option<Taken>>,
    visits: usize,
    /// How many atoms have been made up.
    atom_count: i64,
}

impl ExampleMaker<'_> {
    /// The terms for `part` to take. Its wildcards are named after `owner`, the nearest variable around it.
    fn terms(&mut self, part: &Pattern, repeats: usize, owner: Option<Var>) -> Option<Vec<Term>> {
        let visits_before = self.visits;
        self.visits += 1;
        if self.visits > MAX_VISITS {
            return None;
        }
        let named = part.var().filter(|_| !matches!(part.shape, Shape::AnyHead(..) | Shape::Context(..)));
        if let Some(earlier) = named.and_then(|var| self.values[var].clone()) {
            // A copy counts in full, or else variables that hold each other could double the size at each level.
            self.visits += earlier.visits;
            return Some(earlier.terms);
        }
        let owner = named.or(owner);
        let terms = match &part.shape {
            Shape::Atom(atom) => vec![self.literal(atom)],
            Shape::Optional(..) if repeats == 0 => return Some(Vec::new()),
            Shape::Wild(_, sort) | Shape::Optional(_, sort, _) => vec![self.new_atom(*sort, owner, named.is_some())],
            Shape::Not(_) => vec![self.new_atom(None, owner, false)],
            Shape::Apply(head, items) => vec![self.application(*head, items, owner)?],
            Shape::AnyHead(var, items) => {
                let args = self.list(items, self.style.repeats, owner)?;
                let head = self.store.head_named(&self.undeclared(self.name(*var).into()));
                vec![self.store.apply(head, &args)]
            }
            Shape::Context(_, inner) | Shape::Bind(_, inner) => self.terms(inner, repeats, owner)?,
            Shape::Alt(options) => self.terms(options.first()?, repeats, owner)?,
            Shape::Group(items) => self.list(items, repeats, owner)?,
            Shape::Repeat(body, least, most) => {
                self.list(std::iter::repeat_n(&**body, repeats.clamp(*least, *most)), repeats, owner)?
            }
        };
        if let Some(var) = named {
            self.values[var] = Some(Taken { terms: terms.clone(), visits: self.visits - visits_before });
        }
        Some(terms)
    }

    fn list<'p>(
        &mut self,
        items: impl IntoIterator<Item = &'p Pattern>,
        repeats: usize,
        owner: Option<Var>,
    ) -> Option<Vec<Term>> {
        let mut terms = Vec::new();
        for item in items {
            terms.extend(self.terms(item, repeats, owner)?);
        }
        Some(terms)
    }

    fn application(&mut self, head: Head, items: &[Pattern], owner: Option<Var>) -> Option<Term> {
        let Width { least, most } = lengths::arity(self.signature, head);
        let has_one_identity = self.signature.laws(head).one_identity;
        let fits = |count: usize| (least..=most).contains(&count) || (count == 1 && has_one_identity);
        let likely_count = |repeats: usize| {
            let widths = items.iter().map(|item| item.width(false));
            widths.map(|width| repeats.clamp(width.least, width.most)).fold(0, usize::saturating_add)
        };
        let mut choices = std::iter::once(self.style.repeats).chain(0..=least.min(MAX_VISITS));
        let repeats = choices.find(|&repeats| fits(likely_count(repeats)))?;
        let args = self.list(items, repeats, owner)?;
        fits(args.len()).then(|| self.store.apply(head, &args))
    }

    fn literal(&mut self, atom: &Atom) -> Term {
        let node = match atom {
            Atom::Int(value) => Node::Int(*value),
            Atom::Float(bits) => Node::Float(f64::from_bits(*bits)),
            Atom::Str(text) => Node::Str(text),
            Atom::Symbol(index) => Node::Symbol(&self.signature.symbols()[*index as usize].name),
            Atom::UndeclaredSymbol(name) => Node::Symbol(name),
        };
        self.store.make(node, &mut [])
    }

    /// An atom unlike the earlier ones. It `is_whole_value` of its owner, or else it is numbered.
    fn new_atom(&mut self, sort: Option<Sort>, owner: Option<Var>, is_whole_value: bool) -> Term {
        self.atom_count += 1;
        // Rules often treat 0, 1 and 2 specially, so the numbers are 7, 11, 15 and so on.
        let number = self.style.sign * (3 + 4 * self.atom_count);
        let mut name = self.name(owner).to_owned();
        if !is_whole_value {
            name += &self.atom_count.to_string();
        }
        match sort {
            Some(Sort::Int | Sort::Number) => self.store.integer(number),
            None if self.style.prefers_integers => self.store.integer(number),
            Some(Sort::Float) => self.store.make(Node::Float(number as f64), &mut []),
            Some(Sort::Str) => self.store.make(Node::Str(&name), &mut []),
            Some(Sort::Class(class)) => {
                // A store remembers a symbol's class for all later examples, so the name must include it.
                let name = self.undeclared(format!("{name}:{}", self.signature.classes()[class.0 as usize].name));
                self.store.declare(&name, Some(class), &[])
            }
            None | Some(Sort::Symbol) => self.store.symbol(&self.undeclared(name)),
        }
    }

    fn name(&self, var: Option<Var>) -> &str {
        var.map_or("t", |var| &self.entry.variables[var].name)
    }

    /// Changes the name until it is that of no declared symbol or operation.
    fn undeclared(&self, mut name: String) -> String {
        let is_symbol = |name: &str| self.signature.symbols().binary_search_by(|it| (*it.name).cmp(name)).is_ok();
        while is_symbol(&name) || self.signature.head(&name).is_some() {
            name.push('_');
        }
        name
    }
}
