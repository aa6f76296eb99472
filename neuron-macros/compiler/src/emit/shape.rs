//! The type parameters of a model's struct.

use neuron_contract::Side;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::model::{Method, MethodKind, Methods, Model, ModelKind};

pub(super) struct Shape {
    name: Ident,
    /// `Pre` and `Post`, for a synapse.
    pub sides: Vec<Ident>,
    /// `Method`, if the model is generic over its method.
    method: Option<Ident>,
    /// The types that can stand for `Method`.
    markers: Vec<TokenStream>,
}

impl Shape {
    pub fn of(model: &Model) -> Self {
        let methods = match &model.methods {
            Methods::Generic(methods) => &methods[..],
            _ => &[],
        };
        // A parameter must not hide the struct, nor a method of the user's.
        let is_taken = |name: &str| {
            let is_own =
                |it: &Method| matches!(&it.kind, MethodKind::Custom(own, _) if own == name);
            model.ident == name || methods.iter().any(is_own)
        };
        let parameter = |name| format_ident!("{name}{}", if is_taken(name) { "Type" } else { "" });
        Self {
            name: model.ident.clone(),
            sides: match model.kind {
                ModelKind::Neuron => Vec::new(),
                ModelKind::Synapse => vec![parameter("Pre"), parameter("Post")],
            },
            method: (!methods.is_empty()).then(|| parameter("Method")),
            markers: methods.iter().map(marker).collect(),
        }
    }

    pub fn side(&self, side: Side) -> &Ident {
        &self.sides[usize::from(side == Side::Post)]
    }

    pub fn parameters(&self) -> Vec<&Ident> {
        self.sides.iter().chain(&self.method).collect()
    }

    /// The parameters as the struct declares them. The first method is the default.
    pub fn declaration(&self) -> TokenStream {
        let (sides, method, first) = (&self.sides, self.method.iter(), self.markers.first());
        quote!(<#(#sides,)* #(#method = #first)*>)
    }

    /// The header of an `impl` for all instances. `interface` ends with `for`, or is empty.
    pub fn for_all(&self, interface: TokenStream) -> TokenStream {
        let (name, parameters) = (&self.name, self.parameters());
        quote!(impl<#(#parameters),*> #interface #name<#(#parameters),*>)
    }

    /// The header of an `impl` for the method at this position, between any neuron models.
    pub fn for_method(&self, position: usize, interface: TokenStream) -> TokenStream {
        let (name, sides, marker) = (&self.name, &self.sides, self.markers.get(position));
        quote!(impl<#(#sides: ::neuron_runtime::NeuronModel),*> #interface #name<#(#sides,)* #marker>)
    }
}

fn marker(method: &Method) -> TokenStream {
    match &method.kind {
        MethodKind::Named(method) => {
            let marker = format_ident!("{}", method.marker());
            quote!(::neuron_runtime::methods::#marker)
        }
        MethodKind::Custom(name, _) => quote!(#name),
    }
}
