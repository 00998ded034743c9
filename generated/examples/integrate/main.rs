//! Integrates by the rules of `patterns/integrate.ron`, and checks each result by differentiating it.
//!
//! `cargo run -p generated --example integrate [SUBJECT_FILE]`

mod check;
mod convert;
mod dual;
mod hooks;
mod hypergeometric;
mod polynomial;
mod rational;

use check::Verdict;
use generated::integrate;
use matcher_rt::{Store, Strategy, Terms};
use std::process::ExitCode;

const DEFAULT_SUBJECTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../patterns/integrate.subjects.txt");

/// The rules terminate, but a huge exponent asks for a huge result.
const STEP_LIMIT: u64 = 100_000;

fn main() -> ExitCode {
    let path = std::env::args_os().nth(1).unwrap_or_else(|| DEFAULT_SUBJECTS.into());
    let mut store = Store::new(&integrate::SIGNATURE);
    let subjects = match matcher_gen::read_subjects(path, &mut store) {
        Ok(subjects) => subjects,
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    };
    let mut matcher = integrate::matcher(hooks::Algebra);
    matcher.set_step_limit(STEP_LIMIT);

    let (mut solved, mut unsolved, mut wrong) = (0, 0, 0);
    for subject in subjects {
        println!("{}", store.print(subject));
        let result = matcher.rewrite(&mut store, subject, Strategy::Innermost);
        let (count, report) = match result.map(|result| (check::judge(&store, subject, result), result)) {
            Ok((Verdict::Solved, result)) => (&mut solved, format!("= {}", store.print(result))),
            Ok((Verdict::Wrong, result)) => (&mut wrong, format!("WRONG: {}", store.print(result))),
            Ok((Verdict::Unchecked, result)) => (&mut unsolved, format!("cannot check: {}", store.print(result))),
            Ok((Verdict::NoRule, _)) => (&mut unsolved, "no rule".to_owned()),
            Err(error) => (&mut unsolved, format!("gave up: {error}")),
        };
        *count += 1;
        println!("    {report}");
    }
    println!("{solved} solved, {unsolved} unsolved, {wrong} wrong");
    if wrong == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
