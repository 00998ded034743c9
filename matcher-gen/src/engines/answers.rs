//! A subject's matches as text and as JSON, whichever engine found them.
#![allow(missing_docs)]

use crate::model::set::{PatternSet, VariableKind};
use matcher_rt::internal::Layout;
use matcher_rt::v1::{Builder, Program, Sink};
use matcher_rt::{Build, Error, Matcher, Scope, Terms, Value};
use serde_json::json;
use std::fmt::Write;
use std::ops::ControlFlow;

/// Which matches are wanted.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// Those at every subterm, rather than only at the top.
    pub anywhere: bool,
    /// Only one at each place, of the earliest pattern that matches there.
    pub first: bool,
}

/// A program whose matches are a priority and bindings. Its search is compiled once for all uses.
pub struct Raw<'p, P>(pub &'p P);

impl<P: Program<S>, S: Terms> Program<S> for Raw<'_, P> {
    type Match = (u32, Vec<Value<S::Term>>);
    type Scratch = P::Scratch;

    fn fingerprint(&self) -> u64 {
        self.0.fingerprint()
    }

    fn name(&self, pattern: u32) -> &str {
        self.0.name(pattern)
    }

    fn search<K: Sink<S>>(
        &self,
        scratch: &mut P::Scratch,
        scope: Scope<'_, S>,
        sink: &mut K,
        subject: S::Term,
        rules_only: bool,
    ) {
        type Found<'f, S> = &'f mut dyn FnMut(&mut Scope<'_, S>, u32, &[Value<<S as Terms>::Term>]) -> u32;
        let mut found: Found<'_, S> = &mut |scope, pattern, bindings| sink.found(scope, pattern, bindings);
        self.0.search(scratch, scope, &mut found, subject, rules_only);
    }

    fn decode(&self, pattern: u32, bindings: &[Value<S::Term>]) -> Self::Match {
        // Decoding and dropping the typed match checks that each binding has the form that its field promises.
        self.0.decode(pattern, bindings);
        (pattern, bindings.to_vec())
    }

    fn reach(&self) -> Option<usize> {
        self.0.reach()
    }

    fn prepare(&self, scope: &mut Scope<'_, S>, rule: u32, values: &mut Vec<Value<S::Term>>) -> Option<()> {
        self.0.prepare(scope, rule, values)
    }

    fn construct(&self, builder: &mut Builder<'_, S>, rule: u32, values: &[Value<S::Term>]) -> Option<S::Term>
    where
        S: Build,
    {
        self.0.construct(builder, rule, values)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Printed {
    Absent,
    One(String),
    Sequence(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Found {
    /// Argument indices in printed order.
    pub at: Option<Vec<usize>>,
    pub pattern: u32,
    /// By variable.
    pub bindings: Vec<Printed>,
}

/// What keeping a match or a text costs in units of work, so that the work limit also bounds memory.
const KEPT: usize = 200;

fn print<S: Terms>(scope: &mut Scope<'_, S>, value: Value<S::Term>, kind: VariableKind) -> Printed {
    let cost = |text: &String| KEPT + 8 * text.len();
    if value.present().is_none() {
        Printed::Absent
    } else if kind == VariableKind::Sequence {
        let layout = Layout::new(scope, value);
        let texts: Vec<_> = layout.args(0).iter().map(|&element| layout.text(element)).collect();
        scope.spend(KEPT + texts.iter().map(cost).sum::<usize>());
        Printed::Sequence(texts)
    } else {
        let text = scope.print(value);
        scope.spend(cost(&text));
        Printed::One(text)
    }
}

/// The matches by position, then by priority, then by their text: the same list from every engine.
pub fn find<P: Program<S>, S: Terms>(
    matcher: &mut Matcher<Raw<'_, P>, S>,
    set: &PatternSet,
    store: &S,
    subject: S::Term,
    extent: Extent,
) -> Result<Vec<Found>, Error> {
    let (mut matches, mut layout) = (Vec::new(), None);
    let mut keep = |(pattern, values): (u32, Vec<_>), path: Option<&[usize]>, scope: &mut Scope<'_, S>| {
        let variables = set.entries[pattern as usize].variables.iter().zip(values);
        let bindings = variables.map(|(variable, value)| print(scope, value, variable.kind)).collect();
        let at = path.map(|path| layout.get_or_insert_with(|| Layout::new(store, subject)).printed_path(path));
        scope.spend(KEPT + 16 * path.map_or(0, <[_]>::len));
        matches.push(Found { at, pattern, bindings });
        ControlFlow::Continue(())
    };
    match (extent.anywhere, extent.first) {
        (false, false) => matcher.for_each(store, subject, |found, scope| keep(found, None, scope))?,
        (true, false) => {
            matcher.for_each_anywhere(store, subject, |found, at, scope| keep(found, Some(at.path), scope))?
        }
        (true, true) => {
            matcher.for_first_anywhere(store, subject, |found, at, scope| keep(found, Some(at.path), scope))?
        }
        (false, true) => {
            if let Some(found) = matcher.first_match(store, subject)? {
                _ = keep(found, None, &mut matcher.scope(store));
            }
        }
    }
    matches.sort_unstable();
    Ok(matches)
}

impl Found {
    /// Each binding that is present, as `write` gives it for the variable's name and the value's text.
    fn bindings(&self, set: &PatternSet, quote: fn(&str) -> String, write: fn(&str, String) -> String) -> String {
        let variables = set.entries[self.pattern as usize].variables.iter().zip(&self.bindings);
        let bindings = variables.filter_map(|(variable, value)| {
            let text = match value {
                Printed::Absent => return None,
                Printed::One(text) => quote(text),
                Printed::Sequence(texts) => {
                    format!("[{}]", texts.iter().map(|text| quote(text)).collect::<Vec<_>>().join(", "))
                }
            };
            Some(write(&variable.name, text))
        });
        bindings.collect::<Vec<_>>().join(", ")
    }
}

pub fn matches_json(set: &PatternSet, matches: &[Found]) -> String {
    let objects = matches.iter().map(|found| {
        let bindings =
            found.bindings(set, |text| json!(text).to_string(), |name, value| format!("{}: {value}", json!(name)));
        let at = found.at.as_ref().map(|at| format!(", \"at\": {at:?}")).unwrap_or_default();
        format!(
            "{{\"pattern\": {}, \"bindings\": {{{bindings}}}{at}}}",
            json!(set.entries[found.pattern as usize].name.value)
        )
    });
    format!("{{\"matches\": [{}]}}\n", objects.collect::<Vec<_>>().join(", "))
}

pub fn matches_text(set: &PatternSet, subject: &str, matches: &[Found]) -> String {
    let mut text = format!("{subject}\n{}", if matches.is_empty() { "  no match\n" } else { "" });
    for found in matches {
        let name = crate::model::display::one_line(&set.entries[found.pattern as usize].name.value);
        let at = found.at.as_ref().map(|at| format!(" at {at:?}")).unwrap_or_default();
        let bindings = found.bindings(set, str::to_owned, |name, value| format!("?{name} = {value}"));
        _ = writeln!(text, "  {name}{at}{}{bindings}", if bindings.is_empty() { "" } else { ": " });
    }
    text
}
