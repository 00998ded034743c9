//! Runs the patterns over a document, and describes each match.

use super::pointer;
use super::tree::{Json, Tree};
use generated::json_queries::{self, Match};
use matcher_rt::Terms;
use std::{fmt, ops::ControlFlow};

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    pub pointer: String,
    pub query: String,
    /// The other bindings, in the order in which the pattern names them.
    pub values: Vec<String>,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}: {}({})", self.pointer, self.query, self.values.join(", "))
    }
}

/// The findings, by place.
pub fn query(document: &serde_json::Value) -> Result<Vec<Finding>, matcher_rt::Error> {
    let tree = Tree::default();
    let mut findings = Vec::new();
    // Matching at the top is enough, since the patterns themselves search in depth.
    json_queries::matcher().for_each(&tree, Json::Value(document), |found, scope| {
        let (at, values) = match found {
            Match::Privileged { at, name } | Match::RepeatedName { at, name } => (at, vec![name]),
            Match::NoResources { at, image } => (at, vec![image]),
            Match::LowPort { at, port } => (at, vec![port]),
            Match::RequestAboveLimit { at, resource, request, limit } => (at, vec![resource, request, limit]),
            Match::Route { at, service, port, container } => (at, vec![service, port, container]),
        };
        findings.push(Finding {
            pointer: pointer::to_hole(scope, at.value()).expect("a context has a hole"),
            query: found.name().to_owned(),
            values: values.into_iter().map(|value| tree.print(value)).collect(),
        });
        ControlFlow::Continue(())
    })?;
    findings.sort();
    Ok(findings)
}
