//! Times Maude on a set's rules, after comparing its normal forms with ours.
//!
//! The time is the processor time that Maude itself reports for rewriting, so parsing and printing are left out. Its
//! clock counts milliseconds, so one command reduces all the subjects over and over for at least half a second, and the
//! best of three such commands counts. The loop adds two rewrites to each subject, one of which builds it.

mod equations;
mod operators;

use super::Peer;
use crate::Attempt;
use crate::bench::Figures;
use matcher_gen::internal::{Subjects, failure};
use matcher_gen::{Error, Hooks, Set};
use matcher_rt::Strategy;
use operators::Operators;
use std::io::Write;
use std::process::{Command, Stdio};

const SAMPLE_MILLISECONDS: u64 = 500;
const SAMPLES: usize = 3;

pub fn time(set: &Set, subjects: &Subjects) -> Result<Peer, Error> {
    let translation = Translation::new(set, subjects)?;
    let reductions = reduce(&translation.module, &translation.subjects)?;
    let differing = translation.count_differences(set, subjects, &reductions)?;
    let milliseconds = best_pass_milliseconds(&(translation.module + &timing_module(&translation.subjects)))?;
    let figures = Figures {
        ns_per_subject: milliseconds * 1e6 / reductions.len() as f64,
        matches: reductions.iter().map(|reduction| reduction.rewrites).sum(),
    };
    Ok(Peer { name: "maude".into(), figures, missing: 0, extra: differing })
}

/// Whether the rules and the subjects can be written in Maude's language.
pub fn can_state(set: &Set, subjects: &Subjects) -> bool {
    Translation::new(set, subjects).is_ok()
}

/// A set and its subjects in Maude's language.
struct Translation {
    operators: Operators,
    module: String,
    subjects: Vec<String>,
}

impl Translation {
    fn new(set: &Set, subjects: &Subjects) -> Result<Self, Error> {
        let mut operators = Operators::new(subjects.store.clone());
        let mut equations = String::new();
        for entry in &set.model().entries {
            let Some(replacement) = &entry.replacement else { continue };
            let equation = equations::equation(&mut operators, entry, replacement);
            equations += &equation.map_err(|cause| failure(format!("rule `{}`: {cause}", entry.name.value)))?;
        }
        if equations.is_empty() {
            return Err(failure("the set has no rules: no pattern has a `replace`"));
        }
        let texts = subjects.terms.iter().map(|&term| operators.text(term));
        let subjects = texts.collect::<Result<_, _>>().map_err(failure)?;
        let imports = if equations.contains("=/=") { "protecting TRUTH . " } else { "" };
        let module = format!("fmod RULES is {imports}sort Term .\n{}{equations}endfm\n", operators.declarations);
        Ok(Self { operators, module, subjects })
    }

    /// On how many subjects Maude's normal form is not ours, modulo the laws.
    fn count_differences(&self, set: &Set, subjects: &Subjects, reductions: &[Reduction]) -> Result<usize, Error> {
        let mut store = subjects.store.clone();
        let mut matcher = set.matcher(Hooks::new())?;
        matcher.set_step_limit(u64::MAX);
        let mut differing = 0;
        for (&subject, reduction) in subjects.terms.iter().zip(reductions) {
            let ours = matcher.rewrite(&mut store, subject, Strategy::Innermost).attempting("rewrite a subject")?;
            let theirs =
                store.parse(&self.operators.in_our_names(&reduction.result)).attempting("read Maude's result")?;
            differing += usize::from(ours != theirs);
        }
        Ok(differing)
    }
}

/// What Maude reports for one `reduce` command.
struct Reduction {
    rewrites: usize,
    milliseconds: u64,
    result: String,
}

impl Reduction {
    /// Reads what follows "rewrites: " in "rewrites: 3 in 0ms cpu (0ms real) ...\nresult Term: o1(o2)".
    fn parse(report: &str) -> Option<Self> {
        let (rewrites, rest) = report.split_once(" in ")?;
        let (milliseconds, rest) = rest.split_once("ms cpu")?;
        let (_, result) = rest.lines().nth(1)?.split_once(": ")?;
        Some(Self { rewrites: rewrites.parse().ok()?, milliseconds: milliseconds.parse().ok()?, result: result.into() })
    }
}

