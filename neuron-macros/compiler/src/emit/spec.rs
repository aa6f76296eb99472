//! A model's kernels, its `ModelSpec`, and the traits through which the runtime finds them.

use neuron_contract::{Amount, KernelId};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::code::{kernel, kernel_with_choice, scalar_code};
use super::listing::listing;
use super::{Shape, formula_type, index, optional, variant};
use crate::lower::{Column, Event, Pathway, Program, Refractory, Statements};
use crate::lower::{Variant, kind_of};
use crate::model::{Model, ModelKind};
use crate::units::Dimension;

pub(super) fn compiled(model: &Model, program: &Program, shape: &Shape) -> TokenStream {
    let kernels = program.kernels.iter().enumerate();
    let kernels = kernels.map(|(id, code)| kernel(model, code, &kernel_type(id)));
    let formulas = (0..program.formulas.len()).map(|at| formula_kernel(model, program, at));
    let common = common_spec(model, program);
    let variants = program.variants.iter().enumerate();
    let variants = variants.map(|(at, variant)| with_method(model, program, shape, at, variant));
    quote! {
        #(#kernels)*
        #(#formulas)*
        const __COMMON: __p::ModelSpec<'static> = #common;
        #(#variants)*
    }
}

/// The type of a formula's kernel. The first of those that share their code brings it along.
fn formula_kernel(model: &Model, program: &Program, position: usize) -> TokenStream {
    let (formula, name) = (&program.formulas[position], formula_type(position));
    let code = &program.formula_kernels[formula.kernel];
    let Some(choice) = formula.choice else {
        return kernel(model, code, &name);
    };
    let shared = format_ident!("__Shared{}", formula.kernel);
    let mut items = kernel_with_choice(&shared, choice, &name);
    items.extend((choice == 0).then(|| kernel(model, code, &shared)));
    items
}

fn kernel_type(id: KernelId) -> Ident {
    format_ident!("__Kernel{id}")
}

fn kernel_id(id: Option<KernelId>) -> TokenStream {
    optional(id.map(index))
}

