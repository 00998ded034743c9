//! Rust identifiers for the names in a set, which can be any text, and the other single tokens that the emitter needs.
//!
//! A name is spelt in ASCII, put in the case that Rust expects, made a legal identifier, and then made distinct from
//! the others of its kind. As fields, `größe`, `type`, `A` and `a` become `grosse`, `type_`, `a_2` and `a`.
//!
//! These rules decide the API of generated modules, so they must not change.

use crate::model::set::{Entry, Hook, PatternSet};
use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use matcher_rt::{Class, Head, Property};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};
use rustc_hash::{FxHashMap, FxHashSet};

/// Keywords of any edition that `syn` accepts as identifiers.
const NEWER_KEYWORDS: [&str; 2] = ["gen", "try"];
/// Only this many characters of a name go into its identifier.
const MAX_NAME_CHARS: usize = 100;

const FNV_OFFSET_BASIS: u32 = 0x811c_9dc5;
const FNV_PRIME: u32 = 0x0100_0193;

/// The identifier with this spelling, which must be a legal one.
pub fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// An integer literal without a suffix, which takes its type from where it stands.
pub fn number(value: impl TryInto<i128>) -> TokenStream {
    Literal::i128_unsuffixed(value.try_into().unwrap_or_default()).into_token_stream()
}

/// As [`number`], in hexadecimal.
pub fn hex(value: u64) -> TokenStream {
    format!("{value:#x}").parse().unwrap_or_default()
}

