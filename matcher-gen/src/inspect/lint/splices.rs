//! Replacements in which a spliced sequence gives an application the wrong number of arguments.
//!
//! - With one-identity, `Mul(1, ?rest*)` also matches a bare `1`, and then `Mul(?rest)` builds the empty `Mul()`.
//! - If `D` takes two arguments, `D(?rest, ?x)` breaks that arity as soon as `?rest+` holds two terms.
//!
//! Neither is reported if an earlier rule takes the subjects for which it would happen.

use super::example::Style;
use super::lengths::{self, Length};
use super::trial::{Step, Trial};
use crate::inspect::site::{Part, Site};
use crate::model::display;
use crate::model::expression::Expression;
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Var, Width};
use crate::model::set::{Entry, PatternSet};
use crate::model::warnings::{EMPTY_APPLICATION, WRONG_ARITY};
use crate::syntax::diagnostic::{Diagnostic, counted};
use matcher_rt::{Build, Head};

/// Reports the first such application in the replacement of the rule with this index.
pub fn check<'s>(set: &'s PatternSet, rule: usize, trial: &mut Trial<'s>) -> Option<(&'static str, Diagnostic)> {
    let entry = &set.entries[rule];
    let replacement = entry.replacement.as_ref()?;
    let lengths = lengths::of_variables(&set.signature, entry);
    let mut checker = SpliceChecker { set, rule, entry, site: Site::replacement(entry, replacement), lengths, trial };
    replacement.parts().find_map(|part| {
        let Expression::Apply(head, args) = part else { return None };
        let sequences: Vec<_> = args.iter().filter_map(|arg| checker.sequence(arg)).collect();
        // Nothing is known of the length of a comprehension, or of a sequence that a `matches` binds.
        if sequences.is_empty() || args.iter().filter(|arg| entry.is_sequence(arg)).count() > sequences.len() {
            return None;
        }
        let application = Application { whole: part, head: *head, sequences };
        let empty = checker.empty_application(&application).map(|diagnostic| (EMPTY_APPLICATION, diagnostic));
        empty.or_else(|| checker.wrong_arity(&application).map(|diagnostic| (WRONG_ARITY, diagnostic)))
    })
}

/// An application in a replacement, with the sequences that are spliced into it. There is at least one.
struct Application<'e> {
    whole: &'e Expression,
    head: Head,
    sequences: Vec<(Var, Length)>,
}

impl Application<'_> {
    /// How many of the arguments are not sequences.
    fn term_count(&self) -> usize {
        self.whole.children().len() - self.sequences.len()
    }
}

struct SpliceChecker<'t, 's> {
    set: &'s PatternSet,
    rule: usize,
    entry: &'s Entry,
    site: Site<'s>,
    lengths: Vec<Option<Length>>,
    trial: &'t mut Trial<'s>,
}

