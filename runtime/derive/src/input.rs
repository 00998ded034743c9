//! Reads an enum and its `tree` attributes.

use crate::layout::Layout;
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::{Attribute, Data, DeriveInput, Error, Ident, LitStr, Member, Path, Result, Token};

pub struct TreeEnum<'a> {
    pub item: &'a DeriveInput,
    /// The generated module.
    pub set: Path,
    pub transient: Vec<LitStr>,
    pub variants: Vec<Variant<'a>>,
}

pub struct Variant<'a> {
    pub ident: &'a Ident,
    /// The name under which the set may know it.
    pub name: String,
    pub is_renamed: bool,
    pub atom: Option<AtomKind>,
    pub fields: Vec<(Member, Layout)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum AtomKind {
    Int,
    Float,
    Symbol,
    Str,
}

const ATOM_KINDS: [(&str, AtomKind); 4] =
    [("int", AtomKind::Int), ("float", AtomKind::Float), ("symbol", AtomKind::Symbol), ("str", AtomKind::Str)];

fn tree_attributes(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes.iter().filter(|attribute| attribute.path().is_ident("tree"))
}

impl<'a> TreeEnum<'a> {
    pub fn new(item: &'a DeriveInput) -> Result<Self> {
        let Data::Enum(data) = &item.data else {
            return Err(Error::new(
                item.ident.span(),
                "`Tree` is derived only for an enum; implement it for other types",
            ));
        };
        let mut set = None;
        let mut transient = Vec::new();
        for attribute in tree_attributes(&item.attrs) {
            attribute.parse_nested_meta(|meta| {
                if meta.path.is_ident("set") && set.is_none() {
                    set = Some(meta.value()?.parse()?);
                } else if meta.path.is_ident("transient") {
                    let names;
                    syn::parenthesized!(names in meta.input);
                    transient.extend(Punctuated::<LitStr, Token![,]>::parse_terminated(&names)?);
                } else {
                    return Err(meta.error("expected one `set = MODULE`, or `transient(\"HEAD\")`"));
                }
                Ok(())
            })?;
        }
        let set =
            set.ok_or_else(|| Error::new(item.ident.span(), "name the generated module: `#[tree(set = MODULE)]`"))?;

        let mut variants: Vec<Variant<'_>> = Vec::new();
        for variant in &data.variants {
            let variant = Variant::new(variant, &item.ident)?;
            if let Some(other) = variants.iter().find(|other| other.means_the_same_as(&variant)) {
                let message = format!("`{}` and `{}` would stand for the same terms", other.ident, variant.ident);
                return Err(Error::new(variant.ident.span(), message));
            }
            variants.push(variant);
        }
        Ok(Self { item, set, transient, variants })
    }
}

impl<'a> Variant<'a> {
    fn new(variant: &'a syn::Variant, tree: &Ident) -> Result<Self> {
        let mut name = None;
        let mut atom = None;
        for attribute in tree_attributes(&variant.attrs) {
            attribute.parse_nested_meta(|meta| {
                let kind = ATOM_KINDS.iter().find(|(word, _)| meta.path.is_ident(word));
                if name.is_some() || atom.is_some() {
                    return Err(meta.error("a variant has either one name or one kind of atom"));
                } else if let Some(&(_, kind)) = kind {
                    atom = Some(kind);
                } else if meta.path.is_ident("name") {
                    name = Some(meta.value()?.parse::<LitStr>()?.value());
                } else {
                    return Err(meta.error("expected `int`, `float`, `symbol`, `str` or `name = \"NAME\"`"));
                }
                Ok(())
            })?;
        }
        let layouts = variant.fields.iter().map(|field| field_layout(field, tree));
        let fields: Vec<_> = variant.fields.members().zip(layouts.collect::<Result<Vec<_>>>()?).collect();
        if atom.is_some() && !matches!(fields[..], [(_, Layout::Data)]) {
            return Err(Error::new(variant.ident.span(), "an atom has exactly one field, which holds its value"));
        }
        let is_renamed = name.is_some();
        let name = name.unwrap_or_else(|| variant.ident.unraw().to_string());
        Ok(Self { ident: &variant.ident, name, is_renamed, atom, fields })
    }

    fn means_the_same_as(&self, other: &Self) -> bool {
        let has_same_name = self.name == other.name && self.fields.is_empty() == other.fields.is_empty();
        self.atom == other.atom && (self.atom.is_some() || has_same_name)
    }
}

fn field_layout(field: &syn::Field, tree: &Ident) -> Result<Layout> {
    let mut is_kept = false;
    for attribute in tree_attributes(&field.attrs) {
        attribute.parse_nested_meta(|meta| {
            is_kept = meta.path.is_ident("keep");
            if is_kept { Ok(()) } else { Err(meta.error("expected `keep`")) }
        })?;
    }
    if is_kept { Ok(Layout::Data) } else { Layout::new(&field.ty, tree) }
}
