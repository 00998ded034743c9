//! What the code for a node must know about the code around it.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// What a `Yield` node turns into. The nearest node that has it in its `inner` block decides.
///
/// A *question* is a closure that tells whether some nodes yield at all. It returns `true` at the first `Yield`.
#[derive(Clone)]
pub enum YieldTarget {
    /// No `Yield` can occur here.
    Nowhere,
    /// It answers a question, by returning `true` from the enclosing closure or function.
    Question,
    /// It calls the closure of a join. Inside a question, that closure tells whether it has found the answer.
    Join { closure: Ident, is_in_question: bool },
    /// It adds a state to the worklist of a repetition.
    Repeat { worklist: Ident },
}

/// Where a block of nodes stands.
#[derive(Clone)]
pub struct BlockContext {
    pub target: YieldTarget,
    /// How deeply the block is nested in its function.
    pub depth: usize,
    /// The earliest pattern that the enclosing block leads to.
    pub priority: u32,
}

impl BlockContext {
    /// The context one level further in.
    pub fn nested(&self) -> Self {
        self.nested_with(self.target.clone())
    }

    /// The context one level further in, where a `Yield` goes to `target`.
    pub fn nested_with(&self, target: YieldTarget) -> Self {
        Self { target, depth: self.depth + 1, priority: self.priority }
    }

    /// Whether the enclosing closure or function returns the answer to a question.
    pub fn is_in_question(&self) -> bool {
        matches!(self.target, YieldTarget::Question | YieldTarget::Join { is_in_question: true, .. })
    }

    /// Whether nodes here can move to another function. They cannot if they yield to a local closure or worklist.
    pub fn can_outline(&self) -> bool {
        matches!(self.target, YieldTarget::Nowhere | YieldTarget::Question)
    }

    /// The last expression of a closure or function: in a question, the answer for when nothing has yielded.
    pub fn fallthrough(&self) -> TokenStream {
        if self.is_in_question() { quote!(false) } else { quote!() }
    }

    /// The statement that makes a call, and in a question passes a positive answer on.
    pub fn call_statement(&self, call: TokenStream) -> TokenStream {
        if self.is_in_question() { quote!(if #call { return true; }) } else { quote!(#call;) }
    }
}
