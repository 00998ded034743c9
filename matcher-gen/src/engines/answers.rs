//! A subject's matches as text and as JSON, whichever engine found them.
//!
//! Engines find the matches of one pattern in different orders. Printing the bindings and sorting the result gives
//! one canonical list, so that the output does not depend on the engine and tests can compare engines with `==`.

pub use super::raw::Raw;

use super::raw::RawMatch;
use crate::model::display::one_line;
use crate::model::set::{PatternSet, VariableKind};
use matcher_rt::internal::Layout;
use matcher_rt::v1::Program;
use matcher_rt::{Error, Matcher, Scope, Terms, Value};
use serde_json::json;
use std::ops::ControlFlow;

/// Keeping a match or a text is charged as this much work, so that the work limit also bounds memory.
const WORK_PER_KEPT_ITEM: usize = 200;
/// Each byte of a kept text is charged as this much more.
const WORK_PER_BYTE: usize = 8;
/// Each index in the path of a kept match is charged as this much more.
const WORK_PER_PATH_INDEX: usize = 16;

/// Which matches are wanted.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// Whether to match at every subterm, rather than only at the top.
    pub anywhere: bool,
    /// Whether to give only one match at each place, of the earliest pattern that matches there.
    pub first: bool,
}

/// The value of a variable as text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Printed {
    /// The match does not bind the variable.
    Absent,
    /// A term, a head or a context.
    One(String),
    /// The elements of a sequence.
    Sequence(Vec<String>),
}

/// A match with its bindings as text. The order of the fields is the order by which matches are sorted.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Found {
    /// When matching anywhere, the path to the subterm, as argument indices in printed order.
    pub at: Option<Vec<usize>>,
    /// The pattern's index in the set, which is also its priority.
    pub pattern: u32,
    /// One value for each variable of the pattern.
    pub bindings: Vec<Printed>,
}

/// Lists the matches of `subject` by position, then by priority, then by their text.
pub fn find<P: Program<S>, S: Terms>(
    matcher: &mut Matcher<Raw<'_, P>, S>,
    set: &PatternSet,
    store: &S,
    subject: S::Term,
    extent: Extent,
) -> Result<Vec<Found>, Error> {
    let mut collector = MatchCollector { set, store, subject, order: None, matches: Vec::new() };
    let mut keep = |found, path: Option<&[usize]>, scope: &mut Scope<'_, S>| {
        collector.keep(found, path, scope);
        ControlFlow::Continue(())
    };
    match extent {
        Extent { anywhere: false, first: false } => {
            matcher.for_each(store, subject, |found, scope| keep(found, None, scope))?;
        }
        Extent { anywhere: true, first: false } => {
            matcher.for_each_anywhere(store, subject, |found, at, scope| keep(found, Some(at.path), scope))?;
        }
        Extent { anywhere: true, first: true } => {
            matcher.for_first_anywhere(store, subject, |found, at, scope| keep(found, Some(at.path), scope))?;
        }
        Extent { anywhere: false, first: true } => {
            if let Some(found) = matcher.first_match(store, subject)? {
                collector.keep(found, None, &mut matcher.scope(store));
            }
        }
    }
    collector.matches.sort_unstable();
    Ok(collector.matches)
}

/// Prints the matches of one subject as they are found, since their values last only as long as the search.
struct MatchCollector<'a, S: Terms> {
    set: &'a PatternSet,
    store: &'a S,
    subject: S::Term,
    /// The printed order of the subject's arguments. It is worked out when the first path needs it.
    order: Option<PrintedOrder>,
    matches: Vec<Found>,
}

impl<S: Terms> MatchCollector<'_, S> {
    /// Adds a match. `path` leads to its subterm, and counts arguments in the order in which the tree holds them.
    fn keep(&mut self, found: RawMatch<S::Term>, path: Option<&[usize]>, scope: &mut Scope<'_, S>) {
        let variables = self.set.entries[found.pattern as usize].variables.iter().zip(found.bindings);
        let bindings = variables.map(|(variable, value)| print(scope, value, variable.kind)).collect();
        let at = path.map(|path| self.printed_path(path));
        let depth = path.map_or(0, |path| path.len());
        scope.spend(WORK_PER_KEPT_ITEM + WORK_PER_PATH_INDEX * depth);
        self.matches.push(Found { at, pattern: found.pattern, bindings });
    }

    fn printed_path(&mut self, path: &[usize]) -> Vec<usize> {
        let order = self.order.get_or_insert_with(|| PrintedOrder::new(&Layout::new(self.store, self.subject)));
        let mut subterm = 0;
        let step_down = |index: &usize| {
            subterm = order.first_arg[subterm] + index;
            order.printed_index[subterm]
        };
        path.iter().map(step_down).collect()
    }
}

