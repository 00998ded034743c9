//! Errors and warnings, with the place they are about.

use crate::syntax::limits;
use crate::syntax::source::Source;
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use std::fmt;
use std::ops::Range;

/// Bytes of a text.
pub type Span = Range<usize>;

#[derive(Clone, Copy, Debug)]
pub enum Severity {
    Error,
    /// With its name.
    Warning(&'static str),
    Note,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub span: Span,
    pub related: Option<Box<(Span, String)>>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, message: message.into(), span, related: None, help: None }
    }

    pub fn related(self, span: Span, label: impl Into<String>) -> Self {
        Self { related: Some(Box::new((span, label.into()))), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Adds "did you mean" if one of `known` is close to `name`.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(name, known) {
            Some(close) => self.help(format!("did you mean `{close}`?")),
            None => self,
        }
    }

    /// Moves the spans from a part of a file to the file.
    pub fn relocate(self, locate: impl Fn(Span) -> Span) -> Self {
        let related = self.related.map(|related| Box::new((locate(related.0), related.1)));
        Self { span: locate(self.span), related, ..self }
    }

    fn render(&self, source: &Source, line_starts: &[usize], renderer: &Renderer) -> String {
        let excerpt = |span: &Span, kind: AnnotationKind, label| {
            let line = line_starts.partition_point(|&start| start <= span.start) - 1;
            let start = line_starts[line];
            let text = source.text[start..].split('\n').next().unwrap_or_default();
            // The renderer shows a window on a long line, but all of an underline.
            let from = span.start - start;
            let to = text[from..].char_indices().take(100).map(|(at, c)| from + at + c.len_utf8());
            let to = to.take_while(|&to| start + to <= span.end).last().unwrap_or(from);
            Snippet::source(text).line_start(line + 1).path(&source.name).annotation(kind.span(from..to).label(label))
        };
        let title = match self.severity {
            Severity::Error => Level::ERROR.primary_title(&self.message),
            Severity::Warning(name) => Level::WARNING.primary_title(&self.message).id(name),
            Severity::Note => Level::NOTE.primary_title(&self.message),
        };
        let group = title
            .element(excerpt(&self.span, AnnotationKind::Primary, None))
            .elements(self.related.as_deref().map(|(span, label)| excerpt(span, AnnotationKind::Context, Some(label))))
            .elements(self.help.iter().map(|help| Level::HELP.message(help)));
        renderer.render(&[group])
    }
}

impl From<matcher_rt::ParseError> for Diagnostic {
    fn from(error: matcher_rt::ParseError) -> Self {
        Self::error(error.span, error.message)
    }
}

pub fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (folded, tolerance) = (name.to_lowercase(), name.chars().count().saturating_add(1).min(12) / 3);
    let near = known.into_iter().filter(|known| name.len() < 100 && known.len().abs_diff(name.len()) <= 4 * tolerance);
    let scored = near.map(|known| (strsim::osa_distance(&folded, &known.to_lowercase()), known));
    scored.filter(|&(distance, _)| distance <= tolerance).min().map(|(_, known)| known)
}

/// An ending for a message about `name`, which is empty unless one of `known` is close to it.
pub fn hint<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    closest(name, known).map(|close| format!("; did you mean `{close}`?")).unwrap_or_default()
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The diagnostics in the order of the file, with colour codes.
pub fn render(source: &Source, diagnostics: &[Diagnostic]) -> String {
    let line_starts: Vec<_> = [0].into_iter().chain(source.text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let mut sorted: Vec<_> = diagnostics.iter().collect();
    sorted.sort_by_key(|diagnostic| diagnostic.span.start);
    let shown = sorted.iter().take(limits::SHOWN_DIAGNOSTICS);
    let mut parts: Vec<_> = shown.map(|one| one.render(source, &line_starts, &Renderer::styled())).collect();
    if sorted.len() > parts.len() {
        parts.push(format!("... and {} more", sorted.len() - parts.len()));
    }
    parts.join("\n\n")
}

/// Everything that is wrong with an input. It displays as a compiler's messages do, with places and excerpts.
#[derive(Clone)]
pub struct Error {
    pub(crate) styled: String,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        let title = Level::ERROR.primary_title(message.into());
        Self { styled: Renderer::styled().render(&[annotate_snippets::Group::with_title(title)]) }
    }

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
