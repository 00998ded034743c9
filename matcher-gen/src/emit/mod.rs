//! Writes the net as a Rust module.
//!
//! | Part of the module | Files |
//! |---|---|
//! | The whole, from its pieces | `module`, `parts`, `progress` |
//! | What users see | `api`, `declarations`, `fields` |
//! | The search | `functions`, `nodes`, `gates`, `questions`, `loops`, `joins`, `operands`, `registers`, `variables`, `context` |
//! | Guards and computed values | `expressions`, `subpatterns` |
//! | Rewriting | `routines`, `rule_bodies`, `constructions` |
//! | What the runtime calls | `program`, `bindings`, `per_pattern` |
//! | Text | `names`, `docs`, `layout` |
//!
//! In the code of the search, `cx` is the runtime's `Search`, `s` is the user's tree, and `rt` is the runtime's `v1`.
//!
//! May use: `syntax`, `model`, `net`, `routines`.

mod api;
mod bindings;
mod constructions;
mod context;
mod declarations;
mod docs;
mod expressions;
mod fields;
mod functions;
mod gates;
mod joins;
mod layout;
mod loops;
mod module;
mod names;
mod nodes;
mod operands;
mod parts;
mod per_pattern;
mod program;
mod progress;
mod questions;
mod registers;
mod routines;
mod rule_bodies;
mod subpatterns;
mod variables;

use crate::model::display;
use crate::model::expression::Condition;
use crate::model::set::{Entry, PatternSet, Runtime};
use crate::net::{self, Net};
use crate::routines::Routines;
use fields::FieldType;
use layout::PrettyPrinter;
use names::Names;
use proc_macro2::{Ident, TokenStream};
use progress::Progress;
use quote::quote;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeSet;
use subpatterns::Subpatterns;

pub use module::begins_with_header;

/// A module is big if its net has more nodes than this.
const BIG_NET_NODES: usize = 4000;
/// A module is also big if its set has more patterns than this.
const BIG_SET_PATTERNS: usize = 400;

const MIN_STACK_BYTES: usize = 16 << 20;
const STACK_BYTES_PER_SUBPATTERN: usize = 64 << 10;
const MAX_STACK_BYTES: usize = 256 << 20;

/// The state of writing one module. Most files of this folder add methods to it.
struct Emitter<'a> {
    set: &'a PatternSet,
    net: &'a Net,
    names: Names,
    /// For each pattern, the type of each variable's field in the `Match` enum.
    field_types: Vec<Vec<FieldType>>,
    /// For each table of the net, the key under which its rows are remembered.
    table_ids: Vec<u32>,
    /// The names of the functions for the net's tables and guards.
    table_names: Vec<Ident>,
    guard_names: Vec<Ident>,
    /// For each register of the net's function that is being emitted, its variable.
    variables: Vec<Ident>,
    /// For each of those registers, the path to it from the subject, if that is fixed.
    paths: Vec<Option<Vec<usize>>>,
    /// Whether that function is a table.
    is_in_table: bool,
    /// The indices of the declared symbols that the code names so far, and of those that a switch has as a case.
    used_symbols: RefCell<BTreeSet<usize>>,
    switched_symbols: BTreeSet<usize>,
    /// The numbers of the classes that the code tests for so far.
    tested_classes: RefCell<BTreeSet<u32>>,
    /// Whether the module is written for a short build: little is inlined, and nothing is derived.
    is_big: bool,
    /// The private functions so far. They are kept as text, since the tokens of a big module would take much memory.
    functions: Vec<String>,
    printer: PrettyPrinter,
    progress: Progress<'a>,
    /// How many functions have asked for each name.
    function_names: FxHashMap<String, usize>,
    /// The patterns of those `matches` so far that need a search of their own.
    subpatterns: RefCell<Subpatterns>,
}

/// The text of the module. `report_progress` is told now and then how much is done, and of what total.
///
/// `build_net` makes the net for the patterns of `matches`, which only turn up while the module is written.
pub fn emit(
    set: &PatternSet,
    net: &Net,
    routines: &Routines,
    build_net: fn(&PatternSet) -> Net,
    report_progress: &dyn Fn(usize, usize),
) -> String {
    stacker::grow(stack_bytes(set), || Emitter::new(set, net, report_progress).into_module(routines, build_net))
}

/// The stack that printing needs: syn and prettyplease recurse on nesting, which a long pattern makes deep.
fn stack_bytes(set: &PatternSet) -> usize {
    let size = |entry: &Entry| {
        let in_matches = entry.conditions().map(|condition| match condition {
            Condition::Matches(subpattern, _) => subpattern.pattern().parts().count(),
            _ => 1,
        });
        entry.pattern.parts().count() + in_matches.sum::<usize>()
    };
    let longest_pattern = set.entries.iter().map(size).max().unwrap_or(0);
    MAX_STACK_BYTES.min(MIN_STACK_BYTES + longest_pattern * STACK_BYTES_PER_SUBPATTERN)
}

