//! Files as people save them.

use crate::{Sandbox, entries, matcher_gen, outcome};
use matcher_gen::Set;
use matcher_rt::{Build, Node, Signature, Store, Terms};
use serde_json::{Value, json};

const RON: &str =
    "(\n  operations: {\"é\": ()},\n  patterns: [(name: \"café\", pattern: \"é(?x,\n \\\"ü\\\")\")],\n)\n";
const JSON: &str =
    "{\n\"operations\": {\"é\": {}},\n\"patterns\": [{\"name\": \"café\", \"pattern\": \"é(?x, \\\"ü\\\")\"}]}\n";
const SUBJECTS: &str = "# naïve\né(à, \"ü\")\nb\n";
const ANSWER: &str = "{\"matches\": [{\"pattern\": \"café\", \"bindings\": {\"x\": \"à\"}}]}\n{\"matches\": []}\n";

fn forms(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let decomposed = text.replace('é', "e\u{301}").replace('ü', "u\u{308}").replace('à', "a\u{300}");
    let mut forms =
        vec![utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), utf16(&crlf, u16::to_le_bytes)];
    let texts =
        [marked, crlf, decomposed, text.replace('\n', "\r"), text.replace('\n', "\n \n\n"), text.trim_end().into()];
    forms.extend(texts.map(String::into_bytes));
    forms.push(text.replacen('\n', "\r", text.lines().count() - 1).into_bytes());
    forms
}

#[test]
fn every_form_of_a_file_gives_the_same_result() {
    let sandbox = Sandbox::with(&[("clean.ron", RON), ("clean.txt", SUBJECTS)]);
    for (name, text) in [("s.ron", RON), ("S.RON", RON), ("s.Json", JSON)] {
        sandbox.write(name, text);
        let module = sandbox.run(&format!("gen {name}")).output();
        for form in forms(text) {
            sandbox.write(name, form);
            assert_eq!(sandbox.run(&format!("match {name} --subjects clean.txt --json")).output(), ANSWER);
            assert_eq!(sandbox.run(&format!("gen {name}")).output(), module);
        }
    }
    for form in forms(SUBJECTS) {
        assert_eq!(sandbox.feed("match clean.ron --json", &form).output(), ANSWER);
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cause() {
    let sandbox = Sandbox::with(&[("clean.ron", RON)]);
    for (name, text, command) in
        [("s.ron", RON, "check"), ("s.json", JSON, "check"), ("s.txt", SUBJECTS, "match clean.ron --subjects")]
    {
        let latin1 = text.chars().map(|character| character as u8).collect();
        let curly = text.replacen('"', "“", 1).replacen('"', "”", 1).into_bytes();
        let odd_utf16 = [0xff, 0xfe, b'a', 0, b'b'].to_vec();
        for (contents, cause) in
            [(latin1, "legacy code page"), (curly, "curly quote"), (odd_utf16, "middle of a character")]
        {
            sandbox.write(name, contents);
            let outcome = sandbox.run(&format!("{command} {name}"));
            [cause, &format!("--> {name}:")].iter().for_each(|part| outcome.fails_with(part));
        }
    }
    sandbox.write("s.json", r#"{"patterns": [], "patterns": []}"#);
    sandbox.run("check s.json").fails_with("the key `patterns` is given twice");
    sandbox.write("s.json", "{\"patterns\": [] // none\n}");
    sandbox.run("check s.json").fails_with("JSON has no comments");
    sandbox.write("s.ron", "```ron\n(patterns: [])\n```");
    sandbox.run("check s.ron").fails_with("remove the Markdown fence");
    sandbox.run("check s.txt").fails_with("must end in .ron or .json");
}

#[test]
fn a_lone_carriage_return_ends_a_line_among_other_line_ends() {
    let set = "(patterns: [\n// it's one\r(name: \"p\", pattern: \"'a' # or\r| \\\r 'b'\", replace: \"0\"),\n])";
    let sandbox = Sandbox::with(&[("s.ron", set)]);
    let rewrite = |subjects: &str| sandbox.feed("rewrite s.ron", subjects.as_bytes());
    assert_eq!(rewrite("# it's (\ra\rc # \"\rb\r\nd\n").output(), "0\nc\n0\nd\n");
    assert_eq!(rewrite("f(\"\\\"\r\",\r')\r')\rg()\n").output(), "f(\"\\\"\\r\", ')\\r')\ng()\n");
    rewrite("a\nb\rc d\r\n").fails_with("<stdin>:3:3");
}

#[test]
fn an_accent_is_the_same_however_it_is_escaped() {
    let ron = r#"(operations: {"o\u{308}": ()}, patterns: [
        (name: "n\u{303}", pattern: "ö(?a\u{300}, 'e\\u{301}', \"u\xcc\x88\")", when: "?à == 1"),
    ])"#;
    let json = r#"{"operations": {"ö": {}}, "patterns": [
        {"name": "n\u0303", "pattern": "o\u0308(?à, 'e\u0301', \"\\u{75}\u0308\")", "when": "?a\u0300 == 1"}
    ]}"#;
    let sandbox = Sandbox::with(&[("s.ron", ron), ("s.json", json)]);
    let subjects = "ö(1, é, \"ü\")\n'o\\u{308}'(1, e\u{301}, \"u\\u{308}\")";
    let answer = "{\"matches\": [{\"pattern\": \"ñ\", \"bindings\": {\"à\": \"1\"}}]}\n";
    for set in ["s.ron", "s.json"] {
        assert_eq!(sandbox.feed(&format!("match {set} --json"), subjects.as_bytes()).output(), answer.repeat(2));
    }
}

