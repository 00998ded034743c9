//! A handle on a piece of syn's tree, and the head and arguments that the patterns see in it.

use generated::rust_lints::{SIGNATURE, heads};
use matcher_rt::Head;
use proc_macro2::Span;
use syn::visit::{self, Visit};
use syn::{Attribute, BinOp, Block, Expr, ExprField, File, Ident, Local, Member, Pat, Stmt, UnOp, spanned::Spanned};

#[derive(Clone, Copy)]
pub enum Syntax<'a> {
    Expr(&'a Expr),
    Block(&'a Block),
    Stmt(&'a Stmt),
    Name(&'a Ident),
    /// The first argument of anything that the set has no head for: its address.
    ///
    /// Without it `a as u8` would equal `a as u16`, since both show only their subexpression.
    Unique(usize),
}

impl<'a> Syntax<'a> {
    /// The outermost expressions and blocks of a file.
    pub fn roots(file: &'a File) -> Vec<Self> {
        let mut parts = Parts(Vec::new());
        parts.visit_file(file);
        parts.0
    }

    fn of_expr(expr: &'a Expr) -> Self {
        match expr {
            Expr::Paren(inner) => Self::of_expr(&inner.expr),
            Expr::Block(inner) if inner.label.is_none() => Self::Block(&inner.block),
            Expr::Path(path) if path.qself.is_none() => path.path.get_ident().map_or(Self::Expr(expr), Self::Name),
            _ => Self::Expr(expr),
        }
    }

    fn of_stmt(stmt: &'a Stmt) -> Self {
        if let Stmt::Expr(expr, None) = stmt { Self::of_expr(expr) } else { Self::Stmt(stmt) }
    }

    /// The head of anything but an atom.
    pub fn head(self) -> Head {
        self.declared_head().unwrap_or_else(|| SIGNATURE.undeclared_head(0))
    }

    fn declared_head(self) -> Option<Head> {
        Some(match self {
            Self::Expr(Expr::Binary(binary)) => match binary.op {
                BinOp::Eq(_) => heads::EQ,
                BinOp::Ne(_) => heads::NE,
                BinOp::Lt(_) => heads::LT,
                BinOp::Gt(_) => heads::GT,
                BinOp::And(_) => heads::AND,
                BinOp::Or(_) => heads::OR,
                BinOp::Add(_) => heads::ADD,
                BinOp::Sub(_) => heads::SUB,
                BinOp::Mul(_) => heads::MUL,
                _ => return None,
            },
            Self::Expr(Expr::Unary(unary)) => match unary.op {
                UnOp::Not(_) => heads::NOT,
                UnOp::Deref(_) => heads::DEREF,
                _ => return None,
            },
            Self::Expr(Expr::Assign(_)) => heads::ASSIGN,
            Self::Expr(Expr::Index(_)) => heads::INDEX,
            Self::Expr(Expr::Field(ExprField { member: Member::Named(_), .. })) => heads::FIELD,
            Self::Expr(Expr::MethodCall(_)) => heads::METHOD,
            Self::Expr(Expr::If(_)) => heads::IF,
            Self::Block(_) => heads::BLOCK,
            Self::Stmt(Stmt::Local(local)) if plain_let(local).is_some() => heads::LET,
            Self::Stmt(Stmt::Expr(..)) => heads::SEMI,
            _ => return None,
        })
    }

    /// The arguments of anything but an atom.
    pub fn args(self) -> Vec<Self> {
        match self {
            Self::Expr(Expr::Field(ExprField { base, member: Member::Named(name), .. })) => {
                vec![Self::of_expr(base), Self::Name(name)]
            }
            Self::Expr(Expr::MethodCall(call)) => {
                let args = call.args.iter().map(Self::of_expr);
                [Self::of_expr(&call.receiver), Self::Name(&call.method)].into_iter().chain(args).collect()
            }
            Self::Expr(expr) => self.parts(expr, visit::visit_expr),
            Self::Block(block) => block.stmts.iter().map(Self::of_stmt).collect(),
            Self::Stmt(stmt) => {
                if let Stmt::Local(local) = stmt
                    && let Some((name, value)) = plain_let(local)
                {
                    return vec![Self::Name(name), Self::of_expr(value)];
                }
                self.parts(stmt, visit::visit_stmt)
            }
            Self::Name(_) | Self::Unique(_) => Vec::new(),
        }
    }

    /// Lets syn find the subexpressions, so that lints also reach into loops, closures and the rest.
    fn parts<N>(self, node: &'a N, walk: fn(&mut Parts<'a>, &'a N)) -> Vec<Self> {
        let mut parts = Parts(Vec::new());
        if self.declared_head().is_none() {
            parts.0.push(Self::Unique(std::ptr::from_ref(node).addr()));
        }
        walk(&mut parts, node);
        parts.0
    }

    pub fn span(self) -> Span {
        match self {
            Self::Expr(expr) => expr.span(),
            Self::Block(block) => block.span(),
            Self::Stmt(stmt) => stmt.span(),
            Self::Name(name) => name.span(),
            Self::Unique(_) => Span::call_site(),
        }
    }
}

/// The two sides of `let name = value;`, without a type, `ref` or `else`.
fn plain_let(local: &Local) -> Option<(&Ident, &Expr)> {
    let (Pat::Ident(binding), Some(init)) = (&local.pat, &local.init) else { return None };
    let is_plain = binding.by_ref.is_none() && binding.subpat.is_none() && init.diverge.is_none();
    is_plain.then_some((&binding.ident, &init.expr))
}

/// Gathers expressions and blocks without entering them.
struct Parts<'a>(Vec<Syntax<'a>>);

impl<'a> Visit<'a> for Parts<'a> {
    fn visit_expr(&mut self, expr: &'a Expr) {
        self.0.push(Syntax::of_expr(expr));
    }

    fn visit_block(&mut self, block: &'a Block) {
        self.0.push(Syntax::Block(block));
    }

    // The value in `#[name = value]` is not an operand.
    fn visit_attribute(&mut self, _: &'a Attribute) {}
}
