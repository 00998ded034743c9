//! Rust identifiers for the names in a set, which can be any text.

use crate::model::set::PatternSet;
use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::quote;
use rustc_hash::{FxHashMap, FxHashSet};

/// Keywords of any edition that `syn` accepts as identifiers.
const NEWER_KEYWORDS: [&str; 2] = ["gen", "try"];

pub fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

pub fn number(value: impl TryInto<i128>) -> Literal {
    Literal::i128_unsuffixed(value.try_into().unwrap_or_default())
}

pub fn hex(value: u64) -> TokenStream {
    format!("{value:#x}").parse().unwrap_or_default()
}

/// A hash that is the same on every machine. Names made from it stay when other patterns change.
pub fn stable_hash(text: &str) -> u32 {
    text.bytes().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

/// Numbers below 2^24 for the texts, from their hashes, all different.
pub fn stable_ids<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<u32> {
    let mut taken = FxHashSet::default();
    texts.map(|text| (stable_hash(text) >> 8..).find(|&id| taken.insert(id)).unwrap_or_default()).collect()
}

/// Only ASCII, since rustc warns of many other identifiers and treats some distinct ones as equal.
fn ascii(name: &str) -> String {
    let spell = |character: char| match character {
        _ if character.is_ascii() => character.to_string(),
        _ => deunicode::deunicode_char(character).map_or(" ".into(), String::from),
    };
    name.chars().take(100).map(spell).collect()
}

/// Distinct identifiers in one style. `prefix` starts those that would not start with a letter.
fn identifiers<'a>(names: impl Iterator<Item = &'a str>, style: fn(&str) -> String, prefix: &str) -> Vec<Ident> {
    let names: Vec<_> = names.map(|name| (name, style(&ascii(name)))).collect();
    // A name that is its own identifier keeps it, so `A` and `a` become `a_2` and `a`.
    let mut taken: FxHashSet<_> =
        names.iter().filter(|(name, styled)| name == styled).map(|(_, styled)| styled.clone()).collect();
    let mut suffixes = FxHashMap::<String, usize>::default();
    let identifier = |(name, styled): (&str, String)| {
        let mut base =
            if styled.starts_with(|c: char| c.is_ascii_alphabetic()) { styled } else { format!("{prefix}{styled}") };
        if NEWER_KEYWORDS.contains(&base.as_str()) || syn::parse_str::<Ident>(&base).is_err() {
            base.push('_');
        }
        let (mut candidate, suffix) = (base.clone(), suffixes.entry(base.clone()).or_insert(1));
        while candidate != name && !taken.insert(candidate.clone()) {
            *suffix += 1;
            candidate = format!("{}_{suffix}", base.trim_end_matches('_'));
        }
        ident(&candidate)
    };
    names.into_iter().map(identifier).collect()
}

/// Camel case, but `1.2.3` and `12.3` stay apart.
fn variant_style(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).map(str::to_upper_camel_case);
    words.fold(String::new(), |styled, word| {
        let is_between_digits = styled.ends_with(char::is_numeric) && word.starts_with(char::is_numeric);
        styled + if is_between_digits { "_" } else { "" } + &word
    })
}

/// The rules here decide the API of generated modules, so they must not change.
pub struct Names {
    pub heads: Vec<Ident>,
    pub classes: Vec<Ident>,
    pub properties: Vec<Ident>,
    pub symbols: Vec<Ident>,
    pub predicates: Vec<Ident>,
    pub functions: Vec<Ident>,
    pub variants: Vec<Ident>,
    /// For each pattern, by variable.
    pub fields: Vec<Vec<Ident>>,
}

impl Names {
    pub fn new(set: &PatternSet) -> Self {
        let signature = &set.signature;
        let constants = |names: &mut dyn Iterator<Item = &str>| identifiers(names, str::to_shouty_snake_case, "N");
        let hooks = set.predicates.iter().chain(&set.functions).map(|hook| hook.name.as_str());
        let mut predicates = identifiers(hooks, str::to_snake_case, "f");
        let fields = set.entries.iter().map(|entry| {
            identifiers(entry.variables.iter().map(|variable| variable.name.as_str()), str::to_snake_case, "v")
        });
        Self {
            heads: constants(&mut signature.operations().iter().map(|operation| &*operation.name)),
            classes: constants(&mut signature.classes().iter().map(|class| &*class.name)),
            properties: constants(&mut signature.properties().iter().map(|property| &**property)),
            symbols: constants(&mut signature.symbols().iter().map(|symbol| &*symbol.name)),
            functions: predicates.split_off(set.predicates.len()),
            predicates,
            variants: identifiers(set.entries.iter().map(|entry| entry.name.value.as_str()), variant_style, "P"),
            fields: fields.collect(),
        }
    }

    pub fn head(&self, head: matcher_rt::Head) -> TokenStream {
        let name = &self.heads[head.0 as usize];
        quote!(heads::#name)
    }

    pub fn class(&self, class: matcher_rt::Class) -> TokenStream {
        let name = &self.classes[class.0 as usize];
        quote!(classes::#name)
    }

    pub fn property(&self, property: matcher_rt::Property) -> TokenStream {
        let name = &self.properties[property.0 as usize];
        quote!(properties::#name)
    }
}
