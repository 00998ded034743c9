//! Simplifies SQL predicates through sqlparser: `cargo run -p generated --example sql -- 'a AND (a OR b)'`.

mod glue;
// Rust allows an `impl` for another crate's type only if it names a type of this crate, so the module is included here.
#[path = "../../sql.rs"]
mod sql;

use matcher_rt::Strategy;
use sqlparser::{dialect::GenericDialect, parser::Parser, tokenizer::Token};

const SAMPLES: [&str; 4] = [
    "d <> 0 AND n / d < 5 AND true",
    "(region = 'EU' AND total >= 100) OR (region = 'EU' AND vip)",
    "active AND (active OR deleted_at IS NULL)",
    "NOT (NOT (age < 18)) OR NOT (kind = 'adult')",
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let given: Vec<String> = std::env::args().skip(1).collect();
    let predicates = if given.is_empty() { SAMPLES.map(String::from).to_vec() } else { given };
    let mut matcher = sql::matcher();
    for text in predicates {
        let mut parser = Parser::new(&GenericDialect).try_with_sql(&text)?;
        let predicate = parser.parse_expr()?;
        parser.expect_token(&Token::EOF)?;
        println!("{predicate}\n  => {}", matcher.rewrite_tree(&predicate, Strategy::Innermost)?);
    }
    Ok(())
}
