//! Instructions as calls of `neuron-lanes`, one `let` for each.

use neuron_contract::{Kind, Place};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::index;
use crate::kernel::{Binary, Code, Distribution, Input, Instruction, Kernel, Op};
use crate::kernel::{Type, Unary, Value};
use crate::model::{Function, FunctionBody};

pub(super) fn local(value: Value) -> Ident {
    format_ident!("__v{}", value.0)
}

pub(super) fn column(slot: usize) -> Ident {
    format_ident!("__c{slot}")
}

pub(super) fn accessor(verb: &str, kind: Kind) -> Ident {
    format_ident!("{verb}_{}", snake_case(kind))
}

/// The method or function that has the name of one of our operations.
fn snake_case(op: impl std::fmt::Debug) -> Ident {
    let mut name = String::new();
    for letter in format!("{op:?}").chars() {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    format_ident!("{name}")
}

fn number(number: f64) -> TokenStream {
    match number {
        f64::INFINITY => quote!(::core::primitive::f64::INFINITY),
        f64::NEG_INFINITY => quote!(::core::primitive::f64::NEG_INFINITY),
        _ if number.is_nan() => quote!(::core::primitive::f64::NAN),
        _ => {
            let sign = number.is_sign_negative().then(|| quote!(-));
            let size: Literal = format!("{:?}", number.abs())
                .parse()
                .expect("a float literal");
            quote!(#sign #size)
        }
    }
}

/// Where code runs, which decides how it reaches its inputs.
#[derive(Clone, Copy)]
pub(super) enum Context<'a> {
    Vector(&'a Kernel),
    Scalar,
}

pub(super) struct Writer<'a> {
    pub functions: &'a [Function],
    pub code: &'a Code,
    pub context: Context<'a>,
}

impl Writer<'_> {
    pub fn lets(&self, wanted: impl Fn(Op) -> bool) -> TokenStream {
        let instructions = self
            .code
            .instructions
            .iter()
            .zip(0..)
            .filter(|it| wanted(it.0.op));
        let lets = instructions.map(|(instruction, position)| {
            let (name, value) = (local(Value(position)), self.expression(instruction));
            quote!(let #name = #value;)
        });
        lets.collect()
    }

    fn expression(&self, instruction: &Instruction) -> TokenStream {
        use {Binary::*, Unary::*};
        let token = match instruction.ty {
            Type::Real | Type::Mask => quote!(__s),
            Type::Wide | Type::WideMask | Type::Matrices => quote!(__w),
        };
        let operands: Vec<_> = instruction.operands.iter().map(|&it| local(it)).collect();
        let method = |name: Ident| quote!(#token.#name(#(#operands),*));
        let function = |name: Ident| quote!(__p::lanes::math::#name(#token, #(#operands),*));
        let splat = |number: TokenStream| quote!(#token.splat(#number));
        match instruction.op {
            Op::Number(bits) => splat(number(bits.get())),
            Op::Truth(truth) => quote!(#token.splat_mask(#truth)),
            Op::Input(input) => self.input(input),
            Op::Uniform(position) => self.uniform(index(position), instruction.ty),
            Op::Load(place) => self.load(place),
            Op::Widen if instruction.ty == Type::Wide => quote!(__s.widen(#(#operands)*)),
            Op::Narrow if instruction.ty == Type::Real => quote!(__s.narrow(#(#operands)*)),
            Op::Widen => quote!(__s.widen_mask(#(#operands)*)),
            Op::Narrow => quote!(__s.narrow_mask(#(#operands)*)),
            Op::Unary(op @ (Neg | Abs | Sqrt | Floor | Ceil | Trunc)) => method(snake_case(op)),
            Op::Unary(op) => function(snake_case(op)),
            Op::Binary(op @ (Pow | FloorDiv | Modulo)) => function(snake_case(op)),
            Op::Binary(op) => method(snake_case(op)),
            Op::Compare(op) => method(snake_case(op)),
            op @ (Op::Fma | Op::And | Op::Or | Op::Not | Op::Select) => method(snake_case(op)),
            Op::Table(table) => self.table(index(table), &operands),
            Op::Call(function) => self.call(function, &operands),
            Op::Draw { distribution, site } => self.draw(distribution, site, &operands),
            Op::Propagator(size) => {
                let rows = operands.chunks(size).map(|row| quote!([#(#row),*]));
                quote!(__p::lanes::linear::propagator(__w, [#(#rows),*]))
            }
            Op::Entry {
                integral,
                row,
                column,
            } => {
                let [matrix, row, column] = [integral.into(), row, column].map(index);
                quote!(#(#operands)*.#matrix[#row][#column])
            }
            Op::Assigned | Op::Time => unreachable!("scheduling removes it"),
        }
    }

    fn input(&self, input: Input) -> TokenStream {
        let entry = |list: TokenStream, position| {
            let position = index(position);
            quote!(#list[#position])
        };
        match input {
            Input::Parameter(position) => entry(quote!(__env.parameters), position),
            Input::Shared(position) => entry(quote!(__env.shared), position),
            Input::Choice => quote!(__values[0]),
            Input::Step => quote!(__env.step as ::core::primitive::f64),
            Input::Dt | Input::Size | Input::PreSize | Input::PostSize => {
                let field = snake_case(input);
                quote!(__env.#field)
            }
        }
    }

    fn uniform(&self, position: Literal, ty: Type) -> TokenStream {
        match (self.context, ty) {
            (Context::Vector(_), Type::Real) => quote!(__frame.uniform_real(__s, #position)),
            (Context::Vector(_), _) => quote!(__frame.uniform_wide(__s, #position)),
            _ => quote!(__values[#position]),
        }
    }

    fn load(&self, place: Place) -> TokenStream {
        let Context::Vector(kernel) = self.context else {
            unreachable!("columns are not uniform")
        };
        let slot = kernel.slot(place);
        let (load, column) = (accessor("load", kernel.slots[slot].kind), column(slot));
        quote!(__frame.#load(__at, #column))
    }

    fn table(&self, table: Literal, operands: &[Ident]) -> TokenStream {
        match self.context {
            Context::Vector(_) => quote!(__frame.table(#table, #(#operands),*)),
            _ => quote!(__env.tables[#table].at(#(#operands),*)),
        }
    }

    fn call(&self, function: usize, operands: &[Ident]) -> TokenStream {
        let FunctionBody::Rust(path) = &self.functions[function].body else {
            unreachable!("other functions are inlined")
        };
        let Context::Vector(_) = self.context else {
            return quote!(#path(#(#operands),*));
        };
        let positions = (0..operands.len()).map(index);
        quote!(__frame.call(__at, |__x| #path(#(__x[#positions]),*), [#(#operands),*]))
    }

    fn draw(&self, distribution: Distribution, site: u32, operands: &[Ident]) -> TokenStream {
        let (token, key, step) = match self.context {
            Context::Vector(_) => (quote!(__s), quote!(__frame.key()), quote!(__frame.step())),
            _ => (quote!(__w), quote!(__env.key), quote!(__env.draw_step())),
        };
        let (function, (ids, mean)) = (snake_case(distribution), operands.split_at(3));
        quote! {
            __p::lanes::random::#function(
                #token,
                __p::lanes::random::Draw { key: #key, site: #site, step: #step, ids: [#(#ids),*] },
                #(#mean)*
            )
        }
    }
}
