//! The whole compiler: whatever the fields of a model are, it must not panic, and must expand to
//! well-formed Rust. The same input is also compiled as text.
//!
//! `cargo +nightly fuzz run model -s none fuzz/corpus/model fuzz/seeds/model -- -dict=fuzz/model.dict`
#![no_main]

use neuron_compiler::library::{Field, ModelSource, compile_expression, compile_model};
use proc_macro2::TokenStream;

/// Takes `name: text` between commas as fields. A panic on the compiler's thread also stops libFuzzer.
fn compile_as_text(input: &str) {
    let field = |part: &str| {
        let (name, text) = part.split_once(':')?;
        let text = text.trim().trim_matches(['"', '{', '}']);
        Some((name.trim().to_owned(), Field::Text(text.to_owned())))
    };
    for is_synapse in [false, true] {
        _ = compile_expression(input, is_synapse, &[]);
        _ = compile_model(&ModelSource {
            name: "Fuzzed".to_owned(),
            is_synapse,
            fields: input.split(',').filter_map(field).collect(),
        });
    }
}

libfuzzer_sys::fuzz_target!(|fields: &str| {
    compile_as_text(fields);
    let Ok(fields) = fields.parse::<TokenStream>() else {
        return;
    };
    let model = quote::quote!(pub struct Fuzzed { #fields });
    for expand in [
        neuron_compiler::neuron_model,
        neuron_compiler::synapse_model,
        neuron_compiler::equations,
    ] {
        syn::parse2::<syn::File>(expand(model.clone())).expect("the expansion is Rust");
        // As a whole input it also tries the frame, whose attributes are passed on unread.
        expand(fields.clone());
    }
});
