//! What a model with mistakes expands to: the errors, and a type with the model's interface and no
//! behaviour, so that the code which uses the model raises no errors of its own.

use std::collections::HashSet;

use neuron_contract::Side;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{Shape, api};
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::model::{Methods, Model, ModelKind, Name, Role, Type};
use crate::units::Dimension;

/// `untyped` has the names whose unit is unknown.
pub(crate) fn with_errors(
    model: &Model,
    untyped: &HashSet<String>,
    errors: &Diagnostics,
) -> TokenStream {
    let stub = Stub {
        model,
        untyped,
        shape: Shape::of(model),
    };
    let definition = api::definition(model, &stub.shape, String::new());
    let (constructor, standard) = (stub.constructor(), api::standard_traits(model, &stub.shape));
    let (header, setters, constants) = (
        stub.shape.for_all(quote!()),
        stub.setters(),
        stub.constants(),
    );
    let instances = match &model.methods {
        Methods::Generic(methods) => methods.len(),
        Methods::Automatic | Methods::One(_) => 1,
    };
    let traits = (0..instances).map(|instance| stub.model_traits(instance));
    let mut errors = errors.iter().map(Diagnostic::to_compile_error);
    let first = errors.next();
    let conditions = &model.conditions;
    quote! {
        #definition
        #conditions
        #[allow(warnings)]
        const _: () = {
            // rustc lets a type that depends on a failed expression pass for any other, and never
            // evaluates a constant that mentions it.
            pub trait __Pick { type Type; }
            impl __Pick for [(); 0] { type Type = ::core::primitive::f64; }
            type __Unknown = <[(); #first] as __Pick>::Type;
            #(#errors)*
            use ::neuron_runtime::__private as __p;
            #header { #setters #constants }
            #constructor
            #standard
            #(#traits)*
        };
    }
}

struct Stub<'a> {
    model: &'a Model,
    untyped: &'a HashSet<String>,
    shape: Shape,
}

impl Stub<'_> {
    fn value_type(&self, name: &str, ty: Type, dimension: Dimension) -> TokenStream {
        if self.untyped.contains(name) {
            quote!(__Unknown)
        } else {
            api::value_type(ty, dimension)
        }
    }

    fn constructor(&self) -> TokenStream {
        if self.model.kind == ModelKind::Neuron {
            let header = self.shape.for_all(quote!(::core::default::Default for));
            return quote!(#header { fn default() -> Self { loop {} } });
        }
        let arguments = self.model.ports.iter().map(|port| {
            let name = format!("{}_{}", port.name.text, port.side.name());
            let (side, ty) = (
                self.shape.side(port.side),
                self.value_type(&name, port.ty, port.dimension),
            );
            quote!(_: impl __p::Readable<#side, #ty>)
        });
        let header = self.shape.for_all(quote!());
        quote!(#header { pub fn new(#(#arguments),*) -> Self { loop {} } })
    }

    fn setters(&self) -> TokenStream {
        let setters = self.model.parameters.iter().map(|parameter| {
            let Name { text, ident, .. } = &parameter.name;
            let ty = if parameter.boolean {
                Type::Boolean
            } else {
                Type::Real
            };
            let ty = self.value_type(text, ty, parameter.dimension);
            quote!(pub fn #ident(self, _: #ty) -> Self { self })
        });
        setters.collect()
    }

    fn constants(&self) -> TokenStream {
        let model = self.model;
        let typed = |name: &Name, kind: &str, ty, dimension| {
            let (kind, ty) = (
                format_ident!("{kind}"),
                self.value_type(&name.text, ty, dimension),
            );
            (name.ident.clone(), quote!(#kind<Self, #ty>))
        };
        let mut constants = Vec::new();
        for variable in &model.variables {
            let kind = match variable.role {
                Role::Hidden => continue,
                Role::Held => "Subexpression",
                Role::Linked => "Linked",
                Role::Plain | Role::Constant if variable.shared => "Shared",
                Role::Plain | Role::Constant => "Variable",
            };
            constants.push(typed(&variable.name, kind, variable.ty, variable.dimension));
        }
        let subexpressions = model.subexpressions.iter();
        constants.extend(
            subexpressions.map(|s| typed(&s.name, "Subexpression", s.value.ty, s.dimension)),
        );
        constants.extend(
            model
                .tables
                .iter()
                .map(|t| typed(&t.name, "TableName", Type::Real, t.dimension)),
        );
        constants.extend(
            model
                .events
                .iter()
                .map(|event| (event.name.ident.clone(), quote!(Event<Self>))),
        );
        constants.extend(
            model
                .pathways
                .iter()
                .map(|path| (path.name.ident.clone(), quote!(Pathway<Self>))),
        );
        for built_in in ["lastspike", "not_refractory", "lastupdate"] {
            let setters = model
                .parameters
                .iter()
                .map(|parameter| &parameter.name.ident);
            if !constants
                .iter()
                .map(|(ident, _)| ident)
                .chain(setters)
                .any(|ident| ident == built_in)
            {
                constants.push((
                    format_ident!("{built_in}"),
                    quote!(Subexpression<Self, __Unknown>),
                ));
            }
        }
        let constants = constants
            .iter()
            .map(|(ident, ty)| quote!(pub const #ident: __p::#ty = __Unknown::VALUE;));
        constants.collect()
    }

    fn model_traits(&self, instance: usize) -> TokenStream {
        let header = |interface| self.shape.for_method(instance, interface);
        let (kind, items) = match self.model.kind {
            ModelKind::Neuron => (quote!(NeuronModel), quote!()),
            ModelKind::Synapse => {
                let (pre, post) = (self.shape.side(Side::Pre), self.shape.side(Side::Post));
                (
                    quote!(SynapseModel),
                    quote!(type Pre = #pre; type Post = #post;),
                )
            }
        };
        let (kind, compiled) = (
            header(quote!(::neuron_runtime::#kind for)),
            header(quote!(__p::Compiled for)),
        );
        quote! {
            #kind { #items }
            #compiled {
                const SPEC: &'static __p::ModelSpec<'static> = __Unknown::VALUE;
                type Cells = [::core::primitive::f64; 0];
                const ZEROS: Self::Cells = [];
                fn kernel<__V: __p::Visitor>(_: ::core::primitive::usize, _: __V) -> ::core::option::Option<__V::Output> { loop {} }
                fn formula<__V: __p::Visitor>(_: ::core::primitive::usize, _: __V) -> ::core::option::Option<__V::Output> { loop {} }
                fn given(&self) -> &[::core::option::Option<::core::primitive::f64>] { &[] }
                fn given_mut(&mut self) -> &mut [::core::option::Option<::core::primitive::f64>] { &mut [] }
            }
        }
    }
}
