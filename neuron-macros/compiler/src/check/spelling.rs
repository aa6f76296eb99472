//! How Rust spells the modeller's names.

use std::collections::HashSet;

use proc_macro2::Ident;

use super::names::suffixed;
use crate::model::{Model, ModelKind, Name};
use crate::syntax::ast::Word;

/// Usable as `r#type`.
const KEYWORDS: &str = "abstract as async await become box break const continue do dyn enum extern \
    false final fn for gen impl in let loop macro match mod move mut override priv pub ref return \
    static struct trait true try type typeof unsafe unsized use virtual where while yield";
/// These cannot be raw identifiers, or would hide a function of the model's type.
const TAKEN: [&str; 9] = [
    "_", "self", "Self", "super", "crate", "new", "default", "clone", "listing",
];
const TAKEN_IN_SYNAPSES: [&str; 2] = ["on_pre", "on_post"];
/// Constants that a model may have without defining them.
const BUILT_IN: [&str; 3] = ["lastspike", "not_refractory", "lastupdate"];

/// A name whose identifier is still to be chosen by [`spell`].
pub(super) fn name(word: &Word, docs: &[String], source: String) -> Name {
    let Word { text, location } = word.clone();
    Name {
        ident: Ident::new("_", location.span()),
        text,
        location,
        docs: docs.to_vec(),
        source,
    }
}

/// Gives every name an identifier: its own if it can be had, else one with enough `_` after it.
pub(super) fn spell(model: &mut Model) {
    let mut taken: HashSet<String> = TAKEN.map(String::from).into();
    if model.kind == ModelKind::Synapse {
        taken.extend(TAKEN_IN_SYNAPSES.map(String::from));
    }
    let values = (model.parameters.iter_mut().map(|item| &mut item.name))
        .chain(model.variables.iter_mut().map(|item| &mut item.name))
        .chain(model.subexpressions.iter_mut().map(|item| &mut item.name))
        .chain(model.tables.iter_mut().map(|item| &mut item.name));
    let mut displaced: Vec<&mut Name> = values
        .filter_map(|name| try_own(name, &mut taken))
        .collect();

    taken.extend(BUILT_IN.map(String::from));
    displaced.extend(
        model
            .events
            .iter_mut()
            .filter_map(|event| try_own(&mut event.name, &mut taken)),
    );
    for name in model.pathways.iter_mut().map(|pathway| &mut pathway.name) {
        if TAKEN_IN_SYNAPSES.contains(&name.text.as_str()) {
            name.ident = ident(&name.text, name);
        } else {
            displaced.extend(try_own(name, &mut taken));
        }
    }
    displaced.extend(
        model
            .functions
            .iter_mut()
            .filter_map(|item| try_own(&mut item.name, &mut taken)),
    );
    for name in displaced {
        let mut text = name.text.clone();
        while !taken.insert(text.clone()) {
            text.push('_');
        }
        name.ident = ident(&text, name);
    }
    for port in &mut model.ports {
        port.name.ident = ident(&suffixed(&port.name.text, port.side), &port.name);
    }
}

/// Spells a name as it is, or hands it back.
fn try_own<'a>(name: &'a mut Name, taken: &mut HashSet<String>) -> Option<&'a mut Name> {
    if !taken.insert(name.text.clone()) {
        return Some(name);
    }
    name.ident = ident(&name.text, name);
    None
}

fn ident(text: &str, name: &Name) -> Ident {
    if KEYWORDS.split(' ').any(|keyword| keyword == text) {
        Ident::new_raw(text, name.location.span())
    } else {
        Ident::new(text, name.location.span())
    }
}
