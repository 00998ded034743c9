//! Emits the operands of nodes. In their code, `cx` is the search and `s` the user's tree.

use super::Emitter;
use super::expressions::Prelude;
use super::names::{hex, ident, number};
use crate::net::{Case, Op, Operand, RegisterType};
use matcher_rt::v1::tag;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub fn register((number, of): (u32, RegisterType)) -> Ident {
    let letter = match of {
        RegisterType::Term => 't',
        RegisterType::Number => 'n',
        RegisterType::Bag => 'b',
        RegisterType::Value => 'v',
        RegisterType::Word | RegisterType::Truth | RegisterType::Key => 'w',
    };
    ident(&format!("{letter}{number}"))
}

pub fn rust_type(of: RegisterType) -> TokenStream {
    match of {
        RegisterType::Term => quote!(S::Term),
        RegisterType::Number => quote!(usize),
        RegisterType::Bag => quote!(Bag),
        RegisterType::Value => quote!(V<S>),
        RegisterType::Word | RegisterType::Truth | RegisterType::Key => quote!(u64),
    }
}

impl Emitter<'_> {
    /// A pattern, which is also an expression.
    pub fn case(&self, case: &Case) -> TokenStream {
        match *case {
            Case::Tag(tag::INT) => quote!(rt::tag::INT),
            Case::Tag(tag::FLOAT) => quote!(rt::tag::FLOAT),
            Case::Tag(tag::STR) => quote!(rt::tag::STR),
            Case::Tag(tag::UNDECLARED_SYMBOL) => quote!(rt::tag::UNDECLARED_SYMBOL),
            Case::Tag(tag) if tag::is_application(tag) => {
                let name = &self.names.heads[tag as usize / 2];
                quote!(head_tags::#name)
            }
            Case::Tag(tag) => {
                let name = &self.names.symbols[(tag - tag::of_symbol(0)) as usize / 2];
                quote!(symbol_tags::#name)
            }
            Case::Number(value) => {
                let value = number(value);
                quote!(#value)
            }
            Case::Int(value) => {
                let value = number(value);
                quote!(Some(#value))
            }
            Case::Text(ref text) => quote!(#text),
        }
    }

    pub fn codes(&self, codes: &[Operand]) -> Vec<TokenStream> {
        codes.iter().map(|code| self.code(code)).collect()
    }

    /// An array of values. `needs_length` says that nothing else tells the compiler its length.
    pub fn array(&self, values: &[Operand], needs_length: bool) -> TokenStream {
        let present: Vec<_> = values.iter().enumerate().filter(|(_, value)| value.op != Op::Absent).collect();
        if values.len() < 2 * present.len() + 6 {
            let values = self.codes(values);
            return quote!([#(#values),*]);
        }
        let (indices, present): (Vec<_>, Vec<_>) =
            present.into_iter().map(|(index, value)| (number(index), self.code(value))).unzip();
        let length = needs_length.then(|| number(values.len())).into_iter();
        quote!(rt::sparse #(::<_, #length>)* (&[#((#indices, #present)),*]))
    }

    pub fn code(&self, code: &Operand) -> TokenStream {
        let args = self.codes(&code.args);
        let (first, second) = (args.first(), args.get(1));
        let call = |function: TokenStream| quote!(#function(#(#args),*));
        let with = |function: TokenStream, last: TokenStream| quote!(#function(#(#args,)* #last));
        let literal = |value: usize| quote::ToTokens::into_token_stream(number(value));
        match &code.op {
            Op::Local(number, of) => quote::ToTokens::into_token_stream(register((*number, *of))),
            Op::Arg => call(quote!(s.arg)),
            Op::Number(value) => literal(*value),
            Op::Offset(offset) => {
                let size = literal(offset.unsigned_abs());
                if *offset < 0 { quote!(#first - #size) } else { quote!(#first + #size) }
            }
            Op::Add => quote!(#first + #second),
            Op::Min => call(quote!(usize::min)),
            Op::Arity => call(quote!(s.arity)),
            Op::Count => call(quote!(cx.count)),
            Op::Lowest => call(quote!(cx.lowest)),
            Op::Len => call(quote!(cx.scope.arity)),
            Op::Width(head) => with(quote!(cx.width), self.names.head(*head)),
            Op::AsPosition => quote!(#first.position()),
            Op::NoArgs => quote!(Bag::EMPTY),
            Op::All => call(quote!(cx.all)),
            Op::Without => call(quote!(cx.without)),
            Op::Meet => call(quote!(cx.meet)),
            Op::Join => call(quote!(cx.join)),
            Op::Minus => call(quote!(cx.minus)),
            Op::FreeArgs => call(quote!(cx.free_args)),
            Op::AsBag => quote!(#first.bag()),
            Op::Absent => quote!(Value::ABSENT),
            Op::Empty => quote!(Value::EMPTY),
            Op::Atom(atom) => self.atom(atom, &quote!(cx.scope)),
            Op::Constant(term) => {
                let mut prelude = Prelude(vec![quote!(let scope = &mut cx.scope;)]);
                let value = self.expression(term, &mut prelude);
                prelude.before(value)
            }
            Op::Lift => call(quote!(of)),
            Op::One => call(quote!(Value::one)),
            Op::HeadOf => call(quote!(cx.head_of)),
            Op::FromPosition => call(quote!(Value::at)),
            Op::Context => call(quote!(cx.context)),
            Op::Slice => call(quote!(Value::slice)),
            Op::SliceTerm => call(quote!(cx.slice_term)),
            Op::Subset => call(quote!(Value::subset)),
            Op::SubsetTerm => call(quote!(cx.subset_term)),
            Op::OrDefault => call(quote!(cx.or_default)),
            Op::Merge => call(quote!(Value::merge)),
            Op::HeadsIn => call(quote!(cx.heads_in)),
            Op::Tag if self.net.uses_shapes => call(quote!(s.shape)),
            Op::Tag => call(quote!(s.tag)),
            Op::Int => call(quote!(s.int)),
            Op::Text => call(quote!(s.text)),
            Op::Is(case) => {
                let case = self.case(case);
                quote!(#first == #case)
            }
            Op::Not if matches!(code.args[0].op, Op::Is(_) | Op::Less | Op::AtMost | Op::Same) => quote!(!(#first)),
            Op::Not => quote!(!#first),
            Op::IsFloat(bits) => with(quote!(cx.is_float), hex(*bits)),
            Op::IsApplication => quote!(rt::tag::is_application(s.tag(#first))),
            Op::IsSymbol => quote!(rt::tag::is_symbol(s.tag(#first))),
            Op::IsCommutative => call(quote!(cx.is_commutative)),
            Op::InClass(class) => self.in_class(&quote!(s), &args[0], *class),
            Op::Has(property) => with(quote!(s.has), self.names.property(*property)),
            Op::Less => quote!(#first < #second),
            Op::AtMost => quote!(#first <= #second),
            Op::Same => quote!(#first == #second),
            Op::IsMultiple(factor) => {
                let factor = literal(*factor);
                quote!((#first % #factor == 0))
            }
            Op::IsEmpty => quote!(#first.is_empty()),
            Op::EqualTerms => call(quote!(s.equal)),
            Op::Equal => call(quote!(cx.equal)),
            Op::Agree => call(quote!(cx.agree)),
            Op::Repeated(copies) => with(quote!(cx.repeated), literal(*copies)),
            Op::CanAssign => {
                let candidates = &args[1..];
                quote!(cx.can_assign(#first, &[#(#candidates),*]))
            }
            Op::Contains(heads) => {
                let heads = hex(*heads);
                quote!(!#first & #heads == 0)
            }
            Op::Wants(pattern) => with(quote!(cx.wants), literal(*pattern as usize)),
            Op::Guard(guard) => {
                let name = self.guard_name(*guard);
                quote!(#name(cx, #(#args),*))
            }
        }
    }
}
