//! Races Cranelift's ISLE on a set's syntactic patterns, against our module for just those patterns.
//!
//! Both are compiled into one scratch crate, whose fixed files are in `xtask/peers/isle/`. That program compares their
//! answers and times them, ours on three kinds of tree. Only the scratch crate depends on `cranelift-isle`.

mod rules;
mod scratch;
mod subset;

use crate::Attempt;
use crate::bench::{Figures, Report, table};
use crate::harness::Costs;
use matcher_gen::internal::{Problem, Subjects, failure};
use matcher_gen::{Error, Set};
use matcher_rt::{Store, Term, Terms};
use rules::Translation;
use serde_json::{Value, json};
use std::time::Instant;

/// The name under which the scratch crate reports ISLE's figures.
pub const NAME: &str = "ISLE";

/// A boxed tree is built and dropped by recursion, so a much deeper subject would overflow the stack.
const DEEPEST_SUBJECT: usize = 2_000;

/// The outcome of a race.
pub struct Race {
    /// The number of patterns that both sides were given.
    patterns: usize,
    /// The number of the set's patterns that neither side was given.
    left_out: usize,
    isle_rules: usize,
    subjects: usize,
    costs: Costs,
    /// Each contender's name and figures, with ISLE first.
    rows: Vec<(String, Figures)>,
}

/// Whether a race would cover more than half of the set's patterns.
pub fn suits(set: &Set) -> bool {
    2 * Translation::new(set.model()).entries.len() > set.model().entries.len()
}

pub fn race(set: &Set, subjects: &Subjects) -> Result<Race, Error> {
    let translation = translate(set)?;
    let subject_lines = subject_lines(subjects)?;

    let started = Instant::now();
    let module = subset::with_only(set.signature(), &translation.entries)?.generate();
    // The module is compiled together with ISLE's output, so it has no compile time of its own.
    let costs = Costs { generate_s: started.elapsed().as_secs_f64(), compile_s: 0.0, source_bytes: module.len() };

    let figures = scratch::run(&translation, &module, &subject_lines)?;
    Ok(Race {
        patterns: translation.entries.len(),
        left_out: set.model().entries.len() - translation.entries.len(),
        isle_rules: translation.rule_count(),
        subjects: subjects.terms.len(),
        costs,
        rows: serde_json::from_str(&figures).attempting("read the figures of the race")?,
    })
}

/// The set's translation, which must have at least one pattern.
fn translate(set: &Set) -> Result<Translation<'_>, Error> {
    let translation = Translation::new(set.model());
    if !translation.entries.is_empty() {
        return Ok(translation);
    }
    let cause = match translation.left_out.first() {
        Some((entry, obstacle)) => format!("the first, `{}`, has {obstacle}", entry.name.value),
        None => "it has no patterns at all".to_owned(),
    };
    Err(failure(format!("{} has no syntactic pattern to give to ISLE: {cause}", set.model().source.name)))
}

/// The subjects, one on each line. Declarations are not needed, since no syntactic pattern can see them.
fn subject_lines(subjects: &Subjects) -> Result<String, Error> {
    let mut lines = String::new();
    for (index, &term) in subjects.terms.iter().enumerate() {
        if depth(&subjects.store, term) > DEEPEST_SUBJECT {
            let message = format!("this subject is more than {DEEPEST_SUBJECT} levels deep, too deep for a boxed tree");
            return Err(subjects.error(index, Problem { message, help: None }));
        }
        lines += &subjects.store.print(term);
        lines.push('\n');
    }
    Ok(lines)
}

/// The number of levels in a term, of which an atom has one.
fn depth(store: &Store, term: Term) -> usize {
    let mut level = vec![term];
    let mut depth = 0;
    while !level.is_empty() {
        level = level.iter().flat_map(|&parent| store.args(parent)).collect();
        depth += 1;
    }
    depth
}

impl Race {
    /// The object that `bench --json` prints, and the numbers of patterns and rules.
    pub fn into_json(self) -> Value {
        let engines = self.rows.into_iter().collect();
        let mut object = json!(Report { subjects: self.subjects, costs: self.costs, engines });
        object["patterns"] = self.patterns.into();
        object["patterns_left_out"] = self.left_out.into();
        object["isle_rules"] = self.isle_rules.into();
        object
    }

    /// The table, whose ratios are over ISLE's time, and what was raced.
    pub fn text(&self) -> String {
        let Self { patterns, left_out, isle_rules, .. } = self;
        let mut text = table(&self.rows, false);
        text += &format!("Patterns raced: {patterns}. Left out on both sides: {left_out}. ISLE rules: {isle_rules}.\n");
        if self.rows.windows(2).any(|pair| pair[0].1.matches != pair[1].1.matches) {
            text += "ISLE repeats a match if two orders of a commutative pair both lead to it.\n";
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::peers::tests::load;

    #[test]
    fn a_set_without_a_syntactic_pattern_is_refused_with_a_cause() {
        let (set, _) = load(&[json!({"pattern": "List(?xs*)"})], &["zero"]);
        let error = translate(&set).err().unwrap().to_string();
        assert!(error.contains("no syntactic pattern to give to ISLE: the first, `p0`, has a sequence"), "{error}");
    }

    #[test]
    fn subjects_are_passed_on_without_declarations_unless_too_deep() {
        let (_, subjects) = load(&[], &["A: Matrix", "Pair(zero, A) # A remark."]);
        assert_eq!(subject_lines(&subjects).unwrap(), "Pair(A, zero)\n");

        let deep = format!("{}zero{}", "next(".repeat(DEEPEST_SUBJECT), ")".repeat(DEEPEST_SUBJECT));
        let (_, subjects) = load(&[], &[&deep]);
        assert!(subject_lines(&subjects).unwrap_err().to_string().contains("too deep for a boxed tree"));
    }
}
