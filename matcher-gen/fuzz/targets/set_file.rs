//! Any bytes, as a set file, give a result or an error that can be shown.
#![no_main]

use matcher_gen::Set;
use matcher_gen::internal::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::from_reader("input", bytes) else { return };
    for set in [Set::from_ron(&source.text), Set::from_json(&source.text)] {
        assert!(!set.map_or_else(|error| error.to_string(), |set| set.generate()).is_empty());
    }
});
