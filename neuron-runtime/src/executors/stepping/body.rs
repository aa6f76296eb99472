//! What a neuron and a synapse have in common: a model with its numbers, all in one array.

use std::fmt;

use neuron_contract::{ColumnSpec, Env, KernelId, Kind, ModelSpec, Precision, Role};
use neuron_lanes::Isa;

use super::clock::Clock;
use super::pass::Pass;
use super::source::{Layout, Source};
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::schedule::{FLUSH_INTERVAL, negligible};

/// The state of one neuron or synapse. Values of every kind and precision are held as `f64`.
#[derive(Clone)]
pub(super) struct Body<S: Source> {
    pub(super) source: S,
    /// In the order that [`Layout`] describes.
    pub(super) values: S::Values,
    /// For each column, the value that the modeller last gave it. An infinite one is no fault.
    given: S::Values,
    /// Room for a copy of the values, so that making one allocates nothing.
    pub(super) spare: S::Values,
    pub(super) clock: Clock,
    /// Whether it has taken a step, so that `clock.dt` is the user's.
    pub(super) started: bool,
    /// The last pass of a circuit that reached it.
    pub(super) pass: Pass,
    pub(super) isa: Isa,
    /// The key of its random numbers.
    pub(super) key: u64,
}

impl<S: Source> Body<S> {
    /// Makes it, and gives it its start values. `run` runs the kernel of `initial:`.
    pub(super) fn new(
        source: S,
        parameters: &[Option<f64>],
        key: Option<u64>,
        clock: Clock,
        run: impl Fn(&mut Self, Option<KernelId>),
    ) -> Result<Self> {
        check_model(source.spec(), key.is_some())?;
        let mut blank = Self::blank(source);
        (blank.clock, blank.key) = (clock, key.unwrap_or(0));
        blank.set_parameters(parameters)?;
        let body = blank.clone().initialised(clock.dt, &run);
        let is_alike = |other: Self| {
            let mut pairs = body.variables().zip(other.variables());
            pairs.all(|((_, ours), (_, theirs))| ours.to_bits() == theirs.to_bits())
        };
        ensure!(
            clock.step > 0 || is_alike(blank.initialised(clock.dt / 1e3, &run)),
            Unsupported: "the start values of {} depend on dt, which is not known before the first step by hand",
            body.spec().name
        );
        Ok(body)
    }

    /// A body whose values are all zero.
    pub(super) fn blank(source: S) -> Self {
        Self {
            values: source.zeros(),
            given: source.zeros(),
            spare: source.zeros(),
            source,
            clock: Clock::START,
            started: false,
            pass: Pass::Rest,
            isa: Isa::best(),
            key: 0,
        }
    }

    fn initialised(mut self, dt: f64, run: impl Fn(&mut Self, Option<KernelId>)) -> Self {
        self.clock.dt = dt;
        self.refresh_uniforms();
        for role in [Role::NotRefractory, Role::Incoming, Role::Outgoing] {
            self.fill(self.spec().column_of(role), 1.0);
        }
        self.fill(self.layout().last_spike, self.clock.long_ago());
        self.fill(self.layout().last_update, self.clock.step as f64);
        self.run_statements(|spec| &spec.initial, run);
        self.given.clone_from(&self.values);
        self
    }

    /// Takes on the state of a body of the same model, between two steps.
    pub(super) fn copy_from(&mut self, other: &Body<impl Source>) {
        let (len, columns) = (self.layout().len, self.layout().first_shared);
        self.values.as_mut()[..len].copy_from_slice(&other.values.as_ref()[..len]);
        self.given.as_mut()[..columns].copy_from_slice(&other.given.as_ref()[..columns]);
        (self.clock, self.started, self.key) = (other.clock, other.started, other.key);
    }

