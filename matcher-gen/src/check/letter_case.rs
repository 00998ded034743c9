//! Notices a subject's head that would be a declared one but for letter case, as `add` is for `Add`.
//!
//! Subjects may use undeclared heads, so this is no error. But no pattern names such a head, and it has no laws.

use crate::syntax::diagnostic::{Diagnostic, Severity, Span};
use matcher_rt::Signature;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct MiscasedHeads {
    /// The name of each operation, by its folded name.
    declared: FxHashMap<String, String>,
    /// The undeclared heads that have been looked at.
    seen: FxHashSet<String>,
}

impl MiscasedHeads {
    pub fn new(signature: &Signature) -> Self {
        let names = signature.operations().iter().map(|operation| &*operation.name);
        Self { declared: names.map(|name| (fold_case(name), name.into())).collect(), seen: FxHashSet::default() }
    }

    /// The note on an undeclared head, if it deserves one and is met for the first time.
    pub fn note(&mut self, name: &str, span: Span) -> Option<Diagnostic> {
        if self.seen.contains(name) {
            return None;
        }
        self.seen.insert(name.into());
        let declared = self.declared.get(&fold_case(name))?;
        let message = format!("the head `{name}` is not declared, and differs from `{declared}` only by letter case");
        let note = Diagnostic::error(span, message).help(format!("did you mean `{declared}`?"));
        Some(Diagnostic { severity: Severity::Note, ..note })
    }
}

/// Going by way of upper case also makes `ß` the same as `ss`.
fn fold_case(name: &str) -> String {
    name.to_uppercase().to_lowercase()
}