/// The expression for an `Option`, given the one for its contents.
pub fn option(value: Option<TokenStream>) -> TokenStream {
    match value {
        Some(value) => quote!(Some(#value)),
        None => quote!(None),
    }
}

/// The FNV-1a hash, which is the same on every machine. Names made from it stay when other patterns change.
pub fn stable_hash(text: &str) -> u32 {
    text.bytes().fold(FNV_OFFSET_BASIS, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(FNV_PRIME))
}

/// A different number for each text.
pub fn stable_ids<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<u32> {
    let mut taken = FxHashSet::default();
    texts.map(|text| stable_id(text, &mut taken)).collect()
}

/// Takes a number for the text: 24 bits of its hash or, if that number is taken, the next free one.
pub fn stable_id(text: &str, taken: &mut FxHashSet<u32>) -> u32 {
    let mut id = stable_hash(text) >> 8;
    while !taken.insert(id) {
        id += 1;
    }
    id
}

/// The words that stand for the operators in a description.
const OPERATOR_WORDS: [(&str, &str); 19] = [
    ("==", " eq "),
    ("!=", " ne "),
    ("<=", " le "),
    (">=", " ge "),
    ("&&", " and "),
    ("||", " or "),
    (" < ", " lt "),
    (" > ", " gt "),
    (" + ", " plus "),
    (" - ", " minus "),
    (" * ", " times "),
    (" / ", " by "),
    (" % ", " mod "),
    (" << ", " shl "),
    (" >> ", " shr "),
    (" & ", " bitand "),
    (" | ", " or "),
    (" ^ ", " xor "),
    ("!", " not "),
];
/// A function is named by at most this many words of what it tests.
const MOST_WORDS: usize = 6;

/// Names for private functions, all distinct, from the texts of what they test. `!is(?v0, Int)` gives `not_is_int`.
pub fn descriptive_names<'a>(prefix: &str, texts: impl Iterator<Item = &'a str>) -> Vec<Ident> {
    let mut counts = FxHashMap::default();
    texts.map(|text| descriptive_name(prefix, text, &mut counts)).collect()
}

/// One such name. `counts` says how often each description has been given out.
pub fn descriptive_name(prefix: &str, text: &str, counts: &mut FxHashMap<String, usize>) -> Ident {
    let spelt_out = OPERATOR_WORDS.iter().fold(transliterate(text), |text, (sign, word)| text.replace(sign, word));
    let words = spelt_out.split(|character: char| !character.is_ascii_alphanumeric() && character != '?');
    let words: Vec<_> = words.filter(|word| !word.is_empty() && !word.contains('?')).take(MOST_WORDS).collect();
    let base = format!("{prefix} {}", words.join(" ")).to_snake_case();
    let count = counts.entry(base.clone()).or_default();
    *count += 1;
    // No description has two underscores in a row, so a numbered name is never another's.
    ident(&if *count == 1 { base } else { format!("{base}__{count}") })
}

/// How one kind of identifier is spelt.
#[derive(Clone, Copy)]
struct IdentStyle {
    convert_case: fn(&str) -> String,
    /// It goes before an identifier that would not start with a letter.
    prefix: &'static str,
}

const CONSTANT: IdentStyle = IdentStyle { convert_case: str::to_shouty_snake_case, prefix: "N" };
const METHOD: IdentStyle = IdentStyle { convert_case: str::to_snake_case, prefix: "f" };
const FIELD: IdentStyle = IdentStyle { convert_case: str::to_snake_case, prefix: "v" };
const VARIANT: IdentStyle = IdentStyle { convert_case: variant_case, prefix: "P" };

/// Camel case, with an underscore between digits, so that `1.2.3` and `12.3` stay apart.
fn variant_case(name: &str) -> String {
    let mut cased = String::new();
    for word in name.split(|character: char| !character.is_ascii_alphanumeric()) {
        let word = word.to_upper_camel_case();
        if cased.ends_with(char::is_numeric) && word.starts_with(char::is_numeric) {
            cased.push('_');
        }
        cased.push_str(&word);
    }
    cased
}

/// Spells a name in ASCII, since rustc warns of many other identifiers and treats some distinct ones as equal.
fn transliterate(name: &str) -> String {
    let mut ascii = String::new();
    for character in name.chars().take(MAX_NAME_CHARS) {
        if character.is_ascii() {
            ascii.push(character);
        } else {
            ascii.push_str(deunicode::deunicode_char(character).unwrap_or(" "));
        }
    }
    ascii
}

/// Makes a name that is already in the right case start with a letter, and not be a keyword.
fn make_legal(cased: &str, style: IdentStyle) -> String {
    let starts_with_letter = cased.starts_with(|character: char| character.is_ascii_alphabetic());
    let mut legal = if starts_with_letter { cased.to_owned() } else { format!("{}{cased}", style.prefix) };
    if NEWER_KEYWORDS.contains(&legal.as_str()) || syn::parse_str::<Ident>(&legal).is_err() {
        legal.push('_');
    }
    legal
}

/// An identifier for each name, all distinct. Those that would clash get the suffixes `_2`, `_3` and so on.
fn identifiers<'a>(names: impl Iterator<Item = &'a str>, style: IdentStyle) -> Vec<Ident> {
    let names: Vec<_> = names.collect();
    let spell = |name: &&str| make_legal(&(style.convert_case)(&transliterate(name)), style);
    let bases: Vec<_> = names.iter().map(spell).collect();

    // A name that is its own identifier keeps it, even if an earlier name would give the same one.
    let mut taken = FxHashSet::default();
    let mut keeps_name = Vec::new();
    for (name, base) in names.iter().zip(&bases) {
        keeps_name.push(name == base && taken.insert(base.clone()));
    }

    let mut last_suffixes = FxHashMap::<&str, usize>::default();
    let mut identifiers = Vec::new();
    for (base, keeps_name) in bases.iter().zip(keeps_name) {
        let suffix = last_suffixes.entry(base).or_insert(1);
        let mut candidate = base.clone();
        while !keeps_name && !taken.insert(candidate.clone()) {
            *suffix += 1;
            candidate = format!("{}_{suffix}", base.trim_end_matches('_'));
        }
        identifiers.push(ident(&candidate));
    }
    identifiers
}

fn field_names(entry: &Entry) -> Vec<Ident> {
    identifiers(entry.variables[..entry.reported_variables].iter().map(|variable| variable.name.as_str()), FIELD)
}

/// What the code of guards and replacements calls its own variables and functions.
const NAMES_IN_EXPRESSIONS: [&str; 10] =
    ["cx", "scope", "hooks", "result", "of", "int", "items", "solutions", "later", "question"];

/// Whether the code of guards and replacements may use this name itself, as for a partial result or an element.
pub fn is_reserved_in_expressions(name: &str) -> bool {
    let is_temporary = name.strip_prefix(['e', 't']).is_some_and(|number| number.parse::<usize>().is_ok());
    is_temporary || NAMES_IN_EXPRESSIONS.contains(&name)
}

