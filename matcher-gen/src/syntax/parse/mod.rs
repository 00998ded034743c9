//! Parses the text of a pattern or an expression into a syntax tree. Names are not resolved here.
//!
//! The parser works by recursive descent, with a method for each rule, and stops at the first error. The two grammars
//! are in `patterns.rs` and `expressions.rs`. This file holds what they share, and enforces the limits on size: every
//! node is made by the method `node`, which counts it, and every recursion goes through the method `nested`.
//!
//! May use: `syntax`.

mod expressions;
mod patterns;
mod tree;

pub use expressions::COMPARISONS;
pub use tree::{Form, Name, Syntax};

use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::limits;
use crate::syntax::unicode::nfc;
use matcher_rt::Node;
use matcher_rt::internal::{Lexer, Token};

/// A syntax tree, or the first error in its text.
pub type Parsed = Result<Syntax, Diagnostic>;

/// Parses all of `text` as a pattern.
pub fn pattern(text: &str) -> Parsed {
    SyntaxParser::parse_all(text, SyntaxParser::pattern)
}

/// Parses all of `text` as a guard or a replacement.
pub fn expression(text: &str) -> Parsed {
    SyntaxParser::parse_all(text, SyntaxParser::expression)
}

/// The method that parses one rule of the grammar.
type GrammarRule<'a> = fn(&mut SyntaxParser<'a>) -> Parsed;

/// The state of parsing one text.
struct SyntaxParser<'a> {
    lexer: Lexer<'a>,
    /// How deeply the current token is nested.
    depth: usize,
    /// How many nodes have been made.
    node_count: usize,
}

impl<'a> SyntaxParser<'a> {
    fn parse_all(text: &'a str, rule: GrammarRule<'a>) -> Parsed {
        let mut parser = Self { lexer: Lexer::new(text)?, depth: 0, node_count: 0 };
        let syntax = rule(&mut parser)?;
        parser.lexer.finish()?;
        Ok(syntax)
    }

    /// The offset at which the current token starts.
    fn position(&self) -> usize {
        self.lexer.span.start
    }

    /// Makes a node that reaches from `start` to the end of the last token that was taken.
    fn node(&mut self, start: usize, form: Form) -> Parsed {
        self.node_count += 1;
        let span = start..self.lexer.previous_end;
        if self.node_count > limits::PARTS {
            return Err(Diagnostic::error(span, format!("this has more than the limit of {} parts", limits::PARTS)));
        }
        Ok(Syntax { form, span })
    }

    /// Counts one more level of nesting. The caller restores `depth` when the level ends.
    fn deepen(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            let message = format!("this is nested deeper than the limit of {}", limits::NESTING);
            return Err(Diagnostic::error(self.lexer.span.clone(), message));
        }
        Ok(())
    }

    /// Parses `rule` one level of nesting further down.
    fn nested(&mut self, rule: GrammarRule<'a>) -> Parsed {
        self.deepen()?;
        let syntax = limits::with_stack(|| rule(self))?;
        self.depth -= 1;
        Ok(syntax)
    }

    /// Parses what follows an opening parenthesis: any number of items with commas between them, and the closing one.
    fn list(&mut self, rule: GrammarRule<'a>) -> Result<Vec<Syntax>, Diagnostic> {
        let mut items = Vec::new();
        while !self.lexer.eat(")")? {
            items.push(self.nested(rule)?);
            self.lexer.separator(")")?;
        }
        Ok(items)
    }

    /// Parses what follows an opening bracket that holds exactly one item, which may have a trailing comma.
    fn enclosed(&mut self, rule: GrammarRule<'a>, closing_bracket: &str) -> Parsed {
        let inner = self.nested(rule)?;
        self.lexer.eat(",")?;
        self.lexer.expect(closing_bracket)?;
        Ok(inner)
    }

    /// Takes one of `operators`, if one comes next.
    fn eat_operator(&mut self, operators: &[&'static str]) -> Result<Option<&'static str>, Diagnostic> {
        for &operator in operators {
            if self.lexer.eat(operator)? {
                return Ok(Some(operator));
            }
        }
        Ok(None)
    }

    /// Takes a name, quoted or not, if one comes next.
    fn eat_name(&mut self) -> Result<Option<Name>, Diagnostic> {
        let span = self.lexer.span.clone();
        Ok(self.lexer.name()?.map(|text| Name { text: nfc(&text).into(), span }))
    }

    /// Takes a variable such as `?x`, if one comes next.
    fn eat_variable(&mut self) -> Result<Option<Name>, Diagnostic> {
        let Token::Variable(text) = self.lexer.token else { return Ok(None) };
        let name = Name { text: nfc(text).into(), span: self.lexer.span.clone() };
        self.lexer.advance()?;
        Ok(Some(name))
    }

    /// Parses an atom, or a call whose arguments follow `argument`. Otherwise the error says what was `expected`.
    fn atom_or_call(&mut self, argument: GrammarRule<'a>, expected: &str) -> Parsed {
        self.reject_mathematica_optional()?;
        let start = self.position();
        let is_quoted = matches!(self.lexer.token, Token::QuotedName(_));
        let form = match self.eat_name()? {
            Some(name) if self.lexer.eat("(")? => Form::Call(name, self.list(argument)?),
            Some(name) => Form::Symbol { name: name.text, is_quoted },
            None => self.literal(expected)?,
        };
        self.node(start, form)
    }

    /// Parses a string or a number.
    fn literal(&mut self, expected: &str) -> Result<Form, Diagnostic> {
        if let Token::Str(text) = &self.lexer.token {
            let form = Form::Str(nfc(text).into());
            self.lexer.advance()?;
            return Ok(form);
        }
        match self.lexer.number()? {
            Some(Node::Int(value)) => Ok(Form::Int(value)),
            Some(Node::Float(value)) => Ok(Form::Float(value)),
            _ => Err(self.lexer.unexpected(expected).into()),
        }
    }

    /// Mathematica writes an optional wildcard as `x_.`, of which the lexer would only say that the dot is unexpected.
    fn reject_mathematica_optional(&self) -> Result<(), Diagnostic> {
        if let Token::Name(name) = self.lexer.token
            && let Some(stem) = name.strip_suffix('_')
            && self.lexer.is_followed_by('.')
        {
            let span_with_dot = self.lexer.span.start..self.lexer.span.end + 1;
            let error = Diagnostic::error(span_with_dot, format!("`{name}.` is not a wildcard"));
            return Err(error.help(format!("an optional wildcard is written `?{stem}=DEFAULT` here")));
        }
        Ok(())
    }
}
