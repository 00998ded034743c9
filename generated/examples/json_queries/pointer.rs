//! Reads a context as a place in the document.

use generated::json_queries::heads;
use matcher_rt::{Node, Terms};

/// The JSON Pointer, such as `/pods/0`, of the hole in `context`, if it has one.
pub fn to_hole<S: Terms>(terms: &S, context: S::Term) -> Option<String> {
    let head = match terms.node(context) {
        Node::Hole => return Some(String::new()),
        Node::Apply(head) => head,
        _ => return None,
    };
    let (index, rest) = terms.args(context).enumerate().find_map(|(index, arg)| Some((index, to_hole(terms, arg)?)))?;
    Some(match (head, terms.node(terms.arg(context, 0))) {
        (heads::ARRAY, _) => format!("/{index}{rest}"),
        (heads::MEMBER, Node::Str(key)) => format!("/{}{rest}", key.replace('~', "~0").replace('/', "~1")),
        _ => rest,
    })
}
