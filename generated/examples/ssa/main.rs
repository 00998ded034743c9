//! A peephole pass over a function in SSA form: `cargo run -p generated --example ssa`.

mod glue;
mod hooks;
mod interpret;
mod ir;

use ir::{Function, Inst, Op};

/// A loop that adds up eight times the difference of two loads of one address, which have a store between them.
fn sample() -> Function {
    let mut function = Function::default();
    let [zero, eight] = [0, 8].map(|value| function.leaf(Op::Const, 32, value));
    let [address, stored] = [0, 1].map(|number| function.leaf(Op::Param, 32, number));
    let mut add = |op, args: &[usize], memory| function.push(Inst { memory, ..Inst::new(op, 32, args) });
    let sum = add(Op::Phi, &[zero], None);
    let first = add(Op::Load, &[address], None);
    let store = add(Op::Store, &[address, stored], None);
    let second = add(Op::Load, &[address], Some(store));
    let change = add(Op::Sub, &[second, first], None);
    let nothing = add(Op::Xor, &[first, first], None);
    let same = add(Op::Sub, &[change, nothing], None);
    let scaled = add(Op::Mul, &[eight, same], None);
    let next = add(Op::Add, &[sum, scaled], None);
    function.close_loop(sum, next);
    function.add_result(next);
    function
}

fn main() -> Result<(), matcher_rt::Error> {
    let mut function = sample();
    loop {
        println!("{function}\n  gives {:?} after three trips", interpret::interpret(&function, &[1, 6], 2));
        let applied = glue::pass(&mut function)?;
        if applied.is_empty() {
            return Ok(());
        }
        println!("After {}:", applied.join(", "));
    }
}
