//! What a neuron and a synapse have in common: a model with its numbers, all in one array.

use std::fmt;

use neuron_contract::{Env, KernelId, Precision, Role};
use neuron_lanes::Isa;

use super::clock::Clock;
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::model::Compiled;
use crate::schedule::{FLUSH_INTERVAL, negligible};

#[derive(Clone)]
pub(super) struct Body<M: Compiled> {
    pub(super) model: M,
    /// Columns, shared values, parameters, and then the uniforms of each kernel.
    pub(super) cells: M::Cells,
    /// For each column, the value that the modeller last gave it. An infinite one is no fault.
    given: M::Cells,
    /// For each summed variable, the sum so far and the number of terms that are still to come.
    pub(super) sums: M::Cells,
    pub(super) terms_left: M::Cells,
    pub(super) clock: Clock,
    /// Whether it has taken a step, so that `clock.dt` is the user's.
    pub(super) started: bool,
    pub(super) isa: Isa,
    pub(super) key: u64,
}

impl<M: Compiled> Body<M> {
    pub(super) const SHARED: usize = M::SPEC.columns.len();
    pub(super) const PARAMETERS: usize = Self::SHARED + M::SPEC.shared.len();
    pub(super) const UNIFORMS: usize = Self::PARAMETERS + M::SPEC.parameters.len();
    pub(super) const LAST_SPIKE: Option<usize> = M::SPEC.column_of(Role::LastSpike);
    pub(super) const NOT_REFRACTORY: Option<usize> = M::SPEC.column_of(Role::NotRefractory);
    pub(super) const LAST_UPDATE: Option<usize> = M::SPEC.column_of(Role::LastUpdate);

    /// Makes it, and runs `initial:` with `run` for the kernel.
    pub(super) fn new(
        model: M,
        key: Option<u64>,
        clock: Clock,
        run: impl Fn(&mut Self, Option<KernelId>),
    ) -> Result<Self> {
        Self::check_model(key)?;
        let (isa, key) = (Isa::best(), key.unwrap_or(0));
        let mut blank = Self {
            model,
            cells: M::ZEROS,
            given: M::ZEROS,
            sums: M::ZEROS,
            terms_left: M::ZEROS,
            clock,
            started: false,
            isa,
            key,
        };
        blank.set_parameters(model)?;
        let initialised = |dt| {
            let mut body = Self {
                clock: Clock { dt, ..clock },
                ..blank.clone()
            };
            body.refresh();
            for role in [Role::NotRefractory, Role::Incoming, Role::Outgoing] {
                body.fill(M::SPEC.column_of(role), 1.0);
            }
            body.fill(Self::LAST_SPIKE, body.clock.long_ago());
            body.fill(Self::LAST_UPDATE, clock.step as f64);
            body.statements(&M::SPEC.initial, &run);
            body.given = body.cells;
            body
        };
        let body = initialised(clock.dt);
        ensure!(
            clock.step > 0 || body.variables().map(f64::to_bits).eq(initialised(clock.dt / 1e3).variables().map(f64::to_bits)),
            Unsupported: "the start values of {} depend on dt, which is not known before the first step by hand",
            M::SPEC.name
        );
        Ok(body)
    }

    fn check_model(key: Option<u64>) -> Result<()> {
        let name = M::SPEC.name;
        let linked = M::SPEC
            .column_of(Role::Linked)
            .map(|column| ("linked variable", M::SPEC.columns[column].name));
        let table = M::SPEC.tables.first().map(|table| ("table", table.name));
        if let Some((kind, what)) = linked.or(table) {
            let message = format!(
                "{name} cannot be stepped by hand because of its {kind} `{what}`; make that a variable and set it before each step, or use a Network"
            );
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        // With a default seed, all neurons would get the same noise.
        ensure!(
            key.is_some() || !M::SPEC.random,
            "{name} draws random numbers: make it with `with_seed`, and give each a seed of its own"
        );
        Ok(())
    }

    /// Adds a term to a summed variable, which keeps its value until the last term is in.
    #[inline(always)]
    pub(super) fn add_term(&mut self, column: usize, term: f64) {
        self.sums.as_mut()[column] += term;
        self.terms_left.as_mut()[column] -= 1.0;
        if self.terms_left.as_ref()[column] == 0.0 {
            self.columns_mut()[column] = self.sums.as_ref()[column];
        }
    }

    #[inline(always)]
    pub(super) fn fill(&mut self, column: Option<usize>, value: f64) {
        if let Some(column) = column {
            self.columns_mut()[column] = value;
        }
    }

    fn variables(&self) -> impl Iterator<Item = f64> {
        let specs = M::SPEC.columns.iter().chain(M::SPEC.shared);
        let cells = specs.zip(self.cells.as_ref());
        cells
            .filter(|(spec, _)| matches!(spec.role, Role::Variable | Role::Constant))
            .map(|(_, &value)| value)
    }

    #[inline(always)]
    pub(super) fn columns(&self) -> &[f64] {
        &self.cells.as_ref()[..Self::SHARED]
    }

    #[inline(always)]
    pub(super) fn columns_mut(&mut self) -> &mut [f64] {
        &mut self.cells.as_mut()[..Self::SHARED]
    }

    #[inline(always)]
    pub(super) fn env_of(values: &[f64], clock: Clock, key: u64) -> Env<'_> {
        Env {
            parameters: &values[Self::PARAMETERS..Self::UNIFORMS],
            shared: &values[Self::SHARED..Self::PARAMETERS],
            tables: &[],
            dt: clock.dt,
            step: clock.step,
            size: 1.0,
            pre_size: 1.0,
            post_size: 1.0,
            key,
        }
    }

