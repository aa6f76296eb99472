//! A population.

use std::ops::Range;
use std::sync::OnceLock;

use super::Instance;
use crate::column::{Column, Format, View};
use crate::error::{Result, ensure};
use crate::launch::{Extent, Launch};
use crate::limits::MAX_NEURONS;
use crate::memory::try_to_vec;
use crate::model::names::Binding;
use crate::model::spec::{KernelId, Kind, Place, Role};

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
    narrowed_times: OnceLock<Vec<Option<Column>>>,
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
            schedule: None,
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

    /// A copy for kernels to run on, which need no schedule.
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
                .map(Column::try_clone)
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
            schedule: None,
            ..*self
        })
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        let schedule = self
            .schedule
            .as_deref()
            .map(|spikes| try_to_vec(spikes, "given spikes"));
        Ok(Self {
            tiles: self.tiles.clone(),
            schedule: schedule.transpose()?,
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
        spare.map_or(column, |spare| self.instance.spec.columns.len() + spare)
    }

    /// Notes which of the values that these neurons get from `first` on are infinite on purpose.
    pub(crate) fn accept_infinities(
        &mut self,
        column: usize,
        first: usize,
        values: impl Iterator<Item = f64> + Clone,
    ) -> Result<()> {
        let mask = &mut self.given_infinity[column];
        if mask.is_none() && values.clone().any(f64::is_infinite) {
            *mask = Some(Column::zeroed(Format::Bits, self.len)?);
            self.instance.given_infinity[column] = true;
        }
        if let Some(mask) = mask {
            for (value, neuron) in values.zip(first..) {
                mask.view().set(neuron, value.is_infinite().into());
            }
        }
        Ok(())
    }

    /// Takes every infinite value that the neurons have now to be there on purpose.
    pub(crate) fn accept_all_infinities(&mut self) -> Result<()> {
        let (columns, len) = (std::mem::take(&mut self.columns), self.len);
        let specs = self.instance.spec.columns.iter().zip(&columns).enumerate();
        let outcome = (specs.filter(|(_, (spec, _))| spec.is_number_of_modeller())).try_for_each(
            |(index, (_, column))| {
                self.accept_infinities(index, 0, (0..len).map(|neuron| column.get(neuron)))
            },
        );
        self.columns = columns;
        outcome
    }

    /// A column in the precision of the network, which is not how an `f32` network keeps a time.
    pub(crate) fn lendable(&self, column: usize) -> Result<&Column> {
        let format = self.instance.setup.precision.format(Kind::Real);
        let is_wider = |column: usize| {
            let spec = &self.instance.spec.columns[column];
            spec.is_number_of_modeller() && self.columns[column].format() != format
        };
        if !is_wider(column) {
            return Ok(&self.columns[column]);
        }
        let narrow = |column: usize| {
            let copy = Column::zeroed(format, self.len)?;
            (copy.view()).copy(self.columns[column].view(), (0..self.len).zip(0..));
            Ok(copy)
        };
        let copies = match self.narrowed_times.get() {
            Some(copies) => copies,
            None => {
                let copies = (0..self.links.len())
                    .map(|column| is_wider(column).then(|| narrow(column)).transpose())
                    .collect::<Result<_>>()?;
                self.narrowed_times.get_or_init(|| copies)
            }
        };
        Ok(copies[column].as_ref().expect("each time has a copy"))
    }

    /// Drops the copies that [`Self::lendable`] has made, since the values are about to change.
    pub(crate) fn forget_lent_copies(&mut self) {
        self.narrowed_times.take();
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
        (0..self.links.len()).try_for_each(|column| self.check_link(column))
    }
}
