//! Emits the two functions that compute a rule's replacement.
//!
//! `prepare` runs during the search. It computes the parts that can fail, and appends them to the bindings `v`.
//! `construct` runs after the search, and makes the real term from `v` with the builder `b`. For `f(?x, ?n + 1)`,
//! `prepare` appends the sum as `v[2]`, and `construct` builds `f(v[0], v[2])`. A rule's `provided`
//! condition becomes an arm of a third function, of that name.

use super::Emitter;
use super::expressions::{Prelude, variable};
use super::names::{number, option};
use super::per_pattern::{PatternArm, PerPatternFunction};
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Atom, Vars};
use crate::model::provided;
use crate::model::replacement::{self, Construction, Replacement};
use crate::model::subpattern::linked_vars;
use crate::model::unchanged::may_change_nothing;
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    /// Adds `prepare` and `construct`, and gives the methods of `Program` that rewriting needs.
    ///
    /// A set without rules gets neither, since the trait's defaults serve it.
    pub fn add_rewriting_functions(&mut self) -> TokenStream {
        let mut prepare_arms = Vec::new();
        let mut construct_arms = Vec::new();
        for (rule, entry) in self.set.entries.iter().enumerate() {
            let Some(Replacement { prepared, construction }) = Replacement::new(entry) else { continue };
            let variant = &self.names.variants[rule];
            if !prepared.is_empty() {
                let preparation = self.preparation(&prepared);
                prepare_arms.push(PatternArm { pattern: rule, code: quote!(P::#variant => #preparation) });
            }
            let term = self.construction(&construction);
            construct_arms.push(PatternArm { pattern: rule, code: quote!(P::#variant => Some(#term)) });
        }
        if construct_arms.is_empty() {
            return quote!();
        }
        let prepare_method = if prepare_arms.is_empty() { quote!() } else { self.add_prepare_function(&prepare_arms) };
        self.add_construct_function(&construct_arms);

        let condition_methods = self.add_provided_function();
        let may_change_nothing = self.may_change_nothing_method();
        let routine_methods = self.add_routines();
        let reach = option(replacement::reach(self.set).map(number));
        quote! {
            fn reach(&self) -> Option<usize> { #reach }
            #condition_methods
            #may_change_nothing
            #prepare_method
            fn construct(&self, b: &mut rt::Builder<'_, S>, rule: u32, v: &[Value<S::Term>]) -> Option<S::Term>
            where S: Build {
                construct(rule, b, v)
            }
            #routine_methods
        }
    }

    /// Adds `provided`, and gives the methods that lead to it. A set without conditions gets none of them.
    fn add_provided_function(&mut self) -> TokenStream {
        let mut arms = Vec::new();
        for (rule, entry) in self.set.entries.iter().enumerate() {
            let conjuncts = provided::with_normal_forms(entry, &self.set.signature);
            if conjuncts.is_empty() {
                continue;
            }
            let variant = &self.names.variants[rule];
            let bindings = bindings(conjuncts.iter().flat_map(Condition::vars).collect());
            let body = self.provided_body(conjuncts);
            arms.push(PatternArm { pattern: rule, code: quote!(P::#variant => { #bindings #body }) });
        }
        if arms.is_empty() {
            return quote!();
        }
        let function = self.evaluating_function("provided", quote!(Option<bool>), quote!(Some(true)));
        self.add_per_pattern_function(&function, &arms);
        let rules = arms.iter().map(|arm| &self.names.variants[arm.pattern]);
        quote! {
            fn has_conditions(&self) -> bool { true }
            #[inline]
            fn has_condition(&self, rule: u32) -> bool { match rule { #(P::#rules)|* => true, _ => false } }
            fn provided(&self, scope: &mut Scope<'_, S>, rule: u32, v: &mut Buffer<Value<S::Term>>) -> Option<bool> {
                provided(rule, scope, &self.0, v)
            }
        }
    }

    /// The code that tells whether a rule's conjuncts hold. Each `matches` that binds is a loop around the later ones.
    fn provided_body(&self, mut conjuncts: Vec<Condition>) -> TokenStream {
        let binders: Vec<_> = conjuncts.iter().filter_map(Condition::as_binding).collect();
        if binders.is_empty() {
            let whole = if conjuncts.len() == 1 { conjuncts.remove(0) } else { Condition::All(conjuncts) };
            let truth = self.condition(&whole);
            return quote!(Some(#truth));
        }
        let bound: Vars = binders.iter().flat_map(|(_, operands)| linked_vars(operands)).collect();
        let (slots, variables) = (bound.iter().copied().map(slot), bound.iter().copied().map(variable));
        let mut code = quote!(#(#slots = #variables;)* return Some(true););
        if binders.iter().any(|(subpattern, _)| !subpattern.is_name()) {
            code = quote!(if scope.is_untried_way() { #code });
        }
        for conjunct in conjuncts.iter().rev() {
            code = if let Some((subpattern, operands)) = conjunct.as_binding() {
                let solver = self.solver(subpattern, operands);
                let variables = linked_vars(operands).map(variable);
                quote! {
                    let mut solutions = scope.solve(#solver);
                    while let Some([#(#variables),*]) = solutions.next_in(scope) { #code }
                }
            } else {
                let truth = self.condition(conjunct);
                quote!(if scope.test(|scope| Some(#truth)) { #code })
            };
        }
        quote!(#code Some(false))
    }

    /// The method that names the rules whose replacement may equal their redex, if there are any.
    fn may_change_nothing_method(&self) -> TokenStream {
        let rules = self.set.entries.iter().zip(&self.names.variants);
        let rules: Vec<_> = rules.filter(|(entry, _)| may_change_nothing(entry, &self.set.signature)).collect();
        if rules.is_empty() {
            return quote!();
        }
        let variants = rules.iter().map(|(_, variant)| variant);
        quote!(fn may_change_nothing(&self, rule: u32) -> bool { match rule { #(P::#variants)|* => true, _ => false } })
    }

    /// The signature of a function that evaluates expressions of a rule, given the values of a match.
    fn evaluating_function(
        &self,
        name: &'static str,
        result: TokenStream,
        otherwise: TokenStream,
    ) -> PerPatternFunction {
        let hooks_parameter = self.hooks_parameter();
        let hooks_type = self.hooks_type();
        PerPatternFunction {
            name,
            generics: quote!(<S: Terms, #hooks_parameter>),
            parameters: quote!(scope: &mut Scope<'_, S>, hooks: &#hooks_type, v: &mut Buffer<Value<S::Term>>),
            args: quote!(scope, hooks, v),
            result: quote!(-> #result),
            otherwise,
        }
    }

    /// Adds `prepare`, and gives the method that calls it.
    fn add_prepare_function(&mut self, arms: &[PatternArm]) -> TokenStream {
        let prepare = self.evaluating_function("prepare", quote!(Option<()>), quote!(Some(())));
        self.add_per_pattern_function(&prepare, arms);
        quote! {
            #[inline]
            fn prepare(&self, scope: &mut Scope<'_, S>, rule: u32, v: &mut Buffer<Value<S::Term>>) -> Option<()> {
                prepare(rule, scope, &self.0, v)
            }
        }
    }

    fn add_construct_function(&mut self, arms: &[PatternArm]) {
        let construct = PerPatternFunction {
            name: "construct",
            generics: quote!(<S: Build>),
            parameters: quote!(b: &mut rt::Builder<'_, S>, v: &[Value<S::Term>]),
            args: quote!(b, v),
            result: quote!(-> Option<S::Term>),
            otherwise: quote!(None),
        };
        self.add_per_pattern_function(&construct, arms);
    }

    /// The block that computes one rule's prepared expressions, and appends their values to `v`.
    fn preparation(&self, prepared: &[Expression]) -> TokenStream {
        let vars: Vars = prepared.iter().flat_map(Expression::parts).filter_map(Expression::var).collect();
        let bindings = bindings(vars);
        let mut prelude = Prelude::default();
        let values = self.expressions(prepared, &mut prelude);
        let statements = prelude.statements;
        quote!({
            #bindings
            #(#statements)*
            v.extend([#(#values),*]);
            Some(())
        })
    }

    /// The expression that makes a real term.
    fn construction(&self, construction: &Construction) -> TokenStream {
        let value = match construction {
            Construction::Apply(head, args) => return self.constructed_application(&self.names.head(*head), args),
            Construction::ApplyVar(var, args) => {
                let binding = slot(*var);
                return self.constructed_application(&quote!(#binding.head()), args);
            }
            Construction::Slot(index) => slot(*index),
            // These two kinds of atom need no scope.
            Construction::Int(value) => self.atom(&Atom::Int(*value), &quote!()),
            Construction::Symbol(index) => self.atom(&Atom::Symbol(*index), &quote!()),
        };
        quote!(b.term(#value))
    }

    fn constructed_application(&self, head: &TokenStream, args: &[Construction]) -> TokenStream {
        let mut statements = TokenStream::new();
        for arg in args {
            if let Construction::Slot(index) = arg {
                // A slot may hold a sequence, or several operands of this very head.
                let value = slot(*index);
                statements.extend(quote!(b.splice(#head, #value);));
            } else {
                let term = self.construction(arg);
                statements.extend(quote!(let arg = #term; b.push(arg);));
            }
        }
        quote!({ let base = b.open(); #statements b.close(#head, base) })
    }
}

/// The statements that read these variables from the values of the match.
fn bindings(vars: Vars) -> TokenStream {
    let variables = vars.iter().copied().map(variable);
    let slots = vars.iter().copied().map(slot);
    quote!(#(let #variables = #slots;)*)
}

/// The binding or the prepared value with this index.
fn slot(index: usize) -> TokenStream {
    let index = number(index);
    quote!(v[#index])
}