/// Reduces each term in the last of the modules, in a new process.
fn reduce(modules: &str, terms: &[String]) -> Result<Vec<Reduction>, Error> {
    let settings = "set include BOOL off .\nset show command off .\nset print mixfix off .\n";
    let commands: String = terms.iter().map(|term| format!("reduce {term} .\n")).collect();
    let script = format!("{settings}{modules}{commands}quit\n");

    // Maude recurses on a term's depth, so the shell lifts the limit on its stack.
    let line = "ulimit -s $(ulimit -Hs); exec maude -no-banner -no-advise -no-wrap -no-ansi-color -batch";
    let mut shell = Command::new("sh");
    shell.args(["-c", line]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = shell.spawn().attempting("run maude")?;
    let mut input = child.stdin.take().expect("the input is piped");
    // A failure to write shows below, in Maude's own message.
    std::thread::spawn(move || input.write_all(script.as_bytes()));
    let output = child.wait_with_output().attempting("run maude")?;
    if output.status.code() == Some(127) {
        return Err(failure("`maude` is not on the PATH; on Debian or Ubuntu, run `sudo apt-get install maude`"));
    }

    let reports = String::from_utf8_lossy(&output.stdout);
    let reductions: Vec<_> = reports.split("rewrites: ").skip(1).filter_map(Reduction::parse).collect();
    // Maude skips an equation that it cannot parse, with only a warning.
    if !output.status.success() || !output.stderr.is_empty() || reductions.len() != terms.len() {
        return Err(failure(format!(
            "Maude failed ({}): {:.2000}",
            output.status,
            String::from_utf8_lossy(&output.stderr)
        )));
    }
    Ok(reductions)
}

/// A module in which `passes(N)` reduces every subject N times.
///
/// Each subject has its own equation: within one, Maude would reduce equal subterms only once.
fn timing_module(subjects: &[String]) -> String {
    let mut module = String::from(
        "fmod TIMING is protecting RULES . protecting NAT . sort Loop .
        op passes : Nat -> Loop .
        op then : Term Loop -> Loop [strat (1 0)] .
        eq then(Result:Term, Next:Loop) = Next:Loop .
        eq passes(s N:Nat) = from0(N:Nat) .\n",
    );
    for (index, subject) in subjects.iter().enumerate() {
        let following = if index + 1 < subjects.len() { format!("from{}", index + 1) } else { "passes".into() };
        module += &format!("op from{index} : Nat -> Loop .\n");
        module += &format!("eq from{index}(N:Nat) = then({subject}, {following}(N:Nat)) .\n");
    }
    module + "endfm\n"
}

fn best_pass_milliseconds(modules: &str) -> Result<f64, Error> {
    let sample = |passes: u64| reduce(modules, &[format!("passes({passes})")]).map(|only| only[0].milliseconds);
    let mut passes = 1;
    let mut best = sample(passes)?;
    while best < SAMPLE_MILLISECONDS {
        let factor = 1.2 * SAMPLE_MILLISECONDS as f64 / best.max(1) as f64;
        passes = (passes as f64 * factor.min(100.0)).ceil() as u64;
        best = sample(passes)?;
    }
    for _ in 1..SAMPLES {
        best = best.min(sample(passes)?);
    }
    Ok(best as f64 / passes as f64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::peers::tests::load;
    use serde_json::{Value, json};

    fn rule(pattern: &str, replacement: &str) -> Value {
        json!({"pattern": pattern, "replace": replacement})
    }

    /// The number of rewrites and of differing results, if Maude is installed.
    fn compare(rules: &[Value], lines: &[&str]) -> Option<(usize, usize)> {
        let (set, subjects) = load(rules, lines);
        let translation = Translation::new(&set, &subjects).unwrap();
        let reductions = match reduce(&translation.module, &translation.subjects) {
            Err(error) if error.to_string().contains("apt-get install maude") => return None,
            other => other.unwrap(),
        };
        let rewrites = reductions.iter().map(|reduction| reduction.rewrites).sum();
        Some((rewrites, translation.count_differences(&set, &subjects, &reductions).unwrap()))
    }

    #[test]
    fn a_remainder_that_is_only_carried_along_is_left_to_maude() {
        let (set, subjects) = load(&[rule("Sum(?x @ _, ?x @ _, ?rest*)", "Sum(zero, ?rest)")], &["zero"]);
        let expected = "fmod RULES is sort Term .\nop o0 : Term Term -> Term [assoc comm] .\nop o1 : -> Term .\n\
            eq o0(V0:Term, V0:Term) = o1 .\nendfm\n";
        assert_eq!(Translation::new(&set, &subjects).unwrap().module, expected);
    }

    #[test]
    fn normal_forms_are_compared_modulo_the_laws() {
        let rules = [
            rule("Sum(?x @ _, ?x @ _, ?rest*)", "Sum(zero, ?rest)"),
            rule("Chain(?l*, zero, zero, ?r*)", "Chain(?l, 0, ?r)"),
            rule("Pair(zero, ?x)", "List(?x, List())"),
            json!({"pattern": "next(zero | 1)"}),
        ];
        let lines = ["Sum(b, a, 'c d', a)", "Chain(a, zero, zero, 1.5)", "Pair(\"s\", zero)", "Chain(a, b)"];
        assert!(matches!(compare(&rules, &lines), None | Some((3, 0))));
        // Maude lets `?x` take two operands here, and we do not.
        let rules = [rule("next(Sum(?x @ _, zero))", "?x")];
        assert!(matches!(compare(&rules, &["next(Sum(a, b, zero))"]), None | Some((1, 1))));
    }

    #[test]
    fn a_deep_result_is_read() {
        let rules = [rule("double(zero)", "zero"), rule("double(next(?n))", "next(next(double(?n)))")];
        let subject = format!("{}next(zero){}", "double(".repeat(16), ")".repeat(16));
        assert!(matches!(compare(&rules, &[&subject]), None | Some((_, 0))));
    }

    #[test]
    fn what_has_no_translation_is_refused() {
        for (entry, cause) in [
            (json!({"pattern": "next(?x)"}), "no rules"),
            (json!({"pattern": "next(?x)", "when": "?x > 0", "replace": "?x"}), "this guard"),
            (rule("next(?x)", "?x + 1"), "arithmetic"),
            (rule("next(?x:Int)", "?x"), "a class"),
            (rule("List(zero, ?xs*)", "List(?xs)"), "only `+` under an associative head"),
            (rule("Sum(zero, ?xs+)", "List(?xs)"), "another head"),
            (rule("Sum(zero, 1)", "1"), "a longer `Sum`"),
        ] {
            let (set, subjects) = load(&[entry], &["zero"]);
            let error = Translation::new(&set, &subjects).err().unwrap().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
