use matcher_rt::{Build, Node, Signature, Store, Terms};

fn store() -> Store {
    Store::new(&Signature::EMPTY)
}

fn reprinted(text: &str) -> String {
    let mut store = store();
    let term = store.parse(text).unwrap();
    let printed = store.print(term);
    assert_eq!(store.parse(&printed), Ok(term), "{printed}");
    printed
}

#[test]
fn printing_is_canonical_and_reads_back() {
    assert_eq!(reprinted(" f( 'a' , g(), - 7, ) # comment"), "f(a, g(), -7)");
    assert_eq!(reprinted(r#"'('('_', '', "\u{7}\t'\"", 'é', _x)"#), r#"'('('_', '', "\u{7}\t'\"", é, _x)"#);
    assert_eq!(
        reprinted("f(1.0, -0.0, 0.0001, 0.00001, 1.0e15, 1.0e16, 1.5E300)"),
        "f(1.0, -0.0, 0.0001, 1e-05, 1000000000000000.0, 1e+16, 1.5e+300)"
    );
    assert_eq!(reprinted("-9223372036854775808"), "-9223372036854775808");
}

#[test]
fn errors_name_the_place_and_the_cause() {
    let cases = [
        ("f(a b)", 4..5, "expected `,` or `)`, found `b`"),
        ("f(a,", 4..4, "expected a term, found the end"),
        ("f(,)", 2..3, "expected a term, found `,`"),
        ("a)", 1..2, "expected the end, found `)`"),
        ("f(?x)", 2..4, "expected a term, found `?x`"),
        ("18446744073709551616", 0..20, "this integer does not fit in 64 bits"),
        ("1.0e999", 0..7, "this float is too large"),
        ("f('a)", 2..3, "this ' is never closed"),
        ("“a”", 0..3, "“ is a curly quote; use a straight ' or \""),
        (r#""\u{d800}""#, 1..3, r#"unknown escape; the escapes are \\ \' \" \n \r \t and \u{hex}"#),
    ];
    for (text, span, message) in cases {
        let error = store().parse(text).unwrap_err();
        assert_eq!((error.span, error.message.as_str()), (span, message), "{text}");
    }
}

#[test]
fn depth_needs_no_stack() {
    let deep = || {
        let text = format!("{}a{}", "f(".repeat(200_000), ")".repeat(200_000));
        let mut store = store();
        let (term, a, b) = (store.parse(&text).unwrap(), store.symbol("a"), store.symbol("b"));
        assert!(store.is_normal(term) && store.print(term) == text);
        let substituted = store.substitute(term, &[(a, b)]);
        assert_eq!(store.replace_at(term, &vec![0; 200_000], b), Some(substituted));
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(deep).unwrap().join().unwrap();
}

#[test]
fn substitution_is_simultaneous_and_paths_are_checked() {
    let mut store = store();
    let [term, a, b] = ["f(a, g(b, a))", "a", "b"].map(|text| store.parse(text).unwrap());
    let swapped = store.substitute(term, &[(a, b), (b, a)]);
    assert_eq!(store.print(swapped), "f(b, g(a, b))");
    assert_eq!(store.replace_at(term, &[1, 2], b), None);
}

#[test]
fn rolling_back_keeps_only_what_is_asked_for() {
    let mut store = store();
    let (old, checkpoint, size) = (store.parse("f(a)").unwrap(), store.checkpoint(), store.size());
    for index in 0..500 {
        store.parse(&format!("junk(s{index}, \"{index}\", f(a))")).unwrap();
    }
    let mut kept = [store.parse("g(f(a), \"7\", s9)").unwrap()];
    store.roll_back(checkpoint, &mut kept);
    assert_eq!((store.size(), store.arg(kept[0], 0)), (size + 3, old));
    assert_eq!(store.parse("g(f(a), \"7\", s9)"), Ok(kept[0]));
    assert_eq!(store.node(store.arg(kept[0], 2)), Node::Symbol("s9"));
}
