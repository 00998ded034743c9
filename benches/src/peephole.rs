//! The patterns of `patterns/peephole.ron`, as one would write them without a generator.
//!
//! One `match` picks the operation, and its function tries that operation's patterns in the set's order.

use generated::peephole::{Match, heads};
use matcher_rt::{Head, Store, Term, Terms};

type Found = Option<Match<Term>>;

/// What `first_match` of the generated module gives. Every operation must have its declared arity.
#[inline]
pub fn first_match(store: &Store, term: Term) -> Found {
    let arg = |index| store.arg(term, index);
    match store.head(term)? {
        heads::ADD => add(store, arg(0), arg(1)),
        heads::SUB => sub(store, arg(0), arg(1)),
        heads::MUL => mul(store, arg(0), arg(1)),
        heads::DIV => div(store, arg(0), arg(1)),
        heads::AND => and(store, arg(0), arg(1)),
        heads::OR => or(store, arg(0), arg(1)),
        heads::XOR => xor(store, arg(0), arg(1)),
        heads::SHL => shl(store, arg(0), arg(1)),
        heads::SHR => shr(store, arg(0), arg(1)),
        heads::EQ => eq(store, arg(0), arg(1)),
        heads::LT => (arg(0) == arg(1)).then(|| Match::LtSelf { x: arg(0) }),
        heads::NEG => neg(store, arg(0)),
        heads::NOT => unary(store, arg(0), heads::NOT).map(|x| Match::NotNot { x }),
        heads::SELECT => select(store, arg(0), arg(1), arg(2)),
        _ => None,
    }
}

#[inline]
fn add(store: &Store, left: Term, right: Term) -> Found {
    match (store.int(left), store.int(right)) {
        (Some(_), Some(_)) => return Some(Match::AddFold { a: left, b: right }),
        (Some(_), None) => return Some(Match::AddConstantRight { c: left, x: right }),
        (None, Some(0)) => return Some(Match::AddZero { x: left }),
        (None, Some(constant)) => {
            if let Some((x, a, _)) = with_constant(store, left, heads::ADD) {
                return Some(Match::AddAdd { x, a, b: right });
            }
            if constant == 1
                && let Some(x) = unary(store, left, heads::NOT)
            {
                return Some(Match::AddNotOne { x });
            }
        }
        (None, None) => {}
    }
    if let Some((x, y)) = binary(store, left, heads::SUB)
        && y == right
    {
        return Some(Match::AddSub { x, y });
    }
    if let Some(y) = unary(store, right, heads::NEG) {
        return Some(Match::AddNeg { x: left, y });
    }
    if left == right {
        return Some(Match::AddSelf { x: left });
    }
    match (store.head(left)?, store.head(right)?) {
        (heads::MUL, heads::MUL) => {
            let ((x, z), (y, factor)) = (operands(store, left), operands(store, right));
            (z == factor).then_some(Match::AddFactor { x, z, y })
        }
        (heads::AND, heads::OR) => {
            let (x, y) = operands(store, left);
            ((x, y) == operands(store, right)).then_some(Match::AddAndOr { x, y })
        }
        _ => None,
    }
}

#[inline]
fn sub(store: &Store, left: Term, right: Term) -> Found {
    match (store.int(left), store.int(right)) {
        (Some(_), Some(_)) => Some(Match::SubFold { a: left, b: right }),
        (_, Some(0)) => Some(Match::SubZero { x: left }),
        (_, Some(_)) => Some(Match::SubConstant { x: left, c: right }),
        (Some(0), _) => Some(Match::SubFromZero { x: right }),
        _ if left == right => Some(Match::SubSelf { x: left }),
        _ => match binary(store, left, heads::ADD) {
            Some((x, y)) if x == right => Some(Match::SubAddLeft { x, y }),
            Some((x, y)) if y == right => Some(Match::SubAddRight { x, y }),
            _ => unary(store, right, heads::NEG).map(|y| Match::SubNeg { x: left, y }),
        },
    }
}

#[inline]
fn mul(store: &Store, left: Term, right: Term) -> Found {
    match store.int(right) {
        Some(_) if store.int(left).is_some() => Some(Match::MulFold { a: left, b: right }),
        Some(0) => Some(Match::MulZero),
        Some(1) => Some(Match::MulOne { x: left }),
        Some(-1) => Some(Match::MulMinusOne { x: left }),
        Some(2) => Some(Match::MulTwo { x: left }),
        Some(_) => with_constant(store, left, heads::MUL).map(|(x, a, _)| Match::MulMul { x, a, b: right }),
        None => Some(Match::MulNegNeg { x: unary(store, left, heads::NEG)?, y: unary(store, right, heads::NEG)? }),
    }
}

