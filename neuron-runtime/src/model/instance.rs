//! What populations and projections have in common: a model with its numbers.

use std::sync::Arc;

use neuron_contract::foreign::ForeignKernels;
use neuron_contract::{Binding, ColumnSpec, Env, ModelSpec, Role, ScalarCode, TableData};
use neuron_lanes::random::derive_key;

use super::clock::table_parts;
use super::definition::Definition;
use super::{AnyModel, Clock, DrawCounter, Setup};
use crate::column::{Column, Format};
use crate::error::{Result, ensure};

/// A model with its parameters, shared values, tables and kernels.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(crate) definition: Arc<Definition>,
    /// What runs in place of the runners of a model that was made at run time.
    pub(crate) machine_code: Option<ForeignKernels>,
    pub(crate) setup: Setup,
    pub(crate) clock: Clock,
    /// The step at which it was added. No checkpoint file has it.
    pub(crate) added_at: u64,
    /// What messages call it.
    pub(crate) name: String,
    /// The parameters that the user set.
    pub(crate) given: Vec<Option<f64>>,
    pub(crate) parameters: Vec<f64>,
    pub(crate) shared: Column,
    pub(crate) tables: Vec<TableData>,
    /// For each column, whether any member was given an infinite value.
    pub(crate) given_infinity: Vec<bool>,
    /// `N`, `N_pre` and `N_post`.
    pub(crate) sizes: [usize; 3],
    pub(crate) key: u64,
    /// No checkpoint file has it.
    pub(crate) draws: DrawCounter,
    /// How many keys [`Self::fresh_key`] has given out.
    pub(crate) keys_used: u64,
}

impl Instance {
    /// The model as the population or projection at `index`.
    pub(crate) fn new(model: &AnyModel, setup: Setup, index: usize, key: u64) -> Result<Self> {
        let spec = model.spec();
        let mut instance = Self {
            definition: model.definition.clone(),
            machine_code: None,
            setup,
            clock: Clock::of(setup),
            added_at: 0,
            name: format!("{} #{index}", spec.name),
            given: Vec::new(),
            parameters: Vec::new(),
            shared: Column::scratch(Format::F64, spec.shared.len()),
            tables: vec![TableData::default(); spec.tables.len()],
            given_infinity: vec![false; spec.columns.len()],
            sizes: [0; 3],
            key,
            draws: DrawCounter::default(),
            keys_used: 0,
        };
        instance.set_parameters(&model.given)?;
        Ok(instance)
    }