fn with_method(
    model: &Model,
    program: &Program,
    shape: &Shape,
    position: usize,
    variant: &Variant,
) -> TokenStream {
    let update_type = format_ident!("__Update{position}");
    let update_kernel = variant
        .update
        .as_ref()
        .map(|code| kernel(model, code, &update_type));
    let update = kernel_id(variant.update.as_ref().map(|_| program.kernels.len()));
    let mut types: Vec<_> = (0..program.kernels.len()).map(kernel_type).collect();
    types.extend(variant.update.as_ref().map(|_| update_type));
    let ids = (0..types.len()).map(index);
    let formulas = (0..program.formulas.len()).map(formula_type);
    let formula_ids = (0..program.formulas.len()).map(index);

    let uniforms: usize = program
        .kernels
        .iter()
        .chain(&variant.update)
        .map(|it| it.uniforms)
        .sum();
    let cells = program.columns.len() + program.shared.len() + model.parameters.len() + uniforms;
    let cells = (program.formula_kernels.iter().map(|it| it.uniforms)).fold(cells, usize::max);
    let (cells, method, listing) = (
        index(cells),
        &variant.method,
        listing(model, program, variant),
    );
    let header = shape.for_method(position, quote!(__p::Compiled for));
    let kind = kind_of_model(shape, position);
    let (option, f64) = (
        quote!(::core::option::Option),
        quote!(::core::primitive::f64),
    );
    quote! {
        #update_kernel
        #header {
            const SPEC: &'static __p::ModelSpec<'static> = &__p::ModelSpec {
                method: #method,
                listing: #listing,
                kernels: &[#(<#types as __p::Kernel>::SPEC),*],
                update: #update,
                ..__COMMON
            };
            type Cells = [#f64; #cells];
            const ZEROS: Self::Cells = [0.0; #cells];
            #[inline(always)]
            fn kernel<__V: __p::Visitor>(__id: ::core::primitive::usize, __visitor: __V) -> #option<__V::Output> {
                match __id {
                    #(#ids => #option::Some(__visitor.visit::<#types>()),)*
                    _ => #option::None,
                }
            }
            #[inline(always)]
            fn formula<__V: __p::Visitor>(__id: ::core::primitive::usize, __visitor: __V) -> #option<__V::Output> {
                match __id {
                    #(#formula_ids => #option::Some(__visitor.visit::<#formulas>()),)*
                    _ => #option::None,
                }
            }
            fn given(&self) -> &[#option<#f64>] { &self.__given }
            fn given_mut(&mut self) -> &mut [#option<#f64>] { &mut self.__given }
            fn bindings(&self) -> &[__p::TypedBinding] { &self.__bindings }
        }
        #kind
    }
}

fn kind_of_model(shape: &Shape, position: usize) -> TokenStream {
    let (interface, items) = match &shape.sides[..] {
        [pre, post] => (
            quote!(SynapseModel),
            quote!(type Pre = #pre; type Post = #post;),
        ),
        _ => (quote!(NeuronModel), quote!()),
    };
    let header = shape.for_method(position, quote!(::neuron_runtime::#interface for));
    quote!(#header { #items })
}

/// The fields that do not depend on the method.
fn common_spec(model: &Model, program: &Program) -> TokenStream {
    let (name, definition) = (model.ident.to_string(), &model.definition);
    let (interface, random) = (interface(model, program), model.sites > 0);
    let is_synapse = model.kind == ModelKind::Synapse;
    let formulas = program.formulas.iter().enumerate().map(|(at, formula)| {
        let (name, unit, kernel) = (&formula.name, unit(formula.dimension), formula_type(at));
        let (kind, columns) = (variant(formula.kind), &formula.columns);
        quote! {
            __p::FormulaSpec {
                name: #name, unit: #unit, kind: __p::Kind::#kind,
                kernel: <#kernel as __p::Kernel>::SPEC, columns: &[#(#columns),*],
            }
        }
    });
    let (columns, shared) = (
        program.columns.iter().map(column),
        program.shared.iter().map(column),
    );
    let [initial, hold] = [&program.initial, &program.hold].map(|it| statements(model, it));
    let (derive, sums) = (kernel_id(program.derive), &program.sums);
    let update_detects = program.update_detects;
    let regular = program.regular.iter().map(|regular| {
        let interval = scalar_code(model, &regular.interval);
        let statements = statements(model, &regular.statements);
        quote!(__p::RegularSpec { interval: #interval, statements: #statements })
    });
    let refractory = match &program.refractory {
        Refractory::None => quote!(None),
        Refractory::Computed => quote!(Computed),
        Refractory::Period(code) => {
            let period = scalar_code(model, code);
            quote!(Period(#period))
        }
    };
    let (events, pathways) = (
        program.events.iter().map(event),
        program.pathways.iter().map(pathway),
    );
    quote! {
        __p::ModelSpec {
            name: #name,
            definition: #definition,
            random: #random,
            #interface
            is_synapse: #is_synapse,
            formulas: &[#(#formulas),*],
            columns: &[#(#columns),*],
            shared: &[#(#shared),*],
            initial: #initial,
            derive: #derive,
            hold: #hold,
            regular: &[#(#regular),*],
            sums: &[#(#sums),*],
            update_detects: #update_detects,
            refractory: __p::Refractory::#refractory,
            events: &[#(#events),*],
            pathways: &[#(#pathways),*],
            ..__p::ModelSpec::EMPTY
        }
    }
}

/// The fields that list what a model takes from outside.
fn interface(model: &Model, program: &Program) -> TokenStream {
    let parameters = model.parameters.iter().zip(&program.defaults);
    let parameters = parameters.map(|(parameter, default)| {
        let (name, unit) = (&parameter.name.text, unit(parameter.dimension));
        let (is_boolean, default) = (parameter.boolean, scalar_code(model, default));
        quote!(__p::ParameterSpec { name: #name, unit: #unit, is_boolean: #is_boolean, default: #default })
    });
    let tables = model.tables.iter().map(|table| {
        let (name, indexed) = (&table.name.text, table.indexed);
        let (unit, read_at) = (unit(table.dimension), table.read_at);
        quote!(__p::TableSpec { name: #name, unit: #unit, indexed: #indexed, read_at: [#(#read_at),*] })
    });
    let ports = model.ports.iter().map(|port| {
        let (name, side, kind) = (
            &port.name.text,
            variant(port.side),
            variant(kind_of(port.ty, port.dimension)),
        );
        let (unit, is_written) = (unit(port.dimension), port.written);
        quote! {
            __p::PortSpec { name: #name, unit: #unit, side: __p::Side::#side, kind: __p::Kind::#kind, is_written: #is_written }
        }
    });
    quote!(parameters: &[#(#parameters),*], tables: &[#(#tables),*], ports: &[#(#ports),*],)
}

fn unit(dimension: Dimension) -> TokenStream {
    let (name, exponents) = (dimension.to_string(), dimension.exponents());
    quote!(__p::Unit { name: #name, exponents: [#(#exponents),*] })
}

fn column(column: &Column) -> TokenStream {
    let Column {
        name,
        frozen_when_refractory,
        ..
    } = column;
    let (unit, kind, role) = (
        unit(column.dimension),
        variant(column.kind),
        variant(column.role),
    );
    quote! {
        __p::ColumnSpec {
            name: #name,
            unit: #unit,
            kind: __p::Kind::#kind,
            role: __p::Role::#role,
            frozen_when_refractory: #frozen_when_refractory,
        }
    }
}

fn statements(model: &Model, Statements { shared, kernel }: &Statements) -> TokenStream {
    let shared = optional((!shared.outputs.is_empty()).then(|| scalar_code(model, shared)));
    let kernel = kernel_id(*kernel);
    quote!(__p::Statements { shared: #shared, kernel: #kernel })
}

fn event(
    Event {
        name,
        fired,
        condition,
        statements,
    }: &Event,
) -> TokenStream {
    let (fired, condition, statements) = (index(*fired), index(*condition), kernel_id(*statements));
    quote!(__p::EventSpec { name: #name, fired: #fired, condition: #condition, statements: #statements })
}

fn pathway(pathway: &Pathway) -> TokenStream {
    let Pathway {
        name,
        event,
        deferrable,
        ..
    } = pathway;
    let (side, kernel) = (variant(pathway.side), index(pathway.kernel));
    let adds = pathway.plain_adds.iter().map(|&(port, amount)| {
        let (amount, position) = match amount {
            Amount::Uniform(position) => (quote!(Uniform), position),
            Amount::Column(position) => (quote!(Column), position),
            Amount::NegatedColumn(position) => (quote!(NegatedColumn), position),
        };
        let (port, position) = (index(port), index(position));
        quote!((#port, __p::Amount::#amount(#position)))
    });
    quote! {
        __p::PathwaySpec {
            name: #name,
            side: __p::Side::#side,
            event: #event,
            kernel: #kernel,
            plain_adds: &[#(#adds),*],
            deferrable: #deferrable,
        }
    }
}
