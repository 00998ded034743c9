//! The bipartite test: can each subpattern of a commutative pattern have an argument of its own?
//!
//! Backtracking can take factorial time to learn that the answer is no. This test takes polynomial time, by growing a
//! bipartite matching along augmenting paths. It ignores the variables that subpatterns share, so "no" ends the
//! search, and "yes" only lets it go on.
//!
//! Subpatterns are added one at a time. The newcomer looks for a free argument among its candidates. If they are all
//! held, their holders look for other arguments, and so on, breadth first. Once one of them finds a free argument,
//! each subpattern on the path to it hands its old argument to the one that asked:
//!
//! ```text
//! p can take a or b, and holds a. The newcomer q can take only a.
//! q asks p for a; p finds b free; p takes b, and q takes a.
//! ```
//!
//! Invariant: the subpatterns before the newcomer hold distinct arguments. If the newcomer finds no path, then no
//! assignment serves them all (Berge's lemma), so nothing is ever tried again.

use matcher_core::Terms;
use matcher_core::v1::Search;
use matcher_core::v1::for_parts::{Arena, ArgSet};

/// An entry of the working arrays that has no value yet.
const UNSET: u64 = u64::MAX;

/// Whether each subpattern can have a different argument of `set`. `candidates` has what each one can take.
pub fn can_assign<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    set: ArgSet,
    candidates: &[ArgSet],
) -> bool {
    let arena = &mut *cx.scope.arena;
    let base = arena.arg_sets.words.len();
    arena.arg_sets.words.resize(base + 3 * candidates.len(), UNSET);
    let is_possible = (0..candidates.len()).all(|newcomer| augment(arena, base, set, candidates, newcomer));
    arena.arg_sets.words.truncate(base);
    is_possible
}

/// Finds an argument for the subpattern `newcomer`, moving earlier ones if need be, and tells whether it could.
///
/// Three arrays, with one word for each subpattern, lie in the argument sets' memory from `base` on.
#[inline]
fn augment<T>(arena: &mut Arena<T>, base: usize, set: ArgSet, candidates: &[ArgSet], newcomer: usize) -> bool {
    // The position of the argument that each subpattern holds. Only this array lasts from one call to the next.
    let held = base;
    // The subpattern that asked each one for its argument.
    let asked_by = held + candidates.len();
    // The subpatterns that are to look for another argument.
    let queue = asked_by + candidates.len();

    let arg_sets = &mut arena.arg_sets;
    arg_sets.words[asked_by..queue].fill(UNSET);
    arg_sets.words[queue] = newcomer as u64;
    let mut unvisited = queue..queue + 1;
    while let Some(front) = unvisited.next() {
        let mut seeker = arg_sets.words[front] as usize;
        let mut from = 0;
        while let Some(position) = arg_sets.next(candidates[seeker], from) {
            from = position + 1;
            arena.fuel -= 1;
            if !arg_sets.contains(set, position) {
                continue;
            }
            let words = &mut arg_sets.words;
            let Some(holder) = words[held..held + newcomer].iter().position(|&taken| taken == position as u64) else {
                // The argument is free. Walk back to the newcomer, passing on the argument that each one gives up.
                let mut offered = position as u64;
                while seeker != newcomer {
                    core::mem::swap(&mut words[held + seeker], &mut offered);
                    seeker = words[asked_by + seeker] as usize;
                }
                words[held + newcomer] = offered;
                return true;
            };
            if words[asked_by + holder] == UNSET {
                words[asked_by + holder] = seeker as u64;
                words[unvisited.end] = holder as u64;
                unvisited.end += 1;
            }
        }
    }
    false
}
