//! Emits the operands of nodes, as expressions. Most are one call of the runtime function that has the operation's name.

use super::Emitter;
use super::expressions::Prelude;
use super::names::{hex, number};
use super::nodes::declared_symbol;
use super::registers::TypedRegister;
use crate::net::{Case, Op, Operand};
use matcher_rt::Head;
use matcher_rt::v1::tag;
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

/// An array is written sparsely if its absent values outnumber its present ones by at least this many.
const SPARSE_MARGIN: usize = 6;

impl Emitter<'_> {
    /// One outcome of a key, written so that it can be both the pattern of a `match` arm and an operand of `==`.
    pub fn case(&self, case: &Case) -> TokenStream {
        match *case {
            Case::Tag(tag::INT) => quote!(tag::INT_TOP),
            Case::Tag(tag::FLOAT) => quote!(tag::FLOAT_TOP),
            Case::Tag(tag::STR) => quote!(tag::STR_TOP),
            Case::Tag(tag::UNDECLARED_SYMBOL) => quote!(tag::SYMBOL_TOP),
            Case::Tag(tag) => match declared_symbol(case) {
                Some(index) => self.symbol_top(index),
                None => self.names.head(tag::top(tag)),
            },
            Case::Number(value) => number(value),
            Case::Int(value) => {
                let value = number(value);
                quote!(Some(#value))
            }
            Case::Text(ref text) => quote!(#text),
        }
    }

    /// An array of values. If most are absent, it is a call that lists only the others, with their indices.
    ///
    /// `sparse_generics` go on that call, and must give the array's length unless the compiler can infer it.
    pub fn value_array(&self, values: &[Operand], sparse_generics: TokenStream) -> TokenStream {
        let present_count = values.iter().filter(|value| value.op != Op::Absent).count();
        let absent_count = values.len() - present_count;
        if absent_count < present_count + SPARSE_MARGIN {
            let values = self.operands(values);
            return quote!([#(#values),*]);
        }
        let mut present = Vec::new();
        for (index, value) in values.iter().enumerate() {
            if value.op != Op::Absent {
                let index = number(index);
                let value = self.operand(value);
                present.push(quote!((#index, #value)));
            }
        }
        quote!(rt::sparse #sparse_generics(&[#(#present),*]))
    }

    pub fn operands(&self, operands: &[Operand]) -> Vec<TokenStream> {
        operands.iter().map(|operand| self.operand(operand)).collect()
    }

    /// The constant for a pattern's number. The loops of a table serve every pattern.
    pub fn priority(&self, pattern: u32) -> TokenStream {
        if self.is_in_table {
            return quote!(0);
        }
        let variant = &self.names.variants[pattern as usize];
        quote!(P::#variant)
    }

    /// The constant for the top of a declared symbol.
    pub fn symbol_top(&self, index: usize) -> TokenStream {
        self.used_symbols.borrow_mut().insert(index);
        let name = &self.names.symbols[index];
        quote!(atoms::#name)
    }

    /// Some bits of the filter that `heads_in` gives. They are named after their heads, unless heads share bits.
    fn head_bits(&self, bits: u64) -> TokenStream {
        if self.names.heads.len() > u64::BITS as usize {
            return hex(bits);
        }
        let heads = (0..u64::BITS).filter(|bit| bits >> bit & 1 == 1).map(|bit| self.names.head(Head(bit)));
        quote!(#(rt::bit(#heads))|*)
    }

    /// The expression for the opposite of a truth.
    pub fn negation(&self, truth: &Operand) -> TokenStream {
        let args = self.operands(&truth.args);
        let [first, second] = [args.first(), args.get(1)];
        match &truth.op {
            Op::Not => quote!(#first),
            Op::Is(case) if declared_symbol(case).is_none() => {
                let constant = self.case(case);
                quote!(#first != #constant)
            }
            Op::Less if starts_with_number(truth) => quote!(#second <= #first),
            Op::Less => quote!(#first >= #second),
            Op::AtMost if starts_with_number(truth) => quote!(#second < #first),
            Op::AtMost => quote!(#first > #second),
            Op::Same => quote!(#first != #second),
            Op::WantsNonRules => quote!(cx.rules_only),
            _ => {
                let holds = self.operand(truth);
                quote!(!#holds)
            }
        }
    }

    /// The expression for an operand.
    pub fn operand(&self, operand: &Operand) -> TokenStream {
        let args = self.operands(&operand.args);
        let first = args.first();
        let second = args.get(1);
        let call = |function: TokenStream| quote!(#function(#(#args),*));
        let call_with = |function: TokenStream, last_arg: TokenStream| quote!(#function(#(#args,)* #last_arg));
        let search = |function: TokenStream, last_arg: Option<TokenStream>| {
            let args = args.iter().chain(&last_arg);
            quote!(rt::#function(cx, #(#args),*))
        };
        match &operand.op {
            // Registers and terms.
            Op::Local(number, kind) => {
                self.variable_of(TypedRegister { number: *number, kind: *kind }).to_token_stream()
            }
            Op::Arg => call(quote!(s.arg)),

            // Positions and counts.
            Op::Number(value) => number(*value),
            Op::Offset(offset) => {
                let size = number(offset.unsigned_abs());
                if *offset < 0 { quote!(#first - #size) } else { quote!(#first + #size) }
            }
            Op::Add => quote!(#first + #second),
            Op::Min => call(quote!(usize::min)),
            Op::Arity => call(quote!(s.arity)),
            Op::Count => call(quote!(cx.count)),
            Op::Lowest => call(quote!(cx.lowest)),
            Op::Smallest => quote!(cx.smallest(&[#(#args),*])),
            Op::Len => call(quote!(cx.scope.arity)),
            Op::Width(head) => call_with(quote!(cx.width), self.names.head(*head)),
            Op::OrderCount => search(quote!(order_count), None),
            Op::Exchanged => search(quote!(exchanged), None),
            Op::ExchangedRun => search(quote!(exchanged_run), None),
            Op::AsPosition => quote!(#first.position()),

            // Sets of arguments.
            Op::NoArgs => quote!(Bag::EMPTY),
            Op::All => call(quote!(cx.all)),
            Op::Without => call(quote!(cx.without)),
            Op::Meet => call(quote!(cx.meet)),
            Op::Join => call(quote!(cx.join)),
            Op::Minus => call(quote!(cx.minus)),
            Op::Repeated(copies) => search(quote!(repeated), Some(number(*copies))),
            Op::FreeArgs => search(quote!(free_args), None),
            Op::Holders => search(quote!(holders), None),
            Op::Overlap(depth) => search(quote!(overlap), Some(number(*depth))),
            Op::AsBag => quote!(#first.bag()),

            // Values.
            Op::Absent => quote!(Value::ABSENT),
            Op::Empty => quote!(Value::EMPTY),
            Op::Atom(atom) => self.atom(atom, &quote!(cx.scope)),
            Op::Constant(term) => {
                let mut prelude = Prelude { statements: vec![quote!(let scope = &mut cx.scope;)] };
                let value = self.constant_writer().expression(term, &mut prelude);
                prelude.followed_by(value)
            }
            Op::Lift => call(quote!(of)),
            Op::One => call(quote!(Value::one)),
            Op::HeadOf => call(quote!(cx.head_of)),
            Op::FromPosition => call(quote!(Value::at)),
            Op::Context => search(quote!(context), None),
            Op::Slice => call(quote!(Value::slice)),
            Op::SliceTerm => call(quote!(cx.slice_term)),
            Op::ExchangedSlice => search(quote!(exchanged_slice), None),
            Op::ExchangedTerm => search(quote!(exchanged_term), None),
            Op::Subset => call(quote!(cx.subset)),
            Op::SubsetTerm => call(quote!(cx.subset_term)),
            Op::OrDefault => call(quote!(cx.or_default)),
            Op::Merge => call(quote!(Value::merge)),
            Op::Unordered => search(quote!(unordered), None),

            // What tests look at.
            Op::HeadsIn => search(quote!(heads_in), None),
            Op::Tag => call(quote!(s.top)),
            Op::Int => call(quote!(s.int)),
            Op::Text => call(quote!(s.text)),

            // Tests.
            Op::Is(case) => {
                let constant = self.case(case);
                let Some(index) = declared_symbol(case) else { return quote!(#first == #constant) };
                let term = self.operand(&operand.args[0].args[0]);
                let name = &*self.set.signature.symbols()[index].name;
                quote!(s.is_symbol(#term, #constant, #name))
            }
            Op::Not => self.negation(&operand.args[0]),
            Op::IsFloat(bits) => {
                let value = Literal::f64_suffixed(f64::from_bits(*bits));
                quote!(cx.is_float(#first, f64::to_bits(#value)))
            }
            Op::IsApplication => quote!(s.head(#first).is_some()),
            Op::IsSymbol => quote!(tag::is_symbol_top(s.top(#first))),
            Op::IsNumber => quote!(rt::is_number(s, #first)),
            Op::IsCommutative => call(quote!(cx.is_commutative)),
            Op::InClass(class) => self.class_test(&quote!(s), &args[0], *class),
            Op::Has(property) => call_with(quote!(s.has), self.names.property(*property)),
            Op::Less if starts_with_number(operand) => quote!(#second > #first),
            Op::Less => quote!(#first < #second),
            Op::AtMost if starts_with_number(operand) => quote!(#second >= #first),
            Op::AtMost => quote!(#first <= #second),
            Op::Same => quote!(#first == #second),
            Op::IsMultiple(factor) => {
                let factor = number(*factor);
                quote!((#first % #factor == 0))
            }
            Op::IsEmpty => quote!(#first.is_empty()),
            Op::EqualTerms => call(quote!(cx.same)),
            Op::Equal => call(quote!(cx.equal)),
            Op::Agree => call(quote!(cx.agree)),
            Op::CanAssign => {
                let candidates = &args[1..];
                quote!(rt::can_assign(cx, #first, &[#(#candidates),*]))
            }
            Op::Contains(bits) => call_with(quote!(rt::has_heads), self.head_bits(*bits)),
            Op::Wants(pattern) => call_with(quote!(cx.wants), self.priority(*pattern)),
            Op::WantsNonRules => quote!(!cx.rules_only),
            Op::Guard(guard) => {
                let name = &self.guard_names[*guard];
                quote!(#name(cx, #(#args),*))
            }
        }
    }
}

/// Whether a comparison has a constant on its left. It is then turned round, as a person would write it.
fn starts_with_number(comparison: &Operand) -> bool {
    matches!(comparison.args[0].op, Op::Number(_))
}
