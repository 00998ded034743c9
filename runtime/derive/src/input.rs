//! Reads a type and its `tree` attributes.

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Data, DeriveInput, Error, Expr, Fields, Ident, LitStr, Member, Path, Result, Token, Type};

pub struct Input<'a> {
    pub item: &'a DeriveInput,
    pub membership: Membership,
    pub transient: Vec<LitStr>,
    /// A struct has one.
    pub variants: Vec<Variant<'a>>,
}

pub enum Membership {
    /// It names this generated module, and lists no family.
    Alone(Path),
    /// It names this generated module, and lists these other types.
    Founder(Path, Vec<Type>),
    /// This type lists it.
    Listed(Box<Type>),
    Operators,
}

pub struct Variant<'a> {
    pub ident: &'a Ident,
    pub is_struct: bool,
    /// The name under which the set may know it.
    pub name: String,
    pub is_renamed: bool,
    pub sort: Sort,
    pub is_unique: bool,
    pub fields: Vec<Field<'a>>,
    /// What is wrong with its fields. They then count as ignored, so that the rest of the family gives no further errors.
    pub mistake: Option<Error>,
}

/// What a variant is.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    /// The head or the symbol of its name or of its operator, if the set declares that.
    Named,
    Atom(AtomKind),
    Wrapper,
    /// Whatever its flattened field is.
    Flattened,
}

#[derive(Clone, Copy, PartialEq)]
pub enum AtomKind {
    Int,
    Float,
    Bool,
    Symbol,
    Str,
    Interned,
}

const ATOM_KINDS: [(&str, AtomKind); 6] = [
    ("int", AtomKind::Int),
    ("float", AtomKind::Float),
    ("bool", AtomKind::Bool),
    ("symbol", AtomKind::Symbol),
    ("str", AtomKind::Str),
    ("interned", AtomKind::Interned),
];

pub struct Field<'a> {
    pub member: Member,
    pub ty: &'a Type,
    pub mark: Mark,
}

pub enum Mark {
    None,
    Keep,
    List,
    /// The innermost values in it are atoms of this kind.
    Atom(AtomKind),
    Flatten,
    /// It is an operator, whose heads have this prefix.
    Head(String),
    Ignore(Inheritance),
}

/// Where a new node gets an ignored field.
pub enum Inheritance {
    Clone,
    Through(Box<Expr>),
    New(Box<Expr>),
}

impl Field<'_> {
    pub fn span(&self) -> Span {
        self.ty.span()
    }

    pub fn is_ignored(&self) -> bool {
        matches!(self.mark, Mark::Ignore(_))
    }
}

