//! Any bytes, as a set file, give a result or an error that is safe to show.
#![no_main]

use matcher_gen::Set;
use matcher_gen::internal::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::from_reader("input", bytes) else { return };
    for set in [Set::from_ron(&source.text), Set::from_json(&source.text)] {
        match set {
            Ok(set) => assert!(set.generate().contains("pub enum Match")),
            Err(error) => assert!(error.to_string().chars().all(|shown| shown == '\n' || !shown.is_control())),
        }
    }
});
