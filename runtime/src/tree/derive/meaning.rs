//! What each variant is to the set, and whether it fits. A macro cannot see the set, so rustc works that out from these.

use super::fields::Shape;
use alloc::borrow::Cow;
use matcher_core::v1::Name;
use matcher_core::{Head, Signature};

/// What a variant is to the set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Head(Head),
    /// The declared symbol with this index.
    Symbol(u32),
    Unknown,
}

impl Meaning {
    pub const fn is_head(self) -> bool {
        matches!(self, Self::Head(_))
    }
}

/// The name under which the set may know a variant or an operator.
#[derive(Clone, Copy)]
pub struct VariantName {
    pub text: &'static str,
    /// Whether an attribute has given it. Then the set has to declare it.
    pub is_given: bool,
}

/// Looks up a variant by `prefix` and its name. One that `is_bare`, having no fields that count, may be a symbol.
#[track_caller]
pub const fn meaning(signature: &Signature, prefix: &str, name: VariantName, is_bare: bool) -> Meaning {
    match (symbol(signature, prefix, name.text), head(signature, prefix, name.text)) {
        (Some(symbol), _) if is_bare => Meaning::Symbol(symbol as u32),
        (_, Some(head)) => Meaning::Head(Head(head as u32)),
        _ if name.is_given && prefix.is_empty() => {
            fail(&["the set declares no head or fitting symbol named `", name.text, "`"])
        }
        _ => Meaning::Unknown,
    }
}

/// The meaning of a variant for each of its operators.
#[track_caller]
pub const fn meanings<const N: usize>(
    signature: &Signature,
    prefix: &str,
    names: &[VariantName],
    is_bare: bool,
) -> [Meaning; N] {
    let mut meanings = [Meaning::Unknown; N];
    let mut index = 0;
    while index < N {
        meanings[index] = meaning(signature, prefix, names[index], is_bare);
        index += 1;
    }
    meanings
}

/// The meanings of a variant that holds a `bool`.
pub const fn meanings_of_bool(signature: &Signature) -> [Meaning; 2] {
    const fn of(signature: &Signature, name: &str) -> Meaning {
        if let Some(index) = symbol(signature, "", name) { Meaning::Symbol(index as u32) } else { Meaning::Unknown }
    }
    [of(signature, "false"), of(signature, "true")]
}

/// Stops the compiler unless a field can hold arguments of its variant's heads. `before` is the shape of the earlier fields.
#[track_caller]
pub const fn check_field(signature: &Signature, meanings: &[Meaning], before: Shape, field: Shape, is_in_family: bool) {
    let mut index = 0;
    while index < meanings.len() && !meanings[index].is_head() {
        index += 1;
    }
    let Some(&Meaning::Head(head)) = meanings.split_at(index).1.first() else { return };
    let problem = if field.is_opaque {
        "so a rule could not make this field. Derive `Tree` for its type and list that in the family, \
         or mark it `#[tree(ignore)]`"
    } else if field.has_atoms && !is_in_family {
        "so this field would be one of its arguments. Add `family` to the type's `#[tree(...)]` to allow that, \
         or mark it `#[tree(ignore)]`"
    } else if field.is_irregular {
        "and its arguments would not tell how to fill this field. Put the inner part into a type that derives `Tree`"
    } else if before.then(field).is_irregular {
        "and its arguments would not tell where this second `Vec` or `Option` starts. \
         Put one of the two into a type that derives `Tree`"
    } else {
        return;
    };
    fail(&["`", text(&signature.operations()[head.0 as usize].name), "` is a head of the set, ", problem])
}

/// Stops the compiler if a variant holds just one marked name, which patterns would not see. The mark is likely misplaced.
#[track_caller]
pub const fn check_lone_name(meanings: &[Meaning], shape: Shape) {
    assert!(
        !matches!(meanings, [Meaning::Unknown]) || shape.spare > 0,
        "the set does not know this variant, so no pattern would see this name. If the variant is the name, move the mark \
         from the field to the variant. Else mark the field `#[tree(keep)]`"
    );
}

/// Stops the compiler unless a variant whose fields have this shape can hold the arguments of each of its heads.
#[track_caller]
pub const fn check_arity(signature: &Signature, meanings: &[Meaning], shape: Shape) {
    let Some((first, others)) = meanings.split_first() else { return };
    if let Meaning::Head(head) = *first {
        let operation = &signature.operations()[head.0 as usize];
        let is_associative = operation.laws.associative;
        let problem = match (shape.spare, operation.max_arity) {
            (0, Some(arity)) if shape.fixed != arity => "` has another arity in the set",
            (1.., Some(_)) => {
                "` has a fixed arity in the set, so it needs a field for each argument, and no `Vec` or `Option`"
            }
            (0, None) if is_associative && shape.fixed != 2 => {
                "` is associative in the set, so it needs two fields or a Vec"
            }
            (0, None) if !is_associative && shape.fixed < operation.min_arity => {
                "` has fewer fields than its `min_arity` in the set"
            }
            _ => "",
        };
        if !problem.is_empty() {
            fail(&["`", text(&operation.name), problem]);
        }
    }
    if !others.is_empty() {
        // Halving keeps the recursion within what the compiler allows.
        let (left, right) = others.split_at(others.len() / 2);
        check_arity(signature, left, shape);
        check_arity(signature, right, shape);
    }
}

