//! Emits the body of one rule, as the arm of a `match`.
//!
//! Without a condition, its registers are plain variables that start as the fields of the match. With one, each block is an
//! arm of its own, which gets from the agenda what other blocks have set:
//!
//! ```text
//! P::Insert => match block {
//!     0 => {
//!         let n = cx.get(0);
//!         let m = cx.get(1);
//!         let question = cx.question();
//!         cx.call(question, heads::LT, [m.exact(), n.exact()]);
//!         Some(rt::Flow::Wait { register: 3, block: 1 })
//!     }
//! ```

use super::Emitter;
use super::constructions::{ConstructionWriter, Source};
use super::expressions::{ExpressionWriter, Prelude};
use super::names::{expression_variables, number};
use crate::model::expression::Expression;
use crate::model::pattern::{Shape, Sort, Var, Vars};
use crate::model::subpattern::linked_vars;
use crate::routines::{Block, Construction, Content, Exit, Routines, RuleBody, Statement};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// One block that is being emitted.
struct BlockWriter<'e, 'a> {
    emitter: &'e Emitter<'a>,
    routines: &'e Routines,
    body: &'e RuleBody,
    names: &'e [Ident],
    sources: &'e [Source],
    expressions: &'e ExpressionWriter<'e, 'a>,
    /// The registers that are variables here so far, and those that other blocks read.
    loaded: Vars,
    shared: Vars,
    has_scope: bool,
    code: TokenStream,
}

