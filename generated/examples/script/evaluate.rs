//! Runs a program. Integers wrap around, and operands are evaluated from the left.

use super::ast::{Arm, BinOp, Block, Expr, ExprKind, Interner, Name, Pat, Stmt};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Unit,
    Int(i64),
    Bool(bool),
    Char(char),
}

/// All that can be seen of a run.
#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub printed: Vec<Value>,
    pub result: Result<Value, &'static str>,
}

/// An early end of the program.
type Exit = Result<Value, &'static str>;

struct Machine<'m> {
    names: &'m Interner,
    /// Innermost last.
    variables: Vec<(Name, Value)>,
    printed: Vec<Value>,
}

pub fn evaluate(program: &Block, names: &Interner, inputs: &[(Name, Value)]) -> Outcome {
    let mut machine = Machine { names, variables: inputs.to_vec(), printed: Vec::new() };
    let result = machine.block(program).or_else(|exit| exit);
    Outcome { printed: machine.printed, result }
}

impl Machine<'_> {
    fn block(&mut self, block: &Block) -> Result<Value, Exit> {
        let outer = self.variables.len();
        let mut last = Value::Unit;
        for statement in &block.0 {
            last = match statement {
                Stmt::Expr(value) => self.expression(value)?,
                Stmt::Let(pat, value, _) => {
                    let value = self.expression(value)?;
                    self.bind(pat, value);
                    Value::Unit
                }
                Stmt::Return(Some(value)) => return Err(Ok(self.expression(value)?)),
                Stmt::Return(None) => return Err(Ok(Value::Unit)),
            };
        }
        self.variables.truncate(outer);
        Ok(last)
    }

    /// Whether the value fits the pattern.
    fn bind(&mut self, pat: &Pat, value: Value) -> bool {
        match *pat {
            Pat::Wildcard => true,
            Pat::Int(own) => value == Value::Int(own),
            Pat::Char(own) => value == Value::Char(own),
            Pat::Bind(name) => {
                self.variables.push((name, value));
                true
            }
        }
    }

    fn holds(&mut self, test: &Expr) -> Result<bool, Exit> {
        if let Value::Bool(truth) = self.expression(test)? { Ok(truth) } else { Err(Err("no truth value")) }
    }

    fn expression(&mut self, expr: &Expr) -> Result<Value, Exit> {
        Ok(match &expr.kind {
            ExprKind::Int(value) => Value::Int(*value),
            ExprKind::Bool(value) => Value::Bool(*value),
            ExprKind::Char(value) => Value::Char(*value),
            ExprKind::Var(name) => self.variables.iter().rfind(|(own, _)| own == name).ok_or(Err("unbound name"))?.1,
            ExprKind::Binary(BinOp::And, left, right) => Value::Bool(self.holds(left)? && self.holds(right)?),
            ExprKind::Binary(BinOp::Or, left, right) => Value::Bool(self.holds(left)? || self.holds(right)?),
            ExprKind::Binary(op, left, right) => {
                operate(*op, self.expression(left)?, self.expression(right)?).map_err(Err)?
            }
            ExprKind::If { test, then, otherwise } => match (self.holds(test)?, otherwise) {
                (true, Some(_)) => self.block(then)?,
                (true, None) => self.block(then).map(|_| Value::Unit)?,
                (false, Some(otherwise)) => self.block(otherwise)?,
                (false, None) => Value::Unit,
            },
            ExprKind::Call(function, args) => self.call(function, args)?,
            ExprKind::Match(subject, arms) => {
                let subject = self.expression(subject)?;
                self.choose(subject, arms)?
            }
        })
    }

    fn choose(&mut self, subject: Value, arms: &[Arm]) -> Result<Value, Exit> {
        let outer = self.variables.len();
        for Arm { pat, guard, body } in arms {
            let is_taken = self.bind(pat, subject) && guard.as_ref().map_or(Ok(true), |guard| self.holds(guard))?;
            let value = is_taken.then(|| self.expression(body));
            self.variables.truncate(outer);
            if let Some(value) = value {
                return value;
            }
        }
        Err(Err("no arm fits"))
    }

    fn call(&mut self, function: &Expr, args: &[Expr]) -> Result<Value, Exit> {
        let (ExprKind::Var(name), [arg]) = (&function.kind, args) else {
            return Err(Err("a function takes one argument"));
        };
        match (self.names.text(*name), self.expression(arg)?) {
            ("abs", Value::Int(value)) => Ok(Value::Int(value.wrapping_abs())),
            ("print", value) => {
                self.printed.push(value);
                Ok(value)
            }
            _ => Err(Err("no integer")),
        }
    }
}

fn operate(op: BinOp, left: Value, right: Value) -> Result<Value, &'static str> {
    let (Value::Int(a), Value::Int(b)) = (left, right) else {
        return if op == BinOp::Eq { Ok(Value::Bool(left == right)) } else { Err("no integer") };
    };
    Ok(match op {
        BinOp::Eq => Value::Bool(a == b),
        BinOp::Lt => Value::Bool(a < b),
        BinOp::Xor => Value::Int(a ^ b),
        BinOp::Add => Value::Int(a.wrapping_add(b)),
        BinOp::Sub => Value::Int(a.wrapping_sub(b)),
        BinOp::Mul => Value::Int(a.wrapping_mul(b)),
        BinOp::Div => Value::Int(a.checked_div(b).ok_or("no quotient")?),
        BinOp::And | BinOp::Or => return Err("no truth value"),
    })
}
