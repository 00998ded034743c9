use crate::{Sandbox, entries, matcher_gen, set_with};
use std::process::Stdio;

fn sandbox() -> Sandbox {
    Sandbox::with(&[(
        "s.ron",
        &entries(&["g(?x:Int) when ?x > 1", "g(?r*)", "f(?x, bag(?x, _*))", "cat(a | b, _{I}, bag(pair(_, _), _*))"]),
    )])
}

#[cfg(unix)]
impl Sandbox {
    /// Runs a script in which `$0` is the `matcher-gen` command.
    pub(crate) fn bash(&self, script: &str) -> crate::Outcome {
        let mut bash = std::process::Command::new("bash");
        crate::outcome(bash.args(["-c", script, env!("CARGO_BIN_EXE_matcher-gen")]).current_dir(&self.0), b"")
    }
}

#[test]
fn json_gives_paths_in_printed_order() {
    let all = r#"{"matches": [{"pattern": "p0", "bindings": {"x": "2"}, "at": [1]}, {"pattern": "p1", "bindings": {"r": ["2"]}, "at": [1]}]}"#;
    assert_eq!(sandbox().run("match s.ron 'bag(z, g(2), a)' --anywhere --json").output().trim_end(), all);
    let first = r#"{"matches": [{"pattern": "p0", "bindings": {"x": "2"}, "at": [1]}]}"#;
    assert_eq!(sandbox().run("match s.ron 'bag(z, g(2), a)' --anywhere --first --json").output().trim_end(), first);
}

#[test]
fn threads_keep_the_order_of_subjects() {
    let subjects: String = (0..1000).map(|number| format!("g({number})\n")).collect();
    let [serial, parallel] =
        [1, 4].map(|jobs| sandbox().feed(&format!("match s.ron -j {jobs}"), subjects.as_bytes()).output());
    assert!(serial == parallel && serial.ends_with("g(999)\n  p0: ?x = 999\n  p1: ?r = [999]\n"));
}

#[test]
fn the_work_limit_names_the_subject_and_keeps_earlier_answers() {
    let sandbox = Sandbox::with(&[("s.ron", &entries(&["bag(?x*, ?y*)"]))]);
    let subjects = format!("a\nbag({})\nb", (0..40).map(|number| format!("{number}, ")).collect::<String>());
    let outcome = sandbox.feed("match s.ron --max-work 100000", subjects.as_bytes());
    ["the work limit of 100000 was reached", "<stdin>:2:1", "--max-work"]
        .iter()
        .for_each(|part| outcome.fails_with(part));
    assert_eq!(outcome.out, "a\n  no match\n");
}

