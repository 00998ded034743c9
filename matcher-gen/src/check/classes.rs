//! Checks the hierarchy of classes, and numbers them.
//!
//! Classes are numbered in preorder, with siblings sorted by name. A class and its descendants are then exactly the
//! numbers from its own up to its `end`, so that membership is a test of a range:
//!
//! ```text
//! Matrix          0, end 3
//!   Diagonal      1, end 3
//!     Identity    2, end 3
//! Vector          3, end 4
//! ```
//!
//! The walk starts from the classes that have no parent. A class that it never reaches has a cycle among its ancestors.

use super::names::find_built_in_class;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::set_file::{ClassFields, Named};
use matcher_rt::v1::ClassEntry;
use std::collections::{BTreeMap, BTreeSet};

/// The declarations of classes, by name.
type ClassesByName<'a> = BTreeMap<&'a str, &'a Named<ClassFields>>;

/// The names of each class's children, in order. Those under `None` are the classes without a parent.
type Subclasses<'a> = BTreeMap<Option<&'a str>, Vec<&'a str>>;

/// The classes in the order of their numbers.
pub(super) fn check_classes(declarations: &[Named<ClassFields>], errors: &mut Vec<Diagnostic>) -> Vec<ClassEntry> {
    let classes: ClassesByName<'_> = declarations.iter().map(|class| (class.name.value.as_str(), class)).collect();
    let mut subclasses = Subclasses::new();
    for (&name, class) in &classes {
        if find_built_in_class(name).is_some() {
            errors.push(Diagnostic::error(class.name.span.clone(), format!("`{name}` is a built-in class")));
        }
        let parent = check_parent(class, &classes, errors);
        subclasses.entry(parent).or_default().push(name);
    }
    let mut entries = number_in_preorder(subclasses);
    add_unreached_classes(&classes, &mut entries, errors);
    entries
}

/// The name of the class's parent, if that is a declared class.
fn check_parent<'a>(
    class: &'a Named<ClassFields>,
    classes: &ClassesByName<'_>,
    errors: &mut Vec<Diagnostic>,
) -> Option<&'a str> {
    let parent = class.fields.parent.as_ref()?;
    let name = parent.value.as_str();
    // Every class is below `Symbol` anyway.
    if name == "Symbol" {
        return None;
    }
    if !classes.contains_key(name) {
        let error = Diagnostic::error(parent.span.clone(), format!("the parent `{name}` is not a declared class"));
        errors.push(error.suggest(name, classes.keys().copied()));
        return None;
    }
    Some(name)
}

/// A class whose descendants are being numbered.
struct OpenClass<'a> {
    /// Its number. That is `None` for the imagined parent of the classes that have none.
    number: Option<usize>,
    unvisited_children: std::vec::IntoIter<&'a str>,
}

/// Walks the hierarchy with a stack of its own, since a chain of classes can be too long to recurse on.
fn number_in_preorder<'a>(mut subclasses: Subclasses<'a>) -> Vec<ClassEntry> {
    let mut children_of = |parent: Option<&'a str>| subclasses.remove(&parent).unwrap_or_default().into_iter();
    let mut entries = Vec::<ClassEntry>::new();
    let mut path = vec![OpenClass { number: None, unvisited_children: children_of(None) }];
    while let Some(class) = path.last_mut() {
        if let Some(child) = class.unvisited_children.next() {
            path.push(OpenClass { number: Some(entries.len()), unvisited_children: children_of(Some(child)) });
            entries.push(ClassEntry { name: child.to_owned().into(), end: 0 });
        } else {
            // All of its descendants have their numbers, so its range ends here.
            if let Some(number) = class.number {
                entries[number].end = entries.len() as u32;
            }
            path.pop();
        }
    }
    entries
}

/// Reports the classes that form a cycle. Each unreached class gets an entry, so that its uses cause no further errors.
fn add_unreached_classes(classes: &ClassesByName<'_>, entries: &mut Vec<ClassEntry>, errors: &mut Vec<Diagnostic>) {
    let mut unreached: BTreeSet<&str> = classes.keys().copied().collect();
    for entry in entries.iter() {
        unreached.remove(&*entry.name);
    }
    for name in classes_on_cycles(classes, &unreached) {
        let class = classes[name];
        let span = class.fields.parent.as_ref().unwrap_or(&class.name).span.clone();
        errors.push(Diagnostic::error(span, format!("the parents of the class `{name}` form a cycle")));
    }
    for name in unreached {
        entries.push(ClassEntry { name: name.to_owned().into(), end: entries.len() as u32 + 1 });
    }
}

/// Those of the `unreached` classes that are their own ancestors. The others only descend from such a class.
fn classes_on_cycles<'a>(classes: &ClassesByName<'a>, unreached: &BTreeSet<&'a str>) -> Vec<&'a str> {
    let parent_of = |name: &str| Some(classes.get(name)?.fields.parent.as_ref()?.value.as_str());
    let mut visited = BTreeSet::new();
    let mut on_cycles = Vec::new();
    for &start in unreached {
        // A climb ends at a class that has been visited. If this same climb visited it, the climb has gone round.
        let ancestry = std::iter::successors(Some(start), |name| parent_of(name));
        let climb: Vec<_> = ancestry.take_while(|&name| visited.insert(name)).collect();
        let end = climb.last().and_then(|last| parent_of(last));
        on_cycles.extend(climb.into_iter().skip_while(|&name| Some(name) != end));
    }
    on_cycles
}
