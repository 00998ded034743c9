//! The net laid out in preorder, with its commonest nodes decoded in advance.
//!
//! After a node's children comes its next sibling, so a test either goes on to the next instruction or skips to its end.

use crate::limits::with_stack;
use crate::net::{Case, Code, Function, Kind, Net, Node, Op, Repeats};
use matcher_rt::{Class, Property, Signature};
use std::ops::Range;

/// Terms and positions are given by their registers.
#[derive(Clone, Copy)]
pub enum Action {
    ArgAt {
        out: u32,
        of: u32,
        index: u32,
    },
    ArgAfter {
        out: u32,
        of: u32,
        position: u32,
        offset: i32,
    },
    Arity {
        out: u32,
        of: u32,
    },
    IfTag(u32, u32),
    /// With the number of classes that are it or its descendants.
    IfClass(u32, Class, u32),
    IfHas(u32, Property),
    IfBetween {
        number: u32,
        least: u32,
        most: u32,
    },
    IfBefore {
        position: u32,
        offset: i32,
        end: u32,
    },
    /// With whether they must be equal or differ.
    IfEqual(u32, u32, bool),
    IfWanted(u32),
    /// A switch whose arms each have one tag, or one number.
    SwitchTag(u32),
    SwitchNumber(u32),
    /// Reaching an arm other than from its switch means that the switch is over.
    Arm {
        key: u32,
        switch_end: u32,
    },
    /// The node says what to do.
    Let,
    If,
    Switch,
    Found(u32, Repeats),
    Step,
}

/// The node's `inner` comes right after it, and its `then` runs from `then` to `end`.
pub struct Instruction<'n> {
    pub action: Action,
    pub then: u32,
    pub end: u32,
    pub node: &'n Node,
}

pub struct Routine {
    pub body: Range<usize>,
    pub registers: usize,
}

pub struct Tape<'n> {
    pub net: &'n Net,
    /// What is left of a term's shape when the net reads its tag.
    pub tag_mask: u32,
    pub instructions: Vec<Instruction<'n>>,
    pub patterns: Routine,
    pub rules: Option<Routine>,
    pub tables: Vec<Routine>,
}

impl<'n> Tape<'n> {
    pub fn new(net: &'n Net, signature: &Signature) -> Self {
        let mut instructions = Vec::new();
        let mut routine = |function: &'n Function| {
            let start = instructions.len();
            lay_out(&function.body, signature, &mut instructions);
            Routine { body: start..instructions.len(), registers: function.registers as usize }
        };
        let (patterns, rules) = (routine(&net.patterns), net.rules.as_ref().map(&mut routine));
        let tables = net.tables.iter().map(|table| routine(&table.function)).collect();
        Self {
            net,
            tag_mask: if net.uses_shapes { !0 } else { !matcher_rt::v1::tag::MISFIT },
            instructions,
            patterns,
            rules,
            tables,
        }
    }
}

fn lay_out<'n>(block: &'n [Node], signature: &Signature, tape: &mut Vec<Instruction<'n>>) {
    let mut starts = Vec::new();
    for node in block {
        let start = tape.len();
        let general = match node.kind {
            Kind::Let => Action::Let,
            Kind::If => Action::If,
            Kind::Switch => Action::Switch,
            Kind::Found(pattern, repeats) => Action::Found(pattern, repeats),
            _ => Action::Step,
        };
        tape.push(Instruction { action: decode(node, signature).unwrap_or(general), then: 0, end: 0, node });
        with_stack(|| {
            lay_out(&node.inner, signature, tape);
            tape[start].then = tape.len() as u32;
            lay_out(&node.then, signature, tape);
        });
        tape[start].end = tape.len() as u32;
        starts.push(start);
    }
    for start in starts {
        let (node, switch_end) = (tape[start].node, tape.len() as u32);
        if let Kind::Arm(_) = node.kind {
            tape[start].action = Action::Arm { key: key(node).unwrap_or_default(), switch_end };
        }
    }
}

fn key(arm: &Node) -> Option<u32> {
    match &arm.kind {
        Kind::Arm(cases) => match cases[..] {
            [Case::Tag(tag)] => Some(tag),
            [Case::Number(number)] => number.try_into().ok(),
            _ => None,
        },
        _ => None,
    }
}

fn decode(node: &Node, signature: &Signature) -> Option<Action> {
    let register = |code: &Code| Some(code.register()?.0);
    let constant = |code: &Code| if let Op::Number(number) = code.op { u32::try_from(number).ok() } else { None };
    let shifted = |code: &Code| match code.op {
        Op::Offset(offset) => Some((register(&code.args[0])?, offset.try_into().ok()?)),
        _ => Some((register(code)?, 0)),
    };
    let code = node.args.first()?;
    Some(match (&node.kind, &code.op, &code.args[..]) {
        (Kind::Let, Op::Arity, [of]) => Action::Arity { out: register(&node.outs[0])?, of: register(of)? },
        (Kind::Let, Op::Arg, [of, position]) => {
            let (out, of) = (register(&node.outs[0])?, register(of)?);
            let after = || shifted(position).map(|(position, offset)| Action::ArgAfter { out, of, position, offset });
            constant(position).map(|index| Action::ArgAt { out, of, index }).or_else(after)?
        }
        (Kind::If, Op::Is(Case::Tag(tag)), [key]) => Action::IfTag(register(&key.args[0])?, *tag),
        (Kind::If, Op::Is(Case::Number(count)), [number]) => {
            let count = u32::try_from(*count).ok()?;
            Action::IfBetween { number: register(number)?, least: count, most: count }
        }
        (Kind::If, Op::AtMost, [least, number]) => {
            Action::IfBetween { number: register(number)?, least: constant(least)?, most: u32::MAX }
        }
        (Kind::If, Op::Less, [position, end]) => {
            let (position, offset) = shifted(position)?;
            Action::IfBefore { position, offset, end: register(end)? }
        }
        (Kind::If, Op::InClass(class), [of]) => {
            Action::IfClass(register(of)?, *class, signature.classes()[class.0 as usize].end - class.0)
        }
        (Kind::If, Op::Has(property), [of]) => Action::IfHas(register(of)?, *property),
        (Kind::If, Op::EqualTerms, [left, right]) => Action::IfEqual(register(left)?, register(right)?, true),
        (Kind::If, Op::Not, [Code { op: Op::EqualTerms, args }]) => {
            Action::IfEqual(register(&args[0])?, register(&args[1])?, false)
        }
        (Kind::If, Op::Wants(pattern), _) => Action::IfWanted(*pattern),
        (Kind::Switch, ..) if node.then.iter().any(|arm| key(arm).is_none()) => return None,
        (Kind::Switch, Op::Tag, [of]) => Action::SwitchTag(register(of)?),
        (Kind::Switch, ..) => Action::SwitchNumber(register(code)?),
        _ => return None,
    })
}