impl Emitter<'_> {
    /// The arm of `replace` for a rule without a condition.
    pub fn replace_arm(&self, routines: &Routines, rule: usize, body: &RuleBody) -> TokenStream {
        let (block, names) = (&body.blocks[0], register_names(body));
        let fields = &self.names.fields[rule];
        let needed: Vars = block.reads().into_iter().filter(|&register| register < fields.len()).collect();
        let bindings = needed.iter().map(|&var| match (&fields[var], &names[var]) {
            (field, name) if field == name => quote!(#name),
            (field, name) => quote!(#field: #name),
        });
        let others = (needed.len() < fields.len()).then(|| quote!(..));
        let variant = &self.names.variants[rule];
        let pattern = if fields.is_empty() {
            quote!(Match::#variant)
        } else {
            quote!(Match::#variant { #(#bindings,)* #others })
        };

        let sources = self.sources(rule, body, &names, true);
        let expressions = self.writer_of_body(rule, &sources);
        let mut writer = BlockWriter::new(self, routines, body, &names, &sources, &expressions);
        writer.loaded = needed.clone();
        writer.add_statements(block);
        if let Exit::Replace(replacement) = &block.exit {
            writer.add_construction(replacement, quote!(result));
        }
        let code = writer.code;
        quote!(#pattern => { #code })
    }

    /// The arm of `resume` for a rule with a condition.
    pub fn resume_arm(&self, routines: &Routines, rule: usize, body: &RuleBody) -> TokenStream {
        let names = register_names(body);
        let sources = self.sources(rule, body, &names, false);
        let expressions = self.writer_of_body(rule, &sources);
        let reads: Vec<_> = body.blocks.iter().map(Block::reads).collect();
        let mut readers = vec![0; names.len()];
        reads.iter().flatten().for_each(|&register| readers[register] += 1);

        let mut arms = Vec::new();
        for (index, block) in body.blocks.iter().enumerate() {
            let mut writer = BlockWriter::new(self, routines, body, &names, &sources, &expressions);
            let is_shared = |&register: &Var| readers[register] > usize::from(reads[index].contains(&register));
            // A `matches` takes its variables from the agenda too.
            let is_solved = |register: &Var| matches!(block.exit, Exit::Solve(..)) && reads[index].contains(register);
            writer.shared = (0..names.len()).filter(|register| is_shared(register) || is_solved(register)).collect();
            if index == 0 && names.len() > self.set.entries[rule].variables.len() {
                let count = number(names.len());
                writer.code.extend(quote!(cx.reserve(#count);));
            }
            writer.add_statements(block);
            let flow = writer.exit(&block.exit);
            let (index, code) = (number(index), writer.code);
            arms.push(quote!(#index => { #code Some(#flow) }));
        }
        let variant = &self.names.variants[rule];
        quote!(P::#variant => match block { #(#arms)* _ => None })
    }

    /// How the code reads each register. The variables of the match are its fields if it `has_fields`, and else values.
    fn sources(&self, rule: usize, body: &RuleBody, names: &[Ident], has_fields: bool) -> Vec<Source> {
        let source = |(register, name): (usize, &Ident)| {
            let field = self.field_types[rule].get(register).copied();
            let conversion = field.filter(|_| has_fields).and_then(|field| field.conversion("of"));
            // A head does not tell the type of the terms, and reading it again may not either.
            let conversion = conversion.unwrap_or_default().replace("Value::of_head", "V::<S>::of_head");
            let function: TokenStream = conversion.parse().unwrap_or_default();
            let value = if function.is_empty() { quote!(#name) } else { quote!(#function(#name)) };

            let is_subterm = field.is_some_and(|field| field.is_subterm && !field.is_optional) && body.trusts_terms;
            let content = if is_subterm { Content::NormalTerm } else { body.registers[register].content };
            let term = if is_subterm && has_fields { quote!(#name) } else { quote!(#name.exact()) };
            Source { name: name.clone(), content, value, term }
        };
        names.iter().enumerate().map(source).collect()
    }

    /// A writer for the expressions of a body, which knows the registers that are certain to hold integers.
    fn writer_of_body(&self, rule: usize, sources: &[Source]) -> ExpressionWriter<'_, '_> {
        let mut writer = self.writer(&sources.iter().map(|source| &source.value).collect::<Vec<_>>());
        let pattern = &self.set.entries[rule].pattern;
        writer.integers = pattern.certain_vars(&|part, _| matches!(part.shape, Shape::Wild(_, Some(Sort::Int))), None);
        writer
    }
}

fn register_names(body: &RuleBody) -> Vec<Ident> {
    expression_variables(body.registers.iter().map(|register| register.name.as_str()))
}

impl<'e, 'a> BlockWriter<'e, 'a> {
    fn new(
        emitter: &'e Emitter<'a>,
        routines: &'e Routines,
        body: &'e RuleBody,
        names: &'e [Ident],
        sources: &'e [Source],
        expressions: &'e ExpressionWriter<'e, 'a>,
    ) -> Self {
        let (loaded, shared) = (Vars::new(), Vars::new());
        Self { emitter, routines, body, names, sources, expressions, loaded, shared, has_scope: false, code: quote!() }
    }

    /// Adds code that uses `cx`, after which a new scope is needed.
    fn add(&mut self, code: TokenStream) {
        self.code.extend(code);
        self.has_scope = false;
    }

    /// Makes variables of the registers that are not yet.
    fn load(&mut self, registers: Vars) {
        for register in &registers - &self.loaded {
            let (name, index) = (&self.names[register], number(register));
            self.add(quote!(let #name = cx.get(#index);));
        }
        self.loaded.extend(registers);
    }

    fn add_scope(&mut self) {
        if !std::mem::replace(&mut self.has_scope, true) {
            self.code.extend(quote!(let scope = &mut cx.scope();));
        }
    }

    /// Adds the statements that compute an expression, and gives its value.
    fn evaluate(&mut self, expression: &Expression) -> TokenStream {
        self.add_scope();
        let mut prelude = Prelude::default();
        let value = self.expressions.expression(expression, &mut prelude);
        prelude.followed_by(value)
    }

    fn set(&mut self, register: Var, value: TokenStream) {
        let (name, index) = (&self.names[register], number(register));
        self.code.extend(quote!(let #name: V<S> = #value;));
        self.loaded.insert(register);
        if self.shared.contains(&register) {
            self.add(quote!(cx.set(#index, #name);));
        }
    }

    fn add_statements(&mut self, block: &Block) {
        for statement in &block.statements {
            self.load(statement.reads());
            match statement {
                Statement::Set(register, expression) => {
                    let value = self.evaluate(expression);
                    self.set(*register, value);
                }
                Statement::Require(condition) => {
                    self.add_scope();
                    let holds = self.expressions.condition(condition);
                    self.code.extend(quote!(if !#holds { return None; }));
                }
                Statement::NextSolution(variables) => {
                    let variables = variables.iter().map(|&variable| number(variable));
                    self.add(quote!(cx.next_solution(&[#(#variables),*])?;));
                }
                Statement::BeginLoop(cursor, sequence) => {
                    let (cursor, sequence) = (number(*cursor), self.evaluate(sequence));
                    self.add(quote!(let items = #sequence; cx.begin_loop(#cursor, items)?;));
                }
                Statement::Collect(item) => {
                    let item = self.evaluate(item);
                    self.add(quote!(let items = #item; cx.collect(items);));
                }
                Statement::EndLoop { cursor, results } => {
                    let cursor = number(*cursor);
                    self.has_scope = false;
                    self.set(*results, quote!(cx.end_loop(#cursor)));
                }
            }
        }
        self.load(block.exit.reads());
    }

    /// Adds what a block's exit does, and gives the expression for its `Flow`.
    fn exit(&mut self, exit: &Exit) -> TokenStream {
        let choice = |test: TokenStream, blocks: [usize; 2]| {
            let [first, second] = blocks.map(number);
            quote!(rt::Flow::Goto(if #test { #first } else { #second }))
        };
        match *exit {
            Exit::Goto(block) => {
                let block = number(block);
                quote!(rt::Flow::Goto(#block))
            }
            Exit::Branch { ref condition, then, otherwise } => {
                self.add_scope();
                choice(self.expressions.condition(condition), [then, otherwise])
            }
            Exit::NextElement { cursor, element, body, done } => {
                let [cursor, element] = [cursor, element].map(number);
                choice(quote!(cx.next_element(#cursor, #element)), [body, done])
            }
            Exit::Solve(ref matches, block) => {
                let (subpattern, operands) = matches.as_binding().expect("only a `matches` that binds is solved");
                let solver = self.expressions.solver(subpattern, operands);
                let (variables, block) = (linked_vars(operands).map(number), number(block));
                self.add(quote!(let solutions = cx.scope().solve(#solver);));
                quote!(cx.choose(solutions, &[#(#variables),*], #block))
            }
            Exit::Rewrite { ref question, answer, then } => {
                self.add(quote!(let question = cx.question();));
                self.add_construction(question, quote!(question));
                let [register, block] = [answer, then].map(number);
                quote!(rt::Flow::Wait { register: #register, block: #block })
            }
            Exit::Replace(ref replacement) => {
                self.add_construction(replacement, quote!(result));
                quote!(rt::Flow::Replace)
            }
        }
    }

    fn add_construction(&mut self, construction: &Construction, slot: TokenStream) {
        if !self.body.trusts_terms {
            self.add(quote!(cx.distrust_terms();));
        }
        let code = ConstructionWriter::new(self.emitter, self.routines, self.sources).statements(construction, slot);
        self.add(code);
    }
}
