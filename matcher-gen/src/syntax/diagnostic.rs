//! Errors and warnings, with the place they are about.
//!
//! A stage collects plain [`Diagnostic`]s, which hold only byte ranges. Once it is done, they are rendered against
//! their [`Source`] into one [`Error`], which needs nothing else to be shown.

use crate::syntax::limits;
use crate::syntax::source::Source;
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use std::fmt;
use std::ops::Range;

/// A range of bytes in a text.
pub type Span = Range<usize>;

/// How a diagnostic is titled.
#[derive(Clone, Copy, Debug)]
pub enum Severity {
    Error,
    /// A warning, with the name by which it can be silenced.
    Warning(&'static str),
    Note,
}

/// One message about one place in a text.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The text that is underlined.
    pub span: Span,
    /// It is boxed to keep a `Result` that holds a diagnostic small.
    pub related: Option<Box<RelatedSpan>>,
    /// Advice, which is shown below the excerpt.
    pub help: Option<String>,
}

/// A second place that explains a diagnostic, such as the first of two declarations of a name.
#[derive(Clone, Debug)]
pub struct RelatedSpan {
    span: Span,
    label: String,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, message: message.into(), span, related: None, help: None }
    }

    /// Points to a second place as well.
    pub fn related(self, span: Span, label: impl Into<String>) -> Self {
        let related = RelatedSpan { span, label: label.into() };
        Self { related: Some(Box::new(related)), ..self }
    }

    /// Sets the advice, in place of any earlier one.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Replaces the advice with "did you mean" if one of `known` is close to `name`.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(name, known) {
            Some(close) => self.help(format!("did you mean `{close}`?")),
            None => self,
        }
    }

    /// Turns spans within a part of a file, such as one pattern's text, into spans within the file.
    pub fn relocate(mut self, locate: impl Fn(Span) -> Span) -> Self {
        self.span = locate(self.span);
        if let Some(related) = &mut self.related {
            related.span = locate(related.span.clone());
        }
        self
    }

    fn render(&self, lines: &LineIndex<'_>) -> String {
        let message = escape_controls(&self.message);
        let title = match self.severity {
            Severity::Error => Level::ERROR.primary_title(message),
            Severity::Warning(name) => Level::WARNING.primary_title(message).id(name),
            Severity::Note => Level::NOTE.primary_title(message),
        };
        let mut group = title.element(lines.excerpt(&self.span, AnnotationKind::Primary, None));
        if let Some(related) = &self.related {
            group = group.element(lines.excerpt(&related.span, AnnotationKind::Context, Some(&related.label)));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(escape_controls(help)));
        }
        Renderer::styled().render(&[group])
    }
}

impl From<matcher_rt::ParseError> for Diagnostic {
    fn from(error: matcher_rt::ParseError) -> Self {
        Self::error(error.span, error.message)
    }
}

/// The renderer shortens a long line, but never the part that is underlined. So underlines are cut to this length.
const MAX_UNDERLINED_CHARACTERS: usize = 100;

const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// A source with the offset of each of its lines, so that many diagnostics need only one pass over it.
struct LineIndex<'a> {
    source: &'a Source,
    line_starts: Vec<usize>,
}

impl<'a> LineIndex<'a> {
    fn new(source: &'a Source) -> Self {
        let mut line_starts = vec![0];
        line_starts.extend(source.text.match_indices(LINE_ENDS).map(|(newline, _)| newline + 1));
        Self { source, line_starts }
    }

