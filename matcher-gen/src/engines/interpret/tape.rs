//! The net laid out in preorder, with its commonest nodes decoded in advance.
//!
//! A node is followed by its `inner`, then by its `then`, and then by its next sibling. So a test needs no recursion:
//! it goes on to the next instruction if it holds, and skips to its `end` if not. Leaving out the tests of arities,
//! the patterns `f(g(_))` and `f(_)` could become:
//!
//! ```text
//! 0  IfTag r0 is f      end 5
//! 1  ArgAt r2 = r0[0]   end 2
//! 2  IfTag r2 is g      end 4
//! 3  Found 0            end 4
//! 4  Found 1            end 5
//! ```
//!
//! A switch is followed by its default and then by its arms. It jumps to just after the `Arm` instruction that fits.
//! When that arm or the default is done, execution runs into the next `Arm`, which leaves the switch.

use crate::net::{Case, Function, Net, NetNode, NodeKind, Op, Operand, Repeats};
use crate::syntax::limits::with_stack;
use matcher_rt::{Class, Property, Signature};
use std::ops::Range;

/// What an instruction does. Fields that stand for a term, a position or a number hold the number of its register.
#[derive(Clone, Copy)]
pub enum Action {
    /// Loads the argument of `term` at the constant `index`.
    ArgAt { out: u32, term: u32, index: u32 },
    /// Loads the argument of `term` at `position` plus the constant `offset`.
    ArgAfter { out: u32, term: u32, position: u32, offset: i32 },
    /// Loads the number of arguments of `term`.
    Arity { out: u32, term: u32 },
    /// Tests that `term` has `count` arguments, and loads them into the registers from `first` on.
    Unpack { term: u32, count: u32, first: u32 },
    /// Tests the head of an application, or which kind of atom or declared symbol `term` is.
    IfTag { term: u32, tag: u32 },
    /// Tests that `term` is of `class`. That class and its descendants are `count` consecutive classes.
    IfClass { term: u32, class: Class, count: u32 },
    /// Tests that `term` is a symbol with the property.
    IfHas { term: u32, property: Property },
    /// Tests that `number` is between two constants, both included.
    IfBetween { number: u32, least: u32, most: u32 },
    /// Tests that `position` plus the constant `offset` is less than the position `end`.
    IfBefore { position: u32, offset: i32, end: u32 },
    /// Tests that two terms are equal, or that they differ.
    IfEqual { left: u32, right: u32, must_be_equal: bool },
    /// Tests that the search still wants matches of this pattern or later ones.
    IfWanted { pattern: u32 },
    /// Switches on the tag of `term`. Each arm has one tag as its key.
    SwitchTag { term: u32 },
    /// Switches on `number`. Each arm has one number as its key.
    SwitchNumber { number: u32 },
    /// Starts an arm. Running into it means that the switch is over, so it jumps to `switch_end`.
    ///
    /// Only `SwitchTag` and `SwitchNumber` read the key.
    Arm { key: u32, switch_end: u32 },

    /// Any other assignment. It and the actions below need the instruction's node.
    Let,
    /// Any other test.
    If,
    /// Any other switch.
    Switch,
    /// Reports a match.
    Found { pattern: u32, repeats: Repeats },
    /// Any other node, such as a loop. It runs its children by recursion.
    Step,
}

/// A node of the net at its place on the tape.
pub struct Instruction<'n> {
    pub action: Action,
    /// Where the node's `then` starts. Its `inner` lies between this instruction and there.
    pub then: u32,
    /// The first place after all the node's children.
    pub end: u32,
    pub node: &'n NetNode,
}

/// A function of the net, as a part of the tape.
pub struct Routine {
    pub body: Range<usize>,
    /// How many registers it needs.
    pub registers: usize,
}

/// All functions of a net, in one list of instructions.
pub struct Tape<'n> {
    pub net: &'n Net,
    pub instructions: Vec<Instruction<'n>>,
    /// The search for all patterns.
    pub patterns: Routine,
    /// The search for each shared subpattern.
    pub tables: Vec<Routine>,
}

impl<'n> Tape<'n> {
    pub fn new(net: &'n Net, signature: &Signature) -> Self {
        let mut instructions = Vec::new();
        let mut add_routine = |function: &'n Function| {
            let start = instructions.len();
            lay_out(&function.body, signature, &mut instructions);
            Routine { body: start..instructions.len(), registers: function.registers as usize }
        };
        let patterns = add_routine(&net.patterns);
        let tables = net.tables.iter().map(|table| add_routine(&table.function)).collect();
        Self { net, instructions, patterns, tables }
    }
}

/// Appends the nodes of `block`, each with all that is below it.
fn lay_out<'n>(block: &'n [NetNode], signature: &Signature, tape: &mut Vec<Instruction<'n>>) {
    let mut starts = Vec::new();
    for node in block {
        let start = tape.len();
        let action = decode(node, signature).unwrap_or_else(|| general_action(node));
        tape.push(Instruction { action, then: 0, end: 0, node });
        with_stack(|| {
            lay_out(&node.inner, signature, tape);
            tape[start].then = tape.len() as u32;
            lay_out(&node.then, signature, tape);
        });
        tape[start].end = tape.len() as u32;
        starts.push(start);
    }

    // If the block is the arms of a switch, only now is it known where the switch ends.
    let switch_end = tape.len() as u32;
    for start in starts {
        let node = tape[start].node;
        if let NodeKind::Arm(_) = node.kind {
            tape[start].action = Action::Arm { key: arm_key(node).unwrap_or_default(), switch_end };
        }
    }
}

