//! The driver: the way from a set's file to its module, one stage after another.
//!
//! May use: `syntax`, `model`, `check`, `net`, `routines`, `engines`, `emit`, `module_file`.

use crate::engines::{Hooks, Interpreter};
use crate::model::set::PatternSet;
use crate::net::{Net, optimise, plan};
use crate::syntax::diagnostic::Error;
use crate::syntax::set_file::{self, Format};
use crate::syntax::source::Source;
use crate::{check, emit, module_file, routines};
use matcher_rt::{Matcher, Signature, Terms};
use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

/// Stages 1 and 2. Loading reads the file's fields, and checking turns their texts into patterns and expressions.
///
/// Both go on after an error, so that one run reports everything that is wrong.
fn load_and_check(source: Source, format: Format) -> Result<PatternSet, Error> {
    let mut errors = Vec::new();
    let Some(fields) = set_file::load(&source.text, format, &mut errors) else {
        return Err(Error::at(&source, &errors));
    };
    let set = check::check(source, fields, &mut errors);
    if errors.is_empty() { Ok(set) } else { Err(Error::at(&set.source, &errors)) }
}

/// Stages 3 and 4. Planning lowers each chosen pattern to a chain of steps, and optimising merges those into a net.
pub fn plan_and_optimise(set: &PatternSet, is_chosen: impl Fn(usize) -> bool) -> Net {
    let chains = plan::plan(set, is_chosen);
    optimise::optimise(chains)
}

/// Stages 5 and 6. The routines for rewriting are planned from the net, and emitting writes both as Rust.
///
/// `report_progress` is told how much is done, and of what total.
pub fn emit_module(set: &Set, report_progress: &dyn Fn(usize, usize)) -> String {
    let routines = routines::plan(&set.model, Some(set.net()));
    emit::emit(&set.model, set.net(), &routines, |set| plan_and_optimise(set, |_| true), report_progress)
}

/// A pattern set that has been loaded and checked.
///
/// Turn it into a module with [`generate`](Self::generate), or run it at once with [`matcher`](Self::matcher).
pub struct Set {
    pub(crate) model: PatternSet,
    /// Built on first use, since the one-to-one matcher and the lints have no need of it.
    net: OnceLock<Net>,
}

impl Set {
    /// Reads a `.ron` or `.json` file. The error holds everything that is wrong with it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
        match extension.as_deref() {
            Some("ron") => Self::new(Source::read(path)?, Format::Ron),
            Some("json") => Self::new(Source::read(path)?, Format::Json),
            _ => Err(Error::new(format!("{}: the name of a set file must end in .ron or .json", path.display()))),
        }
    }

    /// Reads a set from RON text.
    pub fn from_ron(text: &str) -> Result<Self, Error> {
        Self::new(Source::new("set.ron", text), Format::Ron)
    }

    /// Reads a set from JSON text.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Self::new(Source::new("set.json", text), Format::Json)
    }

    fn new(source: Source, format: Format) -> Result<Self, Error> {
        Ok(Self { model: load_and_check(source, format)?, net: OnceLock::new() })
    }

    pub(crate) fn net(&self) -> &Net {
        self.net.get_or_init(|| plan_and_optimise(&self.model, |_| true))
    }

    /// The declarations, for [`Store::new`](matcher_rt::Store::new) or your own [`Terms`].
    pub fn signature(&self) -> &Signature {
        &self.model.signature
    }

    /// The source of a Rust module that matches this set. It needs only `matcher-rt`, or `matcher-core` if the set says so.
    pub fn generate(&self) -> String {
        emit_module(self, &|_, _| {})
    }

    /// Writes the module to a file, unless the file is current. On failure, the file stays as it was.
    pub fn write_module(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        module_file::write(path.as_ref(), &self.generate()).map(drop)
    }

    /// Fails, saying why, unless the file is the module that this set generates, with either kind of line end.
    pub fn check_module(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        module_file::check(&self.model.source.name, path.as_ref(), &self.generate())
    }

    /// A matcher that interprets the discrimination net, for sets that are only known at run time.
    ///
    /// The first call builds the net; later ones share it. It fails if `hooks` do not fit the set's declarations.
    pub fn matcher<'a, S: Terms>(&'a self, hooks: Hooks<'a, S>) -> Result<Matcher<Interpreter<'a, S>, S>, Error> {
        Interpreter::by_net(&self.model, self.net(), hooks).map(Matcher::new)
    }

    /// A matcher that tries one pattern after another by plain backtracking. It is slow, but has nothing to build.
    pub fn one_to_one_matcher<'a, S: Terms>(
        &'a self,
        hooks: Hooks<'a, S>,
    ) -> Result<Matcher<Interpreter<'a, S>, S>, Error> {
        Interpreter::one_to_one(&self.model, hooks, 0..self.model.entries.len()).map(Matcher::new)
    }

    /// The checked set, for the repository's own tools.
    #[doc(hidden)]
    pub fn model(&self) -> &PatternSet {
        &self.model
    }
}

impl fmt::Debug for Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let PatternSet { source, entries, .. } = &self.model;
        f.debug_struct("Set").field("file", &source.name).field("patterns", &entries.len()).finish()
    }
}
