//! What populations and projections have in common: a model with its numbers.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

use neuron_lanes::Isa;
use neuron_lanes::random::derive_key;

use crate::cluster::Ranks;
use crate::column::{Column, Format};
use crate::error::{Result, ensure};
use crate::launch::{Compile, Entry};
use crate::model::kernel::Compiled;
use crate::model::spec::{Env, ModelSpec, Role, ScalarFn};
use crate::real::{Precision, Real};
use crate::table::TableData;

/// What is fixed when a network is built.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup {
    pub(crate) dt: f64,
    pub(crate) precision: Precision,
    pub(crate) isa: Isa,
    pub(crate) ranks: Ranks,
}

impl Setup {
    /// The step that a time falls in, forgiving a rounding error: Brian2's `timestep`.
    pub(crate) fn step_of(&self, seconds: f64) -> f64 {
        step_of(seconds, self.dt)
    }

    /// The number of steps in an interval that must be a whole number of them.
    pub(crate) fn whole_steps(&self, seconds: f64, what: &str) -> Result<u64> {
        whole_steps(seconds, self.dt, what)
    }
}

/// As [`Setup::step_of`], for a neuron that is stepped by hand.
pub(crate) fn step_of(seconds: f64, dt: f64) -> f64 {
    ((seconds + 1e-3 * dt) / dt).floor()
}

/// As [`Setup::whole_steps`], for a monitor that knows only `dt`.
pub(crate) fn whole_steps(seconds: f64, dt: f64, what: &str) -> Result<u64> {
    let steps = (seconds / dt).round();
    ensure!(
        steps >= 1.0 && (seconds / dt - steps).abs() <= 1e-4,
        "{what} is {seconds} s, but must be a positive multiple of dt, which is {dt} s"
    );
    Ok(steps as u64)
}

/// A model with its parameters, shared values, tables and kernels.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(crate) spec: &'static ModelSpec,
    pub(crate) kernels: Vec<Entry>,
    /// The value that the user gave, of the model's own type.
    model: Arc<dyn Any + Send + Sync>,
    pub(crate) setup: Setup,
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
    /// How many keys [`Self::fresh_key`] has given out.
    pub(crate) keys_used: u64,
}

impl Instance {
    pub(crate) fn of<M: Compiled, R: Real>(
        model: &M,
        setup: Setup,
        index: usize,
        key: u64,
    ) -> Result<Self> {
        let kernels = (0..)
            .map_while(|id| M::kernel(id, Compile::<R::Number>(PhantomData)))
            .collect();
        Self::new(
            M::SPEC,
            kernels,
            Arc::new(*model),
            model.given(),
            setup,
            index,
            key,
        )
    }

    /// The model with the parameters that it has now.
    pub(crate) fn model<M: Compiled>(&self) -> M {
        let mut model = *self
            .model
            .downcast_ref::<M>()
            .expect("a handle has the type of its model");
        model.given_mut().copy_from_slice(&self.given);
        model
    }

    fn new(
        spec: &'static ModelSpec,
        mut kernels: Vec<Entry>,
        model: Arc<dyn Any + Send + Sync>,
        given: &[Option<f64>],
        setup: Setup,
        index: usize,
        key: u64,
    ) -> Result<Self> {
        if let Some(summed) = spec.summed {
            kernels[summed].is_summed = true;
        }
        let mut instance = Self {
            spec,
            kernels,
            model,
            setup,
            name: format!("{} #{index}", spec.name),
            given: Vec::new(),
            parameters: Vec::new(),
            shared: Column::scratch(Format::F64, spec.shared.len()),
            tables: vec![TableData::default(); spec.tables.len()],
            given_infinity: vec![false; spec.columns.len()],
            sizes: [0; 3],
            key,
            keys_used: 0,
        };
        instance.set_parameters(given)?;
        Ok(instance)
    }

    pub(crate) fn set_parameters(&mut self, given: &[Option<f64>]) -> Result<()> {
        let mut parameters = vec![0.0; self.spec.parameters.len()];
        (self.spec.resolve)(given, &mut parameters);
        for (value, parameter) in parameters.iter().zip(self.spec.parameters) {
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
        for regular in self.spec.regular {
            let what = format!("the interval of the regular statements of {}", self.name);
            self.setup.whole_steps((regular.interval)(&env), &what)?;
        }
        (self.given, self.parameters) = (given.to_vec(), parameters);
        Ok(())
    }

    #[inline]
    pub(crate) fn env(&self, step: u64) -> Env<'_> {
        let [size, pre_size, post_size] = self.sizes.map(|size| size as f64);
        Env {
            parameters: &self.parameters,
            shared: self.shared.slice(),
            tables: &self.tables,
            dt: self.setup.dt,
            step,
            size,
            pre_size,
            post_size,
            key: self.key,
        }
    }

    /// Brings a clone up to date with all that can change while an engine lasts.
    pub(crate) fn follow(&mut self, original: &Self) {
        self.key = original.key;
        self.tables.clone_from(&original.tables);
        self.shared
            .copy_groups(&original.shared, 0..original.shared.len());
    }

    /// Runs statements that write shared values. `scratch` must have room for them.
    pub(crate) fn run_shared(&self, statements: ScalarFn, step: u64, scratch: &mut Vec<f64>) {
        scratch.clear();
        scratch.extend_from_slice(self.shared.slice());
        statements(&self.env(step), scratch);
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
        self.spec
            .columns
            .iter()
            .position(|column| column.role == role)
    }

    /// The model's columns for `len` new members, as they are before `initial:` runs.
    pub(crate) fn new_columns(&self, len: usize, step: u64) -> Result<Vec<Column>> {
        // Brian2's value of `lastspike` before the first spike.
        let long_ago = (-1e4 / self.setup.dt).round();
        let column = |spec: &crate::model::spec::ColumnSpec| {
            let what = format!("values of `{}` in {}", spec.name, self.name);
            let mut column =
                Column::zeroed_for(self.setup.precision.format(spec.kind), len, &what)?;
            match spec.role {
                Role::LastSpike => column.fill(long_ago),
                Role::NotRefractory => column.fill(1.0),
                Role::LastUpdate if step > 0 => column.fill(step as f64),
                _ => {}
            }
            Ok(column)
        };
        self.spec.columns.iter().map(column).collect()
    }

    pub(crate) fn check_tables(&self) -> Result<()> {
        for (table, spec) in self.tables.iter().zip(self.spec.tables) {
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