    #[inline(always)]
    pub(super) fn env(&self) -> Env<'_> {
        Self::env_of(self.cells.as_ref(), self.clock, self.key)
    }

    #[inline]
    pub(super) fn set(&mut self, column: usize, value: f64) -> Result<()> {
        ensure!(
            !value.is_nan(),
            "the value for `{}` is NaN",
            M::SPEC.columns[column].name
        );
        self.columns_mut()[column] = value;
        self.given.as_mut()[column] = value;
        Ok(())
    }

    pub(super) fn set_shared(&mut self, index: usize, value: f64) -> Result<()> {
        ensure!(
            !value.is_nan(),
            "the value for `{}` is NaN",
            M::SPEC.shared[index].name
        );
        let mut changed = self.clone();
        changed.cells.as_mut()[Self::SHARED + index] = value;
        self.adopt(changed)
    }

    pub(super) fn set_parameters(&mut self, model: M) -> Result<()> {
        let mut changed = Self {
            model,
            ..self.clone()
        };
        let values = &mut changed.cells.as_mut()[Self::PARAMETERS..Self::UNIFORMS];
        M::SPEC.resolve(model.given(), values);
        for (value, parameter) in values.iter().zip(M::SPEC.parameters) {
            ensure!(
                !value.is_nan(),
                "the parameter `{}` of {} is NaN",
                parameter.name,
                M::SPEC.name
            );
        }
        self.adopt(changed)
    }

    fn adopt(&mut self, changed: Self) -> Result<()> {
        if self.started {
            changed.check_intervals(self.clock.dt)?;
        }
        *self = changed;
        self.refresh();
        Ok(())
    }

    /// Ends the step, and refuses a state that the equations have made NaN or infinite.
    #[inline(always)]
    pub(super) fn finish(&mut self) -> Result<()> {
        if self.clock.step.is_multiple_of(FLUSH_INTERVAL) {
            self.flush();
        }
        self.clock.step += 1;
        // This form of `integrated` is unrolled at compile time.
        for slot in M::SPEC
            .update
            .map_or(&[][..], |kernel| M::SPEC.kernels[kernel].slots)
        {
            if let Some(column) = slot.written_real()
                && !self.columns()[column].is_finite()
                && self.columns()[column] != self.given.as_ref()[column]
            {
                return Err(self.not_finite(column));
            }
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn flush(&mut self) {
        for column in M::SPEC.integrated() {
            if self.columns()[column].abs() < negligible(Precision::Double) {
                self.columns_mut()[column] = 0.0;
            }
        }
    }

    #[cold]
    fn not_finite(&self, column: usize) -> Error {
        let message = format!(
            "`{}` of {} is {} at t = {:.4} ms; check its equation and start values, or try a smaller dt",
            M::SPEC.columns[column].name,
            M::SPEC.name,
            self.columns()[column],
            self.clock.seconds() * 1e3,
        );
        Error::new(ErrorKind::NotFinite, message)
    }
}

impl<M: Compiled> fmt::Debug for Body<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let specs = M::SPEC.columns.iter().chain(M::SPEC.shared);
        let names = specs.filter(|spec| matches!(spec.role, Role::Variable | Role::Constant));
        let mut fields = f.debug_struct(M::SPEC.name);
        for (spec, value) in names.zip(self.variables()) {
            fields.field(spec.name, &value);
        }
        fields.field("t", &self.clock.seconds()).finish()
    }
}
