//! The bipartite test: can each subpattern have an argument of its own?

use crate::search::Search;
use crate::search::arg_set::ArgSet;
use crate::terms::Terms;

const NOBODY: u64 = u64::MAX;

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    /// Looks for a matching of subpatterns to arguments in `bag`, by augmenting paths.
    pub fn can_assign(&mut self, bag: ArgSet, candidates: &[ArgSet]) -> bool {
        let arena = &mut *self.scope.arena;
        let (base, count) = (arena.arg_sets.words.len(), candidates.len());
        // For each subpattern: its argument, the subpattern whose search reached it, and a slot of the queue.
        let (held, reached_from, queue) = (base, base + count, base + 2 * count);
        arena.arg_sets.words.resize(base + 3 * count, NOBODY);
        let is_possible = (0..count).all(|newcomer| {
            let arg_sets = &mut arena.arg_sets;
            arg_sets.words[reached_from..queue].fill(NOBODY);
            arg_sets.words[queue] = newcomer as u64;
            let (mut front, mut back) = (0, 1);
            while front < back {
                let mut seeker = arg_sets.words[queue + front] as usize;
                front += 1;
                let mut from = 0;
                while let Some(position) = arg_sets.next(candidates[seeker], from) {
                    from = position + 1;
                    arena.fuel -= 1;
                    if !arg_sets.contains(bag, position) {
                        continue;
                    }
                    let mut position = position as u64;
                    match arg_sets.words[held..held + newcomer].iter().position(|&taken| taken == position) {
                        Some(owner) if arg_sets.words[reached_from + owner] == NOBODY => {
                            arg_sets.words[reached_from + owner] = seeker as u64;
                            arg_sets.words[queue + back] = owner as u64;
                            back += 1;
                        }
                        Some(_) => {}
                        None => loop {
                            position = core::mem::replace(&mut arg_sets.words[held + seeker], position);
                            if seeker == newcomer {
                                return true;
                            }
                            seeker = arg_sets.words[reached_from + seeker] as usize;
                        },
                    }
                }
            }
            false
        });
        arena.arg_sets.words.truncate(base);
        is_possible
    }
}
