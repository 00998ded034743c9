//! Emits the instructions of one rule in a routine.
//!
//! They are cut after each call whose result is still needed. The first piece stands in the routine, and each later one
//! is a function, which pops the terms that the piece before it saved. For `s(plus(?n, ?m))`:
//!
//! ```text
//! cx.step(P::PlusNext)?;                         fn plus_next_after_plus(..) {
//! cx.then(L::plus_next_after_plus, []);              let [plus] = cx.pop();
//! return cx.call(L::rewrite_plus, [n, m]);           let s = cx.make(heads::S, [plus]);
//!                                                    return cx.give(s);
//! ```
//!
//! A test that fails in the first piece leaves the rule's block. In a later one, it enters the routine again at the
//! next rule, so the routine's arguments are saved for as long as a test can follow.

use super::Emitter;
use super::expressions::Prelude;
use super::names::{ident, is_temporary};
use super::routines::{RoutineContext, arg_variable};
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Sort, Vars};
use crate::routines::{Instruction, Register, RuleBody, Source, Top};
use crate::syntax::limits::with_stack;
use matcher_rt::Head;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The other names in a routine are these words, or start with one and an underscore.
const RESERVED: [&str; 12] =
    ["computed", "items", "cx", "hooks", "first", "arg", "of", "int", "scope", "rewrite", "symbol", "normal"];

/// One rule that is being emitted.
struct Rule<'a> {
    body: &'a RuleBody,
    routine: &'a RoutineContext,
    variant: Ident,
    /// The variables of the registers that have better names than their numbers.
    names: FxHashMap<Register, Ident>,
}

