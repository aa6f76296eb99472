//! Runs a model's kernels and scalar code on the numbers of one neuron or synapse.

use neuron_contract::{Binding, KernelId, ModelSpec, Place, Slot, Statements};

use super::body::{Body, env};
use super::source::{Name, Source};
use crate::model::narrow_frame::{Load, Member, NarrowCall, Places};

/// The columns of a neuron or synapse, for a kernel that needs no others.
pub(super) struct Own<'a> {
    columns: &'a mut [f64],
    step: u64,
}

impl Places for Own<'_> {
    #[inline(always)]
    fn load(&self, place: Place) -> f64 {
        load_own(self.columns, self.step, place)
    }

    #[inline(always)]
    fn store(&mut self, slot: &Slot, value: f64) {
        if let Place::Own(column) = slot.place {
            self.columns[column] = value;
        }
    }
}

#[inline(always)]
fn load_own(columns: &[f64], step: u64, place: Place) -> f64 {
    match place {
        Place::Own(column) => columns[column],
        Place::EventStep => step as f64,
        // Indices such as `i` and `j` are zero, as in a population of one.
        _ => 0.0,
    }
}

/// Where a kernel's uniforms start, counted from those of the first kernel.
#[inline(always)]
fn first_uniform(spec: &ModelSpec<'_>, kernel: KernelId) -> usize {
    let earlier = spec.kernels[..kernel].iter();
    earlier.map(|kernel| kernel.uniforms).sum()
}

impl<S: Source> Body<S> {
    /// Brings a kernel's uniforms up to this step, and gives the call of it on the own columns.
    #[inline(always)]
    pub(super) fn prepare(&mut self, kernel: KernelId) -> (&S, NarrowCall<'_, Own<'_>, 1>) {
        let (spec, layout) = (self.source.spec(), self.source.layout());
        let (values, uniforms) = self.values.as_mut().split_at_mut(layout.first_uniform);
        let uniforms = &mut uniforms[first_uniform(spec, kernel)..];
        if let Some(code) = spec.kernels[kernel].per_step {
            code.run(&env(layout, values, self.clock, self.key), uniforms);
        }
        let places = Own {
            columns: &mut values[..layout.first_shared],
            step: self.clock.step,
        };
        let call = NarrowCall {
            isa: self.isa,
            step: self.clock.step,
            key: self.key,
            members: [Member { places, uniforms }],
        };
        (&self.source, call)
    }

    /// Works out anew the uniforms that depend on parameters, constant shared values and `dt`.
    pub(super) fn refresh_uniforms(&mut self) {
        let (spec, layout) = (self.source.spec(), self.source.layout());
        let (values, uniforms) = self.values.as_mut().split_at_mut(layout.first_uniform);
        let env = env(layout, values, self.clock, self.key);
        for (id, kernel) in spec.kernels.iter().enumerate() {
            (kernel.per_run).run(&env, &mut uniforms[first_uniform(spec, id)..]);
        }
    }

    /// Runs a kernel of a neuron, if there is one.
    #[inline(always)]
    pub(super) fn run(&mut self, kernel: Option<KernelId>) {
        let Some(kernel) = kernel else { return };
        let (source, call) = self.prepare(kernel);
        source.run_neuron(kernel, call);
    }

    /// Advances the equations by a step. `run` runs their kernel, once for each attempt at a substep.
    #[inline(always)]
    pub(super) fn integrate(&mut self, mut run: impl FnMut(&mut Self, Option<KernelId>)) {
        let progress = self.layout().progress;
        self.fill(progress, 0.0);
        loop {
            run(self, self.spec().update);
            if progress.is_none_or(|column| self.columns()[column] >= 1.0) {
                return;
            }
        }
    }

    /// Runs a kernel of two neurons of one model, in one vector if that can be done.
    #[inline(always)]
    pub(super) fn run_twins(&mut self, other: &mut Body<impl Source>, kernel: Option<KernelId>) {
        let Some(id) = kernel else { return };
        let ((source, ours), (_, theirs)) = (self.prepare(id), other.prepare(id));
        let ([first], [second]) = (ours.members, theirs.members);
        let call = NarrowCall {
            isa: ours.isa,
            step: ours.step,
            key: ours.key,
            members: [first, second],
        };
        if !source.run_twins(id, call) {
            self.run(kernel);
            other.run(kernel);
        }
    }

    /// Runs the statements that `which` picks from the model. `run` runs their kernel.
    #[inline(always)]
    pub(super) fn run_statements(
        &mut self,
        which: impl for<'a> FnOnce(&'a ModelSpec<'a>) -> &'a Statements<'a>,
        run: impl FnOnce(&mut Self, Option<KernelId>),
    ) {
        let (&Statements { shared, kernel }, layout) =
            (which(self.source.spec()), self.source.layout());
        if let Some(code) = shared {
            let env = env(layout, self.values.as_ref(), self.clock, self.key);
            let changed = &mut self.spare.as_mut()[..env.shared.len()];
            changed.copy_from_slice(env.shared);
            code.run(&env, changed);
            self.values.as_mut()[layout.first_shared..layout.first_parameter]
                .copy_from_slice(changed);
            // Start values may be constants, which uniforms depend on.
            if !self.started {
                self.refresh_uniforms();
            }
        }
        run(self, kernel);
    }

    /// Runs the regular statements that are due. `run` runs their kernels.
    #[inline(always)]
    pub(super) fn run_regular(&mut self, mut run: impl FnMut(&mut Self, Option<KernelId>)) {
        for index in 0..self.spec().regular.len() {
            let interval = self.spec().regular[index].interval.value(&self.env());
            let steps = (interval / self.clock.dt).round() as u64;
            if self.clock.step.is_multiple_of(steps.max(1)) {
                self.run_statements(|spec| &spec.regular[index].statements, &mut run);
            }
        }
    }

    /// Reads a stored value, or works out a subexpression whose places `load` knows.
    pub(super) fn read_with(&self, name: &impl Name, load: Load<'_>) -> f64 {
        name.value(&self.source, self.isa, &self.env(), load)
    }

    #[inline(always)]
    pub(super) fn load(&self, place: Place) -> f64 {
        load_own(self.columns(), self.clock.step, place)
    }

    /// Reads a stored value, or works out a subexpression that needs no other body.
    #[inline(always)]
    pub(super) fn read(&self, name: &impl Name) -> f64 {
        match name.binding() {
            Binding::Column(column) => self.columns()[column],
            _ => self.read_out_of_line(name),
        }
    }

    /// The rare cases of `read`. Inlined, they would push a kernel's values out of the registers.
    #[cold]
    #[inline(never)]
    fn read_out_of_line(&self, name: &impl Name) -> f64 {
        self.read_with(name, &|place| self.load(place))
    }
}
