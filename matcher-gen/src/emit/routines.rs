//! Emits what a rewrite asks of a module: the routine of each head, and the functions that hold the rules' bodies.
//!
//! A routine searches with the module's one `search`, so nothing here tests a term. The body of a rule without a condition
//! is an arm of `replace`, which takes the search's own `Match`. That of any other is an arm of `resume`.

use super::Emitter;
use super::names::{number, option};
use super::per_pattern::{PatternArm, PerPatternFunction};
use crate::model::set::Entry;
use crate::model::unchanged::may_change_nothing;
use crate::net::plan::{IndexMap, IndexSet};
use crate::routines::{Routine, Routines};
use matcher_rt::Head;
use matcher_rt::v1::{Constant, Elementary, ElementaryRule, Keys, ListRule, tag};
use proc_macro2::TokenStream;
use quote::quote;

/// With up to this many rules, `replace` is inlined beside the search, so that a match goes straight to its right side.
const MOST_RULES_INLINED: usize = 64;

impl Emitter<'_> {
    /// Adds the rules' bodies, and gives the items of `Program` that rewriting needs. A set without rules gets none.
    pub fn add_routines(&mut self, routines: &Routines) -> TokenStream {
        let (mut replace_arms, mut resume_arms) = (Vec::new(), Vec::new());
        for (rule, body) in routines.bodies.iter().enumerate() {
            let Some(body) = body else { continue };
            if self.set.entries[rule].provided.is_empty() {
                replace_arms.push(PatternArm { pattern: rule, code: self.replace_arm(routines, rule, body) });
            } else {
                resume_arms.push(PatternArm { pattern: rule, code: self.resume_arm(routines, rule, body) });
            }
        }
        if replace_arms.is_empty() && resume_arms.is_empty() {
            return quote!();
        }
        let mut key_tables = IndexSet::default();
        let routine_for = self.routine_method(routines, &mut key_tables);
        let keys = self.keys_method(&key_tables);
        let is_small = (!self.is_big && replace_arms.len() <= MOST_RULES_INLINED).then(|| {
            quote!(
                const IS_SMALL: bool = true;
            )
        });
        let rewrites_atoms = routines.tops.has_atoms();
        let may_change_nothing =
            self.test_of_rules(quote!(may_change_nothing), |entry| may_change_nothing(entry, &self.set.signature));
        let replace = (!replace_arms.is_empty()).then(|| self.add_replace_function(&replace_arms));
        let resume = (!resume_arms.is_empty()).then(|| self.add_resume_function(&resume_arms));
        quote! {
            const RIGHT_SIDES: rt::RightSides = rt::RightSides::OfMatches;
            #is_small
            #routine_for
            #keys
            fn rewrites_atoms(&self) -> bool { #rewrites_atoms }
            #may_change_nothing
            #replace
            #resume
        }
    }

    /// The method that gives the routine of each head. Heads with equal routines share an arm.
    fn routine_method(&self, routines: &Routines, key_tables: &mut IndexSet<u32>) -> TokenStream {
        let otherwise = routines.undeclared_heads.as_ref();
        let mut arms = IndexMap::<String, (TokenStream, Vec<TokenStream>)>::default();
        for head in (0..self.set.signature.operations().len() as u32).map(Head) {
            let routine = routines.of_head(head);
            if routine != otherwise {
                let code = self.routine(routine, key_tables);
                arms.entry(code.to_string()).or_insert((code, Vec::new())).1.push(self.names.head(head));
            }
        }
        let arms = arms.into_values().map(|(routine, heads)| quote!(#(#heads)|* => #routine));
        let otherwise = self.routine(otherwise, key_tables);
        quote! {
            #[inline]
            fn routine_for(&self, head: Head) -> rt::Routine<'_> { match head { #(#arms,)* _ => #otherwise } }
        }
    }

    fn routine(&self, routine: Option<&Routine>, key_tables: &mut IndexSet<u32>) -> TokenStream {
        let Some(Routine { takes_draft, reach, list_rules, elementary_rules, has_other_rules }) = routine else {
            return quote!(rt::Routine::NONE);
        };
        let constructor = if *takes_draft { quote!(on_arguments) } else { quote!(on_term) };
        let reach = option(reach.map(number));
        let list_rules: Vec<_> = list_rules.iter().map(|&list_rule| self.list_rule(list_rule, key_tables)).collect();
        let with_list_rules = (!list_rules.is_empty()).then(|| quote!(.with_list_rules(&[#(#list_rules),*])));
        let method = if *has_other_rules { quote!(starting_with) } else { quote!(consisting_of) };
        let elementary: Vec<_> = elementary_rules.iter().map(|&rule| self.elementary_rule(rule)).collect();
        let with_elementary = (!elementary.is_empty()).then(|| quote!(.#method(&[#(#elementary),*])));
        quote!(rt::Routine::#constructor(#reach) #with_elementary #with_list_rules)
    }

    fn elementary_rule(&self, ElementaryRule(rule, fewest, effect): ElementaryRule) -> TokenStream {
        let constant = |constant| match constant {
            Constant::Int(value) => {
                let value = number(value);
                quote!(rt::Constant::Int(#value))
            }
            Constant::Symbol(top) => {
                let top = self.symbol_top((top.0 - tag::top_of_symbol(0).0) as usize);
                quote!(rt::Constant::Symbol(#top))
            }
        };
        let (variant, operand) = match effect {
            Elementary::Unit(unit) => (quote!(Unit), Some(constant(unit))),
            Elementary::Zero(zero) => (quote!(Zero), Some(constant(zero))),
            Elementary::Idempotent => (quote!(Idempotent), None),
            Elementary::Nilpotent(result) => (quote!(Nilpotent), Some(option(result.map(constant)))),
        };
        let (rule, fewest, operand) = (&self.names.variants[rule as usize], number(fewest), operand.into_iter());
        quote!(rt::ElementaryRule(P::#rule, #fewest, rt::Elementary::#variant #((#operand))*))
    }

    /// In a module, a key table is known by its place in `key_tables`, which does not change with the net's other tables.
    fn list_rule(&self, list_rule: ListRule, key_tables: &mut IndexSet<u32>) -> TokenStream {
        let (variant, rule, keys) = match list_rule {
            ListRule::Single(rule, keys) => (quote!(Single), rule, vec![keys]),
            ListRule::Pair(rule, first, second) => (quote!(Pair), rule, vec![first, second]),
            ListRule::Whole(rule, keys) => (quote!(Whole), rule, vec![keys]),
        };
        let keys = keys.into_iter().map(|keys| {
            if keys == Keys::ANY {
                return quote!(rt::Keys::ANY);
            }
            let (table, width) = (number(key_tables.insert_full(keys.0).0), number(keys.1));
            quote!(rt::Keys(#table, #width))
        });
        let rule = &self.names.variants[rule as usize];
        quote!(rt::ListRule::#variant(P::#rule, #(#keys),*))
    }

    /// The method that runs a key table, if there are any.
    fn keys_method(&self, key_tables: &IndexSet<u32>) -> Option<TokenStream> {
        let numbers = (0..key_tables.len()).map(number);
        let tables = key_tables.iter().map(|&table| self.table_reference(table as usize));
        let sink_type = self.erases_sink().then(|| quote!(: &mut dyn MatchSink<S, Self::Match>));
        (!key_tables.is_empty()).then(|| {
            quote! {
                fn keys(&self, _: &mut (), scope: Scope<'_, S>, number: u32, operand: S::Term) {
                    let sink #sink_type = &mut rt::NoSink;
                    let cx = &mut rt::Search::new(scope, sink, &self.0);
                    let (_, rows) = match number { #(#numbers => #tables,)* _ => return };
                    rows(cx, cx.terms(), operand, operand);
                }
            }
        })
    }

    /// A method that tells which rules have some property, unless none has.
    fn test_of_rules(&self, name: TokenStream, has_property: impl Fn(&Entry) -> bool) -> Option<TokenStream> {
        let rules = self.set.entries.iter().zip(&self.names.variants).filter(|(entry, _)| has_property(entry));
        let variants: Vec<_> = rules.map(|(_, variant)| variant).collect();
        (!variants.is_empty()).then(|| {
            quote! {
                #[inline]
                fn #name(&self, rule: u32) -> bool { match rule { #(P::#variants)|* => true, _ => false } }
            }
        })
    }

    /// Adds `replace`, and gives the method that calls it.
    fn add_replace_function(&mut self, arms: &[PatternArm]) -> TokenStream {
        let (hooks_parameter, hooks_type) = (self.hooks_parameter(), self.hooks_type());
        let replace = PerPatternFunction {
            name: "replace",
            generics: quote!(<S: Build, #hooks_parameter>),
            parameters: quote!(cx: &mut rt::Agenda<'_, S>, hooks: &#hooks_type, found: &Match<S::Term>, result: rt::Slot),
            args: quote!(cx, hooks, found, result),
            result: quote!(-> Option<()>),
            attributes: if arms.len() <= MOST_RULES_INLINED {
                quote!(#[inline(always)])
            } else {
                quote!(#[inline(never)])
            },
            body: |arms, is_big| {
                let prologue = prologue(is_big);
                quote!(#prologue match *found { #arms _ => return None } Some(()))
            },
        };
        self.add_per_pattern_function(&replace, arms);
        quote! {
            #[inline(always)]
            fn replace(&self, cx: &mut rt::Agenda<'_, S>, rule: u32, found: &Self::Match, result: rt::Slot) -> Option<()>
            where S: Build {
                replace(rule, cx, &self.0, found, result)
            }
        }
    }

    /// Adds `resume`, and gives the methods that lead to it.
    fn add_resume_function(&mut self, arms: &[PatternArm]) -> TokenStream {
        let (hooks_parameter, hooks_type) = (self.hooks_parameter(), self.hooks_type());
        let resume = PerPatternFunction {
            name: "resume",
            generics: quote!(<S: Build, #hooks_parameter>),
            parameters: quote!(cx: &mut rt::Agenda<'_, S>, hooks: &#hooks_type, block: u32, result: rt::Slot),
            args: quote!(cx, hooks, block, result),
            result: quote!(-> Option<rt::Flow>),
            attributes: quote!(),
            body: |arms, is_big| {
                let prologue = prologue(is_big);
                quote!(#prologue match pattern { #arms _ => None })
            },
        };
        self.add_per_pattern_function(&resume, arms);
        let has_condition = self.test_of_rules(quote!(has_condition), |entry| !entry.provided.is_empty());
        quote! {
            fn has_conditions(&self) -> bool { true }
            #has_condition
            fn load(&self, found: &Self::Match, registers: &mut Buffer<Value<S::Term>>) {
                bindings(found, &mut |values| registers.extend_from_slice(values));
            }
            fn resume(&self, cx: &mut rt::Agenda<'_, S>, rule: u32, block: u32, result: rt::Slot) -> Option<rt::Flow>
            where S: Build {
                resume(rule, cx, &self.0, block, result)
            }
        }
    }
}

/// The statements that each function with right sides starts with.
fn prologue(is_big: bool) -> TokenStream {
    let outline = is_big.then(|| quote!(let cx = &mut cx.outlined();));
    quote!(let later = cx.later(); #outline)
}