    /// The line on which `span` starts, with the span's part of that line underlined.
    fn excerpt(&self, span: &Span, kind: AnnotationKind, label: Option<&'a str>) -> Snippet<'a, Annotation<'a>> {
        let line_number = self.line_starts.partition_point(|&start| start <= span.start);
        let line_start = self.line_starts[line_number - 1];
        let line = self.source.text[line_start..].split(LINE_ENDS).next().unwrap_or_default();

        let underline_start = span.start - line_start;
        let mut underline_end = underline_start;
        for character in line[underline_start..].chars().take(MAX_UNDERLINED_CHARACTERS) {
            if line_start + underline_end + character.len_utf8() > span.end {
                break;
            }
            underline_end += character.len_utf8();
        }

        let mut shown = mask_controls(&line[..underline_start]);
        let shown_start = shown.len();
        shown += &mask_controls(&line[underline_start..underline_end]);
        let underline = kind.span(shown_start..shown.len()).label(label.map(escape_controls));
        shown += &mask_controls(&line[underline_end..]);
        Snippet::source(shown).line_start(line_number).path(escape_controls(&self.source.name)).annotation(underline)
    }
}

/// Whether a terminal may act on the character, break the line at it, or reorder the text around it.
fn is_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with each control character written as an escape, such as `\n` or `\u{1b}`.
pub fn escape_controls(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if is_control(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped
}

/// Makes an excerpt safe to show, with one character for each. The renderer has pictures for the controls of ASCII.
fn mask_controls(text: &str) -> String {
    text.replace(|character: char| !character.is_ascii() && is_control(character), "\u{fffd}")
}

/// The diagnostics in the order of the file, with colour codes.
pub fn render(source: &Source, diagnostics: &[Diagnostic]) -> String {
    let lines = LineIndex::new(source);
    let mut sorted: Vec<_> = diagnostics.iter().collect();
    sorted.sort_by_key(|diagnostic| diagnostic.span.start);

    let shown = sorted.iter().take(limits::SHOWN_DIAGNOSTICS);
    let mut blocks: Vec<_> = shown.map(|diagnostic| diagnostic.render(&lines)).collect();
    let left_out = sorted.len() - blocks.len();
    if left_out > 0 {
        blocks.push(format!("... and {left_out} more"));
    }
    blocks.join("\n\n")
}

/// The one of `known` that `name` most likely misspells, if any is close enough. Case is ignored.
///
/// Of equally close names, the first in byte order wins, so the order of `known` does not matter.
pub fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // An edit distance takes quadratic time, so very long names get no suggestion.
    if name.len() >= 100 {
        return None;
    }
    // About one edit in three characters is allowed, and never more than four.
    let max_edits = ((name.chars().count() + 1) / 3).min(4);
    let lowercase = name.to_lowercase();
    // One edit changes the length by at most four bytes, which rules most names out cheaply.
    let candidates = known.into_iter().filter(|candidate| candidate.len().abs_diff(name.len()) <= 4 * max_edits);
    let scored = candidates.map(|candidate| (strsim::osa_distance(&lowercase, &candidate.to_lowercase()), candidate));
    let (_, best) = scored.filter(|&(edits, _)| edits <= max_edits).min()?;
    Some(best)
}

/// An ending for a message about `name`, which is empty unless one of `known` is close to it.
pub fn hint<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    match closest(name, known) {
        Some(close) => format!("; did you mean `{}`?", escape_controls(close)),
        None => String::new(),
    }
}

/// A count with its noun, as in "1 argument" or "2 arguments".
pub fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural}")
}

/// Everything that is wrong with an input. It displays as a compiler's messages do, with places and excerpts.
#[derive(Clone)]
pub struct Error {
    /// The finished report, with colour codes. `Display` strips them.
    pub(crate) styled: String,
}

impl Error {
    /// An error that is about no particular place. Its message may have several lines.
    pub(crate) fn new(message: impl Into<String>) -> Self {
        let lines: Vec<_> = message.into().split('\n').map(escape_controls).collect();
        let title = Level::ERROR.primary_title(lines.join("\n"));
        Self { styled: Renderer::styled().render(&[Group::with_title(title)]) }
    }

    /// An error that shows `diagnostics`, whose spans lie in `source`.
    pub(crate) fn at(source: &Source, diagnostics: &[Diagnostic]) -> Self {
        Self { styled: render(source, diagnostics) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", anstream::adapter::strip_str(&self.styled))
    }
}

/// As `Display`, so that `?` in `main` and `unwrap` in a build script show the excerpts.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}