impl<'a> Emitter<'a> {
    fn new(set: &'a PatternSet, net: &'a Net, report_progress: &'a dyn Fn(usize, usize)) -> Self {
        let table_nodes: usize = net.tables.iter().map(|table| net::size(&table.function.body)).sum();
        let nodes = net::size(&net.patterns.body) + table_nodes;
        let is_big = nodes > BIG_NET_NODES || set.entries.len() > BIG_SET_PATTERNS;
        let guard_texts: Vec<_> = net.guards.iter().map(|guard| display::condition(set, guard)).collect();
        Self {
            set,
            net,
            names: Names::new(set),
            field_types: set.entries.iter().map(|entry| fields::field_types(entry, &set.signature)).collect(),
            table_ids: names::stable_ids(net.tables.iter().map(|table| table.text.as_str())),
            table_names: names::descriptive_names("table", net.tables.iter().map(|table| table.text.as_str())),
            guard_names: names::descriptive_names("guard", guard_texts.iter().map(String::as_str)),
            variables: Vec::new(),
            paths: Vec::new(),
            is_in_table: false,
            used_symbols: RefCell::default(),
            switched_symbols: BTreeSet::new(),
            tested_classes: RefCell::default(),
            is_big,
            functions: Vec::new(),
            printer: PrettyPrinter {
                // Spaces would be a quarter of a big module's size.
                indent: if is_big { "\t" } else { "    " },
                runtime_names: (set.runtime == Runtime::Core).then(RefCell::default),
            },
            progress: Progress::new(net, set.entries.len(), report_progress),
            function_names: FxHashMap::default(),
            subpatterns: RefCell::default(),
        }
    }

    /// The crate on which the module depends.
    fn runtime_crate(&self) -> TokenStream {
        match self.set.runtime {
            Runtime::Full => quote!(matcher_rt),
            Runtime::Core => quote!(matcher_core),
        }
    }

    /// Whether the user supplies predicates or functions. If so, the module is generic over their type `U`.
    fn has_hooks(&self) -> bool {
        !self.set.predicates.is_empty() || !self.set.functions.is_empty()
    }

    /// The declaration of `U` for a list of generic parameters, or nothing if there are no hooks.
    fn hooks_parameter(&self) -> TokenStream {
        if self.has_hooks() { quote!(U: Hooks<S>) } else { quote!() }
    }

    /// The type of the value that holds the hooks.
    fn hooks_type(&self) -> TokenStream {
        if self.has_hooks() { quote!(U) } else { quote!(()) }
    }

    /// The type that implements the runtime's `Program`.
    fn patterns_type(&self) -> TokenStream {
        if self.has_hooks() { quote!(Patterns<U>) } else { quote!(Patterns) }
    }

    /// Whether the search calls its sink through `dyn`, so that it is compiled once for all callbacks.
    ///
    /// A decision tree is quick to compile, and so quick to run that the call would take up to half of its time.
    fn erases_sink(&self) -> bool {
        self.is_big && !self.net.is_tree
    }

    /// The generic parameters of a function of the search, after any `lifetimes`.
    fn search_generics(&self, lifetimes: TokenStream) -> TokenStream {
        let sink = if self.erases_sink() { quote!() } else { quote!(, K: MatchSink<S, Match<S::Term>>) };
        let hooks = if self.has_hooks() { quote!(, U: Hooks<S>) } else { quote!() };
        quote!(<#lifetimes S: Terms #sink #hooks>)
    }

    /// The type of `cx`.
    fn search_type(&self) -> TokenStream {
        self.search_type_for(quote!('_))
    }

    fn search_type_for(&self, lifetime: TokenStream) -> TokenStream {
        let sink = if self.erases_sink() { quote!() } else { quote!(, K) };
        let hooks = if self.has_hooks() { quote!(, U) } else { quote!() };
        quote!(Cx<#lifetime, S #sink #hooks>)
    }

    /// The short names for the types of a value and of `cx`.
    fn type_aliases(&self) -> TokenStream {
        let search_type = self.search_type_for(quote!('a));
        let sink =
            if self.erases_sink() { quote!(dyn MatchSink<S, Match<<S as Terms>::Term>> + 'a) } else { quote!(K) };
        let hooks = self.hooks_type();
        quote! {
            type V<S> = Value<<S as Terms>::Term>;
            type #search_type = rt::Search<'a, S, #sink, #hooks>;
        }
    }

    /// The attribute for a function of the search. `usual` is the one for a net that is neither big nor a tree.
    fn inline_attribute(&self, usual: TokenStream) -> TokenStream {
        if self.is_big {
            quote!(#[inline(never)])
        } else if self.net.is_tree {
            quote!(#[inline(always)])
        } else {
            usual
        }
    }

    /// Adds a private function to the module.
    fn add_function(&mut self, function: TokenStream) {
        self.functions.push(self.printer.print(function, 1));
    }
}
