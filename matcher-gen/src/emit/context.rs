//! What the code for a node must know about the code around it.

use matcher_rt::Head;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::Lifetime;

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
    /// How many closures and repetitions are around it, in any function.
    pub closures: usize,
    /// How many labelled blocks are around it in its function.
    pub labels: usize,
    /// The earliest pattern that the enclosing block leads to.
    pub priority: u32,
    /// The statement that skips the rest of the block, if nothing else would be skipped with it.
    pub exit: Option<TokenStream>,
    /// The heads that have been found on the way here, after which a function is named.
    pub heads: Vec<Head>,
}

impl BlockContext {
    /// The context of the whole of an entry point or a table.
    pub fn top() -> Self {
        Self {
            target: YieldTarget::Nowhere,
            depth: 0,
            closures: 0,
            labels: 0,
            priority: 0,
            exit: None,
            heads: Vec::new(),
        }
    }

    /// The context one level further in.
    pub fn nested(&self) -> Self {
        Self { depth: self.depth + 1, ..self.clone() }
    }

    /// The same context, where this statement skips the rest of the block.
    pub fn with_exit(self, exit: Option<TokenStream>) -> Self {
        Self { exit, ..self }
    }

    /// The context in a new labelled block, and the label. rustc warns of one that repeats an enclosing label.
    pub fn labelled(&self) -> (Self, Lifetime) {
        let labels = self.labels + 1;
        let name = if labels == 1 { "'next".to_owned() } else { format!("'next_{labels}") };
        let label = Lifetime::new(&name, Span::call_site());
        (Self { labels, exit: Some(quote!(break #label;)), ..self.nested() }, label)
    }

    /// The same context, after a test that has found this head.
    pub fn after_head(mut self, head: Option<Head>) -> Self {
        self.heads.extend(head);
        self
    }

    /// The context of the whole body of a closure or a function, in which a `Yield` goes to `target`.
    pub fn body(&self, target: YieldTarget) -> Self {
        let body = Self { target, closures: self.closures + 1, ..self.nested() };
        let fallthrough = body.fallthrough();
        body.with_exit(Some(quote!(return #fallthrough;)))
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

    /// A name for a closure or a worklist that is made here, which those of the enclosing ones do not have.
    pub fn local_name(&self, base: &str) -> Ident {
        let suffix = if self.closures > 1 { format!("_{}", self.closures) } else { String::new() };
        super::names::ident(&format!("{base}{suffix}"))
    }
}
