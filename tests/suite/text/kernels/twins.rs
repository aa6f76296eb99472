//! Makes a model twice from the same strings: by its macro, and as a source for the interpreter.

/// A macro's model that can give its own text.
pub trait Twin {
    fn source() -> neuron_text::ModelSource;
}

/// Takes models as `neuron_model Name { fields }` or `synapse_model Name { fields }`.
macro_rules! twins {
    ($($model:ident $name:ident { $($field:ident: $value:tt,)* })*) => {$(
        neuron_runtime::$model! { pub struct $name { $($field: $value,)* } }
        twins!(@impl $model $name {
            fn source() -> neuron_text::ModelSource {
                neuron_text::ModelSource {
                    name: stringify!($name).to_owned(),
                    is_synapse: stringify!($model) == "synapse_model",
                    fields: twins!(@entries $($field: $value,)*),
                }
            }
        });
    )*};
    (@impl neuron_model $name:ident $items:tt) => { impl Twin for $name $items };
    (@impl synapse_model $name:ident $items:tt) => { impl<Pre, Post> Twin for $name<Pre, Post> $items };
    (@entries $($name:ident: $value:tt,)*) => {
        vec![$((stringify!($name).to_owned(), twins!(@field $value))),*]
    };
    (@field { $($entries:tt)* }) => { neuron_text::Field::Record(twins!(@entries $($entries)*)) };
    (@field [$($item:tt),*]) => { neuron_text::Field::List(vec![$(twins!(@field $item)),*]) };
    (@field $text:literal) => { neuron_text::Field::Text($text.to_owned()) };
}
pub(crate) use twins;
