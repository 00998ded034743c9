//! Shows a `serde_json::Value` to matchers.

use generated::json_queries::{SIGNATURE, heads};
use matcher_rt::{Node, Signature, Terms};
use serde_json::Value;
use std::marker::PhantomData;

/// A handle on a part of a document. Patterns also see members and keys as terms, though they are not `Value`s.
#[derive(Clone, Copy)]
pub enum Json<'a> {
    Value(&'a Value),
    Member(&'a str, &'a Value),
    Key(&'a str),
}

/// It holds nothing, since a handle is enough to read a term.
#[derive(Default)]
pub struct Tree<'a>(PhantomData<&'a Value>);

impl<'a> Terms for Tree<'a> {
    type Term = Json<'a>;

    // serde_json sorts members by key, unless its `preserve_order` feature is on. Saying so spares the matcher from
    // comparing every pair of members in search of equal ones.
    const SORTED: bool = true;

    fn signature(&self) -> &Signature {
        &SIGNATURE
    }

    fn node(&self, term: Json<'a>) -> Node<'_> {
        match term {
            Json::Value(Value::Object(_)) => Node::Apply(heads::OBJECT),
            Json::Value(Value::Array(_)) => Node::Apply(heads::ARRAY),
            Json::Value(Value::String(text)) => Node::Str(text),
            Json::Value(Value::Number(number)) => match number.as_i64() {
                Some(int) => Node::Int(int),
                None => Node::Float(number.as_f64().unwrap_or(f64::NAN)),
            },
            Json::Value(Value::Bool(true)) => Node::Symbol("true"),
            Json::Value(Value::Bool(false)) => Node::Symbol("false"),
            Json::Value(Value::Null) => Node::Symbol("null"),
            Json::Member(..) => Node::Apply(heads::MEMBER),
            Json::Key(key) => Node::Str(key),
        }
    }

    fn arity(&self, term: Json<'a>) -> usize {
        match term {
            Json::Value(Value::Object(members)) => members.len(),
            Json::Value(Value::Array(items)) => items.len(),
            Json::Member(..) => 2,
            _ => 0,
        }
    }

    fn arg(&self, term: Json<'a>, index: usize) -> Json<'a> {
        match term {
            // A map has no access by position, so this takes time in proportion to `index`.
            Json::Value(Value::Object(members)) => {
                let (key, value) = members.iter().nth(index).expect("the index is below the arity");
                Json::Member(key, value)
            }
            Json::Value(Value::Array(items)) => Json::Value(&items[index]),
            Json::Member(key, value) => [Json::Key(key), Json::Value(value)][index],
            _ => unreachable!("an atom has no arguments"),
        }
    }
}
