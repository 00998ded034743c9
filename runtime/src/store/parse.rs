//! Reads terms into a store. It keeps its own stacks, so a term may be of any depth.

use crate::store::{Store, Term};
use crate::terms::{Build, build};
use crate::text::ParseError;
use crate::text::lexer::{Lexer, Token};
use alloc::borrow::Cow;
use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;
use matcher_core::{Head, Node, Terms};

/// An application whose closing parenthesis has not been read yet.
struct OpenApplication {
    head: Head,
    /// Where the head's name stands in the text.
    name_span: Range<usize>,
    /// Where its arguments start on the stack of finished terms.
    first_arg: usize,
}

impl Store {
    /// Reads a term such as `f(a, 1, "text")` and puts it in normal form.
    ///
    /// Heads and symbols need not be declared. The text is taken as it is: normalise it to NFC first if need be.
    pub fn parse(&mut self, text: &str) -> Result<Term, ParseError> {
        self.parse_with(text, |text| Cow::Borrowed(text), &mut |_, _| {})
    }

    /// As [`parse`](Self::parse), for the generator's reader of subject files.
    ///
    /// Each name and string goes through `normalise` once its escapes have been read. `on_undeclared_head` is given
    /// the name and the place of each head that the signature lacks.
    #[doc(hidden)]
    pub fn parse_with(
        &mut self,
        text: &str,
        normalise: fn(&str) -> Cow<'_, str>,
        on_undeclared_head: &mut dyn FnMut(&str, Range<usize>),
    ) -> Result<Term, ParseError> {
        let mut lexer = Lexer::new(text)?;
        let mut open: Vec<OpenApplication> = Vec::new();
        let mut finished = Vec::new();
        loop {
            let span = lexer.span.clone();
            if lexer.at(")")
                && let Some(application) = open.pop()
            {
                lexer.advance()?;
                self.close_application(&application, open.last(), &mut finished)?;
            } else if let Some(name) = lexer.name()? {
                let name = normalise(&name);
                if lexer.eat("(")? {
                    let head = self.head_named(&name);
                    if head.0 as usize >= self.signature().operations().len() {
                        on_undeclared_head(&name, span.clone());
                    }
                    open.push(OpenApplication { head, name_span: span, first_arg: finished.len() });
                    continue;
                }
                finished.push(self.symbol(&name));
            } else if let Some(number) = lexer.number()? {
                finished.push(self.make(number, &mut []));
            } else if let Token::Str(text) = &lexer.token {
                finished.push(self.make(Node::Str(&normalise(text)), &mut []));
                lexer.advance()?;
            } else {
                return Err(lexer.unexpected("a term"));
            }
            if open.is_empty() {
                lexer.finish()?;
                return Ok(finished[0]);
            }
            lexer.separator(")")?;
        }
    }

    /// Replaces an application's arguments, which are the last of `finished`, by the application.
    fn close_application(
        &mut self,
        application: &OpenApplication,
        parent: Option<&OpenApplication>,
        finished: &mut Vec<Term>,
    ) -> Result<(), ParseError> {
        let parent_has_same_head = parent.is_some_and(|parent| parent.head == application.head);
        let is_identity =
            finished.len() == application.first_arg && self.signature().identity(application.head).is_some();
        if parent_has_same_head && !is_identity && self.signature().laws(application.head).associative {
            // The arguments stay, and become the parent's. Flattening at each level would take quadratic time.
            return Ok(());
        }
        let term = build::apply(self, application.head, finished, application.first_arg);
        self.check_arity(term, application)?;
        finished.push(term);
        Ok(())
    }

    /// Checks `term`, the normal form of what was `written`, against the declared arity of the head.
    fn check_arity(&self, term: Term, written: &OpenApplication) -> Result<(), ParseError> {
        let Some(operation) = self.signature().operations().get(written.head.0 as usize) else { return Ok(()) };
        let min_arity = operation.min_arity;
        let arity = self.arity(term);
        let fits = arity >= min_arity && operation.max_arity.is_none_or(|max_arity| arity <= max_arity);
        // A one-identity head with one argument has become that argument.
        let has_collapsed = self.head(term) != Some(written.head);
        if fits || has_collapsed {
            return Ok(());
        }
        let bound = if operation.max_arity.is_some() { "" } else { "at least " };
        let plural = if min_arity == 1 { "" } else { "s" };
        let message = format!("`{}` takes {bound}{min_arity} argument{plural}, but has {arity}", operation.name);
        Err(ParseError::new(written.name_span.clone(), message))
    }
}
