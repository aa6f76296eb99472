//! Runs a model's kernels and scalar code on the numbers of one neuron or synapse.

use neuron_contract::{KernelId, Place, ScalarCode, Slot, Statements};

use super::body::Body;
use crate::model::narrow_frame::{Member, NarrowCall, Places};
use crate::model::{Compiled, TypedBinding};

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
        // Each index is that of the only member.
        _ => 0.0,
    }
}

impl<M: Compiled> Body<M> {
    /// Fills a kernel's uniforms with `code`, and lends it what it works on.
    #[inline(always)]
    fn prepare(
        &mut self,
        kernel: KernelId,
        code: Option<ScalarCode<'_>>,
    ) -> (Member<'_, Own<'_>>, &M) {
        let (values, uniforms) = self.cells.as_mut().split_at_mut(Self::UNIFORMS);
        let first = M::SPEC.kernels[..kernel]
            .iter()
            .map(|kernel| kernel.uniforms)
            .sum();
        let uniforms = &mut uniforms[first..];
        if let Some(code) = code {
            code.run(&Self::env_of(values, self.clock, self.key), uniforms);
        }
        let places = Own {
            columns: &mut values[..Self::SHARED],
            step: self.clock.step,
        };
        (Member { places, uniforms }, &self.model)
    }

    /// Runs a kernel on the places that `extend` makes of its own.
    #[inline(always)]
    pub(super) fn run_with<'a, P: Places>(
        &'a mut self,
        kernel: Option<KernelId>,
        extend: impl FnOnce(Own<'a>, &'a M) -> P,
    ) {
        let Some(kernel) = kernel else { return };
        let (isa, step, key) = (self.isa, self.clock.step, self.key);
        let (Member { places, uniforms }, model) =
            self.prepare(kernel, M::SPEC.kernels[kernel].per_step);
        M::kernel(
            kernel,
            NarrowCall {
                isa,
                step,
                key,
                members: [Member {
                    places: extend(places, model),
                    uniforms,
                }],
            },
        );
    }

    #[inline(always)]
    pub(super) fn run(&mut self, kernel: Option<KernelId>) {
        self.run_with(kernel, |own, _| own);
    }

    /// Runs a kernel that draws nothing on two members, in one vector if the processor has one.
    #[inline(always)]
    pub(super) fn run_both(&mut self, other: &mut Self, kernel: Option<KernelId>) {
        let Some(id) = kernel else { return };
        let (isa, step, per_step) = (self.isa, self.clock.step, M::SPEC.kernels[id].per_step);
        let members = [self.prepare(id, per_step).0, other.prepare(id, per_step).0];
        if M::kernel(
            id,
            NarrowCall {
                isa,
                step,
                key: 0,
                members,
            },
        ) == Some(false)
        {
            self.run(kernel);
            other.run(kernel);
        }
    }

    #[inline(always)]
    pub(super) fn statements(
        &mut self,
        statements: &Statements,
        run: impl FnOnce(&mut Self, Option<KernelId>),
    ) {
        if let Some(code) = statements.shared {
            let mut copy = self.cells;
            code.run(
                &self.env(),
                &mut copy.as_mut()[Self::SHARED..Self::PARAMETERS],
            );
            self.cells = copy;
            // Start values may be constants, which uniforms depend on.
            if !self.started {
                self.refresh();
            }
        }
        run(self, statements.kernel);
    }

    /// Runs the regular statements that are due.
    #[inline(always)]
    pub(super) fn regular(&mut self, mut run: impl FnMut(&mut Self, Option<KernelId>)) {
        for regular in M::SPEC.regular {
            let steps = (regular.interval.value(&self.env()) / self.clock.dt).round() as u64;
            if self.clock.step.is_multiple_of(steps.max(1)) {
                self.statements(&regular.statements, &mut run);
            }
        }
    }

    /// Works out anew the uniforms that depend on parameters, constant shared values and `dt`.
    pub(super) fn refresh(&mut self) {
        for (id, kernel) in M::SPEC.kernels.iter().enumerate() {
            self.prepare(id, Some(kernel.per_run));
        }
    }

    /// Reads a stored value, or works out a subexpression whose places `load` knows.
    pub(super) fn read_with(&self, binding: &TypedBinding, load: &dyn Fn(Place) -> f64) -> f64 {
        match *binding {
            TypedBinding::Column(column) => self.columns()[column],
            TypedBinding::Shared(index) => self.env().shared[index],
            TypedBinding::Formula(formula) => {
                let mut uniforms = M::ZEROS;
                (formula.by_hand)(self.isa, &self.env(), uniforms.as_mut(), load)
            }
        }
    }

    #[inline(always)]
    pub(super) fn load(&self, place: Place) -> f64 {
        load_own(self.columns(), self.clock.step, place)
    }

    #[inline(always)]
    pub(super) fn read(&self, binding: &TypedBinding) -> f64 {
        match *binding {
            TypedBinding::Column(column) => self.columns()[column],
            _ => self.read_out_of_line(binding),
        }
    }

    /// Keeps kernels that read plain variables small, and their values in registers.
    #[cold]
    #[inline(never)]
    fn read_out_of_line(&self, binding: &TypedBinding) -> f64 {
        self.read_with(binding, &|place| self.load(place))
    }
}
