//! Tells from a glance at an operand whether a chain can be flattened without reading it.
//!
//! An operand joins the chain above it if it has the same head, perhaps inside wrappers. It may also *collapse* into such a
//! term: in `Add(a, Mul(Add(b, c), Mul()))` the empty product vanishes, and one-identity leaves `Add(b, c)`. That cannot
//! happen if two of its children hold something *solid*, which is any node that the laws never remove.
//!
//! Each function takes nodes apart at the end of `nodes`, and leaves that as it was.

use super::family::{Description, Family, Label};
use alloc::vec::Vec;
use core::ops::Range;
use matcher_core::{Head, Signature};

/// A glance takes apart at most this many nodes. In doubt, the operand is read.
const MOST_GLANCES: usize = 128;

/// Whether a source is certain to be one operand of a chain of the head `chain`.
pub(super) fn stays_apart<F: Family>(
    signature: &Signature,
    nodes: &mut Vec<F::Ref<'_>>,
    source: u32,
    chain: Head,
) -> bool {
    let first_child = nodes.len();
    let mut node = nodes[source as usize];
    let is_apart = loop {
        let label = Description::<F>::of(node, nodes).label;
        let children = first_child..nodes.len();
        match label {
            _ if children.len() == 1 && is_see_through(signature, label) => node = nodes.remove(first_child),
            Label::Apply(head) => break head != chain && !may_collapse::<F>(signature, nodes, head, children),
            _ => break true,
        }
    };
    nodes.truncate(first_child);
    is_apart
}

/// Whether a node with one child stands for that.
fn is_see_through(signature: &Signature, label: Label<'_>) -> bool {
    match label {
        Label::Apply(head) => signature.laws(head).one_identity,
        label => matches!(label, Label::Wrapper),
    }
}

fn can_vanish(signature: &Signature, head: Head) -> bool {
    signature.laws(head).associative && signature.identity(head).is_none()
}

/// Whether an application whose children are at these places in `nodes` may be left with one operand, and so be that.
pub(super) fn may_collapse<F: Family>(
    signature: &Signature,
    nodes: &mut Vec<F::Ref<'_>>,
    head: Head,
    children: Range<usize>,
) -> bool {
    let mut glances = MOST_GLANCES;
    let mut solid = children.filter(|&child| holds_solid::<F>(signature, nodes, child, true, &mut glances));
    can_vanish(signature, head) && signature.laws(head).one_identity && solid.nth(1).is_none()
}

/// Whether the node at this place is solid or, if it `looks_below`, is seen to hold one that is.
fn holds_solid<F: Family>(
    signature: &Signature,
    nodes: &mut Vec<F::Ref<'_>>,
    place: usize,
    looks_below: bool,
    glances: &mut usize,
) -> bool {
    let Some(left) = glances.checked_sub(1) else { return false };
    *glances = left;
    let first_child = nodes.len();
    let label = Description::<F>::of(nodes[place], nodes).label;
    let children = first_child..nodes.len();
    let is_hollow = (children.len() == 1 && is_see_through(signature, label))
        || matches!(label, Label::Apply(head) if can_vanish(signature, head));
    // The children themselves go first, since one side of a lopsided tree is most often a leaf.
    let mut any_child =
        |looks_below| children.clone().any(|child| holds_solid::<F>(signature, nodes, child, looks_below, glances));
    let is_solid = !is_hollow || (looks_below && (any_child(false) || any_child(true)));
    nodes.truncate(first_child);
    is_solid
}