    #[inline(always)]
    pub(super) fn spec(&self) -> &ModelSpec<'_> {
        self.source.spec()
    }

    #[inline(always)]
    pub(super) fn layout(&self) -> &Layout {
        self.source.layout()
    }

    #[inline(always)]
    pub(super) fn columns(&self) -> &[f64] {
        &self.values.as_ref()[..self.layout().first_shared]
    }

    #[inline(always)]
    pub(super) fn columns_mut(&mut self) -> &mut [f64] {
        &mut self.values.as_mut()[..self.source.layout().first_shared]
    }

    /// Sets a column, if the model has it.
    #[inline(always)]
    pub(super) fn fill(&mut self, column: Option<usize>, value: f64) {
        if let Some(column) = column {
            self.columns_mut()[column] = value;
        }
    }

    /// A value as a network of this precision would store it in a column.
    #[inline(always)]
    pub(super) fn rounded(&self, column: usize, value: f64) -> f64 {
        let is_single = self.source.precision() == Precision::Single;
        if is_single && self.spec().columns[column].kind == Kind::Real {
            f64::from(value as f32)
        } else {
            value
        }
    }

    /// The modeller's stored variables, with their values.
    fn variables(&self) -> impl Iterator<Item = (&ColumnSpec<'_>, f64)> {
        let specs = self.spec().columns.iter().chain(self.spec().shared);
        (specs.zip(self.values.as_ref().iter().copied()))
            .filter(|(spec, _)| matches!(spec.role, Role::Variable | Role::Constant))
    }

    #[inline(always)]
    pub(super) fn env(&self) -> Env<'_> {
        env(self.layout(), self.values.as_ref(), self.clock, self.key)
    }

    #[inline]
    pub(super) fn set(&mut self, column: usize, value: f64) -> Result<()> {
        let name = self.spec().columns[column].name;
        ensure!(!value.is_nan(), "the value for `{name}` is NaN");
        let value = self.rounded(column, value);
        self.columns_mut()[column] = value;
        self.given.as_mut()[column] = value;
        Ok(())
    }

    pub(super) fn set_shared(&mut self, index: usize, value: f64) -> Result<()> {
        let name = self.spec().shared[index].name;
        ensure!(!value.is_nan(), "the value for `{name}` is NaN");
        self.change_constants(|source, values| {
            values[source.layout().first_shared + index] = value;
            Ok(())
        })
    }

    /// Sets each parameter to the value given, or else to its default.
    pub(super) fn set_parameters(&mut self, given: &[Option<f64>]) -> Result<()> {
        self.change_constants(|source, values| {
            let (spec, layout) = (source.spec(), source.layout());
            let values = &mut values[layout.first_parameter..layout.first_uniform];
            spec.resolve(given, values);
            for (value, parameter) in values.iter().zip(spec.parameters) {
                ensure!(
                    !value.is_nan(),
                    "the parameter `{}` of {} is NaN",
                    parameter.name,
                    spec.name
                );
            }
            Ok(())
        })
    }

    /// Changes values that uniforms and intervals depend on, or else leaves all as it was.
    fn change_constants(
        &mut self,
        change: impl FnOnce(&S, &mut [f64]) -> Result<()>,
    ) -> Result<()> {
        self.spare.clone_from(&self.values);
        let mut outcome = change(&self.source, self.values.as_mut());
        if self.started {
            outcome = outcome.and_then(|()| self.check_intervals(self.clock.dt));
        }
        match outcome {
            Ok(()) => self.refresh_uniforms(),
            Err(_) => self.values.clone_from(&self.spare),
        }
        outcome
    }

    /// Sets to zero what has decayed to nearly nothing, in the steps in which a network does.
    #[inline(always)]
    pub(super) fn flush_if_due(&mut self) {
        if self.clock.step.is_multiple_of(FLUSH_INTERVAL) {
            self.flush();
        }
    }

    #[cold]
    #[inline(never)]
    fn flush(&mut self) {
        let (spec, values) = (self.source.spec(), self.values.as_mut());
        for column in spec.integrated() {
            let precision = match spec.columns[column].kind {
                Kind::Real => self.source.precision(),
                _ => Precision::Double,
            };
            if values[column].abs() < negligible(precision) {
                values[column] = 0.0;
            }
        }
    }

    /// Ends the step, and refuses a state that the equations have made NaN or infinite.
    #[inline(always)]
    pub(super) fn finish(&mut self) -> Result<()> {
        self.clock.step += 1;
        let spec = self.spec();
        // Unlike a loop over `spec.integrated()`, this one is unrolled for a typed model.
        for slot in (spec.update).map_or(&[][..], |kernel| spec.kernels[kernel].slots) {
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
    fn not_finite(&self, column: usize) -> Error {
        let message = format!(
            "`{}` of {} is {} at t = {:.4} ms; check its equation and start values, or try a smaller dt",
            self.spec().columns[column].name,
            self.spec().name,
            self.columns()[column],
            self.clock.seconds() * 1e3,
        );
        Error::new(ErrorKind::NotFinite, message)
    }
}

/// What scalar code reads of a body. It takes the fields apart, so that others can be written.
#[inline(always)]
pub(super) fn env<'a>(layout: &Layout, values: &'a [f64], clock: Clock, key: u64) -> Env<'a> {
    Env {
        parameters: &values[layout.first_parameter..layout.first_uniform],
        shared: &values[layout.first_shared..layout.first_parameter],
        tables: &[],
        dt: clock.dt,
        step: clock.step,
        draw_origin: 0,
        size: 1.0,
        pre_size: 1.0,
        post_size: 1.0,
        key,
    }
}

/// Refuses a model that needs a network, or a seed that it was not given.
fn check_model(spec: &ModelSpec<'_>, has_seed: bool) -> Result<()> {
    let name = spec.name;
    let linked =
        (spec.column_of(Role::Linked)).map(|it| ("linked variable", spec.columns[it].name));
    let table = spec.tables.first().map(|table| ("table", table.name));
    if let Some((kind, what)) = linked.or(table) {
        let message = format!(
            "{name} cannot be stepped by hand because of its {kind} `{what}`; make that a variable and set it before each step, or use a Network"
        );
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    // A spike source has an event, but no column for it.
    ensure!(
        spec.events.iter().all(|event| event.fired < spec.columns.len()),
        Unsupported: "{name} cannot be stepped by hand, since only a Network can be given spike times"
    );
    // With a default seed, all neurons would get the same noise.
    ensure!(
        has_seed || !spec.random,
        "{name} draws random numbers: make it with `with_seed`, and give each a seed of its own"
    );
    Ok(())
}

impl<S: Source> fmt::Debug for Body<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct(self.spec().name);
        for (spec, value) in self.variables() {
            fields.field(spec.name, &value);
        }
        fields.field("t", &self.clock.seconds()).finish()
    }
}
