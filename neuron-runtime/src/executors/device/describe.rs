//! Kernels and bindings as statements and values.

use std::collections::HashMap;

use bytemuck::cast_slice;
use neuron_contract::{Access, Binding, KernelId, KernelSpec, Kind, Place, Side, Slot};

use super::interface::{Argument, Array, Call, Device, Format, Index, Statement, Value, Word};
use super::mirror::{Mirror, unpacked};
use super::script::{Job, Script};
use crate::error::Result;
use crate::memory::try_with_capacity;
use crate::state::{Object, State, Synapses};

/// An array that no step changes. It is sent when it is first needed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fixed {
    Link { population: usize, column: usize },
    Table { object: Object, table: usize },
    Sources { projection: usize },
    Targets { projection: usize },
    Twins { projection: usize },
}

/// The neuron or synapse that a kernel runs on.
#[derive(Clone)]
pub(super) struct Subject {
    pub(super) object: Object,
    pub(super) index: Index,
    /// For a synapse, the side whose neuron is its owner.
    pub(super) owner: Option<Side>,
}

impl Subject {
    pub(super) fn at(object: Object, index: Index) -> Self {
        Self {
            object,
            index,
            owner: None,
        }
    }
}

pub(super) struct Describer<'a> {
    pub(super) state: &'a State,
    pub(super) device: &'a mut dyn Device,
    pub(super) mirror: Mirror,
    pub(super) script: Script,
    sent: HashMap<Fixed, Array>,
}

impl<'a> Describer<'a> {
    pub(super) fn new(state: &'a State, device: &'a mut dyn Device) -> Result<Self> {
        let mirror = Mirror::new(state, device)?;
        Ok(Self {
            state,
            device,
            mirror,
            script: Script::new(),
            sent: HashMap::new(),
        })
    }

    fn kernel(&self, subject: &Subject, kernel: KernelId) -> &'a KernelSpec<'a> {
        self.state.instance(subject.object).spec().kernel(kernel)
    }

    /// Runs a kernel, and stores the slots that it writes and `keep` accepts.
    pub(super) fn run(
        &mut self,
        subject: &Subject,
        kernel: KernelId,
        keep: impl Fn(&Slot) -> bool,
    ) -> Result<Statement> {
        let call = self.call(subject, kernel)?;
        let mut stores = Vec::new();
        for (number, slot) in self.kernel(subject, kernel).slots.iter().enumerate() {
            if slot.access != Access::Read && keep(slot) {
                stores.push(self.store(subject, kernel, slot, Value::Output(number))?);
            }
        }
        Ok(Statement::Call(call, stores))
    }

    /// Any value of a neuron or synapse: stored, shared, linked or worked out.
    pub(super) fn read(&mut self, subject: &Subject, binding: Binding) -> Result<Value> {
        let (object, index) = (subject.object, subject.index.clone());
        match binding {
            Binding::Shared(index) => Ok(Value::Word(self.script.word_of(|word| Job::Shared {
                object,
                index,
                word,
            }))),
            Binding::Formula(formula) => {
                let kernel = self.state.instance(object).spec().formula_kernel(formula);
                let call = self.call(subject, kernel)?;
                let output = self
                    .kernel(subject, kernel)
                    .slots
                    .iter()
                    .position(|slot| slot.place == Place::Output);
                Ok(Value::Formula(
                    Box::new(call),
                    output.expect("a formula has an output"),
                ))
            }
            Binding::Column(column) => match self.link(subject, column)? {
                Some((source, binding)) => self.read(&source, binding),
                None => Ok(Value::Element(self.mirror.source(object, column), index)),
            },
        }
    }

    pub(super) fn indices(&mut self, indices: &[u32]) -> Result<Array> {
        let array = self.device.allocate(Format::I32, indices.len())?;
        self.device
            .write(array, 0, cast_slice(indices))
            .map(|()| array)
    }

    /// Where a column gets its values, if it is linked.
    fn link(&mut self, subject: &Subject, column: usize) -> Result<Option<(Subject, Binding)>> {
        let Object::Population(population) = subject.object else {
            return Ok(None);
        };
        let Some(link) = &self.state.populations[population].links[column] else {
            return Ok(None);
        };
        let indices = self.fixed(Fixed::Link { population, column }, |this| {
            this.indices(&link.indices)
        })?;
        let index = Index::Through(indices, Box::new(subject.index.clone()));
        Ok(Some((
            Subject::at(Object::Population(link.population), index),
            link.source,
        )))
    }

    fn call(&mut self, subject: &Subject, kernel: KernelId) -> Result<Call> {
        let (object, precision) = (subject.object, self.state.setup.precision);
        let instance = self.state.instance(object);
        let mut slots = Vec::new();
        for slot in self.kernel(subject, kernel).slots {
            let is_input = slot.access != Access::Add && slot.place != Place::Output;
            let input = is_input
                .then(|| self.input(subject, slot.place, kernel))
                .transpose()?;
            slots.push(Argument {
                format: unpacked(precision.format(slot.kind)),
                input,
                is_written: slot.access != Access::Read,
            });
        }
        Ok(Call {
            model: instance.name.clone(),
            ptx: instance.definition.ptx(kernel),
            real: precision.format(Kind::Real),
            slots,
            uniforms: self.script.uniforms(object, instance, kernel),
            tables: (0..instance.tables.len())
                .map(|table| self.table(object, table))
                .collect::<Result<_>>()?,
            key: instance.key,
        })
    }

