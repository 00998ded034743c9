//! Evaluates the operands of nodes.
//!
//! The net knows the type of each operand, so there is one function for each type and no value carries a type of its
//! own. Each is in two parts: registers and constants are read inline, and the rest is computed by a call. `Op` says
//! what the `args` of each operation are.

use super::machine::{Machine, Register, ValueBuffer};
use crate::engines::evaluate::{self, Evaluator};
use crate::net::{Case, NetNode, NodeKind, Op, Operand};
use matcher_rt::v1::{self as rt, Bag, Search, is_number, tag};
use matcher_rt::{Terms, Value};
use smallvec::SmallVec;
use std::cmp::Ordering;

impl<S: Terms> Machine<'_, '_, S> {
    /// The register with this number in the running routine.
    #[inline(always)]
    fn local(&self, number: u32) -> &Register<S::Term> {
        &self.registers[self.frame_start + number as usize]
    }

    /// A term of the subject: one in a register, or an argument of one.
    #[inline(always)]
    pub fn term<K>(&self, cx: &mut Search<'_, S, K>, operand: &Operand) -> S::Term {
        let in_register = |operand: &Operand| match operand.op {
            Op::Local(number, _) => self.local(number).term,
            _ => unreachable!("a term operand is in a register"),
        };
        if let Op::Arg = operand.op {
            cx.terms().arg(in_register(&operand.args[0]), self.number(cx, &operand.args[1]))
        } else {
            in_register(operand)
        }
    }

    /// A number, a set of argument positions, a set of heads or a stamp, as a register holds it.
    #[inline(always)]
    pub fn word<K>(&self, cx: &mut Search<'_, S, K>, operand: &Operand) -> u64 {
        match operand.op {
            Op::Local(number, _) => self.local(number).word,
            Op::Number(number) => number as u64,
            Op::Offset(offset) => match operand.args[0].op {
                Op::Local(number, _) => self.local(number).word.wrapping_add_signed(offset as i64),
                _ => self.computed_word(cx, operand),
            },
            _ => self.computed_word(cx, operand),
        }
    }

    /// A position or a count.
    #[inline(always)]
    pub fn number<K>(&self, cx: &mut Search<'_, S, K>, operand: &Operand) -> usize {
        self.word(cx, operand) as usize
    }

    /// A set of argument positions.
    #[inline(always)]
    pub fn bag<K>(&self, cx: &mut Search<'_, S, K>, operand: &Operand) -> Bag {
        Bag(self.word(cx, operand))
    }

    /// The operations are grouped by the type of their first operand, so that the code to read it is inlined only once.
    fn computed_word<K>(&self, cx: &mut Search<'_, S, K>, Operand { op, args }: &Operand) -> u64 {
        match *op {
            Op::Offset(offset) => self.word(cx, &args[0]).wrapping_add_signed(offset as i64),
            Op::Add => self.word(cx, &args[0]) + self.word(cx, &args[1]),
            Op::Min => self.word(cx, &args[0]).min(self.word(cx, &args[1])),
            Op::NoArgs => Bag::EMPTY.0,
            Op::Smallest => {
                let bags: SmallVec<[_; 8]> = args.iter().map(|arg| self.bag(cx, arg)).collect();
                cx.smallest(&bags) as u64
            }
            Op::Arity | Op::All | Op::HeadsIn | Op::Repeated(_) | Op::FreeArgs | Op::Holders | Op::Overlap(_) => {
                self.word_from_term(cx, op, args)
            }
            Op::OrderCount | Op::Exchanged | Op::ExchangedRun => self.word_from_term(cx, op, args),
            Op::Len | Op::Width(_) | Op::AsPosition | Op::AsBag => self.word_from_value(cx, op, args),
            _ => self.word_from_bag(cx, op, args),
        }
    }

    #[inline(always)]
    fn word_from_term<K>(&self, cx: &mut Search<'_, S, K>, op: &Op, args: &[Operand]) -> u64 {
        let term = self.term(cx, &args[0]);
        match op {
            Op::Arity => cx.terms().arity(term) as u64,
            Op::All => cx.all(term).0,
            Op::HeadsIn => rt::heads_in(cx, term),
            Op::OrderCount => rt::order_count(cx, term) as u64,
            Op::Exchanged => {
                let [order, position] = [1, 2].map(|index| self.number(cx, &args[index]));
                rt::exchanged(cx, term, order, position) as u64
            }
            Op::ExchangedRun => {
                let [order, start, end] = [1, 2, 3].map(|index| self.number(cx, &args[index]));
                let bag = self.bag(cx, &args[4]);
                rt::exchanged_run(cx, term, order, start, end, bag) as u64
            }
            Op::Repeated(copies) => {
                let bag = self.bag(cx, &args[1]);
                rt::repeated(cx, term, bag, *copies).0
            }
            Op::FreeArgs => {
                let needle = self.value(cx, &args[1]);
                rt::free_args(cx, term, needle).0
            }
            Op::Holders => {
                let needle = self.value(cx, &args[1]);
                rt::holders(cx, term, needle).0
            }
            Op::Overlap(depth) => {
                let other = self.term(cx, &args[1]);
                let bag = self.bag(cx, &args[2]);
                rt::overlap(cx, term, other, bag, *depth).0
            }
            _ => unreachable!("{op:?} does not read a term"),
        }
    }

