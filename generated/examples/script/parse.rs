//! Reads a program, which is the statements of a block without its braces.
//!
//! ```text
//! let x = 2 * 3; if x < limit { print(x) } else { return }; match x { 0 => 'a', n if n < 9 => 'b', _ => 'c' }
//! ```

use super::ast::{Arm, BinOp, Block, Expr, ExprKind, Interner, NodeId, Pat, Span, Stmt};

/// These are no names that a program can bind.
const RESERVED: [&str; 9] = ["let", "return", "if", "else", "match", "true", "false", "print", "abs"];

type Parsed<T> = Result<T, String>;

struct Parser<'p> {
    text: &'p str,
    /// Where the last token ends.
    end: usize,
    next_id: u32,
    names: &'p mut Interner,
}

pub fn parse(text: &str, names: &mut Interner) -> Parsed<Block> {
    let mut parser = Parser { text, end: 0, next_id: 0, names };
    let program = parser.statements()?;
    parser.expect("").map(|()| program)
}

impl<'p> Parser<'p> {
    fn start(&self) -> usize {
        self.text.len() - self.text[self.end..].trim_start().len()
    }

    /// The next token, which is empty at the end.
    fn peek(&self) -> &'p str {
        let rest = &self.text[self.start()..];
        let word = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len());
        let characters = match rest.get(..2) {
            _ if word > 0 => return &rest[..word],
            Some("||" | "&&" | "==" | "=>") => 2,
            _ if rest.starts_with('\'') => 3,
            _ => 1,
        };
        &rest[..rest.chars().take(characters).map(char::len_utf8).sum()]
    }

    fn next(&mut self) -> &'p str {
        let token = self.peek();
        self.end = self.start() + token.len();
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && self.next() == token
    }

    fn fail<T>(&self, expected: &str) -> Parsed<T> {
        Err(format!("expected {expected} at byte {}", self.start()))
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) {
            Ok(())
        } else {
            self.fail(&if token.is_empty() { "the end".into() } else { format!("`{token}`") })
        }
    }

    /// Items up to one of the `ends`, with a separator between them and perhaps after the last.
    fn list<T>(&mut self, separator: &str, ends: &[&str], item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !ends.contains(&self.peek()) {
            items.push(item(self)?);
            if !self.eat(separator) {
                break;
            }
        }
        Ok(items)
    }

    fn statements(&mut self) -> Parsed<Block> {
        self.list(";", &["}", ""], Self::statement).map(Block)
    }

    fn block(&mut self) -> Parsed<Block> {
        self.expect("{")?;
        let block = self.statements()?;
        self.expect("}").map(|()| block)
    }

    fn statement(&mut self) -> Parsed<Stmt> {
        let start = self.start();
        if self.eat("let") {
            let pat = self.binding()?;
            self.expect("=")?;
            Ok(Stmt::Let(pat, self.expression()?, Span { start, end: self.end }))
        } else if self.eat("return") {
            let has_value = ![";", "}", ""].contains(&self.peek());
            Ok(Stmt::Return(has_value.then(|| self.expression()).transpose()?))
        } else {
            self.expression().map(Stmt::Expr)
        }
    }

    fn binding(&mut self) -> Parsed<Pat> {
        let token = self.peek();
        if !token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') || RESERVED.contains(&token) {
            return self.fail("a name of your own or `_`");
        }
        Ok(if self.next() == "_" { Pat::Wildcard } else { Pat::Bind(self.names.intern(token)) })
    }

    fn literal(&mut self) -> Parsed<Option<ExprKind>> {
        let sign = if self.eat("-") { "-" } else { "" };
        let token = self.peek();
        let literal = match token.chars().collect::<Vec<_>>()[..] {
            ['\'', character, '\''] if sign.is_empty() => ExprKind::Char(character),
            ['0'..='9', ..] => {
                ExprKind::Int(format!("{sign}{token}").parse().or_else(|_| self.fail("a 64-bit integer"))?)
            }
            _ => return if sign.is_empty() { Ok(None) } else { self.fail("a number") },
        };
        self.next();
        Ok(Some(literal))
    }

    fn arm(&mut self) -> Parsed<Arm> {
        let pat = match self.literal()? {
            Some(ExprKind::Int(value)) => Pat::Int(value),
            Some(ExprKind::Char(character)) => Pat::Char(character),
            _ => self.binding()?,
        };
        let guard = self.eat("if").then(|| self.expression()).transpose()?;
        self.expect("=>")?;
        Ok(Arm { pat, guard, body: self.expression()? })
    }

    fn node(&mut self, start: usize, kind: ExprKind) -> Expr {
        self.next_id += 1;
        Expr { kind, span: Span { start, end: self.end }, id: NodeId(self.next_id) }
    }

    fn expression(&mut self) -> Parsed<Expr> {
        self.operators_above(0)
    }

    fn operators_above(&mut self, least: u8) -> Parsed<Expr> {
        let start = self.start();
        let mut left = self.operand()?;
        while let Some((op, _, precedence)) = BinOp::ALL.into_iter().find(|op| op.1 == self.peek() && op.2 > least) {
            self.next();
            let right = self.operators_above(precedence)?;
            left = self.node(start, ExprKind::Binary(op, left.into(), right.into()));
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let start = self.start();
        if let Some(literal) = self.literal()? {
            return Ok(self.node(start, literal));
        }
        if self.eat("(") {
            let inner = self.expression()?;
            return self.expect(")").map(|()| inner);
        }
        let kind = match self.peek() {
            "true" | "false" => ExprKind::Bool(self.next() == "true"),
            "if" => self.conditional()?,
            "match" => self.choice()?,
            "print" | "abs" => self.call()?,
            _ => match self.binding() {
                Ok(Pat::Bind(name)) => ExprKind::Var(name),
                _ => return self.fail("an expression"),
            },
        };
        Ok(self.node(start, kind))
    }

    fn conditional(&mut self) -> Parsed<ExprKind> {
        self.next();
        let (test, then) = (self.expression()?.into(), self.block()?);
        Ok(ExprKind::If { test, then, otherwise: self.eat("else").then(|| self.block()).transpose()? })
    }

    fn choice(&mut self) -> Parsed<ExprKind> {
        self.next();
        let subject = self.expression()?.into();
        self.expect("{")?;
        let arms = self.list(",", &["}"], Self::arm)?;
        if !arms.iter().any(|arm| arm.pat == Pat::Wildcard && arm.guard.is_none()) {
            return self.fail("an arm `_ => ...`");
        }
        self.expect("}").map(|()| ExprKind::Match(subject, arms))
    }

    fn call(&mut self) -> Parsed<ExprKind> {
        let (start, text) = (self.start(), self.next());
        let name = self.names.intern(text);
        let function = self.node(start, ExprKind::Var(name));
        self.expect("(")?;
        let args = self.list(",", &[")"], Self::expression)?;
        self.expect(")").map(|()| ExprKind::Call(function.into(), args))
    }
}
