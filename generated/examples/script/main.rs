//! Lints, optimises and runs a program of a small language: `cargo run -p generated --example script -- 'let a = 2; a * x'`.
//!
//! The variable `x` is 7.

mod ast;
mod evaluate;
mod parse;
mod passes;
mod print;

use evaluate::{Value, evaluate};

const SAMPLE: &str = "\
let width = 2 * 3;
let unused = print('a');
if x < x { return 1 / 0; print(x) };
match width { 0 => 1, 6 if true => abs(0 - 4) + x * 1 + width, _ => 2, 9 => 3 }";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = std::env::args().nth(1).unwrap_or(SAMPLE.into());
    let mut names = ast::Interner::default();
    let mut program = parse::parse(&text, &mut names)?;
    for (span, lint) in passes::lint(&program, &mut names)? {
        let line = 1 + text[..span.start].matches('\n').count();
        println!("line {line}: {lint}: {}", &text[span.start..span.end]);
    }

    let inputs = [(names.intern("x"), Value::Int(7))];
    println!("before: {:?}", evaluate(&program, &names, &inputs));
    if passes::optimise(&mut program, &mut names)? {
        println!("{}", print::print(&program, &names));
        println!("after: {:?}", evaluate(&program, &names, &inputs));
    }
    Ok(())
}
