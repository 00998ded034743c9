//! Emits the statements that leave the tasks for a replacement, or for a question of a condition.
//!
//! What is normal as it stands is *ready*, and is made at once: a bound subterm, an atom without rules, and an application
//! of ready terms whose head has neither rules nor laws. Every other application gets a task, parents first. The runtime's
//! `rewrite/agenda` has examples.

use super::Emitter;
use super::names::{ident, is_reserved_in_expressions, number};
use crate::model::pattern::Atom;
use crate::routines::{Construction, Content, Routines};
use crate::syntax::limits::with_stack;
use matcher_rt::Head;
use matcher_rt::v1::tag;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashSet;

/// How code reads a register.
pub struct Source {
    pub name: Ident,
    pub content: Content,
    /// The expression for it as a `Value` and, if it is a normal term, as that.
    pub value: TokenStream,
    pub term: TokenStream,
}

pub struct ConstructionWriter<'e, 'a> {
    emitter: &'e Emitter<'a>,
    routines: &'e Routines,
    sources: &'e [Source],
    /// The names of the variables so far.
    taken: FxHashSet<String>,
    code: TokenStream,
}

impl<'e, 'a> ConstructionWriter<'e, 'a> {
    pub fn new(emitter: &'e Emitter<'a>, routines: &'e Routines, sources: &'e [Source]) -> Self {
        let taken = sources.iter().map(|source| source.name.to_string()).collect();
        Self { emitter, routines, sources, taken, code: quote!() }
    }

    /// The statements that have the normal form of a construction put into a slot.
    pub fn statements(mut self, construction: &Construction, slot: TokenStream) -> TokenStream {
        self.fill(slot, construction, true);
        self.code
    }

