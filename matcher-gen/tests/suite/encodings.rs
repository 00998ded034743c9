//! Files as people save them.

use crate::Sandbox;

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
    sandbox.run("check s.txt").fails_with("must end in .ron or .json");
}
