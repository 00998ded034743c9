//! Keeps the user's order of the operands of a long list, while that is edited in place.
//!
//! Each operand has a *rank*. A step is made on a probe of a few operands. What comes back has the rank of the operand that
//! it is or has been built from. What is wholly new goes to the start or to the end of the list, as it has in the probe.

use crate::terms::Build;
use crate::terms::build::is_same_term;
use alloc::vec::Vec;

/// A part that two operands share is looked for among this many subterms of each.
const MOST_SUBTERMS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// The position of an operand in the list as it has been, or one beyond its ends.
    place: i64,
    /// Orders what has been built for one place. It is 0 for the operand that has had the place.
    serial: isize,
}

/// The rank of each operand, by its position. It is empty if the order is not kept.
#[derive(Default)]
pub(super) struct ListOrder {
    ranks: Vec<Rank>,
    least: i64,
    greatest: i64,
}

impl ListOrder {
    /// Makes neighbours of equal operands, as they are in a sorted tree, and gives the order that they have had.
    pub fn sort_by_hash<S: Build>(terms: &S, operands: &mut [S::Term]) -> Self {
        let mut ranked: Vec<_> = (0..).zip(operands.iter().copied()).collect();
        ranked.sort_by_key(|&(_, operand)| terms.structural_hash(operand));
        operands.iter_mut().zip(&ranked).for_each(|(operand, &(_, sorted))| *operand = sorted);
        let ranks = ranked.into_iter().map(|(place, _)| Rank { place, serial: 0 }).collect();
        Self { ranks, least: 0, greatest: operands.len() as i64 }
    }

    pub fn sort(&self, positions: &mut [usize]) {
        if !self.ranks.is_empty() {
            positions.sort_unstable_by_key(|&position| (self.ranks[position], position));
        }
    }

    /// Ranks the operands that are appended in place of the `probed` ones, which come with their positions.
    pub fn place_new<S: Build>(&mut self, terms: &S, probed: &[(usize, S::Term)], new: &[S::Term]) {
        let mut unused = probed.to_vec();
        let mut rank_of = |&operand: &S::Term| {
            let kept =
                unused.iter().position(|&(_, old)| is_same_term(terms, old, operand)).map(|index| unused.remove(index));
            if let Some((position, _)) = kept {
                return Some((self.ranks[position], true));
            }
            let own = upper_subterms(terms, operand);
            let shares_a_part = |old| upper_subterms(terms, old).iter().any(|part| own.contains(part));
            probed.iter().find(|&&(_, old)| shares_a_part(old)).map(|&(position, _)| (self.ranks[position], false))
        };
        let carried: Vec<_> = new.iter().map(&mut rank_of).collect();
        (self.least, self.greatest) = (self.least - 1, self.greatest + 1);
        let after_last_carried = carried.iter().rposition(Option::is_some).map_or(new.len(), |last| last + 1);
        let mut place = self.least;
        for (index, &own) in carried.iter().enumerate() {
            let if_new = if index < after_last_carried { place } else { self.greatest };
            place = own.map_or(if_new, |(rank, _)| rank.place);
            let has_kept_the_place = |&(rank, is_kept): &(Rank, bool)| is_kept && rank.place == place;
            let serial = match own {
                Some((rank, is_kept)) if is_kept || rank.serial != 0 => rank.serial,
                _ if carried[index..].iter().flatten().any(has_kept_the_place) => {
                    isize::MIN + self.ranks.len() as isize
                }
                _ => self.ranks.len() as isize,
            };
            self.ranks.push(Rank { place, serial });
        }
    }
}

/// The indices of the subterms that are nearest to the top of a term.
fn upper_subterms<S: Build>(terms: &S, term: S::Term) -> Vec<usize> {
    let mut subterms = Vec::from([term]);
    let mut next = 0;
    while let Some(&term) = subterms.get(next) {
        subterms.extend(terms.args(term).take(MOST_SUBTERMS - subterms.len()));
        next += 1;
    }
    subterms.into_iter().map(|term| terms.index(term)).collect()
}