impl<'s> SpliceChecker<'_, 's> {
    fn sequence(&self, arg: &Expression) -> Option<(Var, Length)> {
        let Expression::Var(var) = *arg else { return None };
        Some((var, self.lengths[var]?))
    }

    fn empty_application(&mut self, application: &Application<'_>) -> Option<Diagnostic> {
        // For a head without these laws, such as that of a list, having no arguments is nothing unusual.
        let laws = self.set.signature.laws(application.head);
        if application.term_count() > 0
            || self.set.signature.identity(application.head).is_some()
            || !(laws.one_identity || laws.associative)
        {
            return None;
        }
        let vars: Vec<_> = application.sequences.iter().map(|&(var, _)| var).collect();
        let may_be_empty = |(_, length): &(Var, Length)| length.is_tight && length.width.least == 0;
        if !application.sequences.iter().all(may_be_empty) {
            return None;
        }
        let (var, reader) = vars.iter().find_map(|&var| Some((var, self.reader_that_empties(var, &vars)?)))?;
        let empty_term = self.trial.store.apply(application.head, &[]);
        let is_cleaned_up = !matches!(self.trial.step(empty_term), Step::NoRuleApplies);
        if is_cleaned_up || self.trial.is_preempted(self.rule, Style::SHORTEST) {
            return None;
        }

        let name = &self.entry.variables[var].name;
        let message =
            format!("`{}` can build the empty `{}()`", self.entry.name.value, self.head_name(application.head));
        let label = format!("by one-identity this also matches a lone operand, and then `?{name}` is empty");
        let diagnostic = self.diagnostic(application, message);
        let diagnostic = diagnostic.related(self.entry.span_of_part(&self.set.source, reader), label);
        Some(diagnostic.help(format!("give the operation an `identity`, write `+` for `*`, as in `?{name}+`, or add `len(?{name}) > 0` to the guard")))
    }

    /// The application around `var` in the pattern, if it can match by one-identity while all of `empty_vars` are empty.
    fn reader_that_empties(&self, var: Var, empty_vars: &[Var]) -> Option<&'s Pattern> {
        let signature = &self.set.signature;
        let parent = self.parent_of(var).filter(|parent| parent.has_second_reading(signature))?;
        let others = parent.children().iter().filter(|item| item.var().is_none_or(|var| !empty_vars.contains(&var)));
        let width: Width = others.map(|item| item.width(false)).sum();
        (width.most >= 1).then_some(parent)
    }

    /// The first subpattern that has the variable as a child.
    fn parent_of(&self, var: Var) -> Option<&'s Pattern> {
        self.entry.pattern.parts().find(|part| part.children().iter().any(|item| item.var() == Some(var)))
    }

    fn wrong_arity(&mut self, application: &Application<'_>) -> Option<Diagnostic> {
        let allowed = lengths::arity(&self.set.signature, application.head);
        let given = self.width(application);
        // With one-identity, a single argument stands for itself whatever the arity, and an identity stands for none.
        let signature = &self.set.signature;
        let collapses = |count| match count {
            0 => signature.identity(application.head).is_some(),
            _ => count == 1 && signature.laws(application.head).one_identity,
        };
        let too_few = (given.least..allowed.least).take(3).find(|&count| count <= given.most && !collapses(count));
        let has_too_many = given.most > allowed.most && !collapses(given.most);

        let varying: Vec<_> = application.sequences.iter().filter(|(_, length)| !length.width.is_fixed()).collect();
        let is_reached =
            varying.iter().all(|(_, length)| length.is_tight && (!length.is_coupled || varying.len() == 1));
        let (var, _) = *varying.first().copied().unwrap_or(&application.sequences[0]);
        let name = &self.entry.variables[var].name;

        let longest = Style { repeats: allowed.most.saturating_add(1), ..Style::SHORTEST };
        let (count, help) = if has_too_many
            && (given.least > allowed.most || (is_reached && !self.trial.is_preempted(self.rule, longest)))
        {
            ("more".into(), self.overfill_help(var))
        } else if let Some(count) = too_few
            && (given.is_fixed() || (is_reached && !self.trial.is_preempted(self.rule, Style::SHORTEST)))
        {
            (count.to_string(), format!("make `?{name}` longer, with `+` for `*` or with a guard on `len(?{name})`"))
        } else {
            return None;
        };
        let message = format!(
            "`{}` takes {}{}, but splicing `?{name}` can give it {count}",
            self.head_name(application.head),
            if allowed.is_fixed() { "" } else { "at least " },
            counted(allowed.least, "argument"),
        );
        Some(self.diagnostic(application, message).help(help))
    }

    /// How many arguments the application gets.
    fn width(&self, application: &Application<'_>) -> Width {
        let mut terms = Width::ONE.times(application.term_count());
        // An argument that is flattened into an associative head may make up for a sequence that is too short.
        let is_application = |arg: &Expression| matches!(arg, Expression::Apply(head, _) if *head == application.head);
        if self.set.signature.laws(application.head).associative
            && application.whole.children().iter().any(is_application)
        {
            terms = Width { least: lengths::arity(&self.set.signature, application.head).least, most: UNBOUNDED };
        }
        application.sequences.iter().map(|(_, length)| length.width).chain([terms]).sum()
    }

    fn overfill_help(&self, var: Var) -> String {
        let name = &self.entry.variables[var].name;
        let bound = format!("bound `len(?{name})` in the guard");
        match self.parent_of(var).map(|parent| &parent.shape) {
            Some(&Shape::Apply(head, _)) => {
                format!("wrap the sequence in its head, as in `{}(?{name})`, or {bound}", self.head_name(head))
            }
            _ => format!("wrap the sequence in an operation of any arity, or {bound}"),
        }
    }

    fn head_name(&self, head: Head) -> String {
        display::name(&self.set.signature.operations()[head.0 as usize].name)
    }

    fn diagnostic(&self, application: &Application<'_>, message: String) -> Diagnostic {
        Diagnostic::error(self.site.span(&self.set.source, Part::Expression(application.whole)), message)
    }
}
