//! The syntax tree. Patterns and expressions have atoms, variables and calls in common, so one tree serves both.

use crate::syntax::diagnostic::Span;

/// A name as it was written, without its quotes or its question mark.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    /// The whole token, with its quotes or its question mark.
    pub span: Span,
}

/// A pattern or an expression, or any part of one.
#[derive(Debug)]
pub struct Syntax {
    pub form: Form,
    /// Where it stands in the text that was parsed.
    pub span: Span,
}

/// The construct at the top of a [`Syntax`].
#[derive(Debug)]
pub enum Form {
    Int(i64),
    Float(f64),
    Str(String),
    /// `a` or `'a'`. Only a quoted symbol may be undeclared.
    Symbol {
        name: String,
        is_quoted: bool,
    },
    /// `f(...)`. In an expression, `f` may be an operation, a built-in, or one of the user's predicates or functions.
    Call(Name, Vec<Syntax>),
    /// `?x` or `_`. In a pattern it may have a class and a default, as in `?x:Int=1`.
    Wildcard {
        name: Option<Name>,
        class: Option<Name>,
        default: Option<Box<Syntax>>,
    },
    /// `?f(...)` or `_(...)`.
    WildcardCall(Option<Name>, Vec<Syntax>),
    /// `?c{...}` or `_{...}`.
    Context(Option<Name>, Box<Syntax>),
    /// `!p` in a pattern, or the negation of a condition.
    Not(Box<Syntax>),

    /// `?x @ p`, only in patterns.
    Bind(Name, Box<Syntax>),
    /// `p | q`, with two or more alternatives, only in patterns.
    Alt(Vec<Syntax>),
    /// `()` or `(p, q)`, only in patterns. Parentheses around one item leave no trace in the tree.
    Group(Vec<Syntax>),
    /// A pattern and the `*`, `+` or `?` that follows it.
    Repeat(Box<Syntax>, &'static str),

    /// `&&` or `||` and the two or more operands that it joins, only in expressions.
    Logic(&'static str, Vec<Syntax>),
    /// A comparison or an arithmetic operator and its operands, only in expressions.
    Binary(&'static str, Box<Syntax>, Box<Syntax>),
    /// `expression matches pattern`, only in expressions.
    Matches(Box<Syntax>, Box<Syntax>),
    /// `[e for ?t in ?ts if condition]`, only in expressions. The parts are `e`, `?ts` and any condition.
    Each(Name, Vec<Syntax>),
}
