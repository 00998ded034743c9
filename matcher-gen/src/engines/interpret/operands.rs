//! Evaluates the operands of nodes. Registers and constants are read inline, and the rest by a call.

use super::machine::{Machine, Values};
use crate::engines::evaluate::{
    Evaluator, {self},
};
use crate::net::{Case, NetNode, NodeKind, Op, Operand};
use matcher_rt::v1::{Bag, Search, tag};
use matcher_rt::{Terms, Value};
use smallvec::SmallVec;

fn cases(arm: &NetNode) -> &[Case] {
    if let NodeKind::Arm(cases) = &arm.kind { cases } else { &[] }
}

impl<S: Terms> Machine<'_, '_, S> {
    #[inline(always)]
    pub fn term<K>(&self, cx: &mut Search<'_, S, K>, code: &Operand) -> S::Term {
        let local = |code: &Operand| match code.op {
            Op::Local(number, _) => self.registers[self.base + number as usize].term,
            _ => unreachable!("a term operand is in a register"),
        };
        if let Op::Arg = code.op {
            cx.terms().arg(local(&code.args[0]), self.number(cx, &code.args[1]))
        } else {
            local(code)
        }
    }

    #[inline(always)]
    pub fn word<K>(&self, cx: &mut Search<'_, S, K>, code: &Operand) -> u64 {
        match code.op {
            Op::Local(number, _) => self.registers[self.base + number as usize].word,
            Op::Number(number) => number as u64,
            Op::Offset(offset) if code.args[0].register().is_some() => {
                self.word_in(&code.args[0]).wrapping_add_signed(offset as i64)
            }
            _ => self.computed_word(cx, code),
        }
    }

    #[inline(always)]
    fn word_in(&self, register: &Operand) -> u64 {
        register.register().map_or(0, |(number, _)| self.registers[self.base + number as usize].word)
    }

    #[inline(always)]
    pub fn number<K>(&self, cx: &mut Search<'_, S, K>, code: &Operand) -> usize {
        self.word(cx, code) as usize
    }

    #[inline(always)]
    pub fn bag<K>(&self, cx: &mut Search<'_, S, K>, code: &Operand) -> Bag {
        Bag(self.word(cx, code))
    }

    fn computed_word<K>(&self, cx: &mut Search<'_, S, K>, Operand { op, args }: &Operand) -> u64 {
        match *op {
            Op::Offset(offset) => self.word(cx, &args[0]).wrapping_add_signed(offset as i64),
            Op::Add => self.word(cx, &args[0]) + self.word(cx, &args[1]),
            Op::Min => self.word(cx, &args[0]).min(self.word(cx, &args[1])),
            Op::NoArgs => Bag::EMPTY.0,
            Op::Arity | Op::All | Op::HeadsIn | Op::Repeated(_) | Op::FreeArgs => {
                let term = self.term(cx, &args[0]);
                match op {
                    Op::Arity => cx.terms().arity(term) as u64,
                    Op::All => cx.all(term).0,
                    Op::HeadsIn => cx.heads_in(term),
                    Op::Repeated(copies) => {
                        let bag = self.bag(cx, &args[1]);
                        cx.repeated(term, bag, *copies).0
                    }
                    _ => {
                        let needle = self.value(cx, &args[1]);
                        cx.free_args(term, needle).0
                    }
                }
            }
            Op::Len | Op::Width(_) | Op::AsPosition | Op::AsBag => {
                let value = self.value(cx, &args[0]);
                match *op {
                    Op::Len => cx.scope.arity(value) as u64,
                    Op::Width(head) => cx.width(value, head) as u64,
                    Op::AsPosition => value.position() as u64,
                    _ => value.bag().0,
                }
            }
            _ => {
                let (bag, other) = (self.bag(cx, &args[0]), args.get(1).map_or(0, |other| self.word(cx, other)));
                match op {
                    Op::Count => cx.count(bag) as u64,
                    Op::Lowest => cx.lowest(bag) as u64,
                    Op::Without => cx.without(bag, other as usize).0,
                    Op::Meet => cx.meet(bag, Bag(other)).0,
                    Op::Join => cx.join(bag, Bag(other)).0,
                    Op::Minus => cx.minus(bag, Bag(other)).0,
                    _ => unreachable!("{op:?} is not a word"),
                }
            }
        }
    }

    #[inline(always)]
    pub fn value<K>(&self, cx: &mut Search<'_, S, K>, code: &Operand) -> Value<S::Term> {
        match code.op {
            Op::Local(number, _) => self.registers[self.base + number as usize].value,
            Op::Lift => Value::of(self.term(cx, &code.args[0])),
            _ => self.computed_value(cx, code),
        }
    }

    #[inline]
    pub fn values<K>(&self, cx: &mut Search<'_, S, K>, codes: &[Operand], values: &mut Values<S::Term>) {
        for code in codes {
            values.push(self.value(cx, code));
        }
    }

