//! What is known of the subterms of a subject. Unlike the rest of the arena, it serves all the searches of one call.

use matcher_core::v1::for_parts::{Arena, MemoKey};

/// A traversal leaves a fact about a subterm only where that saves this many steps, which keeps the facts few.
pub const STEPS_WORTH_A_FACT: usize = 32;
/// This many facts take 64 megabytes, and are enough for the largest subject that a file can hold.
const MAX_SUBTERM_FACTS: usize = 1 << 20;

/// Remembers something about a subterm for the later searches of this call, as long as there is room.
pub fn note_subterm_fact<T>(arena: &mut Arena<T>, key: MemoKey, fact: u64) {
    if arena.subterm_facts.len() >= MAX_SUBTERM_FACTS {
        arena.subterm_facts.clear();
    }
    arena.subterm_facts.insert(key, fact);
    // Refuelling forgets the facts, which do not hold for the terms of the next call.
    arena.needs_refuelling = true;
}
