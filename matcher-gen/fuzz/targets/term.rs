//! What parses prints as text that parses to the same term, through the library and as a subject file. An error lies
//! within the text, and can be shown.
#![no_main]

use matcher_gen::internal::{Source, SubjectReader};
use matcher_rt::{Signature, Store, Term, Terms};

fn read_file(text: &str, store: &mut Store) -> Option<Vec<Term>> {
    let source = Source::from_reader("input", text.as_bytes()).ok()?;
    let lines = SubjectReader::new(store).read(&source).ok()?;
    Some(lines.into_iter().map(|line| line.term).collect())
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut store = Store::new(&Signature::EMPTY);
    match store.parse(text) {
        Ok(term) => assert_eq!(store.parse(&store.print(term)), Ok(term)),
        Err(error) => assert!(text.get(error.span).is_some()),
    }
    if let Some(terms) = read_file(text, &mut store) {
        let printed: String = terms.iter().map(|&term| store.print(term) + "\n").collect();
        assert_eq!(read_file(&printed, &mut store), Some(terms));
    }
});
