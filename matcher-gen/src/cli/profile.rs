//! The table that `rewrite --profile` prints.
//!
//! The rules are searched all at once, so an *attempt* of a rule is worked out afterwards: it is a search of a term
//! with a top that the rule can match, in which no earlier rule applied. Work that the search did for no pattern in
//! particular is divided evenly among the rules that it attempted.

use crate::model::display::one_line;
use crate::model::set::PatternSet;
use crate::model::tops::Tops;
use matcher_rt::internal::Profile;
use std::cmp::Reverse;

#[derive(Default)]
struct RuleCosts<'a> {
    name: &'a str,
    attempts: u64,
    steps: u64,
    work: f64,
}

/// A line for each rule that was attempted, with the costliest first.
pub(super) fn table(set: &PatternSet, profile: &Profile) -> String {
    let (mut rules, other_work) = costs(set, profile);
    let total_work = (other_work + rules.iter().map(|rule| rule.work).sum::<f64>()).max(1.0);
    rules.retain(|rule| rule.attempts > 0 || rule.work > 0.0);
    rules.sort_by_key(|rule| Reverse(rule.work as u64));

    let mut text = format!("{:>7} {:>12} {:>12}  rule\n", "work", "attempts", "steps");
    for RuleCosts { name, attempts, steps, work } in rules {
        text += &format!("{:>6.1}% {attempts:>12} {steps:>12}  {}\n", 100.0 * work / total_work, one_line(name));
    }
    text + &format!("{:>6.1}% {:>25}  (terms that no rule can match)", 100.0 * other_work / total_work, "")
}

/// What each rule has cost, and the work that was no rule's.
fn costs<'a>(set: &'a PatternSet, profile: &Profile) -> (Vec<RuleCosts<'a>>, f64) {
    let own_work = |rule: usize| profile.work.get(rule).map_or(0.0, |&work| work as f64);
    let entries = set.entries.iter().enumerate();
    let new_costs = |(rule, name)| RuleCosts { name, work: own_work(rule), ..RuleCosts::default() };
    let mut costs: Vec<_> = entries.clone().map(|(rule, entry)| (rule, &*entry.name.value)).map(new_costs).collect();
    let rules = entries.filter(|(_, entry)| entry.replacement.is_some());
    let tops: Vec<_> = rules.map(|(rule, entry)| (rule, Tops::of(&entry.pattern, &set.signature))).collect();

    let mut other_work = 0.0;
    for (&(top, applied), searches) in &profile.searches {
        let reached = tops.iter().take_while(|(rule, _)| applied.is_none_or(|applied| *rule <= applied as usize));
        let attempted: Vec<_> = reached.filter(|(_, tops)| tops.contains(top)).collect();
        for &&(rule, _) in &attempted {
            costs[rule].attempts += searches.count;
            costs[rule].work += searches.shared_work as f64 / attempted.len() as f64;
        }
        if attempted.is_empty() {
            other_work += searches.shared_work as f64;
        }
        if let Some(applied) = applied {
            costs[applied as usize].steps += searches.count;
        }
    }
    (costs, other_work)
}