#[test]
fn an_escape_is_not_joined_with_the_accent_after_it() {
    let set = "(patterns: [(name: \"p\", pattern: \"'\\\\t\u{30c}'\", replace: \"\\\"\\n\u{303}\\\"\")])";
    let sandbox = Sandbox::with(&[("s.ron", set)]);
    assert_eq!(sandbox.feed("rewrite s.ron", br"'\t\u{30c}'").output(), "\"\\n\u{303}\"\n");
}

#[test]
fn what_is_printed_reads_back_from_a_file_and_as_an_argument() {
    let awkward: Vec<_> =
        "\0\t\n\r\x1b\x7f\u{85}\u{2028}\u{feff}\u{200d}\u{303}\u{323}\u{338} #:'\"\\_-1e=".chars().collect();
    let mut subjects = String::new();
    for first in awkward.iter().map(|character| character.escape_unicode()) {
        subjects += &format!("'{first}'\n");
        for second in awkward.iter().map(|character| character.escape_unicode()) {
            subjects += &format!("'{first}{second}'(\"{first}{second}\")\n");
        }
    }
    let sandbox = Sandbox::with(&[("s.ron", "(patterns: [])")]);
    let printed = sandbox.feed("rewrite s.ron", subjects.as_bytes()).output();
    assert_eq!(printed.lines().count(), subjects.lines().count());
    assert_eq!(sandbox.feed("rewrite s.ron", printed.as_bytes()).output(), printed);
    let mut command = matcher_gen();
    command.args(["rewrite", "s.ron"]).args(printed.lines()).current_dir(&sandbox.0);
    assert_eq!(outcome(&mut command, b"").output(), printed);
}

#[test]
fn a_float_that_is_not_finite_does_not_print_as_a_symbol() {
    let mut store = Store::new(&Signature::EMPTY);
    for (value, text) in [(f64::INFINITY, "<inf>"), (f64::NEG_INFINITY, "<-inf>"), (f64::NAN, "<NaN>")] {
        let term = store.make(Node::Float(value), &mut []);
        assert_eq!(store.print(term), text);
        assert!(store.parse(text).is_err());
    }
}