impl Rule<'_> {
    fn name(&self, register: Register) -> Ident {
        self.names.get(&register).cloned().unwrap_or_else(|| arg_variable(register))
    }

    fn list(&self, registers: &[Register]) -> TokenStream {
        let names = registers.iter().map(|&register| self.name(register));
        quote!([#(#names),*])
    }

    /// The values of the registers, which are the variables of the rule's expressions, as far as `vars` needs them.
    fn values(&self, vars: &Vars) -> Vec<TokenStream> {
        let count = vars.last().map_or(0, |last| last + 1);
        (0..count).map(|register| self.name(register)).map(|name| quote!(of(#name))).collect()
    }

    /// The registers that the instructions from `start` on need from those before.
    fn live_at(&self, start: usize) -> BTreeSet<Register> {
        let rest = &self.body.instructions[start..];
        let mut live: BTreeSet<_> = rest.iter().flat_map(Instruction::reads).chain([self.body.result]).collect();
        if start > 0 && rest.iter().any(Instruction::may_fail) {
            live.extend(0..self.routine.top.arity());
        }
        rest.iter().flat_map(Instruction::writes).for_each(|register| _ = live.remove(register));
        live
    }
}

impl Emitter<'_> {
    /// The block for a rule in its routine. The functions for its later pieces are added to the module.
    pub fn rule_body(&mut self, body: &RuleBody, routine: &RoutineContext) -> TokenStream {
        let variant = self.names.variants[body.rule].clone();
        let rule = Rule { body, routine, variant: variant.clone(), names: self.register_names(body) };
        let mut needed = rule.live_at(0);
        if body.may_fail_after_a_call() {
            needed.extend(0..routine.top.arity());
        }
        let renamed = needed.into_iter().filter(|register| rule.names.contains_key(register));
        let (names, args): (Vec<_>, Vec<_>) =
            renamed.map(|register| (rule.name(register), arg_variable(register))).unzip();
        let aliases = if names.is_empty() { quote!() } else { quote!(let [#(#names),*] = [#(#args),*];) };

        let gate = routine.retry.as_ref().map(|_| quote!(if first > P::#variant { break 'rule; }));
        let statements = self.piece(&rule, 0);
        if always_returns(body, routine) {
            return quote!(#aliases #statements);
        }
        quote!('rule: { #gate #aliases #statements })
    }

    /// Names the registers of the rule's variables after them, and those of new terms after their heads.
    fn register_names(&self, body: &RuleBody) -> FxHashMap<Register, Ident> {
        let variables = body.bindings.iter().zip(&self.names.fields[body.rule]);
        let variables = variables.map(|(&register, field)| (register, field.to_string()));
        let new_terms = body.instructions.iter().filter_map(|instruction| match instruction {
            Instruction::Set(register, source) => Some((*register, self.source_name(source))),
            _ => None,
        });
        let mut taken = FxHashSet::default();
        let mut names = FxHashMap::default();
        for (register, wanted) in variables.chain(new_terms) {
            let is_reserved = is_temporary(&wanted) || RESERVED.contains(&wanted.split('_').next().unwrap_or_default());
            let base = if is_reserved { format!("the_{wanted}") } else { wanted };
            let suffixed = (2..).map(|suffix| format!("{}_{suffix}", base.trim_end_matches('_')));
            let name = [base.clone()].into_iter().chain(suffixed).find(|name| taken.insert(name.clone()));
            names.entry(register).or_insert(ident(&name.unwrap_or_default()));
        }
        names
    }

    fn source_name(&self, source: &Source) -> String {
        match source {
            Source::Make(head, _) | Source::Call(Top::Apply(head, _), _) => self.names.lowercase_head(*head),
            Source::Atom(_) | Source::Compute(_) => "atom".into(),
            Source::Constant(_) => "constant".into(),
            Source::Call(..) | Source::HandOver(..) => "result".into(),
        }
    }

    /// The statements for the instructions from `start` on, up to the first call or to the end.
    fn piece(&mut self, rule: &Rule<'_>, start: usize) -> TokenStream {
        let variant = &rule.variant;
        let fail = match &rule.routine.retry {
            Some(retry) if start > 0 => {
                let args = rule.list(&(0..rule.routine.top.arity()).collect::<Vec<_>>());
                quote!(return #retry(cx, hooks, #args, P::#variant + 1);)
            }
            _ => quote!(break 'rule;),
        };
        let mut statements = TokenStream::new();
        for (index, instruction) in rule.body.instructions.iter().enumerate().skip(start) {
            if let Instruction::Set(result, source) = instruction
                && instruction.is_call()
            {
                statements.extend(with_stack(|| self.call(rule, index + 1, *result, source)));
                return statements;
            }
            statements.extend(self.instruction(rule, instruction, &fail));
        }
        let result = rule.name(rule.body.result);
        quote!(#statements return cx.give(#result);)
    }

    /// The statements that end a piece with a call. `next` is the index of the instruction after it.
    fn call(&mut self, rule: &Rule<'_>, next: usize, result: Register, source: &Source) -> TokenStream {
        let is_last = next == rule.body.instructions.len() && result == rule.body.result;
        let call = match source {
            Source::Call(top, args) => {
                let (routine, args) = (&self.routine_labels[top], rule.list(args));
                if is_last { quote!(cx.jump(L::#routine, #args)) } else { quote!(cx.call(L::#routine, #args)) }
            }
            Source::HandOver(term, normal) => {
                let (term, normal) = (rule.name(*term), rule.list(normal));
                quote!(cx.hand_over(#term, &#normal))
            }
            _ => unreachable!("nothing else is a call"),
        };
        if is_last {
            return quote!(return #call;);
        }

        let label = self.new_label(&format!("rewrite_{}_after_{}", rule.variant, rule.name(result)));
        self.labelled_functions.push(label.clone());
        let place = self.reserve_function();
        let mut live: Vec<_> = rule.live_at(next).into_iter().filter(|&register| register != result).collect();
        let saved = rule.list(&live);
        live.push(result);
        let popped = rule.list(&live);
        let statements = self.piece(rule, next);
        let function = self.machine_function(&label, quote!(), quote!(let #popped = cx.pop(); #statements));
        self.functions[place] = self.printer.print(function, 1);
        quote!(cx.then(L::#label, #saved); return #call;)
    }

    /// The statement for an instruction that is no call. `fail` is the statement that gives the rule up.
    fn instruction(&mut self, rule: &Rule<'_>, instruction: &Instruction, fail: &TokenStream) -> TokenStream {
        let unless = |test: TokenStream, truth: bool| {
            if truth { quote!(if !#test { #fail }) } else { quote!(if #test { #fail }) }
        };
        match instruction {
            Instruction::Unpack(term, top, args) => {
                let (term, head, args) = (rule.name(*term), self.top_case(*top), rule.list(args));
                quote!(let Some(#args) = cx.terms().args_of(#term, #head) else { #fail };)
            }
            Instruction::IsAtom(term, top @ Top::Symbol(index), truth) => {
                let (term, top) = (rule.name(*term), self.top_case(*top));
                let name = &*self.set.signature.symbols()[*index as usize].name;
                unless(quote!(cx.terms().is_symbol(#term, #top, #name)), *truth)
            }
            Instruction::IsAtom(term, top, truth) => {
                let (term, value) = (rule.name(*term), self.top_case(*top));
                let differs = if *truth { quote!(!=) } else { quote!(==) };
                quote!(if cx.terms().int(#term) #differs #value { #fail })
            }
            Instruction::Same(terms, truth) => {
                let [left, right] = terms.map(|term| rule.name(term));
                unless(quote!(cx.same(#left, #right)), *truth)
            }
            Instruction::Guard(Condition::Is(Expression::Var(term), Sort::Int)) => {
                let term = rule.name(*term);
                quote!(if cx.terms().int(#term).is_none() { #fail })
            }
            Instruction::Guard(condition) => {
                let truth = self.writer(&rule.values(&condition.vars())).condition(condition);
                unless(quote!(cx.holds(|scope| Some(#truth))), true)
            }
            Instruction::Step => {
                let variant = &rule.variant;
                quote!(cx.step(P::#variant)?;)
            }
            Instruction::Set(register, source) => self.definition(rule, rule.name(*register), source, fail),
        }
    }

    fn definition(&mut self, rule: &Rule<'_>, name: Ident, source: &Source, fail: &TokenStream) -> TokenStream {
        let term = match source {
            Source::Compute(atom) => {
                let variables = rule.values(&atom.parts().filter_map(Expression::var).collect());
                let mut prelude = Prelude::default();
                let value = self.writer(&variables).expression(atom, &mut prelude);
                let body = prelude.followed_by(quote!(Some(#value)));
                return quote!(let computed = cx.compute(|scope| #body); let Some(#name) = computed else { #fail };);
            }
            Source::Atom(atom) => self.ground_term(&Expression::Atom(atom.clone()), &mut Vec::new()),
            Source::Make(head, args) => self.application(*head, rule.list(args)),
            Source::Constant(term) => {
                let label = self.new_label(&format!("{}_{name}", rule.variant));
                let mut statements = Vec::new();
                let term = self.ground_term(term, &mut statements);
                quote!(cx.constant(L::#label, |cx| { #(#statements)* #term }))
            }
            Source::Call(..) | Source::HandOver(..) => unreachable!("a call ends a piece"),
        };
        quote!(let #name = #term;)
    }

    fn application(&self, head: Head, args: TokenStream) -> TokenStream {
        let has_laws = self.set.signature.has_laws(head);
        let head = self.names.head(head);
        if has_laws { quote!(cx.apply(#head, &#args)) } else { quote!(cx.make(#head, #args)) }
    }

    /// The expression that builds a term of applications and atoms, after `statements` have built its arguments.
    fn ground_term(&self, term: &Expression, statements: &mut Vec<TokenStream>) -> TokenStream {
        let Expression::Apply(head, args) = term else {
            let atom = self.constant_writer().expression(term, &mut Prelude::default());
            return quote!(cx.atom(#atom));
        };
        let mut parts = Vec::new();
        for arg in args {
            let arg = with_stack(|| self.ground_term(arg, statements));
            let part = ident(&format!("part_{}", statements.len()));
            statements.push(quote!(let #part = #arg;));
            parts.push(part);
        }
        self.application(*head, quote!([#(#parts),*]))
    }
}

/// Whether the routine never gets past this rule's first piece.
pub fn always_returns(body: &RuleBody, routine: &RoutineContext) -> bool {
    let mut first_piece = body.instructions.iter().take_while(|instruction| !instruction.is_call());
    routine.retry.is_none() && !first_piece.any(Instruction::may_fail)
}
