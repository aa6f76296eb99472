//! All that goes into the `ModelSpec` of a model from text.

use neuron_contract::{KernelId, Kind, Precision, Side};
use neuron_lanes::InstructionSet;

use crate::emit::{listing, shared_library};
use crate::kernel::Kernel;
use crate::lower::{Program, kind_of};
use crate::model::Model;
use crate::units::Dimension;

/// A lowered model that has one method. The fields mean what those of the contract's specs do.
#[derive(Debug)]
pub struct LoweredModel {
    /// Its `kernels` end with the update, if there is one, and it has no `variants` left.
    pub program: Program,
    pub method: String,
    pub update: Option<KernelId>,
    pub definition: String,
    pub listing: String,
    pub random: bool,
    pub parameters: Vec<Parameter>,
    pub tables: Vec<Table>,
    pub ports: Vec<Port>,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: String,
    pub dimension: Dimension,
    pub is_boolean: bool,
}

#[derive(Debug)]
pub struct Table {
    pub name: String,
    pub dimension: Dimension,
    pub indexed: bool,
    pub read_at: [bool; 2],
}

#[derive(Debug)]
pub struct Port {
    pub name: String,
    pub dimension: Dimension,
    pub side: Side,
    pub kind: Kind,
    pub is_written: bool,
}

impl LoweredModel {
    pub(super) fn new(model: Model, mut program: Program) -> Self {
        let variant = program.variants.remove(0);
        let listing = listing(&model, &program, &variant);
        let update = variant.update.is_some().then_some(program.kernels.len());
        program.kernels.extend(variant.update);
        let parameters = model.parameters.into_iter().map(|it| Parameter {
            name: it.name.text,
            dimension: it.dimension,
            is_boolean: it.boolean,
        });
        let tables = model.tables.into_iter().map(|it| Table {
            name: it.name.text,
            dimension: it.dimension,
            indexed: it.indexed,
            read_at: it.read_at,
        });
        let ports = model.ports.into_iter().map(|it| Port {
            name: it.name.text,
            dimension: it.dimension,
            side: it.side,
            kind: kind_of(it.ty, it.dimension),
            is_written: it.written,
        });
        Self {
            program,
            method: variant.method,
            update,
            definition: model.definition,
            listing,
            random: model.sites > 0,
            parameters: parameters.collect(),
            tables: tables.collect(),
            ports: ports.collect(),
        }
    }

    /// The text of a crate that offers all its kernels through the contract's `foreign`.
    pub fn shared_library(&self, precision: Precision, set: InstructionSet) -> String {
        let Program {
            kernels,
            formulas,
            formula_kernels,
            ..
        } = &self.program;
        let of_formulas = formulas.iter().map(|it| kernels.len() + it.kernel);
        let distinct: Vec<_> = kernels.iter().chain(formula_kernels).collect();
        let ids = (0..kernels.len()).chain(of_formulas);
        shared_library(&distinct, ids, precision, set)
    }

    /// Any of its kernels, numbered as in the contract.
    pub fn kernel(&self, id: KernelId) -> &Kernel {
        let program = &self.program;
        match id.checked_sub(program.kernels.len()) {
            None => &program.kernels[id],
            Some(formula) => &program.formula_kernels[program.formulas[formula].kernel],
        }
    }
}