    #[inline(always)]
    pub(crate) fn spec(&self) -> &ModelSpec<'_> {
        self.definition.spec()
    }

    pub(crate) fn is_interpreted(&self) -> bool {
        self.definition.program().is_some() && self.machine_code.is_none()
    }

    pub(crate) fn set_parameters(&mut self, given: &[Option<f64>]) -> Result<()> {
        let mut parameters = vec![0.0; self.spec().parameters.len()];
        self.spec().resolve(given, &mut parameters);
        for (value, parameter) in parameters.iter().zip(self.spec().parameters) {
            ensure!(
                !value.is_nan(),
                "the parameter `{}` of {} is NaN",
                parameter.name,
                self.name
            );
        }
        let env = Env {
            parameters: &parameters,
            ..self.env(0)
        };
        for regular in self.spec().regular {
            let what = format!("the interval of the regular statements of {}", self.name);
            self.setup
                .whole_steps(regular.interval.value(&env), &what)?;
        }
        (self.given, self.parameters) = (given.to_vec(), parameters);
        Ok(())
    }

    /// Changes its `dt`, but none of its columns. An error changes nothing.
    pub(crate) fn set_clock(&mut self, clock: Clock) -> Result<()> {
        let old = std::mem::replace(&mut self.clock, clock);
        (self.set_parameters(&self.given.clone())).inspect_err(|_| self.clock = old)?;
        for table in self.tables.iter_mut().filter(|it| !it.values.is_empty()) {
            table.parts = table_parts(table.interval, clock.dt);
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn env(&self, step: u64) -> Env<'_> {
        let [size, pre_size, post_size] = self.sizes.map(|size| size as f64);
        let count = self.clock.count_at(step);
        Env {
            parameters: &self.parameters,
            shared: self.shared.slice(),
            tables: &self.tables,
            dt: self.clock.dt,
            step: count,
            // Draws are counted in the network's steps, since statements may run at any of those.
            draw_origin: count.wrapping_sub(self.draws.at(step)),
            size,
            pre_size,
            post_size,
            key: self.key,
        }
    }

    /// Brings a clone up to date with all that can change while an engine lasts.
    pub(crate) fn follow(&mut self, original: &Self) {
        (self.key, self.draws) = (original.key, original.draws);
        self.machine_code = original.machine_code;
        self.tables.clone_from(&original.tables);
        self.shared
            .copy_groups(&original.shared, 0..original.shared.len());
    }

    /// Runs statements that write shared values. `scratch` must have room for them.
    pub(crate) fn run_shared(&self, statements: ScalarCode<'_>, step: u64, scratch: &mut Vec<f64>) {
        scratch.clear();
        scratch.extend_from_slice(self.shared.slice());
        statements.run(&self.env(step), scratch);
        scratch
            .iter()
            .enumerate()
            .for_each(|(index, &value)| self.shared.view().set(index, value));
    }

    /// The key for the next use of a distribution or a connection rule. Count it in `keys_used`
    /// once that has succeeded.
    pub(crate) fn fresh_key(&self) -> u64 {
        // Kernels derive their keys from the numbers of their call sites, which are small.
        derive_key(derive_key(self.key, u64::MAX), self.keys_used)
    }

    /// The position of the column that has this role.
    pub(crate) fn column_of(&self, role: Role) -> Option<usize> {
        self.spec().column_of(role)
    }

    /// The model's columns for `len` new members, as they are before `initial:` runs.
    pub(crate) fn new_columns(&self, len: usize, step: u64) -> Result<Vec<Column>> {
        // Brian2's value of `lastspike` before the first spike.
        let long_ago = (-1e4 / self.clock.dt).round();
        let column = |spec: &ColumnSpec<'_>| {
            let what = format!("values of `{}` in {}", spec.name, self.name);
            let mut column =
                Column::zeroed_for(self.setup.precision.format(spec.kind), len, &what)?;
            match spec.role {
                Role::LastSpike => column.fill(long_ago),
                Role::NotRefractory => column.fill(1.0),
                Role::LastUpdate if step > 0 => column.fill(self.clock.count_at(step) as f64),
                _ => {}
            }
            Ok(column)
        };
        self.spec().columns.iter().map(column).collect()
    }

    /// Refuses a subexpression of a macro's model that the program has not compiled.
    pub(crate) fn check_code(&self, binding: Binding) -> Result<()> {
        let Binding::Formula(formula) = binding else {
            return Ok(());
        };
        ensure!(
            self.definition.has_code(self.spec().formula_kernel(formula)),
            Unsupported: "the subexpression `{}` of {} is not compiled into this program: pass the handle to `any_population` or `any_projection` first",
            self.spec().formulas[formula].name,
            self.name
        );
        Ok(())
    }

    /// Refuses to work out a subexpression while a table is missing.
    pub(crate) fn check_tables_for(&self, binding: Binding) -> Result<()> {
        match binding {
            Binding::Formula(_) => self.check_tables(),
            Binding::Column(_) | Binding::Shared(_) => Ok(()),
        }
    }

    pub(crate) fn check_tables(&self) -> Result<()> {
        for (table, spec) in self.tables.iter().zip(self.spec().tables) {
            ensure!(
                !table.values.is_empty(),
                "the table `{}` of {} has no data: give it with `set_table`",
                spec.name,
                self.name
            );
        }
        Ok(())
    }
}