/// Where the subterms of a subject are printed. They are numbered as in a [`Layout`], breadth first.
struct PrintedOrder {
    /// For each subterm, the number of its first argument in the tree's order. The other arguments follow that one.
    first_arg: Vec<usize>,
    /// For each subterm, its index among its parent's arguments in printed order.
    printed_index: Vec<usize>,
}

impl PrintedOrder {
    fn new(layout: &Layout) -> Self {
        let mut first_arg = Vec::new();
        let mut printed_index = vec![0];
        while first_arg.len() < printed_index.len() {
            let args = layout.args(first_arg.len());
            first_arg.push(printed_index.len());
            printed_index.resize(printed_index.len() + args.len(), 0);
            for (index, &arg) in args.iter().enumerate() {
                printed_index[arg] = index;
            }
        }
        Self { first_arg, printed_index }
    }
}

/// Prints the value of a variable, and charges the search for keeping the text.
fn print<S: Terms>(scope: &mut Scope<'_, S>, value: Value<S::Term>, kind: VariableKind) -> Printed {
    let work_to_keep = |text: &String| WORK_PER_KEPT_ITEM + WORK_PER_BYTE * text.len();
    if value.present().is_none() {
        Printed::Absent
    } else if kind == VariableKind::Sequence {
        // A scope shows a sequence as an application, so its elements are the arguments of the root, which is place 0.
        let layout = Layout::new(scope, value);
        let texts: Vec<_> = layout.args(0).iter().map(|&element| layout.text(element)).collect();
        scope.spend(WORK_PER_KEPT_ITEM + texts.iter().map(work_to_keep).sum::<usize>());
        Printed::Sequence(texts)
    } else {
        let text = scope.print(value);
        scope.spend(work_to_keep(&text));
        Printed::One(text)
    }
}

impl Printed {
    /// The value with each term passed through `quote` and a sequence in brackets, unless it is absent.
    fn text(&self, quote: fn(&str) -> String) -> Option<String> {
        match self {
            Self::Absent => None,
            Self::One(text) => Some(quote(text)),
            Self::Sequence(texts) => {
                let elements: Vec<_> = texts.iter().map(|text| quote(text)).collect();
                Some(format!("[{}]", elements.join(", ")))
            }
        }
    }
}

/// The matches of one subject as one line of JSON.
pub fn matches_json(set: &PatternSet, matches: &[Found]) -> String {
    let objects: Vec<_> = matches.iter().map(|found| json_object(set, found)).collect();
    format!("{{\"matches\": [{}]}}\n", objects.join(", "))
}

/// A match such as `{"pattern": "cancel", "bindings": {"x": "a"}, "at": [0]}`.
fn json_object(set: &PatternSet, found: &Found) -> String {
    let entry = &set.entries[found.pattern as usize];
    let mut bindings = Vec::new();
    for (variable, value) in entry.variables.iter().zip(&found.bindings) {
        if let Some(value) = value.text(json_string) {
            bindings.push(format!("{}: {value}", json_string(&variable.name)));
        }
    }
    let name = json_string(&entry.name.value);
    let at = found.at.as_ref().map(|at| format!(", \"at\": {at:?}")).unwrap_or_default();
    format!("{{\"pattern\": {name}, \"bindings\": {{{}}}{at}}}", bindings.join(", "))
}

fn json_string(text: &str) -> String {
    json!(text).to_string()
}

/// The subject, and under it one line for each match.
pub fn matches_text(set: &PatternSet, subject: &str, matches: &[Found]) -> String {
    let mut text = format!("{subject}\n");
    if matches.is_empty() {
        text += "  no match\n";
    }
    for found in matches {
        text += &text_line(set, found);
    }
    text
}

/// A match such as `cancel at [0]: ?x = a`, indented and with its line break.
fn text_line(set: &PatternSet, found: &Found) -> String {
    let entry = &set.entries[found.pattern as usize];
    let mut bindings = Vec::new();
    for (variable, value) in entry.variables.iter().zip(&found.bindings) {
        if let Some(value) = value.text(str::to_owned) {
            bindings.push(format!("?{} = {value}", variable.name));
        }
    }
    let name = one_line(&entry.name.value);
    let at = found.at.as_ref().map(|at| format!(" at {at:?}")).unwrap_or_default();
    let colon = if bindings.is_empty() { "" } else { ": " };
    format!("  {name}{at}{colon}{}\n", bindings.join(", "))
}
