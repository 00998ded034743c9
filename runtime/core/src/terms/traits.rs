//! The trait through which matchers read terms.

use crate::terms::normal_form::flaw_at_top;
use crate::terms::print::Layout;
use crate::terms::{Class, Head, Property, Signature, compare, tag};
use alloc::string::String;

/// The top of a term.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node<'a> {
    /// An application of this head.
    Apply(Head),
    /// The symbol of this name.
    Symbol(&'a str),
    /// An integer.
    Int(i64),
    /// A float. Two floats are the same term if they have the same bits.
    Float(f64),
    /// A string.
    Str(&'a str),
    /// The hole of a context. Only a [`Scope`](crate::Scope) gives it.
    Hole,
}

/// A tree that matchers can read in place.
///
/// Implement the four required methods. The provided ones follow from them; override those for speed, or to give
/// classes and properties to symbols that the set does not declare.
///
/// You owe the matcher terms in *normal form*: an associative head has no argument with the same head, a
/// one-identity head never has exactly one argument, and a head with an `identity` never has none.
/// [`is_normal`](Self::is_normal) checks that. Arguments that commute may come in any order. Terms that break the contract give wrong matches, and nothing worse. A debug
/// build looks at the top of each subject, and refuses one that breaks it with [`Error::NotNormal`].
///
/// [`Error::NotNormal`]: crate::Error::NotNormal
pub trait Terms {
    /// A cheap handle on a term, such as a reference or an index.
    type Term: Copy;

    /// Whether the arguments of commutative heads are sorted by one total order on terms. It makes matching faster.
    const SORTED: bool = false;

    /// The declarations: the `SIGNATURE` of a generated module, or the signature of a loaded set.
    fn signature(&self) -> &Signature;

    /// The top of the term.
    fn node(&self, term: Self::Term) -> Node<'_>;

    /// The number of arguments, which is 0 for an atom.
    fn arity(&self, term: Self::Term) -> usize;

    /// An argument. `index` is below the arity. Searches call this often, in any order, so it should take constant time.
    fn arg(&self, term: Self::Term, index: usize) -> Self::Term;

    /// The arguments, in order.
    fn args(&self, term: Self::Term) -> impl Iterator<Item = Self::Term> {
        (0..self.arity(term)).map(move |index| self.arg(term, index))
    }

    /// The head, if the term is an application.
    #[inline]
    fn head(&self, term: Self::Term) -> Option<Head> {
        if let Node::Apply(head) = self.node(term) { Some(head) } else { None }
    }

    /// The value, if the term is an integer.
    #[inline]
    fn int(&self, term: Self::Term) -> Option<i64> {
        if let Node::Int(value) = self.node(term) { Some(value) } else { None }
    }

    /// The class of a symbol, and `None` for any other term.
    fn class(&self, term: Self::Term) -> Option<Class> {
        let Node::Symbol(name) = self.node(term) else { return None };
        self.signature().symbols()[self.signature().symbol_index(name)?].class
    }

    /// Whether the term is a symbol with this property.
    fn has(&self, term: Self::Term, property: Property) -> bool {
        let Node::Symbol(name) = self.node(term) else { return false };
        let signature = self.signature();
        signature.symbol_index(name).is_some_and(|index| signature.symbols()[index].properties.contains(&property))
    }

    /// Whether two terms are equal, ignoring the order of commutative arguments.
    #[inline]
    fn equal(&self, left: Self::Term, right: Self::Term) -> bool {
        debug_assert!(!self.is_unique(left) || self.identity(left).is_some(), "a unique term needs an `identity`");
        compare::same_top(self, left, right) && (compare::is_leaf(self, left) || compare::same_args(self, left, right))
    }

    /// A number that only this very term has, such as its index. With one, results on subterms are computed once.
    #[inline]
    fn identity(&self, _term: Self::Term) -> Option<u64> {
        None
    }

    /// Whether the term equals only itself, as a load, a call or a phi does. Such a term must have an `identity`.
    ///
    /// Patterns still see its head and its arguments, but no comparison or hash looks below it.
    #[inline]
    fn is_unique(&self, _term: Self::Term) -> bool {
        false
    }

    /// The name of a head. Override it if you use [`Signature::undeclared_head`].
    fn head_name(&self, head: Head) -> &str {
        self.signature().operations().get(head.0 as usize).map_or("", |operation| &operation.name)
    }

    /// The canonical text of a term. It spells out what is shared, so do not ask for that of a term with a cycle.
    fn print(&self, term: Self::Term) -> String {
        Layout::new(self, term).text(0)
    }

    /// Whether a term is in normal form at every depth.
    fn is_normal(&self, term: Self::Term) -> bool {
        let mut pending = alloc::vec![term];
        while let Some(term) = pending.pop() {
            if flaw_at_top(self, term).is_some() {
                return false;
            }
            pending.extend(self.args(term));
        }
        true
    }

    // The hidden methods below serve searches. `Store` overrides them to answer from what it has precomputed.

    /// Whether equal terms have one identity, and `equal` and `structural_hash` take constant time.
    #[doc(hidden)]
    const INTERNED: bool = false;

    /// Whether this is the view of a user's tree, in which each term knows where it stands and where it comes from.
    ///
    /// It is always normal, and its `equal` always ends soon. Its commutative arguments are in the user's order.
    #[doc(hidden)]
    const KEEPS_PLACES: bool = false;

    /// Whether two heads count as the same. A `TreeView` has a head for each node that the set does not know.
    #[doc(hidden)]
    #[inline(always)]
    fn same_head(&self, left: Head, right: Head) -> bool {
        left == right
    }

    /// The top of the term, as `tag::top` gives it, except that a declared symbol may count as an undeclared one.
    #[doc(hidden)]
    #[inline(always)]
    fn top(&self, term: Self::Term) -> Head {
        self.top_by(term, |_| tag::SYMBOL_TOP)
    }

    /// The top of the term. A tree that does not know a symbol's top asks `symbol_top` with the name.
    #[doc(hidden)]
    #[inline(always)]
    fn top_by(&self, term: Self::Term, symbol_top: impl FnOnce(&str) -> Head) -> Head {
        match self.node(term) {
            Node::Apply(head) => head,
            Node::Symbol(name) => symbol_top(name),
            Node::Int(_) => tag::INT_TOP,
            Node::Float(_) => tag::FLOAT_TOP,
            Node::Str(_) => tag::STR_TOP,
            Node::Hole => tag::HOLE_TOP,
        }
    }

    /// Whether the term is the declared symbol that has this top and this name.
    #[doc(hidden)]
    #[inline(always)]
    fn is_symbol(&self, term: Self::Term, _top: Head, name: &str) -> bool {
        matches!(self.node(term), Node::Symbol(own) if own == name)
    }

    /// The arguments, if there are exactly `N`.
    #[doc(hidden)]
    #[inline(always)]
    fn exactly<const N: usize>(&self, term: Self::Term) -> Option<[Self::Term; N]> {
        if self.arity(term) != N {
            return None;
        }
        // Unlike `array::from_fn`, a plain loop is inlined even in a very large function.
        let mut args = [term; N];
        let mut index = 0;
        while index < N {
            args[index] = self.arg(term, index);
            index += 1;
        }
        Some(args)
    }

    /// The arguments, if the term has this head and exactly `N` of them.
    #[doc(hidden)]
    #[inline(always)]
    fn args_of<const N: usize>(&self, term: Self::Term, head: Head) -> Option<[Self::Term; N]> {
        if matches!(self.node(term), Node::Apply(own) if own == head) { self.exactly(term) } else { None }
    }

    /// The top of the term as a tag. Only modules of level 1 call it.
    #[doc(hidden)]
    #[inline]
    fn tag(&self, term: Self::Term) -> u32 {
        let index_of = |name: &str| self.signature().symbol_index(name).map(|index| index as u32);
        tag::of_top(self.top_by(term, |name| index_of(name).map_or(tag::SYMBOL_TOP, tag::top_of_symbol)))
    }

    /// The tag, with `tag::MISFIT` if the term breaks its head's fixed arity. Only modules of level 1 call it.
    #[doc(hidden)]
    #[inline]
    fn shape(&self, term: Self::Term) -> u32 {
        let operation = self.head(term).and_then(|head| self.signature().operations().get(head.0 as usize));
        let is_misfit =
            operation.and_then(|operation| operation.max_arity).is_some_and(|fixed| fixed != self.arity(term));
        self.tag(term) | if is_misfit { tag::MISFIT } else { 0 }
    }

    /// The name of a symbol or the contents of a string. It is empty for any other term.
    #[doc(hidden)]
    #[inline]
    fn text(&self, term: Self::Term) -> &str {
        if let Node::Symbol(text) | Node::Str(text) = self.node(term) { text } else { "" }
    }

    /// A hash on which equal terms agree, whatever the order of their commutative arguments.
    ///
    /// An override must give the same numbers, since views into terms are hashed by the same formula.
    #[doc(hidden)]
    fn structural_hash(&self, term: Self::Term) -> u64 {
        compare::hash(self, term, &compare::Unguided)
    }

    /// The state from which the hash of a term with this top starts.
    #[doc(hidden)]
    #[inline]
    fn hash_top(&self, top: Node<'_>) -> u64 {
        compare::hash_node(top)
    }

    /// The declared symbol with this index, if the tree has it at hand.
    #[doc(hidden)]
    #[inline]
    fn declared_symbol(&self, _index: u32) -> Option<Self::Term> {
        None
    }

    /// Whether `needle` may be a subterm of `term`. It is false only if `needle` certainly is not.
    #[doc(hidden)]
    #[inline]
    fn may_contain(&self, _term: Self::Term, _needle: Self::Term) -> bool {
        true
    }

    /// Where to start looking for `arg` in a commutative application: no argument before this position equals it.
    ///
    /// `None` means that no argument equals it at all.
    #[doc(hidden)]
    #[inline]
    fn lower_bound(&self, _term: Self::Term, _arg: Self::Term) -> Option<usize> {
        Some(0)
    }

    /// Whether a commutative application may have an argument that equals a term, or else has this top. False is certain.
    #[doc(hidden)]
    #[inline(always)]
    fn may_have_arg(&self, _term: Self::Term, _arg: Result<Self::Term, Node<'_>>) -> bool {
        true
    }

    /// Whether two arguments of a commutative application may be equal. It is false only if no two are.
    #[doc(hidden)]
    #[inline]
    fn may_have_equal_neighbours(&self, _term: Self::Term) -> bool {
        true
    }

    /// The term that is the symbol of this name, if the tree knows more about it than the signature does.
    #[doc(hidden)]
    fn find_symbol(&self, _name: &str) -> Option<Self::Term> {
        None
    }
}