#[test]
fn bad_usage_has_status_2_and_pipes_get_no_colour() {
    for line in ["", "match", "gen s.ron --check", "match s.ron a --engine generated", "rewrite s.ron --strategy up"] {
        assert_eq!(sandbox().run(line).status, 2, "{line}");
    }
    let outcome = sandbox().run("match s.ron 'f('");
    outcome.fails_with("<term 1>:1:3");
    assert!(!outcome.err.contains('\u{1b}'));
    assert!(sandbox().run("completions bash").output().contains("--max-steps"));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = sandbox();
    sandbox.write("many.txt", "g(1, 2, 3)\n".repeat(20_000));
    let mut command = matcher_gen();
    command.args(["match", "s.ron", "--subjects", "many.txt"]).current_dir(&sandbox.0);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_closed_standard_error_does_not_lose_the_result() {
    let sandbox = Sandbox::with(&[("s.ron", &entries(&["g(?n:Int) when ?n > 0 => g(?n - 1)", "f(_)", "f(_)"]))]);
    for line in ["rewrite s.ron g(9) --json --trace", "gen s.ron --stats", "check s.ron"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = matcher_gen().args(line.split(' ')).current_dir(&sandbox.0).stderr(writer).output().unwrap();
        let usual = sandbox.run(line);
        assert!(!usual.err.is_empty() && output.status.success(), "{line}");
        assert_eq!(String::from_utf8(output.stdout).unwrap(), usual.out);
    }
}

#[test]
fn any_negative_number_is_a_term_and_a_mistyped_flag_is_not() {
    let sandbox = sandbox();
    let numbers = "-2.5e-07 -1e+300 -0.0 -9223372036854775808";
    assert_eq!(sandbox.run(&format!("rewrite s.ron {numbers} -j 1")).output(), numbers.replace(' ', "\n") + "\n");
    let other_spellings = sandbox.run("rewrite s.ron -0x10 -0b1 -1_0 -0x8000000000000000").output();
    assert_eq!(other_spellings, "-16\n-1\n-10\n-9223372036854775808\n");
    assert_eq!(sandbox.run("match --first s.ron -1e-09 --json").output(), "{\"matches\": []}\n");
    assert!(sandbox.run("explain s.ron p0 -1e-09").output().contains("-1e-09 is not an application of g"));
    sandbox.run("match s.ron -1e+999").fails_with("<term 1>:1:2");
    for line in ["match s.ron -1e-09 --jsno", "match s.ron -x", "match s.ron -inf", "match s.ron --subjects -1e-09"] {
        assert_eq!(sandbox.run(line).status, 2, "{line}");
    }
}

#[cfg(unix)]
#[test]
fn bash_completes_commands_flags_and_values() {
    for (earlier, start, expected) in [
        ("", "rew", "rewrite"),
        ("gen", "--ch", "--check"),
        ("rewrite s.ron --strategy", "out", "outermost"),
        ("completions", "z", "zsh"),
    ] {
        let script = format!(
            r#"eval "$("$0" completions bash)"
            COMP_WORDS=(matcher-gen {earlier} {start})
            COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            [[ $(complete -p matcher-gen) =~ -F\ ([^ ]+) ]]
            "${{BASH_REMATCH[1]}}" matcher-gen {start} "${{COMP_WORDS[COMP_CWORD - 1]}}"
            echo "${{COMPREPLY[@]}}""#
        );
        assert_eq!(sandbox().bash(&script).output().trim_end(), expected);
    }
}

#[test]
fn comments_keep_the_text_of_the_set() {
    for (fields, comment) in [
        (r#"pattern: "f(\"x  y\")", doc: "Plain, so it stays.""#, "Plain, so it stays.\n\n`f(\"x  y\")`"),
        (r#"pattern: "f(\"x\n\ny\")""#, "```text\nf(\"x\n\ny\")\n```"),
        (r#"pattern: " f('`') ""#, "``  f('`')  ``"),
        (r#"pattern: "a", doc: "It's \"a\" -- *b*""#, "```text\nIt's \"a\" -- *b*\n```\n\n`a`"),
        (r#"pattern: "a", doc: "```\r\n  x\n\n\u{202e}\r.""#, "````text\n```\n  x\n\n\\u{202e}\\r.\n````\n\n`a`"),
        (
            r#"pattern: "f(a, # one\n  b)", replace: "b""#,
            "```text\nf(a, # one\n  b)\n```\n\nbecomes\n\n```text\nb\n```",
        ),
    ] {
        let set = set_with(&format!("(name: \"p\", {fields})")).replacen(r#""a": ()"#, r#""a": (), "`": ()"#, 1);
        let module = matcher_gen::Set::from_ron(&set).unwrap().generate();
        let lines = module.lines().skip_while(|line| !line.starts_with("pub enum Match")).skip(1);
        let lines = lines.map_while(|line| line.strip_prefix("    ///"));
        let lines: Vec<_> = lines.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
        assert_eq!(lines.join("\n"), comment);
    }
}

#[test]
fn gen_writes_only_what_has_changed_and_is_sound() {
    let sandbox = sandbox();
    sandbox.run("gen s.ron -o src/m.rs --check").fails_with("cannot read src/m.rs");
    sandbox.run("gen s.ron -o src/m.rs").output();
    let module = sandbox.read("src/m.rs");
    assert_eq!(module, sandbox.run("gen ./s.ron").output());

    let checked_out = module.replace('\n', "\r\n");
    sandbox.write("src/m.rs", &checked_out);
    sandbox.run("gen s.ron -o src/m.rs --check").output();
    sandbox.run("gen s.ron -o src/m.rs").output();
    sandbox.run("gen s.ron -o s.ron").fails_with("is not a generated module");

    sandbox.write("s.ron", entries(&["g(?x:Int) when ?x > 2"]));
    let stale = sandbox.run("gen s.ron -o src/m.rs --check");
    ["src/m.rs is stale", "found: /// `g(?x:Int)` when `?x > 1`"].iter().for_each(|part| stale.fails_with(part));
    sandbox.write("s.ron", "(patterns: [(name: \"p\", pattern: \"x\")])");
    sandbox.run("gen s.ron -o src/m.rs").fails_with("not declared");
    assert_eq!(sandbox.read("src/m.rs"), checked_out);
}

#[test]
fn changing_one_pattern_changes_few_lines() {
    let set = include_str!("../../../patterns/linalg.ron");
    let changed = set.replacen("has(?L, lower_triangular)", "has(?L, lower_triangular) && has(?L, banded)", 1);
    let [before, after] = [set, &changed].map(|set| matcher_gen::Set::from_ron(set).unwrap().generate());
    let old: std::collections::HashSet<_> = before.lines().collect();
    let new_lines = after.lines().filter(|line| !old.contains(line)).count();
    assert!((1..40).contains(&new_lines), "{new_lines} lines are new");
}

#[test]
fn a_syntactic_set_tests_each_position_once() {
    let sandbox = Sandbox::with(&[("s.ron", &entries(&["pair(a, a)", "pair(b, b)", "pair(_, I)", "pair(I, _)"]))]);
    let module = sandbox.run("gen s.ron").output();
    let tests = module.lines().filter(|line| line.contains("s.top_by(") || line.contains("s.is_symbol("));
    let depths: Vec<_> = tests.map(|line| line.len() - line.trim_start().len()).collect();
    // One argument is tested, and then the other one inside each arm: never two switches in a row.
    assert!(depths.len() > 3 && depths[1..].iter().all(|&depth| depth > depths[0]), "{module}");
}

#[test]
fn explain_shows_the_furthest_failure() {
    for (arguments, expected) in [
        ("p0 'f(1)'", "f(1) is not an application of g"),
        ("p0 'g(1, 2)'", "g(1, 2) has 2 arguments, but this takes 1"),
        ("p0 'g(a)'", "a is not of the class Int"),
        ("p0 'g(1)'", "this conjunct is false for ?x = 1"),
        ("p2 'f(a, bag(b))'", "this would be b, but already ?x = a"),
        ("p3 'cat(0, I, bag())'", "0 fits none of these alternatives"),
        ("p3 'cat(a, f(b), bag())'", "f(b) has no subterm that fits"),
        ("p3 'cat(a, I, bag(a, b))'", "a is not an application of pair, and no other argument did better"),
        ("p2 'f(a, bag(b, a))'", "`p2` matches f(a, bag(a, b)) with ?x = a"),
    ] {
        let output = sandbox().run(&format!("explain s.ron {arguments}")).output();
        assert!(output.contains(expected), "{output}");
    }
    sandbox().run("explain s.ron P1 a").fails_with("did you mean `p1`?");
}

#[test]
fn a_graph_holds_the_chosen_patterns_as_text() {
    let sandbox = Sandbox::with(&[(
        "s.ron",
        &set_with(r#"(name: "\"]; \\N &lt;", pattern: "a"), (name: "other", pattern: "b")"#),
    )]);
    assert!(sandbox.run("graph s.ron").output().contains(r#"[label="\"]; \\N &amp;lt;", "#));
    let chosen = sandbox.run("graph s.ron other").output();
    assert!(chosen.contains("\"t is b\"") && !chosen.contains("\"t is a\""), "{chosen}");
}

#[test]
fn a_graph_escapes_what_svg_cannot_hold() {
    let set = set_with(r#"(name: "x\u{ffff}\u{fffe}\u{1}\n  y", pattern: "f(?r*, \"\u{ffff}\")")"#);
    let graph = Sandbox::with(&[("s.ron", &set)]).run("graph s.ron").output();
    assert!(graph.contains(r#""x\\u{ffff}\\u{fffe}\\u{1}\\n  y""#), "{graph}");
    assert!(!graph.contains(['\u{ffff}', '\u{fffe}', '\u{1}']), "{graph}");
}

#[test]
fn a_graph_says_its_tests_in_words() {
    let graph = Sandbox::with(&[("s.ron", &entries(&["?h(?x*, ?x*)"]))]).run("graph s.ron").output();
    assert!(graph.contains("\"t is an application\"") && !graph.contains("is_"), "{graph}");
}

#[test]
fn the_schema_has_the_fields_that_the_loader_takes() {
    let schema: serde_json::Value = serde_json::from_str(&sandbox().run("schema").output()).unwrap();
    for (pointer, set) in [
        ("", r#"{"zzz": 0, "patterns": []}"#),
        ("/properties/patterns/items", r#"{"patterns": [{"zzz": 0}]}"#),
        ("/properties/operations/additionalProperties", r#"{"operations": {"f": {"zzz": 0}}}"#),
        ("/properties/classes/additionalProperties", r#"{"classes": {"C": {"zzz": 0}}}"#),
        ("/properties/symbols/additionalProperties", r#"{"symbols": {"s": {"zzz": 0}}}"#),
    ] {
        let report = matcher_gen::Set::from_json(set).unwrap_err().to_string();
        let mut taken: Vec<_> =
            report.lines().find_map(|line| line.split_once("the fields here are ")).unwrap().1.split(", ").collect();
        taken.sort_unstable();
        assert_eq!(
            schema.pointer(pointer).unwrap()["properties"].as_object().unwrap().keys().collect::<Vec<_>>(),
            taken
        );
    }
}