/// The Rust variables for a pattern's variables in the code of guards and replacements. They hide nothing there.
pub fn expression_variables<'a>(names: impl Iterator<Item = &'a str>) -> Vec<Ident> {
    let step_aside = |identifier: Ident| {
        let name = identifier.to_string();
        // Only keywords have been given an underscore at the end, so this name is free.
        if is_reserved_in_expressions(&name) { ident(&(name + "_")) } else { identifier }
    };
    identifiers(names, FIELD).into_iter().map(step_aside).collect()
}

/// The parameters of a hook's method that come after its `scope`.
pub fn parameter_names(hook: &Hook) -> Vec<Ident> {
    if hook.parameters.is_empty() {
        return (1..=hook.arity).map(|position| ident(&format!("arg{position}"))).collect();
    }
    let names = ["scope"].into_iter().chain(hook.parameters.iter().map(String::as_str));
    identifiers(names, FIELD).split_off(1)
}

/// The identifier for each thing that a set names. Each list is in the order of the set's own.
pub struct Names {
    pub heads: Vec<Ident>,
    pub classes: Vec<Ident>,
    pub properties: Vec<Ident>,
    pub symbols: Vec<Ident>,
    pub predicates: Vec<Ident>,
    pub functions: Vec<Ident>,
    /// For each pattern, its variant of the `Match` enum.
    pub variants: Vec<Ident>,
    /// For each pattern, the field of each variable.
    pub fields: Vec<Vec<Ident>>,
}

impl Names {
    pub fn new(set: &PatternSet) -> Self {
        let signature = &set.signature;
        // Predicates and functions are methods of one trait, so they must differ from each other too.
        let hook_names = set.predicates.iter().chain(&set.functions).map(|hook| hook.name.as_str());
        let hooks = identifiers(hook_names, METHOD);
        let (predicates, functions) = hooks.split_at(set.predicates.len());
        Self {
            heads: identifiers(signature.operations().iter().map(|operation| &*operation.name), CONSTANT),
            classes: identifiers(signature.classes().iter().map(|class| &*class.name), CONSTANT),
            properties: identifiers(signature.properties().iter().map(|property| &**property), CONSTANT),
            symbols: identifiers(signature.symbols().iter().map(|symbol| &*symbol.name), CONSTANT),
            predicates: predicates.to_vec(),
            functions: functions.to_vec(),
            variants: identifiers(set.entries.iter().map(|entry| entry.name.value.as_str()), VARIANT),
            fields: set.entries.iter().map(field_names).collect(),
        }
    }

    /// The path of a head's constant.
    pub fn head(&self, head: Head) -> TokenStream {
        let name = &self.heads[head.0 as usize];
        quote!(heads::#name)
    }

    /// A head's name as a word of a variable's or a function's name.
    pub fn lowercase_head(&self, head: Head) -> String {
        make_legal(&self.heads[head.0 as usize].to_string().to_snake_case(), FIELD)
    }

    /// The path of a class's constant.
    pub fn class(&self, class: Class) -> TokenStream {
        let name = &self.classes[class.0 as usize];
        quote!(classes::#name)
    }

    /// The name of the function that tests for a class.
    pub fn lowercase_class(&self, class: Class) -> Ident {
        ident(&make_legal(&self.classes[class.0 as usize].to_string().to_lowercase(), METHOD))
    }

    /// The path of a property's constant.
    pub fn property(&self, property: Property) -> TokenStream {
        let name = &self.properties[property.0 as usize];
        quote!(properties::#name)
    }
}

#[test]
fn no_three_names_share_an_identifier() {
    let long = "a".repeat(MAX_NAME_CHARS);
    let long_with_suffix = format!("{long}_2");
    let mut pool = vec!["type", "type_", "Type", "type_2", "Self", "Self_", "self", "Self_2", "gen", "gen_", "1", "v1"];
    pool.extend(["N1", "P1", "f1", "", "_", "\u{e000}", "v", "P", "N", "ä", "a", "A", &long, &long_with_suffix]);
    for style in [CONSTANT, METHOD, FIELD, VARIANT] {
        for first in &pool {
            for second in &pool {
                for third in ["type", "Self", "\u{e001}", &long.to_uppercase()] {
                    let given = identifiers([*first, *second, third].into_iter(), style);
                    assert_eq!(given.iter().collect::<FxHashSet<_>>().len(), 3, "{first}, {second}, {third}");
                }
            }
        }
    }
}