    fn computed_value<K>(&self, cx: &mut Search<'_, S, K>, Operand { op, args }: &Operand) -> Value<S::Term> {
        match op {
            Op::Absent => Value::ABSENT,
            Op::Empty => Value::EMPTY,
            Op::Atom(atom) => evaluate::atom(&mut cx.scope, atom),
            Op::Constant(term) => {
                Evaluator { hooks: self.hooks, values: &[] }.value(&mut cx.scope, term).unwrap_or(Value::ABSENT)
            }
            Op::FromPosition => Value::int(self.word(cx, &args[0]) as i64),
            Op::Context => {
                let place = self.number(cx, &args[0]);
                cx.context(place)
            }
            Op::OrDefault | Op::Merge => {
                let (left, right) = (self.value(cx, &args[0]), self.value(cx, &args[1]));
                if let Op::Merge = op { left.merge(right) } else { cx.or_default(left, right) }
            }
            Op::Slice | Op::SliceTerm => {
                let (of, start, end) = (self.term(cx, &args[0]), self.number(cx, &args[1]), self.number(cx, &args[2]));
                if let Op::Slice = op { Value::slice(of, start, end) } else { cx.slice_term(of, start, end) }
            }
            Op::Subset | Op::SubsetTerm => {
                let (of, bag) = (self.term(cx, &args[0]), self.bag(cx, &args[1]));
                if let Op::Subset = op { Value::subset(of, bag) } else { cx.subset_term(of, bag) }
            }
            Op::One => Value::one(self.term(cx, &args[0])),
            Op::HeadOf => {
                let term = self.term(cx, &args[0]);
                cx.head_of(term)
            }
            _ => unreachable!("{op:?} is not a value"),
        }
    }

    /// The arms are sorted by their first cases.
    #[inline]
    pub fn arm<'n, K>(&self, cx: &mut Search<'_, S, K>, switch: &'n NetNode) -> Option<&'n NetNode> {
        let (terms, key) = (cx.terms(), &switch.args[0]);
        let find = |compare: &dyn Fn(&Case) -> std::cmp::Ordering| {
            let before = &switch.then[..switch.then.partition_point(|arm| compare(&cases(arm)[0]).is_le())];
            let mut candidates = before.iter().rev().enumerate().filter(|(nth, arm)| *nth == 0 || cases(arm).len() > 1);
            candidates.find(|(_, arm)| cases(arm).binary_search_by(compare).is_ok()).map(|(_, arm)| arm)
        };
        match key.op {
            Op::Tag => {
                let tag = terms.shape(self.term(cx, &key.args[0])) & self.tape.tag_mask;
                switch
                    .then
                    .iter()
                    .find(|arm| cases(arm).iter().any(|case| matches!(case, Case::Tag(own) if *own == tag)))
            }
            Op::Int => terms.int(self.term(cx, &key.args[0])).and_then(|int| find(&|case| case.cmp(&Case::Int(int)))),
            Op::Text => {
                let text = terms.text(self.term(cx, &key.args[0]));
                find(&|case| if let Case::Text(own) = case { own.as_str().cmp(text) } else { std::cmp::Ordering::Less })
            }
            _ => {
                let number = self.number(cx, key);
                switch
                    .then
                    .iter()
                    .find(|arm| cases(arm).iter().any(|case| matches!(case, Case::Number(own) if *own == number)))
            }
        }
    }

    #[inline(always)]
    pub fn truth<K>(&self, cx: &mut Search<'_, S, K>, code @ Operand { op, args }: &Operand) -> bool {
        let terms = cx.terms();
        match *op {
            Op::Is(Case::Tag(tag)) => terms.shape(self.term(cx, &args[0].args[0])) & self.tape.tag_mask == tag,
            Op::Is(Case::Number(number)) => self.number(cx, &args[0]) == number,
            Op::Has(property) => terms.has(self.term(cx, &args[0]), property),
            Op::InClass(class) => {
                terms.class(self.term(cx, &args[0])).is_some_and(|own| terms.signature().is_subclass(own, class))
            }
            Op::Less => self.word(cx, &args[0]) < self.word(cx, &args[1]),
            Op::AtMost => self.word(cx, &args[0]) <= self.word(cx, &args[1]),
            Op::Wants(pattern) => cx.wants(pattern),
            Op::Contains(heads) => self.word(cx, &args[0]) & heads == heads,
            _ => self.rare_truth(cx, code),
        }
    }

    fn rare_truth<K>(&self, cx: &mut Search<'_, S, K>, Operand { op, args }: &Operand) -> bool {
        let terms = cx.terms();
        match op {
            Op::Not => !self.truth(cx, &args[0]),
            Op::Is(Case::Int(value)) => terms.int(self.term(cx, &args[0].args[0])) == Some(*value),
            Op::Is(Case::Text(text)) => terms.text(self.term(cx, &args[0].args[0])) == text,
            Op::Same => self.word(cx, &args[0]) == self.word(cx, &args[1]),
            Op::IsMultiple(factor) => self.number(cx, &args[0]).is_multiple_of(*factor),
            Op::IsEmpty => self.bag(cx, &args[0]).is_empty(),
            Op::Equal | Op::Agree => {
                let (left, right) = (self.value(cx, &args[0]), self.value(cx, &args[1]));
                if let Op::Equal = op { cx.scope.equal(left, right) } else { cx.agree(left, right) }
            }
            Op::CanAssign => {
                let bags: SmallVec<[_; 16]> = args.iter().map(|arg| self.bag(cx, arg)).collect();
                cx.can_assign(bags[0], &bags[1..])
            }
            Op::Guard(guard) => {
                let values = &mut Values::new();
                self.values(cx, args, values);
                cx.holds(|scope, _| {
                    Evaluator { hooks: self.hooks, values }.condition(scope, &self.tape.net.guards[*guard])
                })
            }
            _ => {
                let term = self.term(cx, &args[0]);
                match *op {
                    Op::IsFloat(bits) => cx.is_float(term, bits),
                    Op::IsApplication => tag::is_application(terms.tag(term)),
                    Op::IsSymbol => tag::is_symbol(terms.tag(term)),
                    Op::IsCommutative => cx.is_commutative(term),
                    Op::EqualTerms => terms.equal(term, self.term(cx, &args[1])),
                    _ => unreachable!("{op:?} is not a truth"),
                }
            }
        }
    }
}
