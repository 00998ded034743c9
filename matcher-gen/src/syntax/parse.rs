//! The syntax of patterns and expressions. Names are not resolved here.

use crate::syntax::diagnostic::{Diagnostic, Span};
use crate::syntax::limits;
use matcher_rt::Node;
use matcher_rt::internal::{Lexer, Token};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// Patterns and expressions have atoms, variables and calls in common, so one tree serves both.
#[derive(Debug)]
pub struct Syntax {
    pub form: Form,
    pub span: Span,
}

#[derive(Debug)]
pub enum Form {
    Int(i64),
    Float(f64),
    Str(String),
    Symbol {
        name: String,
        is_quoted: bool,
    },
    Call(Name, Vec<Syntax>),
    /// `?x` or `_`, with a class and a default.
    Wild {
        name: Option<Name>,
        class: Option<Name>,
        default: Option<Box<Syntax>>,
    },
    /// `?f(...)`
    WildCall(Option<Name>, Vec<Syntax>),
    /// `?c{...}`
    Context(Option<Name>, Box<Syntax>),
    Not(Box<Syntax>),
    Bind(Name, Box<Syntax>),
    Alt(Vec<Syntax>),
    Group(Vec<Syntax>),
    /// With `*`, `+` or `?`.
    Repeat(Box<Syntax>, &'static str),
    /// Operands joined by `&&` or by `||`.
    Logic(&'static str, Vec<Syntax>),
    Binary(&'static str, Box<Syntax>, Box<Syntax>),
}

type Parsed = Result<Syntax, Diagnostic>;

pub fn pattern(text: &str) -> Parsed {
    Parser::whole(text, Parser::pattern)
}

pub fn expression(text: &str) -> Parsed {
    Parser::whole(text, Parser::expression)
}

const PRECEDENCE: [&[&str]; 5] = [&["||"], &["&&"], &["==", "!=", "<", "<=", ">", ">="], &["+", "-"], &["*", "/", "%"]];

struct Parser<'a> {
    lexer: Lexer<'a>,
    depth: usize,
    parts: usize,
}

impl<'a> Parser<'a> {
    fn whole(text: &'a str, rule: fn(&mut Self) -> Parsed) -> Parsed {
        let mut parser = Self { lexer: Lexer::new(text)?, depth: 0, parts: 0 };
        let syntax = rule(&mut parser)?;
        parser.lexer.finish()?;
        Ok(syntax)
    }

    fn finish(&mut self, start: usize, form: Form) -> Parsed {
        self.parts += 1;
        let span = start..self.lexer.previous_end;
        if self.parts > limits::PARTS {
            return Err(Diagnostic::error(span, format!("this has more than the limit of {} parts", limits::PARTS)));
        }
        Ok(Syntax { form, span })
    }

    fn deepen(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            let message = format!("this is nested deeper than the limit of {}", limits::NESTING);
            return Err(Diagnostic::error(self.lexer.span.clone(), message));
        }
        Ok(())
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Parsed) -> Parsed {
        self.deepen()?;
        let syntax = limits::with_stack(|| rule(self))?;
        self.depth -= 1;
        Ok(syntax)
    }

    /// The opening bracket has been taken.
    fn list(&mut self, rule: fn(&mut Self) -> Parsed) -> Result<Vec<Syntax>, Diagnostic> {
        let mut items = Vec::new();
        while !self.lexer.eat(")")? {
            items.push(self.nested(rule)?);
            self.lexer.separator(")")?;
        }
        Ok(items)
    }

    fn enclosed(&mut self, rule: fn(&mut Self) -> Parsed, close: &str) -> Parsed {
        let inner = self.nested(rule)?;
        self.lexer.eat(",")?;
        self.lexer.expect(close)?;
        Ok(inner)
    }

    fn mark(&mut self, marks: &[&'static str]) -> Result<Option<&'static str>, Diagnostic> {
        let mark = marks.iter().copied().find(|mark| self.lexer.at(mark));
        if mark.is_some() {
            self.lexer.advance()?;
        }
        Ok(mark)
    }

    fn name(&mut self) -> Result<Option<Name>, Diagnostic> {
        let span = self.lexer.span.clone();
        Ok(self.lexer.name()?.map(|text| Name { text: text.into(), span }))
    }

    fn variable(&mut self) -> Result<Option<Name>, Diagnostic> {
        let (Token::Variable(text), span) = (&self.lexer.token, self.lexer.span.clone()) else { return Ok(None) };
        let name = Name { text: (*text).into(), span };
        self.lexer.advance()?;
        Ok(Some(name))
    }

    /// An atom, or a call whose arguments follow `rule`.
    fn atom_or_call(&mut self, rule: fn(&mut Self) -> Parsed, wanted: &str) -> Parsed {
        let (start, is_quoted) = (self.lexer.span.start, matches!(self.lexer.token, Token::QuotedName(_)));
        if let Token::Name(name) = self.lexer.token
            && let Some(stem) = name.strip_suffix('_').filter(|_| self.lexer.is_followed_by('.'))
        {
            let error = Diagnostic::error(start..self.lexer.span.end + 1, format!("`{name}.` is not a wildcard"));
            return Err(error.help(format!("an optional wildcard is written `?{stem}=DEFAULT` here")));
        }
        let form = if let Some(name) = self.name()? {
            if self.lexer.eat("(")? {
                Form::Call(name, self.list(rule)?)
            } else {
                Form::Symbol { name: name.text, is_quoted }
            }
        } else if let Token::Str(text) = &self.lexer.token {
            let form = Form::Str(text.to_string());
            self.lexer.advance()?;
            form
        } else {
            match self.lexer.number()? {
                Some(Node::Int(value)) => Form::Int(value),
                Some(Node::Float(value)) => Form::Float(value),
                _ => return Err(self.lexer.unexpected(wanted).into()),
            }
        };
        self.finish(start, form)
    }

    fn term(&mut self) -> Parsed {
        self.atom_or_call(Self::term, "a term")
    }

    fn pattern(&mut self) -> Parsed {
        let (start, mut options) = (self.lexer.span.start, vec![self.item()?]);
        while self.lexer.eat("|")? {
            options.push(self.item()?);
        }
        if options.len() == 1 { Ok(options.remove(0)) } else { self.finish(start, Form::Alt(options)) }
    }

    fn item(&mut self) -> Parsed {
        let (start, before) = (self.lexer.span.start, self.lexer.clone());
        let is_bare_variable = match self.variable()? {
            Some(name) if self.lexer.eat("@")? => {
                let inner = self.nested(Self::item)?;
                return self.finish(start, Form::Bind(name, inner.into()));
            }
            name => name.is_some(),
        };
        self.lexer = before;
        let is_negated = self.lexer.eat("!")?;
        let mut item = self.primary()?;
        if is_negated {
            item = self.finish(start, Form::Not(item.into()))?;
        }
        let Some(mark) = self.mark(&["*", "+", "?"])? else { return Ok(item) };
        let name = match &mut item.form {
            Form::Wild { name, default: None, .. } if is_bare_variable => name.take(),
            _ => None,
        };
        let repeat = self.finish(start, Form::Repeat(item.into(), mark))?;
        match name {
            Some(name) => self.finish(start, Form::Bind(name, repeat.into())),
            None => Ok(repeat),
        }
    }

    fn primary(&mut self) -> Parsed {
        let start = self.lexer.span.start;
        if self.lexer.eat("(")? {
            let mut items = self.list(Self::pattern)?;
            return if items.len() == 1 { Ok(items.remove(0)) } else { self.finish(start, Form::Group(items)) };
        }
        let name = self.variable()?;
        if name.is_none() && !self.lexer.eat("_")? {
            return self.atom_or_call(Self::pattern, "a pattern");
        }
        let form = if self.lexer.eat("(")? {
            Form::WildCall(name, self.list(Self::pattern)?)
        } else if self.lexer.eat("{")? {
            Form::Context(name, self.enclosed(Self::pattern, "}")?.into())
        } else {
            let class = match self.lexer.eat(":")? {
                true => Some(self.name()?.ok_or_else(|| self.lexer.unexpected("a class"))?),
                false => None,
            };
            let default = if self.lexer.eat("=")? { Some(self.nested(Self::term)?.into()) } else { None };
            Form::Wild { name, class, default }
        };
        self.finish(start, form)
    }

    fn expression(&mut self) -> Parsed {
        self.binary(0)
    }

    fn binary(&mut self, level: usize) -> Parsed {
        let Some(&marks) = PRECEDENCE.get(level) else { return self.operand() };
        let (start, depth) = (self.lexer.span.start, self.depth);
        let mut left = self.binary(level + 1)?;
        if let [mark @ ("||" | "&&")] = marks
            && self.lexer.at(mark)
        {
            let mut operands = vec![left];
            while self.lexer.eat(mark)? {
                operands.push(self.binary(level + 1)?);
            }
            return self.finish(start, Form::Logic(mark, operands));
        }
        while let Some(mark) = self.mark(marks)? {
            // A chain nests to the left.
            self.deepen()?;
            let right = self.binary(level + 1)?;
            left = self.finish(start, Form::Binary(mark, left.into(), right.into()))?;
        }
        self.depth = depth;
        Ok(left)
    }

    fn operand(&mut self) -> Parsed {
        let start = self.lexer.span.start;
        let form = if self.lexer.eat("!")? {
            Form::Not(self.nested(Self::operand)?.into())
        } else if self.lexer.at("-") && self.lexer.clone().number()?.is_none() {
            self.lexer.advance()?;
            let zero = self.finish(start, Form::Int(0))?;
            Form::Binary("-", zero.into(), self.nested(Self::operand)?.into())
        } else if self.lexer.eat("(")? {
            return self.enclosed(Self::expression, ")");
        } else if let Some(name) = self.variable()? {
            if self.lexer.eat("(")? {
                Form::WildCall(Some(name), self.list(Self::expression)?)
            } else if self.lexer.eat("{")? {
                Form::Context(Some(name), self.enclosed(Self::expression, "}")?.into())
            } else {
                Form::Wild { name: Some(name), class: None, default: None }
            }
        } else {
            return self.atom_or_call(Self::expression, "an expression");
        };
        self.finish(start, form)
    }
}
