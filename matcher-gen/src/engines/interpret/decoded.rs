//! The interpreter's inner loop: the instructions that were decoded in advance.

use super::machine::Register;
use super::tape::{Action, Instruction};
use crate::net::NetNode;
use matcher_rt::Terms;
use matcher_rt::v1::{Search, in_class};

/// Runs from `at`, and gives the place of the first instruction that needs its node, or a place past the tape.
#[inline(always)]
pub fn run_decoded<S: Terms, K>(
    cx: &Search<'_, S, K>,
    (terms, tag_mask): (&S, u32),
    tape: &[Instruction<'_>],
    mut at: usize,
    registers: &mut [Register<S::Term>],
) -> usize {
    while let Some(instruction) = tape.get(at) {
        let (term, word) = (|of: u32| registers[of as usize].term, |of: u32| registers[of as usize].word);
        let holds = match instruction.action {
            Action::ArgAt { out, of, index } => {
                registers[out as usize].term = terms.arg(term(of), index as usize);
                true
            }
            Action::ArgAfter { out, of, position, offset } => {
                registers[out as usize].term =
                    terms.arg(term(of), word(position).wrapping_add_signed(offset.into()) as usize);
                true
            }
            Action::Arity { out, of } => {
                registers[out as usize].word = terms.arity(term(of)) as u64;
                true
            }
            Action::IfTag(of, tag) => terms.shape(term(of)) & tag_mask == tag,
            Action::IfClass(of, class, count) => in_class(terms.class(term(of)), class, count),
            Action::IfHas(of, property) => terms.has(term(of), property),
            Action::IfBetween { number, least, most } => (least.into()..=most.into()).contains(&word(number)),
            Action::IfBefore { position, offset, end } => word(position).wrapping_add_signed(offset.into()) < word(end),
            Action::IfEqual(left, right, is_wanted) => terms.equal(term(left), term(right)) == is_wanted,
            Action::IfWanted(pattern) => cx.wants(pattern),
            Action::Arm { switch_end, .. } => {
                at = switch_end as usize;
                continue;
            }
            Action::SwitchTag(of) => {
                let tag = terms.shape(term(of)) & tag_mask;
                at = arm(tape, at, |_, key| key == tag);
                true
            }
            Action::SwitchNumber(of) => {
                at = arm(tape, at, |_, key| u64::from(key) == word(of));
                true
            }
            Action::Let | Action::If | Action::Switch | Action::Found(..) | Action::Step => break,
        };
        if holds {
            at += 1;
        } else {
            // A branch lets the processor run ahead, where a conditional move would wait for the test's loads.
            at = std::hint::black_box(instruction.end) as usize;
        }
    }
    at
}

/// The place of the arm that fits, or else of the switch, which its default follows.
#[inline(always)]
pub fn arm(tape: &[Instruction<'_>], switch: usize, fits: impl Fn(&NetNode, u32) -> bool) -> usize {
    let mut at = tape[switch].then as usize;
    while let Some(&Instruction { action: Action::Arm { key, .. }, end, node, .. }) =
        tape[..tape[switch].end as usize].get(at)
    {
        if fits(node, key) {
            return at;
        }
        at = end as usize;
    }
    switch
}
