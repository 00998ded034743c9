//! Times SymPy's `expand` on subjects of the form `Expand(u)`, whose heads `Add`, `Mul` and `Pow` are SymPy's too.

use super::{Peer, python_with_peers};
use crate::{Attempt, output, root, target, write_if_changed};
use matcher_gen::internal::{Subjects, failure};
use matcher_gen::{Error, Hooks, Set};
use matcher_rt::{Strategy, Terms};
use serde_json::json;
use std::process::Command;

pub fn time(set: &Set, subjects: &Subjects) -> Result<Peer, Error> {
    let (mut store, mut matcher) = (subjects.store.clone(), set.matcher(Hooks::new())?);
    let mut cases = Vec::new();
    for &subject in &subjects.terms {
        let is_expansion = store.head(subject).is_some_and(|head| store.head_name(head) == "Expand");
        if !is_expansion || store.arity(subject) != 1 {
            return Err(failure(format!("SymPy is raced only on `Expand(u)`, and not on `{}`", store.print(subject))));
        }
        let result = matcher.rewrite(&mut store, subject, Strategy::Innermost).attempting("rewrite a subject")?;
        cases.push(json!([store.print(store.arg(subject, 0)), store.print(result)]));
    }
    let file = target().join("peers/expansions.json");
    write_if_changed(&file, &json!(cases).to_string())?;
    let mut driver = Command::new(python_with_peers()?);
    driver.env("SYMPY_USE_CACHE", "no").arg("-B").arg(root().join("xtask/peers/time_sympy.py")).arg(&file);
    serde_json::from_str(&output(&mut driver)?).attempting("read SymPy's figures")
}
