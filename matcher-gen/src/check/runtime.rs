//! The field `runtime`, and what a set may not use if it asks for the core.

use crate::model::pattern::Shape;
use crate::model::set::{Entry, PatternSet, Runtime};
use crate::syntax::diagnostic::{Diagnostic, Span};
use crate::syntax::set_file::Text;

const RUNTIMES: [(&str, Runtime); 2] = [("core", Runtime::Core), ("full", Runtime::Full)];

/// The runtime that the field names. If it names the core, each place that needs more is an error.
pub fn check_runtime(set: &PatternSet, field: &Text, errors: &mut Vec<Diagnostic>) -> Runtime {
    let Some(&(_, runtime)) = RUNTIMES.iter().find(|(name, _)| *name == field.value) else {
        let error = Diagnostic::error(field.span.clone(), format!("there is no runtime named `{}`", field.value));
        errors.push(error.help("write \"core\" for `matcher-core`, or \"full\" for `matcher-rt`"));
        return Runtime::Full;
    };
    if runtime == Runtime::Core {
        for (span, feature) in set.entries.iter().flat_map(|entry| needs_beyond_core(set, entry)) {
            let error = Diagnostic::error(span, format!("{feature} needs the full runtime, `matcher-rt`"))
                .related(field.span.clone(), "the set asks for the core here")
                .help("remove `runtime`, and depend on `matcher-rt`; or move this pattern to a set of its own");
            errors.push(error);
        }
    }
    runtime
}

/// Each place at which an entry uses what only `matcher-rt` has, and what that is.
fn needs_beyond_core(set: &PatternSet, entry: &Entry) -> Vec<(Span, &'static str)> {
    let contexts = entry.pattern.parts().filter(|part| matches!(part.shape, Shape::Context(..)));
    let mut needs: Vec<_> = contexts.map(|part| (entry.span_of_part(&set.source, part), "a context")).collect();
    let with_matches = entry.guard.iter().filter(|conjunct| conjunct.condition.has_matches());
    needs.extend(with_matches.map(|conjunct| (entry.span_of_conjunct(&set.source, conjunct), "`matches`")));
    needs.extend(entry.replacement_text.as_ref().map(|text| (text.span.clone(), "a rule")));
    needs
}
