//! Keeps the crates in layers.
//!
//! A *unit* is a folder of `src`, at any depth, or a file that lies directly in `src`. Its first comment has a line
//! such as "May use: `syntax`, `model`." Leave to use a folder extends to the folders inside it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use syn::visit::Visit;

/// The segments of a module's path, from the crate's root.
type ModulePath = Vec<String>;

/// The files of a crate by their module paths, without `lib.rs` and `main.rs`.
#[derive(Default)]
struct Crate {
    files: BTreeMap<ModulePath, String>,
    units: BTreeSet<ModulePath>,
}

impl Crate {
    fn read(src: &str) -> Self {
        let mut sources = Self::default();
        sources.read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join(src), &[]);
        sources
    }

    fn read_folder(&mut self, folder: &Path, module: &[String]) {
        for entry in std::fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let name = path.file_stem().unwrap().to_str().unwrap();
            let inner = [module, &[name.to_owned()]].concat();
            if path.is_dir() {
                self.read_folder(&path, &inner);
            } else if path.extension().is_none_or(|extension| extension != "rs") {
                continue;
            } else if name == "mod" {
                self.add(module.to_vec(), true, &std::fs::read_to_string(&path).unwrap());
            } else if !module.is_empty() || !matches!(name, "lib" | "main") {
                self.add(inner, module.is_empty(), &std::fs::read_to_string(&path).unwrap());
            }
        }
    }

    fn add(&mut self, module: ModulePath, is_unit: bool, text: &str) {
        if is_unit {
            self.units.insert(module.clone());
        }
        self.files.insert(module, text.into());
    }

    /// The innermost unit that holds the item with this path. The crate's root is no unit.
    fn unit_of(&self, path: &[String]) -> Option<String> {
        let length = (1..=path.len()).rfind(|&length| self.units.contains(&path[..length]))?;
        Some(path[..length].join("::"))
    }

    /// The units that a unit's first comment allows.
    fn allowed(&self, unit: &str) -> Option<Vec<&str>> {
        let text = &self.files[&unit.split("::").map(String::from).collect::<Vec<_>>()];
        let (_, after) = text.split_once("//! May use:")?;
        let (sentence, _) = after.split_once('.')?;
        Some(sentence.split('`').skip(1).step_by(2).collect())
    }

    /// Pairs of a unit and another one that it uses.
    fn uses(&self) -> BTreeSet<(String, String)> {
        let mut uses = BTreeSet::new();
        for (module, text) in &self.files {
            let mut paths = Paths { module: module.clone(), found: Vec::new() };
            paths.visit_file(&syn::parse_file(text).unwrap());
            let user = self.unit_of(module).unwrap();
            for path in paths.found {
                let used = self.unit_of(&path).unwrap_or_else(|| format!("the root's {}", path.join("::")));
                if used != user {
                    uses.insert((user.clone(), used));
                }
            }
        }
        uses
    }

    fn violations(&self) -> Vec<String> {
        let units = self.units.iter().map(|unit| unit.join("::"));
        let silent = units.filter(|unit| self.allowed(unit).is_none());
        let mut violations: Vec<_> = silent.map(|unit| format!("{unit} does not say what it may use")).collect();
        let mut uses = self.uses();
        for (user, used) in &uses {
            let is_ancestor = |allowed: &str| user.starts_with(&format!("{allowed}::"));
            let covers = |allowed: &&str| {
                used == allowed || (used.starts_with(&format!("{allowed}::")) && !is_ancestor(allowed))
            };
            if !self.allowed(user).unwrap_or_default().iter().any(covers) {
                violations.push(format!("{user} may not use {used}"));
            }
        }
        // Dropping the uses of units that use nothing, again and again, leaves only what leads into a circle.
        loop {
            let users: BTreeSet<_> = uses.iter().map(|(user, _)| user.clone()).collect();
            let before = uses.len();
            uses.retain(|(_, used)| users.contains(used));
            if uses.len() == before {
                break;
            }
        }
        violations.extend(uses.iter().map(|(user, used)| format!("{user} leads into a circle through {used}")));
        violations
    }
}

/// Collects the paths in a file that start with `crate` or `super`, as paths from the root.
struct Paths {
    module: ModulePath,
    found: Vec<ModulePath>,
}

impl Paths {
    fn add(&mut self, written: &[String]) {
        let levels_up = written.iter().take_while(|segment| *segment == "super").count();
        if written[0] == "crate" {
            self.found.push(written[1..].to_vec());
        } else if levels_up > 0 {
            let base = &self.module[..self.module.len() - levels_up];
            self.found.push([base, &written[levels_up..]].concat());
        }
    }

    fn add_imports(&mut self, prefix: &[String], tree: &syn::UseTree) {
        let extended = |segment: &syn::Ident| [prefix, &[segment.to_string()]].concat();
        match tree {
            syn::UseTree::Path(path) => self.add_imports(&extended(&path.ident), &path.tree),
            syn::UseTree::Group(group) => group.items.iter().for_each(|item| self.add_imports(prefix, item)),
            syn::UseTree::Name(name) => self.add(&extended(&name.ident)),
            syn::UseTree::Rename(rename) => self.add(&extended(&rename.ident)),
            _ => self.add(prefix),
        }
    }
}

impl Visit<'_> for Paths {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_imports(&[], &item.tree);
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        self.module.push(item.ident.to_string());
        syn::visit::visit_item_mod(self, item);
        self.module.pop();
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.add(&path.segments.iter().map(|segment| segment.ident.to_string()).collect::<Vec<_>>());
        syn::visit::visit_path(self, path);
    }

    /// `pub(super)` uses nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

#[test]
fn each_folder_uses_only_what_it_says_it_may() {
    for src in ["src", "../runtime/src", "../runtime/core/src"] {
        let sources = Crate::read(src);
        assert!(sources.uses().len() > 5);
        assert_eq!(sources.violations(), [""; 0], "in {src}");
    }
}

#[test]
fn a_forbidden_use_and_a_circle_are_found() {
    let mut sources = Crate::default();
    sources.add(vec!["low".into()], true, "//! May use: nothing.\nfn f() { crate::high::g() }");
    sources.add(vec!["high".into()], true, "//! May use: `low`.\nuse super::{low::f};");
    let expected =
        ["low may not use high", "high leads into a circle through low", "low leads into a circle through high"];
    assert_eq!(sources.violations(), expected);
}
