//! Reads terms into a store, without recursion.

use crate::error::ParseError;
use crate::store::{Store, Term};
use crate::terms::{Build, Head, Node, Terms, build};
use crate::text::lexer::{Lexer, Token};
use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

struct Open {
    head: Head,
    name: Range<usize>,
    first_arg: usize,
}

impl Store {
    /// Reads a term such as `f(a, 1, "text")` and puts it in normal form.
    ///
    /// Heads and symbols need not be declared. The text is taken as it is: normalise it to NFC first if need be.
    pub fn parse(&mut self, text: &str) -> Result<Term, ParseError> {
        let mut lexer = Lexer::new(text)?;
        let (mut open, mut args) = (Vec::<Open>::new(), Vec::new());
        loop {
            let span = lexer.span.clone();
            if let Some(closed) = open.pop_if(|_| lexer.at(")")) {
                lexer.advance()?;
                // Leaving the operands in place keeps a deep nest of one associative head linear.
                let is_nested = open.last().is_some_and(|parent| parent.head == closed.head);
                if !(is_nested && self.signature().laws(closed.head).associative) {
                    let term = build::apply(self, closed.head, &mut args, closed.first_arg);
                    self.check_arity(term, &closed)?;
                    args.push(term);
                }
            } else if let Some(name) = lexer.name()? {
                if lexer.eat("(")? {
                    open.push(Open { head: self.head_named(&name), name: span, first_arg: args.len() });
                    continue;
                }
                args.push(self.symbol(&name));
            } else if let Some(number) = lexer.number()? {
                args.push(self.make(number, &mut []));
            } else if let Token::Str(text) = &lexer.token {
                args.push(self.make(Node::Str(text), &mut []));
                lexer.advance()?;
            } else {
                return Err(lexer.unexpected("a term"));
            }
            if open.is_empty() {
                return lexer.finish().map(|()| args[0]);
            }
            lexer.separator(")")?;
        }
    }

    fn check_arity(&self, term: Term, written: &Open) -> Result<(), ParseError> {
        let Some(operation) = self.signature().operations().get(written.head.0 as usize) else { return Ok(()) };
        let (least, given) = (operation.min_arity, self.arity(term));
        let fits = given >= least && operation.max_arity.is_none_or(|most| given <= most);
        if fits || self.head(term) != Some(written.head) {
            return Ok(());
        }
        let bound = if operation.max_arity.is_some() { "" } else { "at least " };
        let plural = if least == 1 { "" } else { "s" };
        let message = format!("`{}` takes {bound}{least} argument{plural}, but has {given}", operation.name);
        Err(ParseError::new(written.name.clone(), message))
    }
}
