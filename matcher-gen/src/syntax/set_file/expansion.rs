//! A pattern or an expression with its definitions written out, and the way back to what was written.

use crate::syntax::diagnostic::Span;

/// What a text stands for.
#[derive(Clone, Debug, Default)]
pub struct Expansion {
    pub text: String,
    /// One for each token of `text`, in order. There is at least one.
    pub tokens: Vec<TokenOrigin>,
    /// The names of the definitions that it uses, directly or not.
    pub used: Vec<String>,
}

/// Where a token of an expansion comes from.
#[derive(Clone, Debug)]
pub struct TokenOrigin {
    /// Where it starts in the expansion.
    pub start: usize,
    /// Its place in the text as that was written. For a token of a definition, this is the whole use.
    pub written: Span,
    /// Its place in the file, if that is in the body of a definition.
    pub in_definition: Option<Span>,
}

impl Expansion {
    /// The origin of the token at this offset of the expansion.
    pub fn token_at(&self, offset: usize) -> &TokenOrigin {
        &self.tokens[self.tokens.partition_point(|token| token.start <= offset).saturating_sub(1)]
    }

    /// The part of the written text that a part of the expansion comes from.
    pub fn written(&self, part: Span) -> Span {
        let first = &self.token_at(part.start).written;
        let last = &self.token_at(part.end.saturating_sub(1).max(part.start)).written;
        first.start.min(last.start)..first.end.max(last.end)
    }
}
