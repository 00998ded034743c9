//! The `json_queries` example: what each query finds, and that every engine finds the same on serde_json's tree.

#[path = "../examples/json_queries/pointer.rs"]
mod pointer;
#[path = "../examples/json_queries/query.rs"]
mod query;
#[path = "../examples/json_queries/tree.rs"]
mod tree;

use matcher_gen::{Hooks, Set};
use matcher_rt::Terms;
use query::Finding;
use serde_json::{Value, json};
use std::{ops::ControlFlow, sync::LazyLock};
use tree::{Json, Tree};

static SET: LazyLock<Set> =
    LazyLock::new(|| Set::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../patterns/json_queries.ron")).unwrap());

/// Checks the findings of the generated module, and that both interpreters agree with it.
#[track_caller]
fn assert_finds(document: Value, expected: &[&str]) {
    let generated = query::query(&document).unwrap();
    assert_eq!(generated.iter().map(Finding::to_string).collect::<Vec<_>>(), expected);
    assert!(generated.iter().all(|finding| document.pointer(&finding.pointer).is_some()));

    for matcher in [SET.matcher(Hooks::new()), SET.one_to_one_matcher(Hooks::new())] {
        let mut interpreted = Vec::new();
        let searched = matcher.unwrap().for_each(&Tree::default(), Json::Value(&document), |found, scope| {
            let values = found.bindings().filter(|&(name, _)| name != "at");
            interpreted.push(Finding {
                pointer: pointer::to_hole(scope, found.get("at").unwrap()).unwrap(),
                query: found.name().to_owned(),
                values: values.map(|(_, value)| scope.print(value)).collect(),
            });
            ControlFlow::Continue(())
        });
        searched.unwrap();
        interpreted.sort();
        assert_eq!(interpreted, generated);
    }
}

#[test]
fn sample() {
    assert_finds(
        serde_json::from_str(include_str!("../examples/json_queries/sample.json")).unwrap(),
        &[
            r#"#: route("shop", 80, "web")"#,
            r#"#/pods/0/containers/0/env: repeated_name("MODE")"#,
            r#"#/pods/0/containers/0/ports/0: low_port(80)"#,
            r#"#/pods/0/containers/0/resources: request_above_limit("cpu", 2, 1.5)"#,
            r#"#/pods/0/containers/1: no_resources("agent:3")"#,
            r#"#/pods/0/containers/1: privileged("agent")"#,
        ],
    );
}

#[test]
fn privileged() {
    let container = |flag: Value| json!({"name": "a", "securityContext": {"group": 0, "privileged": flag, "user": 0}});
    assert_finds(container(json!(true)), &[r#"#: privileged("a")"#]);
    assert_finds(container(json!(false)), &[]);
    assert_finds(container(json!("true")), &[]);
}

#[test]
fn no_resources() {
    assert_finds(json!({"image": "a"}), &[r#"#: no_resources("a")"#]);
    assert_finds(json!({"args": [], "image": "a", "resources": null}), &[r#"#: no_resources("a")"#]);
    assert_finds(json!({"args": [], "image": "a", "resources": {}}), &[]);
}

#[test]
fn low_port() {
    assert_finds(json!({"containerPort": 1023}), &["#: low_port(1023)"]);
    assert_finds(json!([{"containerPort": 1024}, {"containerPort": "80"}, {"containerPort": u64::MAX}]), &[]);
}

#[test]
fn repeated_name() {
    assert_finds(json!([{"name": "a"}, 1, {"name": "a", "x": 1}, {"name": "a"}]), &[r#"#: repeated_name("a")"#]);
    assert_finds(json!([{"name": "a"}, {"name": "b"}, [{"name": "a"}]]), &[]);
}

#[test]
fn request_above_limit() {
    let resources = |limits: Value| json!({"requests": {"cpu": 2, "disk": 9}, "limits": limits});
    assert_finds(resources(json!({"cpu": 4, "disk": 8})), &[r#"#: request_above_limit("disk", 9, 8)"#]);
    assert_finds(resources(json!({"cpu": 2, "disk": "1Gi", "memory": 1})), &[]);
}

#[test]
fn route() {
    let cluster = |port: u16| {
        json!({
            "services": [{"name": "s", "targetPort": port}],
            "pods": [
                {"name": "a", "ports": [{"containerPort": 8080}]},
                {"name": "b", "ports": [{"containerPort": 9090}]},
            ],
        })
    };
    assert_finds(cluster(9090), &[r#"#: route("s", 9090, "b")"#]);
    assert_finds(cluster(7070), &[]);
}

#[test]
fn equal_parts_in_different_places_are_different_findings() {
    let port = json!({"containerPort": 22});
    assert_finds(
        json!({"a/b~": port, "list": [port, port]}),
        &["#/a~1b~0: low_port(22)", "#/list/0: low_port(22)", "#/list/1: low_port(22)"],
    );
}

/// `Tree::SORTED` is wrong if some dependency turns on serde_json's `preserve_order`.
#[test]
fn members_are_sorted() {
    let document: Value = serde_json::from_str(r#"{"b": 1, "a": 2}"#).unwrap();
    let tree = Tree::default();
    assert_eq!(tree.print(tree.arg(Json::Value(&document), 0)), r#"Member("a", 2)"#);
}
