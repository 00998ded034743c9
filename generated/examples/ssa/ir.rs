//! A function in static single assignment form. It knows nothing of rules.
//!
//! Its body is one loop. A phi is its first operand on the first trip, and then what its second was on the trip before.
//! The first operand must not depend on the loop. Memory is a chain of stores, which starts anew on each trip.

pub type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Const,
    Param,
    Load,
    Store,
    Phi,
    Add,
    Sub,
    Mul,
    UDiv,
    URem,
    Neg,
    And,
    Or,
    Xor,
    Not,
    Shl,
    Shr,
    Eq,
    ULt,
    Select,
    ZExt,
    SExt,
    Trunc,
}

impl Op {
    pub const ALL: [Self; 23] = {
        use Op::*;
        [
            Const, Param, Load, Store, Phi, Add, Sub, Mul, UDiv, URem, Neg, And, Or, Xor, Not, Shl, Shr, Eq, ULt,
            Select, ZExt, SExt, Trunc,
        ]
    };
}

#[derive(Clone, Debug)]
pub struct Inst {
    pub op: Op,
    /// The number of bits in its value.
    pub width: u32,
    pub args: Vec<Id>,
    /// The value of a constant, or the number of a parameter.
    pub immediate: Option<i64>,
    /// For a load or a store, the latest store before it, if there is one.
    pub memory: Option<Id>,
    /// How often it is an operand, a memory state or a result.
    pub uses: u32,
}

impl Inst {
    pub fn new(op: Op, width: u32, args: &[Id]) -> Self {
        Self { op, width, args: args.to_vec(), immediate: None, memory: None, uses: 0 }
    }

    fn inputs(&self) -> impl Iterator<Item = Id> {
        self.args.iter().copied().chain(self.memory)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub insts: Vec<Inst>,
    pub results: Vec<Id>,
}

impl Function {
    /// Adds a constant or a parameter.
    pub fn leaf(&mut self, op: Op, width: u32, immediate: i64) -> Id {
        self.push(Inst { immediate: Some(immediate), ..Inst::new(op, width, &[]) })
    }

    pub fn push(&mut self, inst: Inst) -> Id {
        inst.inputs().for_each(|input| self.insts[input].uses += 1);
        self.insts.push(Inst { uses: 0, ..inst });
        self.insts.len() - 1
    }

    /// Gives a phi its second operand.
    pub fn close_loop(&mut self, phi: Id, next: Id) {
        self.insts[phi].args.push(next);
        self.insts[next].uses += 1;
    }

    pub fn add_result(&mut self, result: Id) {
        self.results.push(result);
        self.insts[result].uses += 1;
    }

    /// Has all users of `old` use `new`. What is then unused no longer counts as a user.
    pub fn replace(&mut self, old: Id, new: Id) {
        let operands = self.insts.iter_mut().flat_map(|inst| &mut inst.args).chain(&mut self.results);
        operands.filter(|operand| **operand == old).for_each(|operand| *operand = new);
        self.insts[new].uses += std::mem::take(&mut self.insts[old].uses);
        let mut unused = vec![old];
        while let Some(id) = unused.pop() {
            for input in self.insts[id].inputs().collect::<Vec<_>>() {
                self.insts[input].uses -= 1;
                unused.extend((self.insts[input].uses == 0).then_some(input));
            }
        }
    }

    /// The instructions that the results need, in the order of their numbers.
    pub fn live(&self) -> Vec<Id> {
        let mut is_live = vec![false; self.insts.len()];
        let mut pending = self.results.clone();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_live[id], true) {
                pending.extend(self.insts[id].inputs());
            }
        }
        (0..self.insts.len()).filter(|&id| is_live[id]).collect()
    }
}

impl std::fmt::Display for Function {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for id in self.live() {
            let Inst { op, width, args, immediate, memory, .. } = &self.insts[id];
            let args = args.iter().map(|arg| format!(" v{arg}")).chain(immediate.map(|value| format!(" {value}")));
            let args: String = args.chain(memory.map(|store| format!(" after v{store}"))).collect();
            writeln!(f, "  v{id}: i{width} = {op:?}{args}")?;
        }
        write!(f, "  return{}", self.results.iter().map(|result| format!(" v{result}")).collect::<String>())
    }
}

/// The low `width` bits, extended with the highest of them.
pub fn signed(width: u32, bits: i64) -> i64 {
    bits << (64 - width) >> (64 - width)
}

/// The low `width` bits, extended with zeros.
pub fn unsigned(width: u32, bits: i64) -> u64 {
    bits.cast_unsigned() << (64 - width) >> (64 - width)
}