    /// Adds a variable for a value, with a name that nothing else here has.
    fn define(&mut self, description: &str, value: TokenStream) -> TokenStream {
        let numbered = (2..).map(|suffix| format!("{}_{suffix}", description.trim_end_matches('_')));
        let mut names = [description.to_owned()].into_iter().chain(numbered);
        let name = names.find(|name| !is_reserved_in_expressions(name) && self.taken.insert(name.clone()));
        let name = ident(&name.unwrap_or_default());
        self.code.extend(quote!(let #name = #value;));
        quote!(#name)
    }

    /// Whether the head has neither rules nor laws.
    fn is_constructor(&self, head: Head) -> bool {
        self.routines.of_head(head).is_none() && !self.emitter.set.signature.has_laws(head)
    }

    fn is_ready(&self, construction: &Construction) -> bool {
        let tops = &self.routines.tops;
        match construction {
            Construction::Register(register) => match self.sources[*register].content {
                Content::NormalTerm => true,
                Content::Literal => !tops.has_other_atoms,
                Content::Sequence | Content::Anything => false,
            },
            Construction::Int(_) => !tops.has_other_atoms,
            Construction::Symbol(index) => !tops.contains(tag::top_of_symbol(*index)),
            Construction::Apply(head, args) => {
                self.is_constructor(*head) && args.iter().all(|arg| with_stack(|| self.is_ready(arg)))
            }
            Construction::Distribute(..) => false,
        }
    }

    /// The `Value` of a construction that has no arguments.
    fn leaf(&self, construction: &Construction) -> Option<TokenStream> {
        match *construction {
            Construction::Register(register) => Some(self.sources[register].value.clone()),
            Construction::Int(value) => Some(self.emitter.atom(&Atom::Int(value), &quote!())),
            Construction::Symbol(index) => Some(self.emitter.atom(&Atom::Symbol(index), &quote!())),
            Construction::Apply(..) | Construction::Distribute(..) => None,
        }
    }

    /// Makes a construction that is ready, and gives the expression for its term.
    fn make(&mut self, construction: &Construction) -> TokenStream {
        match *construction {
            Construction::Register(register) if self.sources[register].content == Content::NormalTerm => {
                self.sources[register].term.clone()
            }
            Construction::Apply(head, ref args) => {
                let args: Vec<_> = args.iter().map(|arg| with_stack(|| self.make(arg))).collect();
                let names = &self.emitter.names;
                let constant = names.head(head);
                self.define(&names.lowercase_head(head), quote!(cx.make(#constant, [#(#args),*])))
            }
            _ => {
                let atom = self.leaf(construction);
                self.define("atom", quote!(cx.atom(#atom)))
            }
        }
    }

    /// Adds the statements for one slot. If it `is_last`, no task is left after its own.
    fn fill(&mut self, slot: TokenStream, construction: &Construction, is_last: bool) {
        let statement = match construction {
            _ if self.is_ready(construction) => {
                let term = self.make(construction);
                quote!(cx.give(#slot, #term);)
            }
            Construction::Apply(head, args) if args.iter().any(|arg| self.may_be_several(*head, arg)) => {
                return self.fill_with_list(slot, *head, args, is_last);
            }
            Construction::Apply(head, args) => return self.fill_with_application(slot, *head, args, is_last),
            Construction::Distribute(heads, registers) => {
                let heads = heads.map(|head| self.emitter.names.head(head));
                let values = registers.map(|register| &self.sources[register].value);
                quote!(cx.distribute(#slot, [#(#heads),*], [#(#values),*]);)
            }
            _ => {
                let value = self.leaf(construction);
                quote!(cx.put(#slot, #value);)
            }
        };
        self.code.extend(statement);
    }

    /// Whether an argument of `head` may have to be spliced.
    fn may_be_several(&self, head: Head, arg: &Construction) -> bool {
        let Construction::Register(register) = arg else { return false };
        let content = self.sources[*register].content;
        content == Content::Sequence
            || (content == Content::Anything && self.emitter.set.signature.laws(head).associative)
    }

    /// Leaves the task of an application with a known number of arguments, and then those of its arguments.
    fn fill_with_application(&mut self, slot: TokenStream, head: Head, args: &[Construction], is_last: bool) {
        let pending: Vec<_> = args.iter().enumerate().filter(|(_, arg)| !self.is_ready(arg)).collect();
        let terms: Vec<_> =
            args.iter().map(|arg| if self.is_ready(arg) { self.make(arg) } else { quote!(later) }).collect();
        let method = ident(match self.routines.of_head(head) {
            _ if self.emitter.set.signature.has_laws(head) => "apply",
            None => "wrap",
            Some(routine) if routine.takes_draft && is_last && pending.is_empty() => "jump",
            Some(routine) if routine.takes_draft => "call",
            Some(_) => "apply",
        });
        let names = &self.emitter.names;
        let constant = names.head(head);
        let task = quote!(cx.#method(#slot, #constant, [#(#terms),*]));
        if pending.is_empty() {
            // A user's crate may deny `unused_results`.
            return self.code.extend(if method == "jump" { quote!(#task;) } else { quote!(_ = #task;) });
        }
        let first_slot = self.define(&names.lowercase_head(head), task);
        // The task that is left last runs first.
        for (turn, (index, arg)) in pending.into_iter().enumerate().rev() {
            let index = number(index);
            with_stack(|| self.fill(quote!(#first_slot.arg(#index)), arg, is_last && turn == 0));
        }
    }

    /// The same, for arguments that are added one by one.
    fn fill_with_list(&mut self, slot: TokenStream, head: Head, args: &[Construction], is_last: bool) {
        let constant = self.emitter.names.head(head);
        self.code.extend(quote!(cx.open(#slot, #constant);));
        let mut pending = Vec::new();
        for arg in args {
            if self.is_ready(arg) {
                let term = self.make(arg);
                self.code.extend(quote!(cx.push(#term);));
            } else if let Some(value) = self.leaf(arg) {
                self.code.extend(quote!(cx.splice(#constant, #value);));
            } else {
                pending.push((self.define("hole", quote!(cx.hole())), arg));
            }
        }
        self.code.extend(quote!(cx.close();));
        for (turn, (hole, arg)) in pending.into_iter().enumerate().rev() {
            with_stack(|| self.fill(hole, arg, is_last && turn == 0));
        }
    }
}
