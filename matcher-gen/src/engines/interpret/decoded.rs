//! The interpreter's inner loop: the instructions that were decoded in advance.
//!
//! It never reads a node of the net and never recurses, so its state can stay in the processor's registers.

use super::machine::Register;
use super::tape::{Action, Instruction};
use crate::net::NetNode;
use matcher_rt::v1::{Search, in_class};
use matcher_rt::{Terms, Value};

/// Runs from `at`, and gives the place of the first instruction that needs its node, or a place past the tape.
///
/// `registers` are those of the running routine.
#[inline(always)]
pub fn run_decoded<S: Terms, K>(
    cx: &Search<'_, S, K>,
    terms: &S,
    tape: &[Instruction<'_>],
    mut at: usize,
    registers: &mut [Register<S::Term>],
) -> usize {
    while let Some(instruction) = tape.get(at) {
        let term_in = |register: u32| registers[register as usize].term;
        let word_in = |register: u32| registers[register as usize].word;
        // A test gives whether it holds. The other actions always go on to the instruction after `at`.
        let holds = match instruction.action {
            Action::ArgAt { out, term, index } => {
                registers[out as usize].term = terms.arg(term_in(term), index as usize);
                true
            }
            Action::ArgAfter { out, term, position, offset } => {
                let parent = term_in(term);
                let index = word_in(position).wrapping_add_signed(offset.into());
                registers[out as usize].term = terms.arg(parent, index as usize);
                true
            }
            Action::Arity { out, term } => {
                registers[out as usize].word = terms.arity(term_in(term)) as u64;
                true
            }
            Action::Unpack { term, count, first } => {
                let parent = term_in(term);
                let fits = terms.arity(parent) == count as usize;
                if fits {
                    for (register, arg) in registers[first as usize..].iter_mut().zip(terms.args(parent)) {
                        register.term = arg;
                    }
                }
                fits
            }
            Action::IfTag { term, tag } => terms.tag(term_in(term)) == tag,
            Action::IfClass { term, class, count } => in_class(terms.class(term_in(term)), class, count),
            Action::IfHas { term, property } => terms.has(term_in(term), property),
            Action::IfBetween { number, least, most } => (least.into()..=most.into()).contains(&word_in(number)),
            Action::IfBefore { position, offset, end } => {
                word_in(position).wrapping_add_signed(offset.into()) < word_in(end)
            }
            Action::IfEqual { left, right, must_be_equal } => {
                cx.equal(Value::of(term_in(left)), Value::of(term_in(right))) == must_be_equal
            }
            Action::IfWanted { pattern } => cx.wants(pattern),
            Action::Arm { switch_end, .. } => {
                at = switch_end as usize;
                continue;
            }
            Action::SwitchTag { term } => {
                let tag = terms.tag(term_in(term));
                at = find_arm(tape, at, |_, key| key == tag);
                true
            }
            Action::SwitchNumber { number } => {
                at = find_arm(tape, at, |_, key| u64::from(key) == word_in(number));
                true
            }
            Action::Let | Action::If | Action::Switch | Action::Found { .. } | Action::Step => break,
        };
        if holds {
            at += 1;
        } else {
            // `black_box` keeps this a branch, which lets the processor run ahead. A conditional move would wait for
            // the test's loads.
            at = std::hint::black_box(instruction.end) as usize;
        }
    }
    at
}

/// The place of the first arm whose node and key `fits` accepts, or else of the switch itself.
///
/// Either way, what is to run starts at the next instruction, since the default follows the switch.
#[inline(always)]
pub fn find_arm(tape: &[Instruction<'_>], switch: usize, fits: impl Fn(&NetNode, u32) -> bool) -> usize {
    let mut at = tape[switch].then as usize;
    let up_to_switch_end = &tape[..tape[switch].end as usize];
    while let Some(&Instruction { action: Action::Arm { key, .. }, end, node, .. }) = up_to_switch_end.get(at) {
        if fits(node, key) {
            return at;
        }
        at = end as usize;
    }
    switch
}