/// Calls `read` with each item of each `tree` attribute.
fn read_attributes(attributes: &[Attribute], mut read: impl FnMut(ParseNestedMeta<'_>) -> Result<()>) -> Result<()> {
    let mut own = attributes.iter().filter(|attribute| attribute.path().is_ident("tree"));
    own.try_for_each(|attribute| attribute.parse_nested_meta(&mut read))
}

/// The list in parentheses after an attribute's name, which may be left out.
fn list<T: syn::parse::Parse>(meta: &ParseNestedMeta<'_>) -> Result<Vec<T>> {
    if !meta.input.peek(syn::token::Paren) {
        return Ok(Vec::new());
    }
    let items;
    syn::parenthesized!(items in meta.input);
    Ok(Punctuated::<T, Token![,]>::parse_terminated(&items)?.into_iter().collect())
}

impl<'a> Input<'a> {
    pub fn new(item: &'a DeriveInput) -> Result<Self> {
        let (mut set, mut listed, mut founder, mut is_operators) = (None, None, None, false);
        let mut transient = Vec::new();
        let mut of_struct = VariantAttributes::default();
        read_attributes(&item.attrs, |meta| {
            let word = meta.path.get_ident().map(Ident::to_string).unwrap_or_default();
            match word.as_str() {
                "set" if set.is_none() => set = Some(meta.value()?.parse()?),
                "family" if meta.input.peek(Token![=]) => founder = Some(meta.value()?.parse()?),
                "family" => listed.get_or_insert_with(Vec::new).extend(list::<Type>(&meta)?),
                "transient" => transient.extend(list::<LitStr>(&meta)?),
                "operators" => is_operators = true,
                _ if matches!(item.data, Data::Struct(_)) && word != "set" => return of_struct.read(&meta),
                _ => {
                    return Err(
                        meta.error("expected one `set = MODULE`, `family`, `transient(\"HEAD\")` or `operators`")
                    );
                }
            }
            Ok(())
        })?;
        let membership = match (set, listed, founder, is_operators) {
            (Some(set), None, None, false) => Membership::Alone(set),
            (Some(set), Some(listed), None, false) => Membership::Founder(set, listed),
            (None, None, Some(founder), false) if transient.is_empty() => Membership::Listed(founder),
            (None, None, None, true) if transient.is_empty() => Membership::Operators,
            _ => {
                let message = "name the generated module: `#[tree(set = MODULE)]`. One type of a family does that, and has \
                               `family(OTHERS)` and any `transient`. The others have only `#[tree(family = THAT_TYPE)]`, \
                               and an enum of operators only `#[tree(operators)]`";
                return Err(Error::new(item.ident.span(), message));
            }
        };
        let variants = match &item.data {
            Data::Enum(data) => read_variants(data)?,
            Data::Struct(data) => vec![Variant::new(&item.ident, of_struct, &data.fields, true)],
            Data::Union(_) => return Err(Error::new(item.ident.span(), "`Tree` is derived for an enum or a struct")),
        };
        let is_no_operator =
            |variant: &&Variant<'_>| variant.is_struct || !variant.fields.is_empty() || variant.is_unique;
        if let Some(variant) = variants.iter().find(is_no_operator).filter(|_| is_operators) {
            return Err(Error::new(
                variant.ident.span(),
                "an operator is a variant without fields, and can only be renamed",
            ));
        }
        Ok(Self { item, membership, transient, variants })
    }

    pub fn is_in_family(&self) -> bool {
        !matches!(self.membership, Membership::Alone(_))
    }
}

fn read_variants(data: &syn::DataEnum) -> Result<Vec<Variant<'_>>> {
    let mut variants: Vec<Variant<'_>> = Vec::new();
    for variant in &data.variants {
        let mut attributes = VariantAttributes::default();
        read_attributes(&variant.attrs, |meta| attributes.read(&meta))?;
        let variant = Variant::new(&variant.ident, attributes, &variant.fields, false);
        if let Some(other) = variants.iter().find(|other| other.means_the_same_as(&variant)) {
            let message = format!("`{}` and `{}` would stand for the same terms", other.ident, variant.ident);
            return Err(Error::new(variant.ident.span(), message));
        }
        variants.push(variant);
    }
    Ok(variants)
}

#[derive(Default)]
struct VariantAttributes {
    name: Option<String>,
    sort: Option<Sort>,
    is_unique: bool,
}

impl VariantAttributes {
    fn read(&mut self, meta: &ParseNestedMeta<'_>) -> Result<()> {
        if meta.path.is_ident("unique") {
            self.is_unique = true;
        } else if self.name.is_some() || self.sort.is_some() {
            return Err(meta.error("a variant has either one name or one kind of atom"));
        } else if let Some(&(_, kind)) = ATOM_KINDS.iter().find(|(word, _)| meta.path.is_ident(word)) {
            self.sort = Some(Sort::Atom(kind));
        } else if meta.path.is_ident("wrapper") {
            self.sort = Some(Sort::Wrapper);
        } else if meta.path.is_ident("name") {
            self.name = Some(meta.value()?.parse::<LitStr>()?.value());
        } else {
            let expected = "expected `int`, `float`, `bool`, `symbol`, `str`, `interned`, `wrapper`, `unique` or \
                            `name = \"NAME\"`";
            return Err(meta.error(expected));
        }
        Ok(())
    }
}

impl<'a> Variant<'a> {
    fn new(ident: &'a Ident, attributes: VariantAttributes, fields: &'a Fields, is_struct: bool) -> Self {
        let mut mistake = None;
        let read = |(member, field): (Member, &'a syn::Field)| {
            let mark = read_mark(field).unwrap_or_else(|error| {
                mistake.get_or_insert(error);
                Mark::Keep
            });
            Field { member, ty: &field.ty, mark }
        };
        let fields: Vec<_> = fields.members().zip(fields).map(read).collect();
        let is_flattened = fields.iter().any(|field| matches!(field.mark, Mark::Flatten));
        let mut variant = Self {
            ident,
            is_struct,
            is_renamed: attributes.name.is_some(),
            name: attributes.name.unwrap_or_else(|| ident.unraw().to_string()),
            sort: attributes.sort.unwrap_or(if is_flattened { Sort::Flattened } else { Sort::Named }),
            is_unique: attributes.is_unique,
            fields,
            mistake: None,
        };
        variant.mistake = mistake.or_else(|| variant.check_fields().err());
        if variant.mistake.is_some() {
            (variant.sort, variant.is_renamed) = (Sort::Named, false);
            let never = || Mark::Ignore(Inheritance::New(syn::parse_quote!(::core::unreachable!())));
            variant.fields.iter_mut().for_each(|field| field.mark = never());
        }
        variant
    }

