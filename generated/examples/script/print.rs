//! Writes a program as `parse` reads it.

use super::ast::{Arm, BinOp, Block, Expr, ExprKind, Interner, Pat, Stmt};

pub fn print(program: &Block, names: &Interner) -> String {
    Printer(names).statements(program)
}

struct Printer<'p>(&'p Interner);

fn joined<T>(items: &[T], separator: &str, text: impl Fn(&T) -> String) -> String {
    items.iter().map(text).collect::<Vec<_>>().join(separator)
}

impl Printer<'_> {
    fn statements(&self, block: &Block) -> String {
        joined(&block.0, "; ", |statement| match statement {
            Stmt::Let(pat, value, _) => format!("let {} = {}", self.pat(pat), self.expression(value, 0)),
            Stmt::Expr(value) => self.expression(value, 0),
            Stmt::Return(Some(value)) => format!("return {}", self.expression(value, 0)),
            Stmt::Return(None) => "return".into(),
        })
    }

    fn pat(&self, pat: &Pat) -> String {
        match pat {
            Pat::Wildcard => "_".into(),
            Pat::Int(value) => value.to_string(),
            Pat::Char(character) => format!("'{character}'"),
            Pat::Bind(name) => self.0.text(*name).into(),
        }
    }

    fn arm(&self, Arm { pat, guard, body }: &Arm) -> String {
        let guard = guard.as_ref().map(|guard| format!(" if {}", self.expression(guard, 0))).unwrap_or_default();
        format!("{}{guard} => {}", self.pat(pat), self.expression(body, 0))
    }

    /// An operator whose precedence is below `least` gets parentheses.
    fn expression(&self, expr: &Expr, least: u8) -> String {
        match &expr.kind {
            ExprKind::Int(value) => value.to_string(),
            ExprKind::Bool(value) => value.to_string(),
            ExprKind::Char(character) => format!("'{character}'"),
            ExprKind::Var(name) => self.0.text(*name).into(),
            ExprKind::Binary(op, left, right) => {
                let (_, sign, precedence) = BinOp::ALL[*op as usize];
                let text =
                    format!("{} {sign} {}", self.expression(left, precedence), self.expression(right, precedence + 1));
                if precedence < least { format!("({text})") } else { text }
            }
            ExprKind::If { test, then, otherwise } => {
                let otherwise = otherwise.as_ref().map(|block| format!(" else {{ {} }}", self.statements(block)));
                format!(
                    "if {} {{ {} }}{}",
                    self.expression(test, 0),
                    self.statements(then),
                    otherwise.unwrap_or_default()
                )
            }
            ExprKind::Call(function, args) => {
                format!("{}({})", self.expression(function, 0), joined(args, ", ", |arg| self.expression(arg, 0)))
            }
            ExprKind::Match(subject, arms) => {
                format!("match {} {{ {} }}", self.expression(subject, 0), joined(arms, ", ", |arm| self.arm(arm)))
            }
        }
    }
}
