//! The example `ssa` keeps what random functions compute, and tells loads apart.

#[path = "../examples/ssa/glue.rs"]
mod glue;
#[path = "../examples/ssa/hooks.rs"]
mod hooks;
#[path = "../examples/ssa/interpret.rs"]
mod interpret;
#[path = "../examples/ssa/ir.rs"]
mod ir;

use fastrand::Rng;
use interpret::interpret;
use ir::{Function, Id, Inst, Op};
use matcher_rt::Strategy;
use std::collections::BTreeSet;

const WIDTHS: [u32; 4] = [8, 16, 32, 64];

/// Makes a random function. It uses a few values again and again, so that patterns with a repeated variable match.
struct Generator<'g> {
    rng: &'g mut Rng,
    function: Function,
    memory: Option<Id>,
    /// The values that may be used again.
    values: Vec<Id>,
}

impl Generator<'_> {
    fn leaf(&mut self, width: u32) -> Id {
        let constant = [0, 0, 1, 1, -1, 2, 4, 3, 8, 1 << (width - 1), self.rng.i64(..)][self.rng.usize(..11)];
        match self.rng.bool() {
            true => self.function.leaf(Op::Const, width, ir::signed(width, constant)),
            false => self.function.leaf(Op::Param, width, self.rng.i64(0..2)),
        }
    }

    fn value(&mut self, width: u32, depth: usize, favourite: Op) -> Id {
        let known: Vec<_> = self.values.iter().copied().filter(|&id| self.function.insts[id].width == width).collect();
        if depth == 0 || self.rng.u8(..4) == 0 {
            return self.rng.choice(known).filter(|_| self.rng.u8(..4) == 0).unwrap_or_else(|| self.leaf(width));
        }
        let op = if self.rng.bool() { favourite } else { Op::ALL[self.rng.usize(2..Op::ALL.len())] };
        let other_widths =
            WIDTHS.into_iter().filter(|&other| if op == Op::Trunc { other > width } else { other < width });
        let widths = match op {
            Op::ZExt | Op::SExt | Op::Trunc => match self.rng.choice(other_widths.collect::<Vec<_>>()) {
                Some(other) => vec![other],
                None => return self.leaf(width),
            },
            Op::Phi => return self.phi(width, depth, favourite),
            Op::Load | Op::Neg | Op::Not => vec![width],
            Op::Select => vec![width; 3],
            _ => vec![width; 2],
        };
        let favourite = if self.rng.u8(..3) == 0 { favourite } else { Op::ALL[self.rng.usize(2..Op::ALL.len())] };
        let args: Vec<_> = widths.into_iter().map(|width| self.value(width, depth - 1, favourite)).collect();
        let memory = self.memory.filter(|_| matches!(op, Op::Load | Op::Store));
        let id = self.function.push(Inst { memory, ..Inst::new(op, width, &args) });
        if op == Op::Store {
            self.memory = Some(id);
            return self.function.push(Inst { memory: self.memory, ..Inst::new(Op::Load, width, &args[1..]) });
        }
        self.values.push(id);
        id
    }

    fn phi(&mut self, width: u32, depth: usize, favourite: Op) -> Id {
        let first = self.leaf(width);
        let phi = self.function.push(Inst::new(Op::Phi, width, &[first]));
        self.values.push(phi);
        let next = self.value(width, depth - 1, favourite);
        self.function.close_loop(phi, next);
        phi
    }
}

fn random_function(rng: &mut Rng) -> Function {
    let (width, depth, favourite) = (WIDTHS[rng.usize(..4)], rng.usize(2..5), Op::ALL[rng.usize(2..Op::ALL.len())]);
    let mut generator = Generator { rng, function: Function::default(), memory: None, values: Vec::new() };
    for _ in 0..4 {
        let result = generator.value(width, depth, favourite);
        generator.function.add_result(result);
    }
    generator.function
}

#[test]
fn random_functions_keep_their_results_under_nearly_all_rules() {
    let mut rng = Rng::with_seed(19);
    let mut used = BTreeSet::new();
    for _ in 0..4000 {
        let before = random_function(&mut rng);
        let mut after = before.clone();
        while let applied @ [_, ..] = &glue::pass(&mut after).unwrap()[..] {
            used.extend(applied.iter().cloned());
        }
        for (params, trips) in [([0, 1], 0), ([rng.i64(..), rng.i64(-3..9)], 1), ([rng.i64(..), rng.i64(..)], 3)] {
            assert_eq!(interpret(&after, &params, trips), interpret(&before, &params, trips), "{before}\n\n{after}");
        }
    }
    assert!(used.len() >= 50, "{used:?}");
}

#[test]
fn a_product_that_has_another_use_is_not_factored() {
    for has_other_use in [false, true] {
        let mut function = Function::default();
        let [x, y, z] = [0, 1, 2].map(|number| function.leaf(Op::Param, 16, number));
        let products = [[x, y], [z, x]].map(|factors| function.push(Inst::new(Op::Mul, 16, &factors)));
        let sum = function.push(Inst::new(Op::Add, 16, &products));
        function.add_result(sum);
        if has_other_use {
            function.add_result(products[0]);
        }
        assert_eq!(glue::pass(&mut function).unwrap() == ["add_products"], !has_other_use);
        assert_eq!(interpret(&function, &[3, 5, 7], 0)[0], 36);
    }
}

/// Two loads of `param + 0` with a store between them, and their difference.
fn two_loads() -> (Function, Id) {
    let mut function = Function::default();
    let (param, zero) = (function.leaf(Op::Param, 32, 0), function.leaf(Op::Const, 32, 0));
    let address = function.push(Inst::new(Op::Add, 32, &[param, zero]));
    let first = function.push(Inst::new(Op::Load, 32, &[address]));
    let store = function.push(Inst::new(Op::Store, 32, &[address, zero]));
    let second = function.push(Inst { memory: Some(store), ..Inst::new(Op::Load, 32, &[address]) });
    let difference = function.push(Inst::new(Op::Sub, 32, &[first, second]));
    (function, difference)
}

#[test]
fn a_load_equals_only_itself_and_its_copy_keeps_its_memory_state() {
    for strategy in [Strategy::Innermost, Strategy::Outermost, Strategy::Once] {
        let (mut function, difference) = two_loads();
        let result = generated::ssa::matcher(hooks::Hooks).rewrite(&mut function, Ok(difference), strategy);
        let result = result.unwrap().unwrap();
        assert_ne!(result, difference);
        function.add_result(result);
        assert_eq!(interpret(&function, &[3], 0), [3], "{function}");
    }
}

#[test]
fn the_glue_has_at_most_80_lines() {
    assert!(include_str!("../examples/ssa/glue.rs").lines().count() <= 80);
}
