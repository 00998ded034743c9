//! Generated modules compile in a crate that denies opt-in lints. Compiling this file, also with clippy, is the test.
#![deny(warnings, let_underscore, nonstandard_style, rust_2018_idioms, unused)]
#![deny(missing_copy_implementations, missing_debug_implementations, missing_docs, unnameable_types, unreachable_pub)]
#![deny(ambiguous_negative_literals, trivial_casts, trivial_numeric_casts, unit_bindings)]
#![deny(redundant_imports, unused_import_braces, unused_qualifications, unused_results, variant_size_differences)]
#![deny(redundant_lifetimes, single_use_lifetimes, unused_lifetimes)]
#![deny(clippy::all, clippy::pedantic, clippy::nursery)]

macro_rules! module {
    ($visibility:vis $name:ident, $set:literal) => {
        /// A generated module.
        $visibility mod $name {
            include!(concat!(env!("OUT_DIR"), "/", $set, ".rs"));
        }
    };
}

module!(pub exported_awkward, "awkward");
module!(pub exported_collisions, "collisions");
module!(awkward, "awkward");
module!(big, "big");
module!(cliffs, "cliffs");
module!(core_patterns, "core_patterns");
module!(joins, "joins");
module!(patterns, "patterns");
module!(rules, "rules");
module!(conditions, "conditions");