    fn input(&mut self, subject: &Subject, place: Place, kernel: KernelId) -> Result<Value> {
        let index = subject.index.clone();
        let Object::Projection(projection) = subject.object else {
            // A subexpression follows links itself; before any other kernel they are copied in.
            let is_formula = self
                .kernel(subject, kernel)
                .slots
                .iter()
                .any(|slot| slot.place == Place::Output);
            return match place {
                Place::Own(column) if is_formula => self.read(subject, Binding::Column(column)),
                Place::Own(column) => Ok(Value::Element(
                    self.mirror.source(subject.object, column),
                    index,
                )),
                _ => Ok(Value::Position(index, 0)),
            };
        };
        let synapses = &self.state.projections[projection];
        Ok(match place {
            Place::Own(column) => self.read(subject, Binding::Column(column))?,
            Place::Port(port) => {
                let (neuron, binding) = self.port(subject, port)?;
                self.read(&neuron, binding)?
            }
            Place::PortOpen(port) => {
                let (neuron, binding) = self.port(subject, port)?;
                self.gate(&neuron, binding).unwrap_or(Value::Number(1.0))
            }
            Place::I | Place::J => {
                let side = if place == Place::I {
                    Side::Pre
                } else {
                    Side::Post
                };
                Value::Position(
                    self.neuron(subject, side)?.index,
                    synapses.end(side).neurons.start,
                )
            }
            Place::Twin => {
                let send = |this: &mut Self| {
                    let mut twins = try_with_capacity(synapses.len(), "synapses")?;
                    for bundle in &synapses.bundles {
                        twins.extend_from_slice(bundle.make_twins()?);
                    }
                    this.indices(&twins)
                };
                Value::Element(self.fixed(Fixed::Twins { projection }, send)?, index)
            }
            Place::EventStep => Value::Word(Word::STEP),
            Place::Output => unreachable!("a result is not an input"),
        })
    }

    fn store(
        &mut self,
        subject: &Subject,
        kernel: KernelId,
        slot: &Slot,
        value: Value,
    ) -> Result<Statement> {
        let (target, binding) = match slot.place {
            Place::Own(column) => (subject.clone(), Binding::Column(column)),
            Place::Port(port) => self.port(subject, port)?,
            place => unreachable!("statements do not write {place:?}"),
        };
        let Binding::Column(mut column) = binding else {
            unreachable!("only variables are written")
        };
        if let Object::Population(population) = target.object
            && self.state.instance(subject.object).spec().is_sum(kernel)
        {
            column = self.state.populations[population].sum_column(column);
        }
        let array = self.mirror.target(target.object, column);
        let statement = match slot.access {
            Access::Add => Statement::Add(array, target.index.clone(), value),
            _ => Statement::Store(array, target.index.clone(), value),
        };
        Ok(match slot.place {
            Place::Port(_) => only_if(self.gate(&target, binding), statement),
            _ => statement,
        })
    }

    /// Whether input to a neuron's variable takes effect, unless it always does.
    pub(super) fn gate(&mut self, neuron: &Subject, binding: Binding) -> Option<Value> {
        let (Object::Population(population), Binding::Column(column)) = (neuron.object, binding)
        else {
            return None;
        };
        let gate = self.state.populations[population].gate_of(column)?;
        Some(Value::Element(
            self.mirror.source(neuron.object, gate),
            neuron.index.clone(),
        ))
    }

    /// The neuron behind a port of a synapse, and what the port is bound to.
    fn port(&mut self, synapse: &Subject, port: usize) -> Result<(Subject, Binding)> {
        let (_, synapses) = self.projection(synapse);
        Ok((
            self.neuron(synapse, synapses.instance.spec().ports[port].side)?,
            synapses.bindings[port],
        ))
    }

    fn neuron(&mut self, synapse: &Subject, side: Side) -> Result<Subject> {
        let (projection, synapses) = self.projection(synapse);
        let population = Object::Population(synapses.end(side).population);
        if synapse.owner == Some(side) {
            return Ok(Subject::at(population, Index::Owner));
        }
        let name = match side {
            Side::Pre => Fixed::Sources { projection },
            Side::Post => Fixed::Targets { projection },
        };
        let neurons = self.fixed(name, |this| {
            this.indices(&super::synapses::neurons(synapses, side)?)
        })?;
        Ok(Subject::at(
            population,
            Index::Through(neurons, Box::new(synapse.index.clone())),
        ))
    }

    fn projection(&self, synapse: &Subject) -> (usize, &'a Synapses) {
        let Object::Projection(index) = synapse.object else {
            unreachable!("only synapses have ends")
        };
        (index, &self.state.projections[index])
    }

    fn table(&mut self, object: Object, table: usize) -> Result<([f64; 4], Array)> {
        let data = &self.state.instance(object).tables[table];
        let values = self.fixed(Fixed::Table { object, table }, |this| {
            let array = this.device.allocate(Format::F64, data.values.len())?;
            this.device
                .write(array, 0, cast_slice(&data.values))
                .map(|()| array)
        })?;
        let last_row = data.values.len() / data.width - 1;
        Ok((
            [
                data.interval / data.parts,
                data.parts,
                last_row as f64,
                data.width as f64,
            ],
            values,
        ))
    }

    fn fixed(
        &mut self,
        name: Fixed,
        send: impl FnOnce(&mut Self) -> Result<Array>,
    ) -> Result<Array> {
        if let Some(&array) = self.sent.get(&name) {
            return Ok(array);
        }
        let array = send(self)?;
        self.sent.insert(name, array);
        Ok(array)
    }
}

/// The statement, under a condition if there is one.
pub(super) fn only_if(condition: Option<Value>, statement: Statement) -> Statement {
    match condition {
        Some(condition) => Statement::If(condition, vec![statement]),
        None => statement,
    }
}
