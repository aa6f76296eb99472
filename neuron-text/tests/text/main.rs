//! Models and expressions from text, below the runtime. The workspace's suite compares the
//! interpreter with the macros' kernels.

mod expressions;
mod limits;
mod models;

use neuron_text::{Field, Mistake, ModelSource, TextProgram};

fn text(text: &str) -> Field {
    Field::Text(text.to_owned())
}

fn entries<const N: usize>(entries: [(&str, Field); N]) -> Vec<(String, Field)> {
    entries.map(|(name, field)| (name.to_owned(), field)).into()
}

fn neuron<const N: usize>(fields: [(&str, Field); N]) -> ModelSource {
    ModelSource {
        name: "Test".to_owned(),
        is_synapse: false,
        fields: entries(fields),
    }
}

#[track_caller]
fn mistakes(source: ModelSource) -> Vec<Mistake> {
    TextProgram::compile(source).expect_err("the model is refused")
}

#[track_caller]
fn assert_refused(source: ModelSource, expected: &str) {
    let mistakes = mistakes(source);
    assert!(mistakes[0].to_string().contains(expected), "{mistakes:#?}");
}
