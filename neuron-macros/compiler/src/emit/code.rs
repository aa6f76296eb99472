//! Kernels and scalar code as the functions that the runtime calls.

use neuron_contract::Place;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::instruction::{Context, Writer, accessor, column, local};
use super::{index, optional, variant};
use crate::kernel::{Code, Kernel, Op, Slot};
use crate::model::{Function, Model};

/// The type `name`, which implements the contract's `Kernel`.
pub(super) fn kernel(model: &Model, kernel: &Kernel, name: &Ident) -> TokenStream {
    let per_run = scalar_code(model, &kernel.per_run);
    let has_per_step = !kernel.per_step.outputs.is_empty();
    let per_step = has_per_step.then(|| scalar_code(model, &kernel.per_step));
    #[cfg(feature = "ptx")]
    let ptx = crate::ptx::item(kernel);
    #[cfg(not(feature = "ptx"))]
    let ptx = quote!();
    kernel_around(&model.functions, kernel, name, (per_run, per_step), ptx)
}

/// The same with its vector code alone, for a caller that has its scalar code already.
pub(super) fn vector_kernel(kernel: &Kernel, name: &Ident) -> TokenStream {
    let nothing = quote!(__p::ScalarCode(&|_, _| {}));
    kernel_around(&[], kernel, name, (nothing, None), quote!())
}

fn kernel_around(
    functions: &[Function],
    kernel: &Kernel,
    name: &Ident,
    (per_run, per_step): (TokenStream, Option<TokenStream>),
    ptx: TokenStream,
) -> TokenStream {
    let (slots, uniforms) = (kernel.slots.iter().map(slot), index(kernel.uniforms));
    let (masked, per_step) = (kernel.masked, optional(per_step));
    let (cost, stores_infinity) = (kernel.body.cost(), kernel.body.stores_infinity());
    let run = vector_code(functions, kernel);
    quote! {
        struct #name;
        impl __p::Kernel for #name {
            const SPEC: &'static __p::KernelSpec<'static> = &__p::KernelSpec {
                slots: &[#(#slots),*],
                masked: #masked,
                uniforms: #uniforms,
                per_run: #per_run,
                per_step: #per_step,
                cost: #cost,
                stores_infinity: #stores_infinity,
            };
            #ptx
            #[inline(always)]
            fn run<__S: __p::lanes::Simd, __F: __p::Frame<__S>>(__s: __S, __frame: &mut __F) {
                #run
            }
        }
    }
}

/// The type `name`, which runs the code of the kernel `shared` for one of its formulas.
pub(super) fn kernel_with_choice(shared: &Ident, choice: usize, name: &Ident) -> TokenStream {
    let (shared, choice) = (quote!(<#shared as __p::Kernel>), choice as f64);
    quote! {
        struct #name;
        impl __p::Kernel for #name {
            const SPEC: &'static __p::KernelSpec<'static> = &__p::KernelSpec {
                per_run: __p::ScalarCode(&|__env, __values| {
                    __values[0] = #choice;
                    #shared::SPEC.per_run.run(__env, __values);
                }),
                ..*#shared::SPEC
            };
            const PTX: &'static __p::Ptx = #shared::PTX;
            #[inline(always)]
            fn run<__S: __p::lanes::Simd, __F: __p::Frame<__S>>(__s: __S, __frame: &mut __F) {
                #shared::run(__s, __frame);
            }
        }
    }
}

fn slot(slot: &Slot) -> TokenStream {
    let numbered = |name: TokenStream, position| {
        let position = index(position);
        quote!(#name(#position))
    };
    let place = match slot.place {
        Place::Own(position) => numbered(quote!(Own), position),
        Place::Port(position) => numbered(quote!(Port), position),
        Place::PortOpen(position) => numbered(quote!(PortOpen), position),
        place => quote::ToTokens::into_token_stream(variant(place)),
    };
    let (kind, access) = (variant(slot.kind), variant(slot.access));
    let (read_after, read_before) = (&slot.read_after, &slot.read_before);
    quote! {
        __p::Slot {
            place: __p::Place::#place,
            kind: __p::Kind::#kind,
            access: __p::Access::#access,
            read_after: &[#(#read_after),*], read_before: &[#(#read_before),*],
        }
    }
}

fn vector_code(functions: &[Function], kernel: &Kernel) -> TokenStream {
    let writer = Writer {
        functions,
        code: &kernel.body,
        context: Context::Vector(kernel),
    };
    let columns = (0..kernel.slots.len()).map(|slot| {
        let (name, slot) = (column(slot), index(slot));
        quote!(let #name = __frame.column(#slot);)
    });
    let is_invariant = |op| matches!(op, Op::Number(_) | Op::Truth(_) | Op::Uniform(_));
    let (before, within) = (
        writer.lets(is_invariant),
        writer.lets(|op| !is_invariant(op)),
    );
    let stores = kernel.body.outputs.iter().map(|&(slot, value)| {
        let store = accessor("store", kernel.slots[slot].kind);
        let (column, value) = (column(slot), local(value));
        quote!(__frame.#store(__at, #column, #value);)
    });
    quote! {
        let __w = __s.wide();
        #(#columns)*
        #before
        while let ::core::option::Option::Some(__at) = __frame.advance() {
            #within
            #(#stores)*
        }
    }
}

/// A `ScalarCode`.
pub(super) fn scalar_code(model: &Model, code: &Code) -> TokenStream {
    let writer = Writer {
        functions: &model.functions,
        code,
        context: Context::Scalar,
    };
    let lets = writer.lets(|_| true);
    let token = (!lets.is_empty())
        .then(|| quote!(let __w = __p::lanes::Scalar::<::core::primitive::f64>::new();));
    let stores = code.outputs.iter().map(|&(position, value)| {
        let (position, value) = (index(position), local(value));
        quote!(__values[#position] = #value;)
    });
    quote!(__p::ScalarCode(&|__env, __values| { #token #lets #(#stores)* }))
}