#[test]
fn every_spelling_of_ron_gives_the_same_set() {
    let module = |header: &str, operations: &str| {
        let fields = r#"patterns: [Pattern(name: "p", pattern: "f(g())")]"#;
        Set::from_ron(&format!("{header} Set(operations: {{{operations}}}, {fields})")).unwrap().generate()
    };
    let plain = module("", r#""f": (), "g": (), "h": (arity: 1)"#);
    for (header, operations) in [
        (r#"#![type = "a::B[1]"] #![schema = r"]"]"#, r#""f": (), "g": (), "h": (arity: 1)"#),
        ("#![enable(implicit_some)]", r#""f": Op(), "g": ( /* ) */ ), "h": Op (r#arity: Some(0x1,),),"#),
        ("#![enable(unwrap_variant_newtypes)]", r#""f": Some(), "g": (), "h": Some(arity: 1)"#),
        ("", r###"r##"f"##: (), r"g": Some(()), "h": {"arity": 1_u8, "min_arity": None}"###),
        ("\u{200e}", "\"f\"\u{200f}:\u{200e}(), \"g\": (\n// no laws\n), \"\\x68\": (arity\u{200e}: +1)"),
    ] {
        assert_eq!(module(header, operations), plain, "{header} {operations}");
    }
}

#[test]
fn json_may_have_whole_floats_and_nulls() {
    let plain = r#"{"operations": {"f": {"arity": 20}}, "predicates": {"p": 0}, "patterns": []}"#;
    let padded = r#"{"$schema": null, "version": 1.0, "operations": {"f": {"arity": 2e1, "commutative": null}},
        "predicates": {"p": -0.0}, "classes": null, "allow": null, "patterns": []}"#;
    assert_eq!(Set::from_json(padded).unwrap().generate(), Set::from_json(plain).unwrap().generate());
    for (field, cause) in [(r#""version": 3.0"#, "has version 3"), (r#""functions": {"f": 1.5}"#, "found a float")] {
        let error = Set::from_json(&format!(r#"{{{field}, "patterns": []}}"#)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_head_in_the_wrong_case_is_noted_once() {
    let sandbox = Sandbox::with(&[("s.ron", &entries(&["f(?x) => ?x"]))]);
    let outcome = sandbox.feed("rewrite s.ron 'g(Pair(a))' --subjects -", b"Pair(Pair())\nh(F, PAIR())");
    let notes: Vec<_> = outcome.err.lines().filter(|line| line.starts_with("note") || line.contains("-->")).collect();
    let note = |name| format!("note: the head `{name}` is not declared, and differs from `pair` only by letter case");
    assert_eq!(notes, [&note("Pair"), " --> <term 1>:1:3", &note("PAIR"), " --> <stdin>:2:6"]);
    assert_eq!(outcome.output(), "g(Pair(a))\nPair(Pair())\nh(F, PAIR())\n");
}

#[test]
fn the_schema_allows_null_exactly_where_the_loader_does() {
    let schema: Value = serde_json::from_str(include_str!("../../set.schema.json")).unwrap();
    let allows_null = |field: &Value| {
        let reference = field["$ref"].as_str().or(field["allOf"][0]["$ref"].as_str());
        let field = reference.map_or(field, |reference| schema.pointer(&reference[1..]).unwrap());
        let lists = |keyword: &str, item: Value| field[keyword].as_array().is_some_and(|all| all.contains(&item));
        lists("type", json!("null")) || lists("enum", Value::Null)
    };
    let set = json!({
        "operations": {"f": {}}, "classes": {"C": {}}, "symbols": {"a": {}},
        "patterns": [{"name": "p", "pattern": "_"}],
    });
    for (in_set, in_schema) in [
        ("", ""),
        ("/operations/f", "/properties/operations/additionalProperties"),
        ("/classes/C", "/properties/classes/additionalProperties"),
        ("/symbols/a", "/properties/symbols/additionalProperties"),
        ("/patterns/0", "/properties/patterns/items"),
    ] {
        for (name, field) in schema.pointer(in_schema).unwrap()["properties"].as_object().unwrap() {
            let mut set = set.clone();
            set.pointer_mut(in_set).unwrap()[name] = Value::Null;
            assert_eq!(Set::from_json(&set.to_string()).is_ok(), allows_null(field), "{in_set}/{name}");
        }
    }
}
