//! The kernels of a model from text, as the crate of a shared library.
//!
//! A kernel holds only numbers and operations, so none of the modeller's text gets into it.

use neuron_contract::{Precision, foreign};
use neuron_lanes::InstructionSet;
use quote::{format_ident, quote};

use super::code::vector_kernel;
use crate::kernel::Kernel;

/// The text of a crate that offers `kernels[id]` for each of `ids`.
pub(crate) fn shared_library(
    kernels: &[&Kernel],
    ids: impl Iterator<Item = usize>,
    precision: Precision,
    set: InstructionSet,
) -> String {
    let name = |id: usize| format_ident!("Kernel{id}");
    let types = (kernels.iter().enumerate()).map(|(id, kernel)| vector_kernel(kernel, &name(id)));
    let (offered, symbol, set) = (
        ids.map(name),
        format_ident!("{}", foreign::SYMBOL),
        set as u8,
    );
    let element = match precision {
        Precision::Single => quote!(f32),
        Precision::Double => quote!(f64),
    };
    let library = quote! {
        mod __p {
            pub use neuron_contract::*;
            pub use neuron_lanes as lanes;
        }
        use __p::foreign::{ForeignKernel, List};
        use __p::lanes::Simd as _;

        #(#types)*

        #[unsafe(no_mangle)]
        pub static #symbol: List<'static, ForeignKernel> =
            List::of(&[#(ForeignKernel::only::<#set, #offered, #element>()),*]);
    };
    library.to_string()
}
