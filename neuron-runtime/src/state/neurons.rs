//! A population.

use std::ops::Range;

use super::Instance;
use crate::column::{Column, Format, View};
use crate::error::{Result, ensure};
use crate::launch::{Extent, Launch};
use crate::limits::MAX_NEURONS;
use crate::model::names::Binding;
use crate::model::spec::{KernelId, Place, Role};

/// Where a `(linked)` variable gets its values.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub(crate) population: usize,
    pub(crate) source: Binding,
    /// For each neuron here, the one there.
    pub(crate) indices: Vec<u32>,
}

/// The neurons of one model, as columns.
#[derive(Clone, Debug)]
pub(crate) struct Neurons {
    pub(crate) instance: Instance,
    pub(crate) len: usize,
    /// The neurons that this rank computes. Its tiles cover these and no others.
    pub(crate) owned: Range<u32>,
    pub(crate) columns: Vec<Column>,
    /// `i`. It is filled only if a kernel reads it.
    pub(crate) indices: Column,
    /// For each column, its link if it has one.
    pub(crate) links: Vec<Option<Link>>,
    /// The position in [`Core::history`](super::Core::history) of its first event.
    pub(crate) first_channel: usize,
    /// The blocks that workers own, once they are chosen. They start at whole groups.
    pub(crate) tiles: Option<Vec<Range<u32>>>,
    /// For a spike source, the step and neuron of each spike, in order.
    pub(crate) schedule: Option<Vec<(u64, u32)>>,
}

impl Neurons {
    pub(crate) fn new(
        mut instance: Instance,
        len: usize,
        first_channel: usize,
        step: u64,
    ) -> Result<Self> {
        ensure!(len <= MAX_NEURONS, TooLarge: "a population can have {MAX_NEURONS} neurons, not {len}");
        instance.sizes[0] = len;
        let spec = instance.spec;
        let reads_index = spec
            .kernels
            .iter()
            .flat_map(|kernel| kernel.slots)
            .any(|slot| slot.place == Place::I);
        let indices = Column::zeroed(Format::I32, if reads_index { len } else { 0 })?;
        (0..indices.len()).for_each(|index| indices.view().set(index, index as f64));
        let columns = instance.new_columns(len, step)?;
        let links = vec![None; columns.len()];
        let neurons = Self {
            instance,
            len,
            owned: 0..len as u32,
            columns,
            indices,
            links,
            first_channel,
            tiles: None,
            schedule: None,
        };

        if let Some(statements) = spec.initial.shared {
            neurons
                .instance
                .run_shared(statements, step, &mut Vec::new());
        }
        neurons.run_on_all(spec.initial.kernel, step);
        neurons.derive(step);
        Ok(neurons)
    }

    /// A copy for kernels to run on, which need no schedule.
    pub(crate) fn working_copy(&self) -> Self {
        Self {
            instance: self.instance.clone(),
            owned: self.owned.clone(),
            columns: self.columns.clone(),
            indices: self.indices.clone(),
            links: self.links.clone(),
            tiles: None,
            schedule: None,
            ..*self
        }
    }

    /// Works out the `Derived` columns anew.
    pub(crate) fn derive(&self, step: u64) {
        self.run_on_all(self.instance.spec.derive, step);
    }

    fn run_on_all(&self, kernel: Option<KernelId>, step: u64) {
        if let Some(kernel) = kernel {
            self.run(
                &mut Launch::of(&self.instance, kernel),
                step,
                0,
                Extent::all(self.len),
            );
        }
    }

    /// Runs one of the model's kernels on the neurons from `first` on.
    #[inline(always)]
    pub(crate) fn run(&self, launch: &mut Launch, step: u64, first: usize, extent: Extent<'_>) {
        let slots = launch.spec().slots;
        launch.run(
            &self.instance,
            step,
            extent,
            #[inline(always)]
            |slot| match slots[slot].place {
                Place::Own(column) => self.columns[column].view().skip(first),
                _ => self.indices.view().skip(first),
            },
        );
    }

    /// The column of bits that say where input to `column` takes effect, unless it always does.
    pub(crate) fn gate_of(&self, column: usize) -> Option<usize> {
        self.instance.spec.columns[column]
            .frozen_when_refractory
            .then(|| self.instance.column_of(Role::NotRefractory))?
    }

    #[inline(always)]
    pub(crate) fn view(&self, column: usize, first: u32) -> View<'_> {
        self.columns[column].view().skip(first as usize)
    }

    pub(crate) fn tiles(&self) -> &[Range<u32>] {
        self.tiles.as_deref().unwrap_or_default()
    }

    /// Refuses a linked variable that has no source yet.
    pub(crate) fn check_link(&self, column: usize) -> Result<()> {
        let spec = &self.instance.spec.columns[column];
        ensure!(
            self.links[column].is_some() || spec.role != Role::Linked,
            "the linked variable `{}` of {} has no source: give it with `link` first",
            spec.name,
            self.instance.name
        );
        Ok(())
    }

    pub(crate) fn check_links(&self) -> Result<()> {
        (0..self.columns.len()).try_for_each(|column| self.check_link(column))
    }
}
