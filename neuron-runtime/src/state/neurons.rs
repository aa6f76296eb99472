//! A population.

use std::ops::Range;
use std::sync::OnceLock;

use neuron_contract::{Binding, KernelId, Place, Role};

use super::GivenSpikes;
use crate::column::{Column, Format, View};
use crate::error::{Result, ensure};
use crate::limits::MAX_NEURONS;
use crate::memory::try_to_vec;
use crate::model::{Extent, Instance, Launch};

/// Where a `(linked)` variable gets its values.
#[derive(Debug)]
pub(crate) struct Link {
    pub(crate) population: usize,
    pub(crate) source: Binding,
    /// For each neuron here, the one there.
    pub(crate) indices: Vec<u32>,
}

/// The neurons of one model, as columns.
#[derive(Debug)]
pub(crate) struct Neurons {
    pub(crate) instance: Instance,
    pub(crate) len: usize,
    /// The neurons that this rank computes. Its tiles cover these and no others.
    pub(crate) owned: Range<u32>,
    /// The columns of the model, and then the spare ones.
    pub(crate) columns: Vec<Column>,
    /// The summed variable that each spare column is for.
    spares: Vec<usize>,
    /// For each column of the model, the neurons that were given an infinite value, if any were.
    pub(crate) given_infinity: Vec<Option<Column>>,
    /// In an `f32` network, the times in `f32`, once a program has asked to borrow them.
    pub(super) narrowed_times: OnceLock<Vec<Option<Column>>>,
    /// `i`. It is filled only if a kernel reads it.
    pub(crate) indices: Column,
    /// For each column, its link if it has one.
    pub(crate) links: Vec<Option<Link>>,
    /// The position in [`State::history`](super::State::history) of its first event.
    pub(crate) first_channel: usize,
    /// The blocks that workers own, once they are chosen. They start at whole groups.
    pub(crate) tiles: Option<Vec<Range<u32>>>,
    /// For a spike source, its spikes.
    pub(crate) given_spikes: Option<GivenSpikes>,
    /// For a proxy, the projection whose synapses it stands for.
    pub(crate) proxy_for: Option<usize>,
}

impl Neurons {
    pub(crate) fn new(
        mut instance: Instance,
        len: usize,
        first_channel: usize,
        step: u64,
    ) -> Result<Self> {
        ensure!(len <= MAX_NEURONS, TooLarge: "a population can have {MAX_NEURONS} neurons, not {len}");
        (instance.sizes[0], instance.added_at) = (len, step);
        let definition = instance.definition.clone();
        let spec = definition.spec();
        let reads_index = spec
            .kernels
            .iter()
            .flat_map(|kernel| kernel.slots)
            .any(|slot| slot.place == Place::I);
        let indices = Column::zeroed(Format::I32, if reads_index { len } else { 0 })?;
        (0..indices.len()).for_each(|index| indices.view().set(index, index as f64));
        let columns = instance.new_columns(len, step)?;
        let links = columns.iter().map(|_| None).collect();
        let mut neurons = Self {
            spares: Vec::new(),
            given_infinity: vec![None; columns.len()],
            narrowed_times: OnceLock::new(),
            instance,
            len,
            owned: 0..len as u32,
            columns,
            indices,
            links,
            first_channel,
            tiles: None,
            given_spikes: None,
            proxy_for: None,
        };

        if let Some(statements) = spec.initial.shared {
            neurons
                .instance
                .run_shared(statements, step, &mut Vec::new());
        }
        neurons.run_on_all(spec.initial.kernel, step);
        if spec.initial.kernel.is_some() {
            neurons.accept_all_infinities()?;
        }
        neurons.derive(step);
        Ok(neurons)
    }

    /// A copy for kernels to run on, which need no given spikes.
    pub(crate) fn working_copy(&self) -> Result<Self> {
        let link = |link: &Link| {
            let indices = try_to_vec(&link.indices, "links")?;
            Ok(Link { indices, ..*link })
        };
        Ok(Self {
            instance: self.instance.clone(),
            owned: self.owned.clone(),
            columns: self
                .columns
                .iter()
                .map(|column| match self.proxy_for {
                    // Nothing in a proxy lasts, and another thread may be filling it for a read.
                    Some(_) => Column::zeroed(column.format(), column.len()),
                    None => column.try_clone(),
                })
                .collect::<Result<_>>()?,
            spares: self.spares.clone(),
            given_infinity: (self.given_infinity.iter())
                .map(|mask| mask.as_ref().map(Column::try_clone).transpose())
                .collect::<Result<_>>()?,
            narrowed_times: OnceLock::new(),
            indices: self.indices.try_clone()?,
            links: (self.links.iter())
                .map(|it| it.as_ref().map(link).transpose())
                .collect::<Result<_>>()?,
            tiles: None,
            given_spikes: None,
            ..*self
        })
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        let given_spikes = self.given_spikes.as_ref().map(GivenSpikes::try_clone);
        Ok(Self {
            tiles: self.tiles.clone(),
            given_spikes: given_spikes.transpose()?,
            ..self.working_copy()?
        })
    }

    /// Has a summed variable formed in a column of its own from now on.
    pub(crate) fn add_spare_column(&mut self, column: usize) -> Result<()> {
        if !self.spares.contains(&column) {
            let spare = Column::zeroed(self.columns[column].format(), self.len)?;
            self.columns.push(spare);
            self.spares.push(column);
        }
        Ok(())
    }

    /// The column in which a summed variable is formed: its spare one, or else its own.
    #[inline]
    pub(crate) fn sum_column(&self, column: usize) -> usize {
        let spare = self.spares.iter().position(|&summed| summed == column);
        spare.map_or(column, |spare| self.instance.spec().columns.len() + spare)
    }

    /// Works out the `Derived` columns anew.
    pub(crate) fn derive(&self, step: u64) {
        self.run_on_all(self.instance.spec().derive, step);
    }

    fn run_on_all(&self, kernel: Option<KernelId>, step: u64) {
        if let Some(kernel) = kernel {
            self.run(
                &mut Launch::new(&self.instance, kernel),
                step,
                0,
                Extent::all(self.len),
            );
        }
    }

    /// Runs one of the model's kernels on the neurons from `first` on.
    #[inline(always)]
    pub(crate) fn run(&self, launch: &mut Launch, step: u64, first: usize, extent: Extent<'_>) {
        launch.run(
            &self.instance,
            step,
            extent,
            #[inline(always)]
            |_, place| self.at(place).skip(first),
        );
    }

    /// The column that one of its kernels finds at a place.
    #[inline(always)]
    pub(crate) fn at(&self, place: Place) -> View<'_> {
        match place {
            Place::Own(column) => self.columns[column].view(),
            _ => self.indices.view(),
        }
    }

    /// Whether a kernel writes a linked variable.
    pub(crate) fn writes_link(&self, kernel: KernelId) -> bool {
        let kernel = self.instance.spec().kernel(kernel);
        (kernel.own_columns()).any(|it| self.links[it].is_some() && kernel.writes(Place::Own(it)))
    }

    /// The column of bits that say where input to `column` takes effect, unless it always does.
    pub(crate) fn gate_of(&self, column: usize) -> Option<usize> {
        self.instance.spec().columns[column]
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
        let spec = &self.instance.spec().columns[column];
        ensure!(
            self.links[column].is_some() || spec.role != Role::Linked,
            "the linked variable `{}` of {} has no source: give it with `link` first",
            spec.name,
            self.instance.name
        );
        Ok(())
    }

    pub(crate) fn check_links(&self) -> Result<()> {
        (0..self.links.len()).try_for_each(|column| self.check_link(column))
    }
}