/// The meanings of the variants of one type.
pub type Meanings = &'static [&'static [Meaning]];

/// Stops the compiler if a variant with operators stands for a head that another variant of its type has too.
#[track_caller]
pub const fn check_operators(signature: &Signature, own: &[Meaning], all: Meanings) {
    let mut index = 0;
    while index < own.len() {
        if let Meaning::Head(head) = own[index]
            && count_head(&[all], head) > 1
        {
            let advice = "`. Give this field a `#[tree(head, prefix = \"...\")]`, or rename one of them";
            fail(&[
                "two variants would stand for the head `",
                text(&signature.operations()[head.0 as usize].name),
                advice,
            ]);
        }
        index += 1;
    }
}

/// Stops the compiler unless each head of the set has a variant in one of the types, or is `transient`.
#[track_caller]
pub const fn check_heads(signature: &Signature, types: &[Meanings], transient: &[&str]) {
    let mut index = 0;
    while index < transient.len() {
        if head(signature, "", transient[index]).is_none() {
            fail(&["the set declares no head named `", transient[index], "`"]);
        }
        index += 1;
    }
    let operations = signature.operations();
    let mut head = 0;
    while head < operations.len() {
        let name = text(&operations[head].name);
        if count_head(types, Head(head as u32)) == 0 && !contains(transient, name) {
            let advice = "` has no variant. If only rules make it, list it in `#[tree(transient(\"...\"))]`";
            fail(&["the set's head `", name, advice]);
        }
        head += 1;
    }
}

/// Whether one of the variants stands for the declared symbol with this index.
#[inline]
pub fn has_symbol(variants: Meanings, symbol: u32) -> bool {
    variants.iter().any(|meanings| meanings.contains(&Meaning::Symbol(symbol)))
}

const fn count_head(mut types: &[Meanings], head: Head) -> usize {
    let mut count = 0;
    while let [variants, other_types @ ..] = types {
        let mut variants = *variants;
        while let [meanings, other_variants @ ..] = variants {
            let mut meanings = *meanings;
            while let [meaning, others @ ..] = meanings {
                count += matches!(meaning, Meaning::Head(own) if own.0 == head.0) as usize;
                meanings = others;
            }
            variants = other_variants;
        }
        types = other_types;
    }
    count
}

const fn contains(names: &[&str], name: &str) -> bool {
    let mut index = 0;
    while index < names.len() && !is_named(names[index], "", name) {
        index += 1;
    }
    index < names.len()
}

const fn head(signature: &Signature, prefix: &str, name: &str) -> Option<usize> {
    let operations = signature.operations();
    let mut index = 0;
    while index < operations.len() && !is_named(text(&operations[index].name), prefix, name) {
        index += 1;
    }
    if index < operations.len() { Some(index) } else { None }
}

const fn symbol(signature: &Signature, prefix: &str, name: &str) -> Option<usize> {
    let symbols = signature.symbols();
    let mut index = 0;
    while index < symbols.len() && !is_named(text(&symbols[index].name), prefix, name) {
        index += 1;
    }
    if index < symbols.len() { Some(index) } else { None }
}

const fn text(name: &Name) -> &str {
    match name {
        Cow::Borrowed(text) => text,
        Cow::Owned(text) => text.as_str(),
    }
}

/// Whether `whole` is `prefix` and then `name`.
const fn is_named(whole: &str, prefix: &str, name: &str) -> bool {
    let (whole, prefix, name) = (whole.as_bytes(), prefix.as_bytes(), name.as_bytes());
    if whole.len() != prefix.len() + name.len() {
        return false;
    }
    let mut index = 0;
    while index < whole.len()
        && whole[index] == if index < prefix.len() { prefix[index] } else { name[index - prefix.len()] }
    {
        index += 1;
    }
    index == whole.len()
}

/// Panics with the texts in a row. Nothing can be formatted at compile time.
#[track_caller]
const fn fail(mut parts: &[&str]) -> ! {
    const LONGEST_PART: usize = 200;
    let mut buffer = [0; 4 * LONGEST_PART];
    let mut length = 0;
    while let [part, others @ ..] = parts {
        let bytes = if part.len() <= LONGEST_PART { part.as_bytes() } else { b"..." };
        buffer.split_at_mut(length).1.split_at_mut(bytes.len()).0.copy_from_slice(bytes);
        length += bytes.len();
        parts = others;
    }
    match core::str::from_utf8(buffer.split_at(length).0) {
        Ok(message) => panic!("{}", message),
        Err(_) => unreachable!(),
    }
}
