//! Finds the spans and the ids for a node that a rule has built.
//!
//! They come from the node that the rule has replaced. That may be of a type without such a field, as a block is in which
//! a rule builds an expression. Then they come from one of the first nodes below it, or else from the nearest above it.

use super::family::Family;
use super::graph::{NONE, Source, descendants};
use super::sources::Nodes;
use core::any::{Any, TypeId};
use core::iter::successors;

/// This many nodes below the replaced one are asked.
const MOST_DESCENDANTS: usize = 32;

/// How well one field's value suits another. Each is named as `Expr.span`, and a node has those of all flattened types.
fn likeness(wanted: &str, offered: &str) -> (bool, bool) {
    (wanted == offered, wanted.rsplit('.').next() == offered.rsplit('.').next())
}

/// The ignored field of this type that is nearest to `place`. Of several in one node, it is the one most like `field`.
pub(super) fn find_inherited<'a, F: Family>(
    records: &[Source],
    nodes: &Nodes<'a, F>,
    place: u32,
    field: &str,
    type_id: TypeId,
) -> Option<&'a dyn Any> {
    let parent = records[place as usize].parent;
    let descendants = descendants(records, place).take(MOST_DESCENDANTS);
    let ancestors = successors(Some(parent), |&above| records.get(above as usize).map(|record| record.parent));
    [place].into_iter().chain(descendants).chain(ancestors.take_while(|&above| above != NONE)).find_map(|source| {
        let mut best = None;
        F::visit_ignored(nodes.get(source), &mut |name, value| {
            if value.type_id() == type_id && best.is_none_or(|(own, _)| likeness(field, name) > likeness(field, own)) {
                best = Some((name, value));
            }
        });
        best.map(|(_, value)| value)
    })
}
