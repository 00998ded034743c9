//! The net laid out in preorder, with its commonest nodes decoded in advance.
//!
//! After a node's children comes its next sibling, so a test either goes on to the next instruction or skips to its end.

use crate::net::{Case, Function, Net, NetNode, NodeKind, Op, Operand, Repeats};
use crate::syntax::limits::with_stack;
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
    pub node: &'n NetNode,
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

fn lay_out<'n>(block: &'n [NetNode], signature: &Signature, tape: &mut Vec<Instruction<'n>>) {
    let mut starts = Vec::new();
    for node in block {
        let start = tape.len();
        let general = match node.kind {
            NodeKind::Let => Action::Let,
            NodeKind::If => Action::If,
            NodeKind::Switch => Action::Switch,
            NodeKind::Found(pattern, repeats) => Action::Found(pattern, repeats),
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
        if let NodeKind::Arm(_) = node.kind {
            tape[start].action = Action::Arm { key: key(node).unwrap_or_default(), switch_end };
        }
    }
}

fn key(arm: &NetNode) -> Option<u32> {
    match &arm.kind {
        NodeKind::Arm(cases) => match cases[..] {
            [Case::Tag(tag)] => Some(tag),
            [Case::Number(number)] => number.try_into().ok(),
            _ => None,
        },
        _ => None,
    }
}

fn decode(node: &NetNode, signature: &Signature) -> Option<Action> {
    let register = |code: &Operand| Some(code.register()?.0);
    let constant = |code: &Operand| if let Op::Number(number) = code.op { u32::try_from(number).ok() } else { None };
    let shifted = |code: &Operand| match code.op {
        Op::Offset(offset) => Some((register(&code.args[0])?, offset.try_into().ok()?)),
        _ => Some((register(code)?, 0)),
    };
    let code = node.args.first()?;
    Some(match (&node.kind, &code.op, &code.args[..]) {
        (NodeKind::Let, Op::Arity, [of]) => Action::Arity { out: register(&node.outs[0])?, of: register(of)? },
        (NodeKind::Let, Op::Arg, [of, position]) => {
            let (out, of) = (register(&node.outs[0])?, register(of)?);
            let after = || shifted(position).map(|(position, offset)| Action::ArgAfter { out, of, position, offset });
            constant(position).map(|index| Action::ArgAt { out, of, index }).or_else(after)?
        }
        (NodeKind::If, Op::Is(Case::Tag(tag)), [key]) => Action::IfTag(register(&key.args[0])?, *tag),
        (NodeKind::If, Op::Is(Case::Number(count)), [number]) => {
            let count = u32::try_from(*count).ok()?;
            Action::IfBetween { number: register(number)?, least: count, most: count }
        }
        (NodeKind::If, Op::AtMost, [least, number]) => {
            Action::IfBetween { number: register(number)?, least: constant(least)?, most: u32::MAX }
        }
        (NodeKind::If, Op::Less, [position, end]) => {
            let (position, offset) = shifted(position)?;
            Action::IfBefore { position, offset, end: register(end)? }
        }
        (NodeKind::If, Op::InClass(class), [of]) => {
            Action::IfClass(register(of)?, *class, signature.classes()[class.0 as usize].end - class.0)
        }
        (NodeKind::If, Op::Has(property), [of]) => Action::IfHas(register(of)?, *property),
        (NodeKind::If, Op::EqualTerms, [left, right]) => Action::IfEqual(register(left)?, register(right)?, true),
        (NodeKind::If, Op::Not, [Operand { op: Op::EqualTerms, args }]) => {
            Action::IfEqual(register(&args[0])?, register(&args[1])?, false)
        }
        (NodeKind::If, Op::Wants(pattern), _) => Action::IfWanted(*pattern),
        (NodeKind::Switch, ..) if node.then.iter().any(|arm| key(arm).is_none()) => return None,
        (NodeKind::Switch, Op::Tag, [of]) => Action::SwitchTag(register(of)?),
        (NodeKind::Switch, ..) => Action::SwitchNumber(register(code)?),
        _ => return None,
    })
}
