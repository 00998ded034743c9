//! What the two functions of a `Tree` that is written by hand work with, and the family that calls them.

use super::family::{Children, Description, Family, Holds, IgnoredFields, Kind, Label};
use super::sources::{FamilyOf, Relative, RelativeRef};
use super::{Top, Tree};
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::Hash;
use core::marker::PhantomData;
use matcher_core::{Head, Signature};

/// Receives what [`Tree::take_apart`] says of one node.
pub struct Parts<'a: 'v, 'v, E> {
    description: Description<'a, 'v, ByHand<E>>,
    methods: fn() -> Methods<E>,
}

impl<'a, E> Parts<'a, '_, E> {
    /// The node is an application of one of the set's heads. The arguments may be nodes, or boxes or `Rc`s of them.
    #[inline]
    pub fn apply<B: Borrow<E> + 'a>(&mut self, head: Head, args: impl IntoIterator<Item = &'a B>) {
        self.say(Label::Apply(head), args.into_iter().map(B::borrow));
    }

    /// The node is the symbol of this name.
    #[inline]
    pub fn symbol(&mut self, name: &'a str) {
        self.description.label = Label::Symbol(name);
    }

    /// The node is an integer.
    #[inline]
    pub fn int(&mut self, value: i64) {
        self.description.label = Label::Int(value);
    }

    /// The node is a float. An infinity or a NaN is opaque.
    #[inline]
    pub fn float(&mut self, value: f64) {
        self.description.label = if value.is_finite() { Label::Float(value) } else { Label::Unknown };
    }

    /// The node is a string.
    #[inline]
    pub fn string(&mut self, text: &'a str) {
        self.description.label = Label::Str(text);
    }

    /// The set does not know the node, but is to look into these children. [`Top::Like`] asks for it.
    #[inline]
    pub fn unknown<B: Borrow<E> + 'a>(&mut self, children: impl IntoIterator<Item = &'a B>) {
        self.say(Label::Unknown, children.into_iter().map(B::borrow));
    }

    /// The node stands for `inner`, as parentheses do. It stays around that unless a rule replaces it.
    #[inline]
    pub fn wrapper(&mut self, inner: &'a E) {
        self.say(Label::Wrapper, [inner]);
    }

    /// Gives an opaque or unknown node a hash, on which nodes that are alike must agree.
    ///
    /// It is optional. Without it, looking for equal ones among many such operands takes quadratic time.
    #[inline]
    pub fn key(&mut self, key: &(impl Hash + ?Sized)) {
        self.description.key(key);
    }

    /// The node equals only itself, whatever else is said of it. A parameter `?` and a call of `random()` are like that.
    #[inline]
    pub fn unique(&mut self) {
        self.description.is_unique = true;
    }

    #[inline]
    fn say(&mut self, label: Label<'a>, children: impl IntoIterator<Item = &'a E>) {
        let methods = self.methods;
        self.description.label = label;
        self.description.children.extend(children.into_iter().map(|node| Handle { node, methods }));
    }
}

/// The children of the node that [`Tree::put_together`] is to make.
pub struct Args<'a, E> {
    /// The finished nodes. Those from `start` on are the children, with the first one on top.
    nodes: &'a mut Vec<E>,
    start: usize,
    original: Option<&'a E>,
    replaced: Option<&'a E>,
}

impl<'a, E> Args<'a, E> {
    /// Takes the children, if there are exactly `N`.
    #[inline]
    pub fn take<const N: usize>(&mut self) -> Option<[E; N]> {
        let is_right = self.nodes.len() - self.start == N;
        is_right.then(|| core::array::from_fn(|_| self.nodes.pop().expect("they have been counted")))
    }

    /// Takes the children, however many there are.
    pub fn take_all(&mut self) -> Vec<E> {
        self.nodes.drain(self.start..).rev().collect()
    }

    /// The node that this one is a copy of, if no rule has touched it. Take its span and its other fields from there.
    pub fn original(&self) -> Option<&'a E> {
        self.original
    }

    /// If a rule has built this node, the node that the rule has replaced.
    pub fn replaced(&self) -> Option<&'a E> {
        self.replaced
    }
}

/// The family of a type that implements `Tree` by hand.
pub struct ByHand<E>(PhantomData<E>);

