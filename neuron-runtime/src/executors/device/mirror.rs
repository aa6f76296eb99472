//! The device's copy of a network's columns. They are laid out as on the host, but that a bit takes
//! a byte, so that each neuron can have a thread of its own.

use bytemuck::{cast_slice, cast_slice_mut};

use super::interface::{Array, Device, Format};
use crate::column::Column;
use crate::error::Result;
use crate::memory::{try_collect, try_zeros};
use crate::state::{Object, State};

/// One column of an object. A projection's bundles lie one after another.
struct Reflection {
    array: Array,
    /// Whether a step may write it.
    changes: bool,
}

/// For each object, its columns.
pub(super) struct Mirror {
    populations: Vec<Vec<Reflection>>,
    projections: Vec<Vec<Reflection>>,
}

/// How a device holds a column of this format.
pub(super) fn unpacked(format: Format) -> Format {
    if format == Format::Bits {
        Format::Bool
    } else {
        format
    }
}

impl Mirror {
    pub(super) fn new(state: &State, device: &mut dyn Device) -> Result<Self> {
        let reflect = |object| {
            let instance = state.instance(object);
            let formats: Vec<_> = match object {
                // A population may have spare columns after those of its model.
                Object::Population(index) => {
                    (state.populations[index].columns.iter().map(Column::format)).collect()
                }
                Object::Projection(_) => (instance.spec().columns.iter())
                    .map(|column| state.setup.precision.format(column.kind))
                    .collect(),
            };
            let columns = formats.into_iter().map(|format| {
                Ok(Reflection {
                    array: device.allocate(unpacked(format), instance.sizes[0])?,
                    changes: false,
                })
            });
            columns.collect()
        };
        let mut populations: Vec<_> = state.objects().map(reflect).collect::<Result<_>>()?;
        let projections = populations.split_off(state.populations.len());
        Ok(Self {
            populations,
            projections,
        })
    }

    fn reflections(&mut self, object: Object) -> &mut [Reflection] {
        match object {
            Object::Population(index) => &mut self.populations[index],
            Object::Projection(index) => &mut self.projections[index],
        }
    }

    /// The array of a column that is only read.
    pub(super) fn source(&mut self, object: Object, column: usize) -> Array {
        self.reflections(object)[column].array
    }

    /// The array of a column that is written, and so must be copied back.
    pub(super) fn target(&mut self, object: Object, column: usize) -> Array {
        self.reflections(object)[column].changes = true;
        self.source(object, column)
    }

    pub(super) fn upload(&mut self, state: &mut State, device: &mut dyn Device) -> Result<()> {
        self.each_part(state, |reflection, first, column| {
            let array = reflection.array;
            match array.format {
                Format::Bool | Format::Bits => {
                    let truths = (0..column.len()).map(|index| column.get(index) as u8);
                    device.write(array, first, &try_collect(truths, "booleans")?)
                }
                Format::F32 => device.write(array, first, cast_slice(column.slice::<f32>())),
                Format::F64 => device.write(array, first, cast_slice(column.slice::<f64>())),
                Format::I32 => device.write(array, first, cast_slice(column.slice::<i32>())),
            }
        })
    }

    pub(super) fn download(&mut self, state: &mut State, device: &mut dyn Device) -> Result<()> {
        self.each_part(
            state,
            |&Reflection { array, changes }, first, column| match array.format {
                _ if !changes => Ok(()),
                Format::Bool | Format::Bits => {
                    let mut truths = try_zeros(column.len(), "booleans")?;
                    device.read(array, first, &mut truths)?;
                    let view = column.view();
                    truths
                        .iter()
                        .enumerate()
                        .for_each(|(index, &truth)| view.set(index, truth.into()));
                    Ok(())
                }
                Format::F32 => device.read(array, first, cast_slice_mut(column.slice_mut::<f32>())),
                Format::F64 => device.read(array, first, cast_slice_mut(column.slice_mut::<f64>())),
                Format::I32 => device.read(array, first, cast_slice_mut(column.slice_mut::<i32>())),
            },
        )
    }

    /// Visits each column of the host, with its array and its first element there.
    fn each_part(
        &self,
        state: &mut State,
        mut visit: impl FnMut(&Reflection, usize, &mut Column) -> Result<()>,
    ) -> Result<()> {
        let mut visit_all = |reflections: &[Reflection], first, columns: &mut [Column]| {
            reflections
                .iter()
                .zip(columns)
                .try_for_each(|(reflection, column)| visit(reflection, first, column))
        };
        for (reflections, neurons) in self.populations.iter().zip(&mut state.populations) {
            visit_all(reflections, 0, &mut neurons.columns)?;
        }
        for (reflections, synapses) in self.projections.iter().zip(&mut state.projections) {
            let mut first = 0;
            for bundle in &mut synapses.bundles {
                visit_all(reflections, first, &mut bundle.columns)?;
                first += bundle.len;
            }
        }
        Ok(())
    }
}
