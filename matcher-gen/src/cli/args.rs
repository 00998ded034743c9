//! The command line's grammar.
//!
//! clap turns the doc comments of these types into the text of `--help`. Notes for the reader of the code are
//! therefore plain comments.

use super::negative_numbers::as_given;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::num::NonZero;
use std::path::PathBuf;

/// Compiles a set of term patterns into a Rust module, or runs it at once.
#[derive(Parser)]
#[command(
    name = "matcher-gen",
    version,
    after_help = "Examples:
  matcher-gen gen rules.ron -o src/rules.rs
  matcher-gen match rules.ron 'Add(a, Neg(a))'
  matcher-gen rewrite rules.ron --subjects terms.txt --json

Exit status: 0 done (also with no match), 1 bad input, a limit or a stale file, 2 bad usage."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

// The commands, in the order in which `--help` lists them.
#[derive(Subcommand)]
pub(crate) enum Command {
    /// Write the Rust module for a set
    #[command(after_help = "Examples:
  matcher-gen gen rules.ron -o src/rules.rs
  matcher-gen gen rules.ron -o src/rules.rs --check")]
    Gen(GenArgs),
    /// Report a set's errors and warnings
    #[command(after_help = "Example:\n  matcher-gen check rules.ron --deny-warnings --allow unused-declaration")]
    Check {
        /// The set file, .ron or .json
        set: PathBuf,
        /// Fail if there is a warning
        #[arg(long)]
        deny_warnings: bool,
        /// Silence one kind of warning
        #[arg(long, value_name = "WARNING", value_parser = crate::model::warnings::NAMES)]
        allow: Vec<String>,
    },
    /// List the matches of terms
    #[command(after_help = "Examples:
  matcher-gen match rules.ron 'Add(a, Neg(a))'
  matcher-gen match rules.ron --anywhere --json < terms.txt")]
    Match(MatchArgs),
    /// Rewrite terms until no rule applies
    #[command(after_help = "Example:\n  matcher-gen rewrite rules.ron 'Add(a, Neg(a))' --trace")]
    Rewrite(RewriteArgs),
    /// Say why a pattern does not match a term
    #[command(after_help = "Example:\n  matcher-gen explain rules.ron cancel 'Add(a, Neg(b))'")]
    Explain {
        /// The set file, .ron or .json
        set: PathBuf,
        /// The name of the pattern
        #[arg(value_parser = as_given)]
        pattern: String,
        /// The term
        #[arg(allow_negative_numbers = true, value_parser = as_given)]
        term: String,
        /// A subject file whose symbol declarations apply
        #[arg(long, value_name = "FILE")]
        subjects: Option<PathBuf>,
        #[command(flatten)]
        work: Work,
    },
    /// Draw the discrimination net, in Graphviz's DOT language
    #[command(after_help = "Example:\n  matcher-gen graph rules.ron cancel double | dot -Tsvg > net.svg")]
    Graph {
        /// The set file, .ron or .json
        set: PathBuf,
        /// The names of the patterns to draw [default: all]
        #[arg(value_name = "PATTERN")]
        patterns: Vec<String>,
    },
    /// Print the JSON Schema of set files, for editors
    #[command(after_help = "Example:\n  matcher-gen schema > set.schema.json")]
    Schema,
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(matcher-gen completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

// The arguments of `gen`.
#[derive(Args)]
pub struct GenArgs {
    /// The set file, .ron or .json
    pub set: PathBuf,
    /// Where to write the module, or - for standard output [default: -]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write nothing, and fail if the file is not current
    #[arg(long, requires = "output")]
    pub check: bool,
    /// Show the sizes of the set, the net and the source, on standard error
    #[arg(long)]
    pub stats: bool,
}

// The work limit, which every command that searches has.
#[derive(Args)]
pub struct Work {
    /// Give up on a subject after this much work, in units of about ten nanoseconds; 0 means never
    #[arg(long, value_name = "N", default_value_t = 1_000_000_000)]
    pub max_work: u64,
}

impl Work {
    /// The limit as a matcher takes it, where `None` means that there is none.
    pub fn limit(&self) -> Option<u64> {
        if self.max_work == 0 { None } else { Some(self.max_work) }
    }
}

// Where the set and the subjects come from.
#[derive(Args)]
pub struct Input {
    /// The set file, .ron or .json
    pub set: PathBuf,
    /// Subjects, or declarations such as 'A: Matrix' [default: the lines of standard input]
    #[arg(value_name = "TERM", allow_negative_numbers = true, value_parser = as_given)]
    pub terms: Vec<String>,
    /// A file with one subject on each line, or - for standard input
    #[arg(long, value_name = "FILE")]
    pub subjects: Option<PathBuf>,
}

// The arguments that `match` and `rewrite` have in common.
#[derive(Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub input: Input,
    /// Which interpreter runs the set [default: net]
    #[arg(long)]
    pub engine: Option<Engine>,
    /// Print one line of JSON for each subject
    #[arg(long)]
    pub json: bool,
    /// How many subjects to work on at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,
    /// Leave out the patterns that call your own predicates or functions
    #[arg(long)]
    pub skip_hooks: bool,
    #[command(flatten)]
    pub work: Work,
}

// The values of `--engine`.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// The discrimination net
    Net,
    /// One pattern after another, by plain backtracking
    OneToOne,
    /// Only `cargo xtask` has it.
    #[value(hide = true)]
    Generated,
}

// The arguments of `match`.
#[derive(Args)]
pub struct MatchArgs {
    #[command(flatten)]
    pub run: RunArgs,
    /// Match at every subterm
    #[arg(long)]
    pub anywhere: bool,
    /// Give only one match, of the earliest pattern that matches
    #[arg(long)]
    pub first: bool,
}

// The values of `--strategy`. They mirror the runtime's `Strategy`, which does not depend on clap.
#[derive(Clone, Copy, ValueEnum)]
pub enum StrategyArg {
    /// Arguments before their parent
    Innermost,
    /// The first redex in preorder
    Outermost,
    /// One pass from the top, which does not look into replacements
    Once,
}

// The arguments of `rewrite`.
#[derive(Args)]
pub struct RewriteArgs {
    #[command(flatten)]
    pub run: RunArgs,
    /// Which redex is rewritten next
    #[arg(long, default_value = "innermost")]
    pub strategy: StrategyArg,
    /// Give up on a subject after this many steps
    #[arg(long, value_name = "N", default_value_t = 10_000_000)]
    pub max_steps: u64,
    /// Give up on a subject that needs this many new terms at once, of about 100 bytes each; 0 means never
    #[arg(long, value_name = "N", default_value_t = 15_000_000)]
    pub max_size: u64,
    /// Show each step with its rule; with --json, on standard error
    #[arg(long)]
    pub trace: bool,
    /// Show each rule's attempts, steps and share of the work, on standard error
    #[arg(long, conflicts_with = "trace")]
    pub profile: bool,
}
