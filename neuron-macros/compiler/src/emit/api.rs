//! What the user sees of a model: its struct, its setters and its typed names.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{Shape, docs, formula_type, index};
use crate::lower::{Formula, Program, Source};
use crate::model::{MethodKind, Methods, Model, ModelKind, Name, Parameter, Role, Type};
use crate::units::{Dimension, rust_type};

/// The struct, and a marker type for each of the user's own methods in a list.
pub(super) fn definition(model: &Model, shape: &Shape, docs: String) -> TokenStream {
    let Model {
        attributes,
        conditions,
        visibility,
        ident,
        ..
    } = model;
    let (declaration, parameters) = (shape.declaration(), shape.parameters());
    let (given, ports) = (index(model.parameters.len()), index(model.ports.len()));
    let methods = match &model.methods {
        Methods::Generic(methods) => &methods[..],
        _ => &[],
    };
    let markers = methods.iter().filter_map(|method| {
        let MethodKind::Custom(name, _) = &method.kind else {
            return None;
        };
        let docs = format!("An integration method of [`{ident}`].");
        Some(quote! {
            #conditions
            #[doc = #docs]
            #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
            #[allow(dead_code, non_camel_case_types)]
            #visibility enum #name {}
        })
    });
    quote! {
        #attributes
        #[doc = #docs]
        #[allow(clippy::doc_markdown)]
        #visibility struct #ident #declaration {
            __given: [::core::option::Option<::core::primitive::f64>; #given],
            __bindings: [::neuron_runtime::__private::TypedBinding; #ports],
            __types: ::core::marker::PhantomData<fn() -> (#(#parameters,)*)>,
        }
        #(#markers)*
    }
}

pub(super) fn methods(model: &Model, program: &Program, shape: &Shape) -> TokenStream {
    let setters = model.parameters.iter().enumerate().map(setter);
    let names = typed_names(model, program);
    let formulas = program
        .formulas
        .iter()
        .enumerate()
        .map(|it| formula(model, it));
    let (constructor, standard) = (constructor(model, shape), standard_traits(model, shape));
    let header = shape.for_all(quote!());
    quote! {
        #[allow(dead_code, non_snake_case, non_upper_case_globals)]
        #header {
            #(#setters)*
            #(#names)*
            #(#formulas)*
        }
        #constructor
        #standard
    }
}

pub(super) fn value_type(ty: Type, dimension: Dimension) -> TokenStream {
    match ty {
        Type::Real => rust_type(dimension),
        Type::Integer => quote!(::core::primitive::i32),
        Type::Boolean => quote!(::core::primitive::bool),
    }
}

fn setter((position, parameter): (usize, &Parameter)) -> TokenStream {
    let (name, position) = (&parameter.name.ident, index(position));
    let ty = if parameter.boolean {
        Type::Boolean
    } else {
        Type::Real
    };
    let (ty, docs) = (
        value_type(ty, parameter.dimension),
        docs::setter(&parameter.name),
    );
    quote! {
        #[doc = #docs]
        #[must_use]
        pub fn #name(mut self, __value: #ty) -> Self {
            let __value = ::neuron_runtime::units::Value::to_si(__value);
            self.__given[#position] = ::core::option::Option::Some(__value);
            self
        }
    }
}

fn typed_names(model: &Model, program: &Program) -> Vec<TokenStream> {
    let mut names = Vec::new();
    let mut add = |name: &Name, what, wrapper, ty: Option<TokenStream>, position| {
        let (ident, docs) = (&name.ident, docs::name(what, name));
        let (wrapper, position) = (format_ident!("{wrapper}"), index(position));
        names.push(quote! {
            #[doc = #docs]
            pub const #ident: __p::#wrapper<Self, #ty> = __p::#wrapper::__at(#position);
        });
    };
    for (variable, &position) in model.variables.iter().zip(&program.positions) {
        let wrapper = match variable.role {
            Role::Held | Role::Hidden => continue,
            Role::Linked => "Linked",
            _ if variable.shared => "Shared",
            _ => "Variable",
        };
        let ty = value_type(variable.ty, variable.dimension);
        add(&variable.name, "variable", wrapper, Some(ty), position);
    }
    for (position, table) in model.tables.iter().enumerate() {
        add(
            &table.name,
            "table",
            "TableName",
            Some(rust_type(table.dimension)),
            position,
        );
    }
    for (position, event) in model.events.iter().enumerate() {
        if event.name.text != "spike" {
            add(&event.name, "event", "Event", None, position);
        }
    }
    for (position, pathway) in model.pathways.iter().enumerate() {
        add(&pathway.name, "pathway", "Pathway", None, position);
    }
    names
}

fn formula(model: &Model, (position, formula): (usize, &Formula)) -> TokenStream {
    let defined = |name: &Name| (name.ident.clone(), docs::name("value", name));
    let (ident, docs): (Ident, _) = match formula.source {
        Source::Subexpression(at) => defined(&model.subexpressions[at].name),
        Source::Held(at) => defined(&model.variables[at].name),
        Source::Special(name, meaning) => (format_ident!("{name}"), meaning.into()),
    };
    let ty = value_type(formula.ty, formula.dimension);
    let (kernel, position) = (formula_type(position), index(position));
    quote! {
        #[doc = #docs]
        pub const #ident: __p::Subexpression<Self, #ty> = __p::Subexpression::__of::<#kernel>(#position);
    }
}

/// `Default` for a neuron, and `new` for a synapse.
fn constructor(model: &Model, shape: &Shape) -> TokenStream {
    let given = index(model.parameters.len());
    let ports: Vec<_> = model.ports.iter().map(|port| &port.name.ident).collect();
    let value = quote! {
        Self {
            __given: [::core::option::Option::None; #given],
            __bindings: [#(__p::Readable::__binding(#ports)),*],
            __types: ::core::marker::PhantomData,
        }
    };
    if model.kind == ModelKind::Neuron {
        let header = shape.for_all(quote!(::core::default::Default for));
        return quote!(#header { fn default() -> Self { #value } });
    }
    let types = model.ports.iter().map(|port| {
        let (side, ty) = (shape.side(port.side), value_type(port.ty, port.dimension));
        match port.written {
            true => quote!(impl __p::StoredVariable<#side, #ty>),
            false => quote!(impl __p::Readable<#side, #ty>),
        }
    });
    let header = shape.for_all(quote!());
    quote! {
        #[allow(dead_code, non_snake_case)]
        #header {
            /// Binds the entries of `pre:` and then those of `post:` to the neurons' variables.
            #[must_use]
            pub fn new(#(#ports: #types),*) -> Self { #value }
        }
    }
}

/// Written out, because a derive would ask the same of the type parameters.
pub(super) fn standard_traits(model: &Model, shape: &Shape) -> TokenStream {
    let copy = shape.for_all(quote!(::core::marker::Copy for));
    let clone = shape.for_all(quote!(::core::clone::Clone for));
    let debug = shape.for_all(quote!(::core::fmt::Debug for));
    let name = model.ident.to_string();
    let parameters = model
        .parameters
        .iter()
        .map(|parameter| &parameter.name.text);
    let positions = (0..model.parameters.len()).map(index);
    quote! {
        #copy {}
        #[automatically_derived]
        #clone { fn clone(&self) -> Self { *self } }
        #debug {
            fn fmt(&self, __f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                let mut __fields = __f.debug_struct(#name);
                #(if let ::core::option::Option::Some(__value) = &self.__given[#positions] {
                    __fields.field(#parameters, __value);
                })*
                __fields.finish_non_exhaustive()
            }
        }
    }
}
