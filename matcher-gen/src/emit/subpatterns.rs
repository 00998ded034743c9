//! Emits `mod subpatterns`, the search for the patterns of those `matches` whose terms are computed.
//!
//! They form a set of their own, with a net and a private `Match`, and a second emitter writes that. Its one entry point
//! runs on the runtime's `ValueTree`, so it is compiled once, whatever the user's tree is.

use super::names::{descriptive_name, number, stable_id};
use super::{Emitter, docs};
use crate::model::display;
use crate::model::set::PatternSet;
use crate::model::subpattern::{self, Subpattern};
use crate::net::Net;
use crate::net::plan::IndexMap;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Subpatterns {
    /// For each, the function that gives it to the runtime, and its number.
    listed: IndexMap<Subpattern, (Ident, u32)>,
    name_counts: FxHashMap<String, usize>,
    numbers: FxHashSet<u32>,
}

impl Emitter<'_> {
    /// The call that gives a subpattern as the runtime takes it.
    pub fn subpattern_reference(&self, subpattern: &Subpattern) -> TokenStream {
        let Subpatterns { listed, name_counts, numbers } = &mut *self.subpatterns.borrow_mut();
        let (name, _) = listed.entry(subpattern.clone()).or_insert_with(|| {
            let text = display::pattern(self.set, subpattern.pattern());
            (descriptive_name("pattern", &text, name_counts), stable_id(&text, numbers))
        });
        quote!(subpatterns::#name())
    }

    /// The text of the module, which is empty if no code has asked for a subpattern.
    pub fn subpattern_module(&self, build_net: fn(&PatternSet) -> Net) -> String {
        let listed = &self.subpatterns.borrow().listed;
        if listed.is_empty() {
            return String::new();
        }
        let named = listed.iter().map(|(subpattern, (name, number))| (subpattern, name.to_string(), *number));
        let set = subpattern::as_set(self.set, named);
        let net = build_net(&set);
        let mut inner = Emitter::new(&set, &net, &|_, _| {});
        inner.printer.indent = self.printer.indent;
        inner.add_net_functions();
        inner.add_bindings_function();

        let mut items = vec![inner.imports(std::iter::empty()), inner.entry_point()];
        items.extend(listed.iter().map(|(subpattern, (name, id))| inner.subpattern_function(subpattern, name, *id)));
        items.extend([inner.match_enum(), inner.type_aliases()]);
        items.extend(inner.match_impls().into_iter().chain(inner.symbol_items()));
        let mut text: String = items.into_iter().map(|item| inner.printer.print(item, 1) + "\n").collect();
        text += &inner.pattern_list();
        text += "\n";
        inner.write_functions(&mut text);

        let indent = self.printer.indent;
        let indented = |line: &str| if line.is_empty() { "\n".to_owned() } else { format!("{indent}{line}\n") };
        let body: String = text.trim_end().lines().map(indented).collect();
        format!("{indent}mod subpatterns {{\n{body}{indent}}}\n\n")
    }

    fn entry_point(&self) -> TokenStream {
        let erase_sink =
            self.erases_sink().then(|| quote!(let sink: &mut dyn MatchSink<rt::ValueTree<'_>, Match<u32>> = sink;));
        quote! {
            fn run(scope: Scope<'_, rt::ValueTree<'_>>, collector: &mut rt::Collector<'_>) {
                let sink = &mut rt::AsValues(collector);
                #erase_sink
                let cx = &mut rt::Search::new(scope, sink, &());
                search(cx, cx.terms(), 0);
            }
        }
    }

    fn subpattern_function(&self, subpattern: &Subpattern, name: &Ident, id: u32) -> TokenStream {
        let doc = docs::comment([docs::code(&display::pattern(self.set, subpattern.pattern()))]);
        let (id, inputs) = (number(id), subpattern.inputs.iter().map(|&var| number(var)));
        quote! {
            #doc
            pub fn #name() -> rt::Subpattern<'static> {
                rt::Subpattern { search: &run, number: #id, inputs: &[#(#inputs),*] }
            }
        }
    }
}
