//! The syntax tree. The attributes are all that the rules need of it.

use matcher_rt::Tree;

/// A range of bytes of the source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NodeId(pub u32);

impl NodeId {
    /// The id of a node that the parser has not made.
    pub const BUILT: Self = Self(u32::MAX);
}

/// A name, by its number in an [`Interner`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(u32);

#[derive(Default)]
pub struct Interner(Vec<String>);

impl Interner {
    pub fn intern(&mut self, text: &str) -> Name {
        let index = self.0.iter().position(|known| known == text).unwrap_or_else(|| {
            self.0.push(text.into());
            self.0.len() - 1
        });
        Name(index as u32)
    }

    pub fn text(&self, name: Name) -> &str {
        &self.0[name.0 as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Tree)]
#[tree(set = generated::script, family(ExprKind, Block, Stmt, Arm, Pat))]
pub struct Expr {
    #[tree(flatten)]
    pub kind: ExprKind,
    #[tree(ignore)]
    pub span: Span,
    #[tree(ignore, new = NodeId::BUILT)]
    pub id: NodeId,
}

#[derive(Clone, Debug, PartialEq, Tree)]
#[tree(family = Expr)]
pub enum ExprKind {
    #[tree(int)]
    Int(i64),
    #[tree(bool)]
    Bool(bool),
    Char(char),
    #[tree(interned)]
    Var(Name),
    Binary(#[tree(head)] BinOp, Box<Expr>, Box<Expr>),
    If {
        test: Box<Expr>,
        then: Block,
        otherwise: Option<Block>,
    },
    Call(Box<Expr>, Args),
    Match(Box<Expr>, Vec<Arm>),
}

pub type Args = Vec<Expr>;

/// The sets do not know `Xor`. Its operands are rewritten all the same.
#[derive(Clone, Copy, Debug, PartialEq, Tree)]
#[tree(operators)]
pub enum BinOp {
    Or,
    And,
    Eq,
    Lt,
    Xor,
    Add,
    Sub,
    Mul,
    Div,
}

impl BinOp {
    /// Each operator with its text and its precedence.
    pub const ALL: [(Self, &str, u8); 9] = [
        (Self::Or, "||", 1),
        (Self::And, "&&", 2),
        (Self::Eq, "==", 3),
        (Self::Lt, "<", 3),
        (Self::Xor, "^", 4),
        (Self::Add, "+", 5),
        (Self::Sub, "-", 5),
        (Self::Mul, "*", 6),
        (Self::Div, "/", 6),
    ];
}

/// Its value is that of its last statement, if that is an expression.
#[derive(Clone, Debug, PartialEq, Tree)]
#[tree(family = Expr)]
pub struct Block(pub Vec<Stmt>);

#[derive(Clone, Debug, PartialEq, Tree)]
#[tree(family = Expr)]
pub enum Stmt {
    Let(Pat, Expr, #[tree(ignore)] Span),
    Expr(Expr),
    /// It ends the whole program.
    Return(Option<Expr>),
}

#[derive(Clone, Debug, PartialEq, Tree)]
#[tree(family = Expr)]
pub struct Arm {
    pub pat: Pat,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq, Tree)]
#[tree(family = Expr)]
pub enum Pat {
    Wildcard,
    #[tree(int)]
    Int(i64),
    Char(char),
    #[tree(interned)]
    Bind(Name),
}