#[inline]
fn div(store: &Store, left: Term, right: Term) -> Found {
    match store.int(right)? {
        1 => Some(Match::DivOne { x: left }),
        2.. => {
            let (x, a, divisor) = with_constant(store, left, heads::DIV)?;
            (divisor > 0).then_some(Match::DivDiv { x, a, b: right })
        }
        _ => None,
    }
}

#[inline]
fn and(store: &Store, left: Term, right: Term) -> Found {
    match store.int(right) {
        Some(0) => Some(Match::AndZero),
        Some(-1) => Some(Match::AndOnes { x: left }),
        _ if left == right => Some(Match::AndSelf { x: left }),
        _ => match store.head(right)? {
            heads::NOT if store.arg(right, 0) == left => Some(Match::AndComplement { x: left }),
            heads::NOT => unary(store, left, heads::NOT).map(|x| Match::AndNotNot { x, y: store.arg(right, 0) }),
            heads::OR if store.arg(right, 0) == left => Some(Match::AndAbsorb { x: left }),
            _ => None,
        },
    }
}

#[inline]
fn or(store: &Store, left: Term, right: Term) -> Found {
    if store.int(right) == Some(0) {
        return Some(Match::OrZero { x: left });
    }
    if left == right {
        return Some(Match::OrSelf { x: left });
    }
    match (store.head(left)?, store.head(right)?) {
        (heads::AND, heads::AND) => {
            let ((x, z), (y, mask)) = (operands(store, left), operands(store, right));
            (z == mask).then_some(Match::OrFactor { x, z, y })
        }
        (heads::SHL, heads::SHR) => {
            let ((x, a), (y, b)) = (operands(store, left), operands(store, right));
            (x == y && store.int(a)?.checked_add(store.int(b)?)? == 64).then_some(Match::OrRotate { x, a, b })
        }
        _ => None,
    }
}

#[inline]
fn xor(store: &Store, left: Term, right: Term) -> Found {
    match store.int(right) {
        Some(0) => Some(Match::XorZero { x: left }),
        Some(-1) => Some(Match::XorOnes { x: left }),
        _ if left == right => Some(Match::XorSelf { x: left }),
        _ => {
            let (x, y) = binary(store, left, heads::XOR)?;
            (y == right).then_some(Match::XorXor { x, y })
        }
    }
}

#[inline]
fn shl(store: &Store, left: Term, right: Term) -> Found {
    match store.int(right)? {
        0 => Some(Match::ShlZero { x: left }),
        outer => {
            let (x, a, inner) = with_constant(store, left, heads::SHL)?;
            (inner.checked_add(outer)? < 64).then_some(Match::ShlShl { x, a, b: right })
        }
    }
}

#[inline]
fn shr(store: &Store, left: Term, right: Term) -> Found {
    match store.int(right)? {
        0 => Some(Match::ShrZero { x: left }),
        _ => {
            let (x, c) = binary(store, left, heads::SHL)?;
            (c == right).then_some(Match::ShrShl { x, c })
        }
    }
}

#[inline]
fn eq(store: &Store, left: Term, right: Term) -> Found {
    if left == right {
        return Some(Match::EqSelf { x: left });
    }
    let (x, y) = binary(store, left, heads::SUB)?;
    (store.int(right)? == 0).then_some(Match::EqSubZero { x, y })
}

#[inline]
fn neg(store: &Store, operand: Term) -> Found {
    match store.head(operand)? {
        heads::NEG => Some(Match::NegNeg { x: store.arg(operand, 0) }),
        heads::SUB => Some(Match::NegSub { x: store.arg(operand, 0), y: store.arg(operand, 1) }),
        _ => None,
    }
}

#[inline]
fn select(store: &Store, condition: Term, x: Term, y: Term) -> Found {
    match store.int(condition) {
        Some(0) => Some(Match::SelectFalse { y }),
        Some(_) => Some(Match::SelectTrue { c: condition, x }),
        None if x == y => Some(Match::SelectSame { x }),
        None => (binary(store, condition, heads::LT)? == (x, y)).then_some(Match::SelectMin { x, y }),
    }
}

#[inline]
fn operands(store: &Store, term: Term) -> (Term, Term) {
    (store.arg(term, 0), store.arg(term, 1))
}

#[inline]
fn unary(store: &Store, term: Term, head: Head) -> Option<Term> {
    (store.head(term)? == head).then(|| store.arg(term, 0))
}

#[inline]
fn binary(store: &Store, term: Term, head: Head) -> Option<(Term, Term)> {
    (store.head(term)? == head).then(|| operands(store, term))
}

/// The operands of `head(x, constant)`, and the constant's value.
#[inline]
fn with_constant(store: &Store, term: Term, head: Head) -> Option<(Term, Term, i64)> {
    let (x, constant) = binary(store, term, head)?;
    Some((x, constant, store.int(constant)?))
}