    #[inline(always)]
    fn word_from_value<K>(&self, cx: &mut Search<'_, S, K>, op: &Op, args: &[Operand]) -> u64 {
        let value = self.value(cx, &args[0]);
        match op {
            Op::Len => cx.scope.arity(value) as u64,
            Op::Width(head) => cx.width(value, *head) as u64,
            Op::AsPosition => value.position() as u64,
            Op::AsBag => value.bag().0,
            _ => unreachable!("{op:?} does not read a value"),
        }
    }

    #[inline(always)]
    fn word_from_bag<K>(&self, cx: &mut Search<'_, S, K>, op: &Op, args: &[Operand]) -> u64 {
        let bag = self.bag(cx, &args[0]);
        // The second operand, if there is one, is a position or another set of positions.
        let other = args.get(1).map_or(0, |other| self.word(cx, other));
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

    /// Anything that a variable can be bound to.
    #[inline(always)]
    pub fn value<K>(&self, cx: &mut Search<'_, S, K>, operand: &Operand) -> Value<S::Term> {
        match operand.op {
            Op::Local(number, _) => self.local(number).value,
            Op::Lift => Value::of(self.term(cx, &operand.args[0])),
            _ => self.computed_value(cx, operand),
        }
    }

    /// Appends the value of each operand. The caller owns the buffer, which is too big to return cheaply.
    #[inline]
    pub fn push_values<K>(&self, cx: &mut Search<'_, S, K>, operands: &[Operand], values: &mut ValueBuffer<S::Term>) {
        for operand in operands {
            values.push(self.value(cx, operand));
        }
    }

    fn computed_value<K>(&self, cx: &mut Search<'_, S, K>, Operand { op, args }: &Operand) -> Value<S::Term> {
        match op {
            Op::Absent => Value::ABSENT,
            Op::Empty => Value::EMPTY,
            Op::Atom(atom) => evaluate::atom(&mut cx.scope, atom),
            Op::Constant(expression) => {
                let evaluator = Evaluator::new(self.hooks, &[]);
                evaluator.value(&mut cx.scope, expression).unwrap_or(Value::ABSENT)
            }
            Op::FromPosition => Value::int(self.word(cx, &args[0]) as i64),
            Op::Context => {
                let place = self.number(cx, &args[0]);
                rt::context(cx, place)
            }
            Op::OrDefault | Op::Merge => {
                let left = self.value(cx, &args[0]);
                let right = self.value(cx, &args[1]);
                if let Op::Merge = op { left.merge(right) } else { cx.or_default(left, right) }
            }
            Op::Unordered => {
                let sequence = self.value(cx, &args[0]);
                rt::unordered(cx, sequence)
            }
            Op::Slice | Op::SliceTerm => {
                let term = self.term(cx, &args[0]);
                let start = self.number(cx, &args[1]);
                let end = self.number(cx, &args[2]);
                if let Op::Slice = op { Value::slice(term, start, end) } else { cx.slice_term(term, start, end) }
            }
            Op::ExchangedSlice | Op::ExchangedTerm => {
                let term = self.term(cx, &args[0]);
                let [order, start, end] = [1, 2, 3].map(|index| self.number(cx, &args[index]));
                if let Op::ExchangedSlice = op {
                    rt::exchanged_slice(cx, term, order, start, end)
                } else {
                    rt::exchanged_term(cx, term, order, start, end)
                }
            }
            Op::Subset | Op::SubsetTerm => {
                let term = self.term(cx, &args[0]);
                let bag = self.bag(cx, &args[1]);
                if let Op::Subset = op { Value::subset(term, bag) } else { cx.subset_term(term, bag) }
            }
            Op::One => Value::one(self.term(cx, &args[0])),
            Op::HeadOf => {
                let term = self.term(cx, &args[0]);
                cx.head_of(term)
            }
            _ => unreachable!("{op:?} is not a value"),
        }
    }

    /// Whether a test holds.
    #[inline(always)]
    pub fn truth<K>(&self, cx: &mut Search<'_, S, K>, test: &Operand) -> bool {
        let Operand { op, args } = test;
        let terms = cx.terms();
        match *op {
            Op::Is(Case::Tag(tag)) => terms.tag(self.term_of_key(cx, &args[0])) == tag,
            Op::Is(Case::Number(number)) => self.number(cx, &args[0]) == number,
            Op::Has(property) => terms.has(self.term(cx, &args[0]), property),
            Op::InClass(class) => {
                terms.class(self.term(cx, &args[0])).is_some_and(|own| terms.signature().is_subclass(own, class))
            }
            Op::Less => self.word(cx, &args[0]) < self.word(cx, &args[1]),
            Op::AtMost => self.word(cx, &args[0]) <= self.word(cx, &args[1]),
            Op::Wants(pattern) => cx.wants(pattern),
            Op::WantsNonRules => !cx.rules_only,
            Op::Contains(heads) => self.word(cx, &args[0]) & heads == heads,
            _ => self.rare_truth(cx, test),
        }
    }

    fn rare_truth<K>(&self, cx: &mut Search<'_, S, K>, Operand { op, args }: &Operand) -> bool {
        let terms = cx.terms();
        match op {
            Op::Not => !self.truth(cx, &args[0]),
            Op::Is(Case::Int(value)) => terms.int(self.term_of_key(cx, &args[0])) == Some(*value),
            Op::Is(Case::Text(text)) => terms.text(self.term_of_key(cx, &args[0])) == text,
            Op::Same => self.word(cx, &args[0]) == self.word(cx, &args[1]),
            Op::IsMultiple(factor) => self.number(cx, &args[0]).is_multiple_of(*factor),
            Op::IsEmpty => self.bag(cx, &args[0]).is_empty(),
            Op::Equal | Op::Agree => {
                let left = self.value(cx, &args[0]);
                let right = self.value(cx, &args[1]);
                if let Op::Equal = op { cx.scope.equal(left, right) } else { cx.agree(left, right) }
            }
            Op::CanAssign => {
                let bags: SmallVec<[_; 16]> = args.iter().map(|arg| self.bag(cx, arg)).collect();
                rt::can_assign(cx, bags[0], &bags[1..])
            }
            Op::Guard(guard) => {
                let mut values = ValueBuffer::new();
                self.push_values(cx, args, &mut values);
                let evaluator = Evaluator::new(self.hooks, &values);
                cx.holds(|scope, _| evaluator.condition(scope, &self.tape.net.guards[*guard]))
            }
            _ => self.truth_from_term(cx, op, args),
        }
    }

    #[inline(always)]
    fn truth_from_term<K>(&self, cx: &mut Search<'_, S, K>, op: &Op, args: &[Operand]) -> bool {
        let terms = cx.terms();
        let term = self.term(cx, &args[0]);
        match *op {
            Op::IsFloat(bits) => cx.is_float(term, bits),
            Op::IsApplication => tag::is_application(terms.tag(term)),
            Op::IsSymbol => tag::is_symbol(terms.tag(term)),
            Op::IsNumber => is_number(terms, term),
            Op::IsCommutative => cx.is_commutative(term),
            Op::EqualTerms => {
                let other = self.term(cx, &args[1]);
                cx.equal(Value::of(term), Value::of(other))
            }
            _ => unreachable!("{op:?} is not a truth"),
        }
    }

    /// The term whose tag, integer or text a key reads.
    #[inline(always)]
    fn term_of_key<K>(&self, cx: &mut Search<'_, S, K>, key: &Operand) -> S::Term {
        self.term(cx, &key.args[0])
    }

    /// Evaluates the key of a switch, and gives the arm that has it as a case.
    #[inline]
    pub fn choose_arm<'n, K>(&self, cx: &mut Search<'_, S, K>, switch: &'n NetNode) -> Option<&'n NetNode> {
        let terms = cx.terms();
        let key = &switch.args[0];
        let arms = &switch.then;
        match key.op {
            Op::Tag => {
                let tag = terms.tag(self.term_of_key(cx, key));
                scan_arms(arms, |case| matches!(case, Case::Tag(own) if *own == tag))
            }
            Op::Int => {
                let int = terms.int(self.term_of_key(cx, key))?;
                bisect_arms(arms, &|case| case.cmp(&Case::Int(int)))
            }
            Op::Text => {
                let text = terms.text(self.term_of_key(cx, key));
                bisect_arms(arms, &|case| match case {
                    Case::Text(own) => own.as_str().cmp(text),
                    _ => Ordering::Less,
                })
            }
            _ => {
                let number = self.number(cx, key);
                scan_arms(arms, |case| matches!(case, Case::Number(own) if *own == number))
            }
        }
    }
}

fn cases(arm: &NetNode) -> &[Case] {
    if let NodeKind::Arm(cases) = &arm.kind { cases } else { &[] }
}

/// The first arm with a case that `fits` accepts.
#[inline]
fn scan_arms(arms: &[NetNode], fits: impl Fn(&Case) -> bool) -> Option<&NetNode> {
    arms.iter().find(|arm| cases(arm).iter().any(&fits))
}

/// The arm with a case that is equal to the key. `compare` orders a case against the key.
///
/// The cases of each arm are sorted, and the arms are sorted by their first cases. Of the arms that do not start after
/// the key, it can thus only be in the last, or in an earlier one with several cases: `5` is in `1 | 5`, before `3`.
#[inline]
fn bisect_arms<'n>(arms: &'n [NetNode], compare: &dyn Fn(&Case) -> Ordering) -> Option<&'n NetNode> {
    let candidates = &arms[..arms.partition_point(|arm| compare(&cases(arm)[0]).is_le())];
    let has_key = |arm: &NetNode| cases(arm).binary_search_by(compare).is_ok();
    let (last, earlier) = candidates.split_last()?;
    if has_key(last) {
        return Some(last);
    }
    earlier.iter().rev().find(|arm| cases(arm).len() > 1 && has_key(arm))
}
