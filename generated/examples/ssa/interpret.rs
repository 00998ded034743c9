//! Runs a function, so that a pass can be checked.

use super::ir::{Function, Id, Inst, Op, signed, unsigned};
use std::collections::HashMap;

/// Addresses wrap around after this many cells, so that they often meet.
const CELLS: i64 = 4;

struct Run<'r> {
    function: &'r Function,
    params: &'r [i64],
    /// The value of each instruction on each trip, once it has been asked for.
    values: HashMap<(Id, u32), i64>,
}

/// The results after the trip with this number, counted from 0.
pub fn interpret(function: &Function, params: &[i64], last_trip: u32) -> Vec<i64> {
    let mut run = Run { function, params, values: HashMap::new() };
    function.results.iter().map(|&result| run.value(result, last_trip)).collect()
}

impl Run<'_> {
    fn value(&mut self, id: Id, trip: u32) -> i64 {
        if let Some(&known) = self.values.get(&(id, trip)) {
            return known;
        }
        let inst = &self.function.insts[id];
        let value = signed(inst.width, self.compute(inst, trip));
        self.values.insert((id, trip), value);
        value
    }

    fn compute(&mut self, Inst { op, width, args, immediate, memory, .. }: &Inst, trip: u32) -> i64 {
        if *op == Op::Phi {
            return if trip == 0 { self.value(args[0], 0) } else { self.value(args[1], trip - 1) };
        }
        let [a, b, c] = [0, 1, 2].map(|index| args.get(index).map_or(0, |&arg| self.value(arg, trip)));
        let [ua, ub] = [a, b].map(|bits| unsigned(*width, bits));
        match *op {
            Op::Const => immediate.unwrap_or_default(),
            Op::Param => self.params[immediate.unwrap_or_default() as usize],
            Op::Load => self.load(*memory, a, trip),
            Op::Store | Op::Phi => b,
            Op::Add => a.wrapping_add(b),
            Op::Sub => a.wrapping_sub(b),
            Op::Mul => a.wrapping_mul(b),
            Op::UDiv => ua.checked_div(ub).unwrap_or(0).cast_signed(),
            Op::URem => ua.checked_rem(ub).unwrap_or(ua).cast_signed(),
            Op::Neg => a.wrapping_neg(),
            Op::And => a & b,
            Op::Or => a | b,
            Op::Xor => a ^ b,
            Op::Not => !a,
            Op::Shl => a << (ub % u64::from(*width)),
            Op::Shr => (ua >> (ub % u64::from(*width))).cast_signed(),
            Op::Eq => (a == b).into(),
            Op::ULt => (ua < ub).into(),
            Op::Select => [b, c][usize::from(a == 0)],
            Op::ZExt => unsigned(self.function.insts[args[0]].width, a).cast_signed(),
            Op::SExt | Op::Trunc => a,
        }
    }

    /// A cell that nothing has been stored in holds its own number.
    fn load(&mut self, mut memory: Option<Id>, address: i64, trip: u32) -> i64 {
        let cell = address.rem_euclid(CELLS);
        while let Some(store) = memory {
            let Inst { memory: earlier, ref args, .. } = self.function.insts[store];
            if self.value(args[0], trip).rem_euclid(CELLS) == cell {
                return self.value(store, trip);
            }
            memory = earlier;
        }
        cell
    }
}