/// The action for a node that cannot be decoded in advance.
fn general_action(node: &NetNode) -> Action {
    match node.kind {
        NodeKind::Let => Action::Let,
        NodeKind::If => Action::If,
        NodeKind::Switch => Action::Switch,
        NodeKind::Found(pattern, repeats) => Action::Found { pattern, repeats },
        _ => Action::Step,
    }
}

/// An action that does all that the node does without reading it, if there is one.
fn decode(node: &NetNode, signature: &Signature) -> Option<Action> {
    match node.kind {
        NodeKind::Let => decode_assignment(&node.outs[0], &node.args[0]),
        NodeKind::Unpack => {
            let (term, first) = (register(&node.args[0])?, register(&node.outs[0])?);
            Some(Action::Unpack { term, count: node.outs.len() as u32, first })
        }
        NodeKind::If => decode_test(&node.args[0], signature),
        NodeKind::Switch => decode_switch(&node.args[0], &node.then),
        _ => None,
    }
}

fn decode_assignment(out: &Operand, value: &Operand) -> Option<Action> {
    let out = register(out)?;
    match (&value.op, &value.args[..]) {
        (Op::Arity, [term]) => Some(Action::Arity { out, term: register(term)? }),
        (Op::Arg, [term, position]) => {
            let term = register(term)?;
            if let Some(index) = constant(position) {
                return Some(Action::ArgAt { out, term, index });
            }
            let OffsetRegister { position, offset } = offset_register(position)?;
            Some(Action::ArgAfter { out, term, position, offset })
        }
        _ => None,
    }
}

fn decode_test(test: &Operand, signature: &Signature) -> Option<Action> {
    let action = match (&test.op, &test.args[..]) {
        (Op::Is(Case::Tag(tag)), [key]) => Action::IfTag { term: register(&key.args[0])?, tag: *tag },
        (Op::Is(Case::Number(count)), [number]) => {
            let count = u32::try_from(*count).ok()?;
            Action::IfBetween { number: register(number)?, least: count, most: count }
        }
        (Op::AtMost, [least, number]) => {
            Action::IfBetween { number: register(number)?, least: constant(least)?, most: u32::MAX }
        }
        (Op::Less, [position, end]) => {
            let OffsetRegister { position, offset } = offset_register(position)?;
            Action::IfBefore { position, offset, end: register(end)? }
        }
        (Op::InClass(class), [term]) => {
            let count = signature.classes()[class.0 as usize].end - class.0;
            Action::IfClass { term: register(term)?, class: *class, count }
        }
        (Op::Has(property), [term]) => Action::IfHas { term: register(term)?, property: *property },
        (Op::EqualTerms, [left, right]) => {
            Action::IfEqual { left: register(left)?, right: register(right)?, must_be_equal: true }
        }
        (Op::Not, [Operand { op: Op::EqualTerms, args }]) => {
            Action::IfEqual { left: register(&args[0])?, right: register(&args[1])?, must_be_equal: false }
        }
        (Op::Wants(pattern), _) => Action::IfWanted { pattern: *pattern },
        _ => return None,
    };
    Some(action)
}

fn decode_switch(key: &Operand, arms: &[NetNode]) -> Option<Action> {
    if arms.iter().any(|arm| arm_key(arm).is_none()) {
        return None;
    }
    match (&key.op, &key.args[..]) {
        (Op::Tag, [term]) => Some(Action::SwitchTag { term: register(term)? }),
        _ => Some(Action::SwitchNumber { number: register(key)? }),
    }
}

/// The arm's only case, if that is a tag or a number that fits into an instruction.
fn arm_key(arm: &NetNode) -> Option<u32> {
    let NodeKind::Arm(cases) = &arm.kind else { return None };
    match cases[..] {
        [Case::Tag(tag)] => Some(tag),
        [Case::Number(number)] => number.try_into().ok(),
        _ => None,
    }
}

/// The number of the register, if the operand is just that.
fn register(operand: &Operand) -> Option<u32> {
    operand.register().map(|(number, _)| number)
}

/// The number, if the operand is a constant that fits into an instruction.
fn constant(operand: &Operand) -> Option<u32> {
    match operand.op {
        Op::Number(number) => number.try_into().ok(),
        _ => None,
    }
}

/// A position in a register, with a constant to add to it.
struct OffsetRegister {
    position: u32,
    offset: i32,
}

fn offset_register(operand: &Operand) -> Option<OffsetRegister> {
    match operand.op {
        Op::Offset(offset) => {
            Some(OffsetRegister { position: register(&operand.args[0])?, offset: offset.try_into().ok()? })
        }
        _ => Some(OffsetRegister { position: register(operand)?, offset: 0 }),
    }
}