/// The methods of `Tree<P>`. A family cannot name that `P`, which may not live as long as the tree.
struct Methods<E> {
    signature: &'static Signature,
    take_apart: for<'a> fn(&'a E, &mut Parts<'a, '_, E>),
    put_together: fn(Top<'_, E>, &mut Args<'_, E>) -> Option<E>,
    is_like: fn(&E, &E) -> bool,
    clone: fn(&E) -> E,
}

fn methods<E: Tree<P>, P>() -> Methods<E> {
    Methods {
        signature: E::SIGNATURE,
        take_apart: |node, parts| node.take_apart(parts),
        put_together: E::put_together,
        is_like: E::is_like,
        clone: E::clone,
    }
}

/// A node, with the methods of its type.
pub struct Handle<'a, E> {
    node: &'a E,
    methods: fn() -> Methods<E>,
}

impl<'a, E> Handle<'a, E> {
    pub(super) fn new<P>(node: &'a E) -> Self
    where
        E: Tree<P>,
    {
        Self { node, methods: methods::<E, P> }
    }
}

impl<E> Copy for Handle<'_, E> {}

impl<E> Clone for Handle<'_, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Family for ByHand<E> {
    type Ref<'a>
        = Handle<'a, E>
    where
        E: 'a;
    type Owned = E;

    #[inline]
    fn describe<'a>(Handle { node, methods }: Handle<'a, E>, description: &mut Description<'a, '_, Self>) {
        let mut parts = Parts { description: Description { children: description.children, ..*description }, methods };
        (methods().take_apart)(node, &mut parts);
        let Description { label, is_unique, key, .. } = parts.description;
        (description.label, description.is_unique, description.key) = (label, is_unique, key);
    }

    fn is_like<'a>(left: Self::Ref<'a>, right: Self::Ref<'a>) -> bool {
        ((left.methods)().is_like)(left.node, right.node)
    }

    fn clone_node(handle: Self::Ref<'_>) -> E {
        ((handle.methods)().clone)(handle.node)
    }

    fn copy(handle: Self::Ref<'_>, children: &mut Children<'_, Self>) -> Option<E> {
        let top = match Description::<Self>::of(handle, &mut Vec::new()).label {
            Label::Apply(head) => Top::Apply(head),
            _ => Top::Like(handle.node),
        };
        let mut args =
            Args { nodes: children.nodes, start: children.start, original: Some(handle.node), replaced: None };
        ((handle.methods)().put_together)(top, &mut args)
    }

    fn make(replaced: Self::Ref<'_>, _: Kind, label: Label<'_>, children: &mut Children<'_, Self>) -> Option<E> {
        let top = match label {
            Label::Apply(head) => Top::Apply(head),
            Label::Int(value) => Top::Int(value),
            Label::Float(value) => Top::Float(value),
            Label::Str(text) => Top::Str(text),
            Label::Symbol(name) => Top::Symbol(name),
            _ => return None,
        };
        let Methods { signature, put_together, .. } = (replaced.methods)();
        let (start, count) = (children.start, children.count());
        let make_from = |nodes: &mut Vec<E>, start| {
            let node = put_together(top, &mut Args { nodes, start, original: None, replaced: Some(replaced.node) });
            node.filter(|_| nodes.len() == start)
        };
        let whole = make_from(children.nodes, start);
        let is_associative = matches!(top, Top::Apply(head) if signature.laws(head).associative);
        if whole.is_some() || !is_associative || count <= 2 || children.count() != count {
            return whole;
        }
        // The operator is binary, so its operands are nested from the left.
        for pair in (start..start + count - 1).rev() {
            let nested = make_from(children.nodes, pair)?;
            children.nodes.push(nested);
        }
        children.next()
    }

    fn child_kinds(_: Kind, _: Head, _: usize, _: &mut Vec<Kind>) -> bool {
        true
    }

    fn visit_ignored<'a>(_: Self::Ref<'a>, _: IgnoredFields<'a, '_>) {}

    fn is_variant(_: u32) -> bool {
        false
    }

    fn type_name(_: Kind) -> Option<&'static str> {
        None
    }
}

impl<E> Holds<E> for ByHand<E> {
    const KIND: Kind = 0;

    fn from_ref<'a>(handle: Self::Ref<'a>) -> Option<&'a E> {
        Some(handle.node)
    }

    fn from_owned(node: E) -> Option<E> {
        Some(node)
    }
}

impl<E> FamilyOf<E> for ByHand<E> {
    fn as_relative<'a>(_: Self::Ref<'a>) -> Option<RelativeRef<'a, E>>
    where
        E: Relative<Family: 'a>,
    {
        None
    }
}
