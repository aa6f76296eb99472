//! Builds in an arena the `ModelSpec` that the macros write as a constant.

use bumpalo::Bump;
use neuron_compiler::library::{self, Code, Column, Formula, Kernel, LoweredModel, ModelSource};
use neuron_compiler::units::Dimension;
use neuron_contract::{ColumnSpec, Env, EventSpec, FormulaSpec, KernelSpec, ModelSpec};
use neuron_contract::{ParameterSpec, PathwaySpec, PortSpec, Refractory, RegularSpec};
use neuron_contract::{ScalarCode, Slot, Statements, TableSpec, Unit};

use crate::scalar::ScalarProgram;

/// The arena runs no destructors, so all that goes into it only borrows.
pub(crate) fn describe<'a>(
    source: &'a ModelSource,
    model: &'a LoweredModel,
    arena: &'a Bump,
) -> ModelSpec<'a> {
    let (build, program) = (Builder(arena), &model.program);
    ModelSpec {
        name: &source.name,
        is_synapse: source.is_synapse,
        method: &model.method,
        definition: &model.definition,
        listing: &model.listing,
        random: model.random,
        parameters: build.parameters(model),
        tables: build.tables(model),
        columns: build.columns(&program.columns),
        shared: build.columns(&program.shared),
        formulas: build.formulas(&program.formulas, &program.formula_kernels),
        ports: build.ports(model),
        kernels: build.list(&program.kernels, |kernel| build.kernel(kernel)),
        initial: build.statements(&program.initial),
        derive: program.derive,
        hold: build.statements(&program.hold),
        regular: build.list(&program.regular, |regular| RegularSpec {
            interval: build.scalar(&regular.interval),
            statements: build.statements(&regular.statements),
        }),
        sums: &program.sums,
        update: model.update,
        update_detects: program.update_detects,
        refractory: build.refractory(&program.refractory),
        events: build.list(&program.events, |event| EventSpec {
            name: &event.name,
            fired: event.fired,
            condition: event.condition,
            statements: event.statements,
        }),
        pathways: build.list(&program.pathways, pathway),
    }
}

fn pathway(pathway: &library::Pathway) -> PathwaySpec<'_> {
    PathwaySpec {
        name: &pathway.name,
        side: pathway.side,
        event: &pathway.event,
        kernel: pathway.kernel,
        plain_adds: &pathway.plain_adds,
        deferrable: pathway.deferrable,
    }
}

#[derive(Clone, Copy)]
struct Builder<'a>(&'a Bump);

impl<'a> Builder<'a> {
    fn list<T, U>(self, items: &'a [T], convert: impl FnMut(&'a T) -> U) -> &'a [U] {
        self.0.alloc_slice_fill_iter(items.iter().map(convert))
    }

    fn unit(self, dimension: Dimension) -> Unit<'a> {
        Unit {
            name: self.0.alloc_str(&dimension.to_string()),
            exponents: dimension.exponents(),
        }
    }

    fn scalar(self, code: &'a Code) -> ScalarCode<'a> {
        let program = ScalarProgram::new(code);
        ScalarCode(
            self.0
                .alloc(move |env: &Env<'_>, values: &mut [f64]| program.run(env, values)),
        )
    }

    fn scalar_if_needed(self, code: &'a Code) -> Option<ScalarCode<'a>> {
        (!code.outputs.is_empty()).then(|| self.scalar(code))
    }

    fn parameters(self, model: &'a LoweredModel) -> &'a [ParameterSpec<'a>] {
        let parameters = model.parameters.iter().zip(&model.program.defaults);
        self.0
            .alloc_slice_fill_iter(parameters.map(|(parameter, default)| ParameterSpec {
                name: &parameter.name,
                unit: self.unit(parameter.dimension),
                is_boolean: parameter.is_boolean,
                default: self.scalar(default),
            }))
    }

    fn tables(self, model: &'a LoweredModel) -> &'a [TableSpec<'a>] {
        self.list(&model.tables, |table| TableSpec {
            name: &table.name,
            unit: self.unit(table.dimension),
            indexed: table.indexed,
            read_at: table.read_at,
        })
    }

    fn ports(self, model: &'a LoweredModel) -> &'a [PortSpec<'a>] {
        self.list(&model.ports, |port| PortSpec {
            name: &port.name,
            unit: self.unit(port.dimension),
            side: port.side,
            kind: port.kind,
            is_written: port.is_written,
        })
    }

    fn columns(self, columns: &'a [Column]) -> &'a [ColumnSpec<'a>] {
        self.list(columns, |column| ColumnSpec {
            name: &column.name,
            unit: self.unit(column.dimension),
            kind: column.kind,
            role: column.role,
            frozen_when_refractory: column.frozen_when_refractory,
        })
    }

    fn formulas(self, formulas: &'a [Formula], kernels: &'a [Kernel]) -> &'a [FormulaSpec<'a>] {
        let kernels = self.list(kernels, |kernel| self.kernel(kernel));
        self.list(formulas, |formula| {
            let kernel = kernels[formula.kernel];
            FormulaSpec {
                name: &formula.name,
                unit: self.unit(formula.dimension),
                kind: formula.kind,
                kernel: formula
                    .choice
                    .map_or(kernel, |choice| self.with_choice(kernel, choice)),
                columns: &formula.columns,
            }
        })
    }

    /// A kernel that formulas share, set to work out one of them.
    fn with_choice(self, shared: &'a KernelSpec<'a>, choice: usize) -> &'a KernelSpec<'a> {
        let per_run = ScalarCode(self.0.alloc(move |env: &Env<'_>, values: &mut [f64]| {
            values[0] = choice as f64;
            shared.per_run.run(env, values);
        }));
        self.0.alloc(KernelSpec { per_run, ..*shared })
    }

    fn kernel(self, kernel: &'a Kernel) -> &'a KernelSpec<'a> {
        self.0.alloc(KernelSpec {
            slots: self.list(&kernel.slots, |slot| Slot {
                place: slot.place,
                kind: slot.kind,
                access: slot.access,
                read_after: &slot.read_after,
                read_before: &slot.read_before,
            }),
            masked: kernel.masked,
            uniforms: kernel.uniforms,
            per_run: self.scalar(&kernel.per_run),
            per_step: self.scalar_if_needed(&kernel.per_step),
            cost: kernel.body.cost(),
            stores_infinity: kernel.body.stores_infinity(),
        })
    }

    fn statements(self, statements: &'a library::Statements) -> Statements<'a> {
        Statements {
            shared: self.scalar_if_needed(&statements.shared),
            kernel: statements.kernel,
        }
    }

    fn refractory(self, refractory: &'a library::Refractory) -> Refractory<'a> {
        match refractory {
            library::Refractory::None => Refractory::None,
            library::Refractory::Period(code) => Refractory::Period(self.scalar(code)),
            library::Refractory::Computed => Refractory::Computed,
        }
    }
}
