//! What parses prints as text that parses to the same term. An error lies within the text.
#![no_main]

use matcher_rt::{Signature, Store, Terms};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut store = Store::new(&Signature::EMPTY);
    match store.parse(text) {
        Ok(term) => assert_eq!(store.parse(&store.print(term)), Ok(term)),
        Err(error) => assert!(text.get(error.span).is_some()),
    }
});
