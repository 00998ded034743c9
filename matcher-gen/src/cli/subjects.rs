//! Gathers the subjects of a run from the arguments, a file or standard input, and reports errors about them.

use super::args::Input;
use super::output::{exit_with_bad_usage, note};
use crate::check::subjects::{SubjectReader, parse_term};
use crate::pipeline::Set;
use crate::syntax::diagnostic::{self, Diagnostic, Error, Span};
use crate::syntax::source::Source;
use matcher_rt::{Store, Term};
use std::io::{self, IsTerminal};

/// The subjects of one run: first those from the arguments, and then those from the file.
pub struct Subjects {
    pub store: Store,
    pub terms: Vec<Term>,
    /// The text of each TERM argument, and then that of the file or of standard input.
    sources: Vec<Source>,
    /// Where each of `terms` was written.
    locations: Vec<SubjectLocation>,
}

/// The line on which a subject was written.
struct SubjectLocation {
    /// An index into the sources.
    source: usize,
    span: Span,
}

impl Subjects {
    /// Reads all subjects into one store. A declaration in one source holds for the others too.
    pub fn read(set: &Set, input: &Input) -> Result<Self, Error> {
        let sources = read_sources(input)?;
        let mut store = Store::new(&set.model.signature);
        let mut reader = SubjectReader::new(&mut store);
        let mut terms = Vec::new();
        let mut locations = Vec::new();
        let mut reports = Vec::new();
        for (index, source) in sources.iter().enumerate() {
            match reader.read(source) {
                Ok(lines) => {
                    for line in lines {
                        terms.push(line.term);
                        locations.push(SubjectLocation { source: index, span: line.span });
                    }
                }
                Err(error) => reports.push(error.styled),
            }
            if !reader.notes.is_empty() {
                note(&(diagnostic::render(source, &reader.notes) + "\n"));
            }
        }
        if !reports.is_empty() {
            return Err(Error { styled: reports.join("\n\n") });
        }
        Ok(Self { store, terms, sources, locations })
    }

    /// The first term of the first source. There is none if that source is blank or has only declarations.
    pub(super) fn term_of_first_source(&self) -> Option<Term> {
        let first = self.locations.first()?;
        if first.source == 0 { Some(self.terms[0]) } else { None }
    }

    /// Reads the subject with this index once more, into another store.
    pub(super) fn read_again(&self, index: usize, store: &mut Store) -> Term {
        let location = &self.locations[index];
        let line = &self.sources[location.source].text[location.span.clone()];
        parse_term(line, store).expect("the line has been read before")
    }

    /// An error that underlines the subject with this index.
    pub fn error(&self, index: usize, problem: Problem) -> Error {
        let location = &self.locations[index];
        let diagnostic = Diagnostic { help: problem.help, ..Diagnostic::error(location.span.clone(), problem.message) };
        Error::at(&self.sources[location.source], &[diagnostic])
    }
}

/// The texts that hold the subjects. Standard input is read for `--subjects -`, or if there is nothing else.
fn read_sources(input: &Input) -> Result<Vec<Source>, Error> {
    let mut sources = Vec::new();
    for (index, text) in input.terms.iter().enumerate() {
        sources.push(Source::new(&format!("<term {}>", index + 1), text));
    }
    match &input.subjects {
        Some(path) if path.as_os_str() == "-" => sources.push(read_stdin()?),
        Some(path) => sources.push(Source::read(path)?),
        None if !input.terms.is_empty() => {}
        // Waiting for someone to type subjects would look like a hang.
        None if io::stdin().is_terminal() => {
            exit_with_bad_usage("give a TERM, or --subjects FILE, or subjects on standard input")
        }
        None => sources.push(read_stdin()?),
    }
    Ok(sources)
}

fn read_stdin() -> Result<Source, Error> {
    Source::from_reader("<stdin>", io::stdin())
}

/// Why a subject has no answer. [`Subjects::error`] adds the subject's place.
pub struct Problem {
    pub message: String,
    pub help: Option<String>,
}

/// A limit that was reached, with advice on the option that raises it.
impl From<matcher_rt::Error> for Problem {
    fn from(error: matcher_rt::Error) -> Self {
        use matcher_rt::Error::{SizeLimit, StepLimit, WorkLimit};
        let (option, cycle) = match &error {
            StepLimit { cycle, .. } => ("--max-steps", &cycle[..]),
            SizeLimit { cycle, .. } => ("--max-size", &cycle[..]),
            WorkLimit { cycle, .. } => ("--max-work, or give 0 for no limit", &cycle[..]),
            _ => return Self { message: error.to_string(), help: None },
        };
        let on_a_cycle = "--trace shows the cycle, unless it only runs through `provided`. If it does end, raise";
        let advice = if cycle.is_empty() { "raise" } else { on_a_cycle };
        let help = format!("{advice} {option}");
        Self { message: error.to_string(), help: Some(help) }
    }
}