    /// Makes sure that the variant has a use for each field.
    fn check_fields(&self) -> Result<()> {
        let counted: Vec<_> = self.fields.iter().filter(|field| !field.is_ignored()).collect();
        let is_main = |field: &Field<'_>| match self.sort {
            Sort::Flattened => matches!(field.mark, Mark::Flatten),
            Sort::Atom(_) => matches!(field.mark, Mark::None | Mark::Keep),
            _ => matches!(field.mark, Mark::None),
        };
        let main = counted.iter().position(|field| is_main(field));
        let extra = counted.iter().enumerate().find(|&(index, _)| Some(index) != main).map(|(_, field)| field.span());
        let is_head = |field: &&&Field<'_>| matches!(field.mark, Mark::Head(_));
        let (span, message) = match self.sort {
            Sort::Named => match counted.iter().filter(is_head).nth(usize::from(!self.is_renamed)) {
                Some(field) => (field.span(), "a variant gets its head from one operator, or else from its name"),
                None => return Ok(()),
            },
            Sort::Flattened if self.is_renamed => (self.ident.span(), "what is flattened has no name of its own"),
            _ if extra.is_none() && main.is_some() => return Ok(()),
            Sort::Atom(_) => (
                extra.unwrap_or(self.ident.span()),
                "an atom has exactly one field, which holds its value. Mark any other `#[tree(ignore)]`",
            ),
            Sort::Wrapper => (
                extra.unwrap_or(self.ident.span()),
                "a wrapper has exactly one field, which holds its child. Mark any other `#[tree(ignore)]`",
            ),
            Sort::Flattened => (
                extra.unwrap_or(self.ident.span()),
                "the node is what its flattened field is, so it has no place for this one. Mark it `#[tree(ignore)]`",
            ),
        };
        Err(Error::new(span, message))
    }

    /// The field that chooses the head, and the prefix of its heads.
    pub fn operator(&self) -> Option<(usize, &str)> {
        self.fields.iter().enumerate().find_map(|(index, field)| match &field.mark {
            Mark::Head(prefix) => Some((index, prefix.as_str())),
            _ => None,
        })
    }

    /// The fields that hold its arguments, its value or what it stands for, with their indices.
    pub fn contents(&self) -> impl Iterator<Item = (usize, &Field<'a>)> + Clone {
        self.fields.iter().enumerate().filter(|(_, field)| !matches!(field.mark, Mark::Ignore(_) | Mark::Head(_)))
    }

    fn means_the_same_as(&self, other: &Self) -> bool {
        let is_bare = |variant: &Self| variant.contents().next().is_none();
        match (self.sort, other.sort) {
            (Sort::Atom(own), Sort::Atom(other)) => own == other && own != AtomKind::Interned,
            (Sort::Named, Sort::Named) if self.operator().or(other.operator()).is_none() => {
                self.name == other.name && is_bare(self) == is_bare(other)
            }
            _ => false,
        }
    }
}

fn read_mark(field: &syn::Field) -> Result<Mark> {
    let mut mark = Mark::None;
    read_attributes(&field.attrs, |meta| {
        let word = meta.path.get_ident().map(Ident::to_string).unwrap_or_default();
        mark = match (&mark, word.as_str()) {
            (Mark::None, "keep") => Mark::Keep,
            (Mark::None, "list") => Mark::List,
            (Mark::None, "symbol") => Mark::Atom(AtomKind::Symbol),
            (Mark::None, "interned") => Mark::Atom(AtomKind::Interned),
            (Mark::None, "flatten") => Mark::Flatten,
            (Mark::None, "head") => Mark::Head(String::new()),
            (Mark::None, "ignore") => Mark::Ignore(Inheritance::Clone),
            (Mark::Head(_), "prefix") => Mark::Head(meta.value()?.parse::<LitStr>()?.value()),
            (Mark::Ignore(Inheritance::Clone), "inherit") => Mark::Ignore(Inheritance::Through(meta.value()?.parse()?)),
            (Mark::Ignore(Inheritance::Clone), "new") => Mark::Ignore(Inheritance::New(meta.value()?.parse()?)),
            _ => {
                let expected = "a field has one of `flatten`, `head`, `ignore`, `symbol`, `interned`, `list` and `keep`. \
                                `prefix = \"...\"` may follow `head`, and `inherit = ...` or `new = ...` may follow `ignore`";
                return Err(meta.error(expected));
            }
        };
        Ok(())
    })?;
    Ok(mark)
}
