//! Emits the two functions that compute a rule's replacement.
//!
//! `prepare` runs during the search. It computes the parts that can fail, and appends them to the match's `values`.
//! `construct` runs after the search, and makes the real term from those with the builder `cx`. For `f(?x, ?n + 1)`,
//! `prepare` appends the sum, and `construct` builds `f(x, sum)`. A rule's `provided` condition becomes an arm of a
//! third function, of that name.

use super::Emitter;
use super::expressions::{ExpressionWriter, Prelude};
use super::names::{expression_variables, ident, number, option};
use super::per_pattern::{PatternArm, PerPatternFunction};
use crate::model::expression::{Arithmetic, Condition, Expression};
use crate::model::pattern::{Atom, Vars};
use crate::model::provided;
use crate::model::replacement::{self, Construction, Replacement};
use crate::model::set::Entry;
use crate::model::subpattern::linked_vars;
use crate::model::unchanged::may_change_nothing;
use proc_macro2::{Ident, TokenStream};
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
            let slots = self.slot_variables(entry, &prepared);
            if !prepared.is_empty() {
                let preparation = self.preparation(&prepared, &slots);
                prepare_arms.push(PatternArm { pattern: rule, code: quote!(P::#variant => #preparation) });
            }
            let construction = self.construction(&construction, &slots);
            construct_arms.push(PatternArm { pattern: rule, code: quote!(P::#variant => #construction) });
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
            fn construct(&self, cx: &mut rt::Builder<'_, S>, rule: u32, values: &[Value<S::Term>]) -> Option<S::Term>
            where S: Build {
                construct(rule, cx, values)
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
            let slots = self.slot_variables(entry, &[]);
            let bindings = bindings(&conjuncts.iter().flat_map(Condition::vars).collect(), &slots);
            let body = provided_body(conjuncts, &self.writer(&slots), &slots);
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
            fn provided(&self, scope: &mut Scope<'_, S>, rule: u32, values: &mut Buffer<Value<S::Term>>) -> Option<bool> {
                provided(rule, scope, &self.0, values)
            }
        }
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
            parameters: quote!(scope: &mut Scope<'_, S>, hooks: &#hooks_type, values: &mut Buffer<Value<S::Term>>),
            args: quote!(scope, hooks, values),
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
            fn prepare(&self, scope: &mut Scope<'_, S>, rule: u32, values: &mut Buffer<Value<S::Term>>) -> Option<()> {
                prepare(rule, scope, &self.0, values)
            }
        }
    }

    fn add_construct_function(&mut self, arms: &[PatternArm]) {
        let construct = PerPatternFunction {
            name: "construct",
            generics: quote!(<S: Build>),
            parameters: quote!(cx: &mut rt::Builder<'_, S>, values: &[Value<S::Term>]),
            args: quote!(cx, values),
            result: quote!(-> Option<S::Term>),
            otherwise: quote!(None),
        };
        self.add_per_pattern_function(&construct, arms);
    }

    /// The Rust variable for each of a rule's slots: those of its variables, and then those of what it has prepared.
    fn slot_variables(&self, entry: &Entry, prepared: &[Expression]) -> Vec<Ident> {
        let variables = entry.variables.iter().map(|variable| variable.name.as_str());
        expression_variables(variables.chain(prepared.iter().map(|expression| self.description(expression))))
    }

    /// A word for the value of a prepared expression.
    fn description(&self, expression: &Expression) -> &str {
        match expression {
            Expression::Arithmetic(Arithmetic::Add, _) => "sum",
            Expression::Arithmetic(Arithmetic::Sub, _) => "difference",
            Expression::Arithmetic(Arithmetic::Mul, _) => "product",
            Expression::Arithmetic(Arithmetic::Div, _) => "quotient",
            Expression::Call(function, _) => &self.set.functions[*function].name,
            Expression::Each(..) => "elements",
            _ => "computed",
        }
    }

    /// The block that computes one rule's prepared expressions, and appends them to the values.
    fn preparation(&self, prepared: &[Expression], slots: &[Ident]) -> TokenStream {
        let vars: Vars = prepared.iter().flat_map(Expression::parts).filter_map(Expression::var).collect();
        let bindings = bindings(&vars, slots);
        let mut prelude = Prelude::default();
        let values = self.writer(slots).expressions(prepared, &mut prelude);
        let statements = prelude.statements;
        quote!({
            #bindings
            #(#statements)*
            values.extend([#(#values),*]);
            Some(())
        })
    }

    /// The code that makes one rule's replacement as a real term.
    fn construction(&self, construction: &Construction, slots: &[Ident]) -> TokenStream {
        let mut statements = bindings(&construction.slots(), slots);
        let term = self.constructed_term(construction, slots, &mut statements);
        if statements.is_empty() { quote!(Some(#term)) } else { quote!({ #statements Some(#term) }) }
    }

    /// The expression that gives a term, after `statements` have put its arguments on the builder's stack.
    fn constructed_term(
        &self,
        construction: &Construction,
        slots: &[Ident],
        statements: &mut TokenStream,
    ) -> TokenStream {
        let atom_as_term = |atom| {
            // These two kinds of atom need no scope.
            let value = self.atom(&atom, &quote!());
            quote!(cx.term(#value))
        };
        let (head, args) = match construction {
            Construction::Int(value) => return atom_as_term(Atom::Int(*value)),
            Construction::Symbol(index) => return atom_as_term(Atom::Symbol(*index)),
            Construction::Slot(index) => {
                let value = &slots[*index];
                return quote!(cx.term(#value));
            }
            Construction::Apply(head, args) => (self.names.head(*head), args),
            Construction::ApplyVar(var, args) => {
                let value = &slots[*var];
                (quote!(#value.head()), args)
            }
        };
        statements.extend(quote!(let base = cx.open();));
        for arg in args {
            if let Construction::Slot(index) = arg {
                // A slot may hold a sequence, or several operands of this very head.
                let value = &slots[*index];
                statements.extend(quote!(cx.splice(#head, #value);));
            } else {
                let mut own_statements = TokenStream::new();
                let term = self.constructed_term(arg, slots, &mut own_statements);
                let term = if own_statements.is_empty() { term } else { quote!({ #own_statements #term }) };
                statements.extend(quote!(let arg = #term; cx.push(arg);));
            }
        }
        quote!(cx.close(#head, base))
    }
}

/// The code that tells whether a rule's conjuncts hold. Each `matches` that binds is a loop around the later ones.
fn provided_body(mut conjuncts: Vec<Condition>, writer: &ExpressionWriter<'_, '_>, slots: &[Ident]) -> TokenStream {
    let binders: Vec<_> = conjuncts.iter().filter_map(Condition::as_binding).collect();
    if binders.is_empty() {
        let whole = if conjuncts.len() == 1 { conjuncts.remove(0) } else { Condition::All(conjuncts) };
        let truth = writer.condition(&whole);
        return quote!(Some(#truth));
    }
    let bound: Vars = binders.iter().flat_map(|(_, operands)| linked_vars(operands)).collect();
    let indices = bound.iter().map(|&var| number(var));
    let variables = bound.iter().map(|&var| &slots[var]);
    let mut code = quote!(#(values[#indices] = #variables;)* return Some(true););
    if binders.iter().any(|(subpattern, _)| !subpattern.is_name()) {
        code = quote!(if scope.is_untried_way() { #code });
    }
    for conjunct in conjuncts.iter().rev() {
        code = if let Some((subpattern, operands)) = conjunct.as_binding() {
            let solver = writer.solver(subpattern, operands);
            let variables = linked_vars(operands).map(|var| &slots[var]);
            quote! {
                let mut solutions = scope.solve(#solver);
                while let Some([#(#variables),*]) = solutions.next_in(scope) { #code }
            }
        } else {
            let truth = writer.condition(conjunct);
            quote!(if scope.test(|scope| Some(#truth)) { #code })
        };
    }
    quote!(#code Some(false))
}

/// The statement that reads the `wanted` slots from the values of the match, as in `let [_, y] = *values.first_chunk()?;`.
fn bindings(wanted: &Vars, slots: &[Ident]) -> TokenStream {
    let Some(&last) = wanted.iter().max() else { return quote!() };
    let variables = (0..=last).map(|slot| if wanted.contains(&slot) { slots[slot].clone() } else { ident("_") });
    quote!(let [#(#variables),*] = *values.first_chunk()?;)
}
