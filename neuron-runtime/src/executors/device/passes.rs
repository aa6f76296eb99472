//! Turns the actions of a step into passes.

use std::ops::Range;

use neuron_contract::{Binding, KernelId, Precision, Role};

use super::describe::{Describer, Subject, only_if};
use super::interface::{Array, Format, Index, Log, Pass, Statement, Value, Word};
use super::recording::{Channel, Samples};
use super::script::Job;
use super::{LONGEST_BATCH, synapses};
use crate::error::Result;
use crate::memory::try_collect;
use crate::monitor::StateMonitor;
use crate::schedule::health::{Watch, Watched};
use crate::schedule::{Action, Reaction, Work, negligible};
use crate::state::{DriveState, Object};

/// Statements that touch only their own neuron. They are gathered, to share one pass.
#[derive(Default)]
struct Local {
    body: Vec<Statement>,
    logged: Vec<(Array, Log)>,
}

pub(super) struct Passes<'a> {
    pub(super) describer: Describer<'a>,
    channels: &'a [Channel],
    /// For each population.
    locals: Vec<Local>,
}

impl<'a> Passes<'a> {
    pub(super) fn new(describer: Describer<'a>, channels: &'a [Channel]) -> Self {
        let locals = describer
            .state
            .populations
            .iter()
            .map(|_| Local::default())
            .collect();
        Self {
            describer,
            channels,
            locals,
        }
    }

    /// Ends the gathering, before a pass that looks beyond its own neurons.
    pub(super) fn send_gathered(&mut self) -> Result<()> {
        for (local, neurons) in self
            .locals
            .iter_mut()
            .zip(&self.describer.state.populations)
        {
            let Local { body, logged } = &std::mem::take(local);
            self.describer.device.add(Pass::Map {
                len: neurons.len,
                body,
                logged,
            })?;
        }
        Ok(())
    }

    /// Whether the step is a multiple of an interval.
    fn due(&mut self, interval: u64) -> Value {
        Value::Word(
            self.describer
                .script
                .word_of(|word| Job::Due { interval, word }),
        )
    }

    /// The array of a population's column that is written.
    fn column(&mut self, population: usize, column: usize) -> Array {
        self.describer
            .mirror
            .target(Object::Population(population), column)
    }

    /// Runs a kernel on the neurons where `condition` holds, once its links are up to date.
    fn on_neurons(
        &mut self,
        population: usize,
        kernel: KernelId,
        condition: Option<Value>,
    ) -> Result<()> {
        let neurons = &self.describer.state.populations[population];
        let neuron = Subject::at(Object::Population(population), Index::Member);
        for column in neurons.instance.spec().kernels[kernel].own_columns() {
            if neurons.links[column].is_some() {
                self.send_gathered()?;
                let value = self.describer.read(&neuron, Binding::Column(column))?;
                let body = &[Statement::Store(
                    self.column(population, column),
                    Index::Member,
                    value,
                )];
                self.describer.device.add(Pass::Map {
                    len: neurons.len,
                    body,
                    logged: &[],
                })?;
            }
        }
        let statement = self.describer.run(&neuron, kernel, |_| true)?;
        self.locals[population]
            .body
            .push(only_if(condition, statement));
        Ok(())
    }

    /// Runs a kernel on every member of an object at the steps where `due` holds.
    fn on_members(&mut self, object: Object, kernel: KernelId, due: Option<Value>) -> Result<()> {
        match object {
            Object::Population(index) => self.on_neurons(index, kernel, due),
            Object::Projection(index) => {
                self.send_gathered()?;
                self.describer.sweep(index, kernel, due)
            }
        }
    }

    /// Adds the passes of an action, and returns where its samples go if it takes any.
    pub(super) fn add(
        &mut self,
        action: Action,
        monitors: &[StateMonitor],
    ) -> Result<Option<Samples>> {
        let (state, interval) = (self.describer.state, action.cadence.least_gap());
        match action.work {
            Work::Shared { object, statements } => self.describer.script.push(Job::RunShared {
                object,
                statements,
                interval,
            }),
            Work::Kernel { object, kernel } => {
                let due = (interval > 1).then(|| self.due(interval));
                self.on_members(object, kernel, due)?;
            }
            Work::Sample { monitor } => return self.sample(monitor, &monitors[monitor]).map(Some),
            Work::Clear {
                population,
                column,
                neurons,
            } => {
                let clear = Statement::Store(
                    self.column(population, column),
                    Index::Member,
                    Value::Number(0.0),
                );
                self.locals[population]
                    .body
                    .push(Statement::If(Value::Within(neurons), vec![clear]));
            }
            Work::Publish {
                population,
                column,
                neurons,
            } => {
                let spare = state.populations[population].sum_column(column);
                let sum = Value::Element(self.column(population, spare), Index::Member);
                let publish = Statement::Store(self.column(population, column), Index::Member, sum);
                self.locals[population]
                    .body
                    .push(Statement::If(Value::Within(neurons), vec![publish]));
            }
            Work::Update { population, .. } => {
                self.recover(population);
                if let Some(kernel) = state.populations[population].instance.spec().update {
                    self.on_neurons(population, kernel, None)?;
                }
            }
            Work::Collect { population, event } => self.collect(population, event),
            // The host writes these spikes into their log.
            Work::Emit { .. } => {}
            Work::Deliver {
                projection,
                pathway,
            } => {
                self.send_gathered()?;
                let log = self.channels[state.projections[projection].channels[pathway]].log;
                self.describer.deliver(projection, pathway, log)?;
            }
            Work::Flush { object } => self.zero_negligible(object, interval)?,
            Work::Drive { drive } => self.drive(&state.drives[drive]),
            Work::Pause | Work::SampleEvents { .. } => unreachable!("a device refuses these"),
            Work::React(Reaction {
                population,
                event,
                kernel,
                ..
            }) => {
                let fired = state.populations[population].instance.spec().events[event].fired;
                let fired = Value::Element(self.column(population, fired), Index::Member);
                self.on_neurons(population, kernel, Some(fired))?;
            }
        }
        Ok(None)
    }

    fn sample(&mut self, number: usize, monitor: &StateMonitor) -> Result<Samples> {
        self.send_gathered()?;
        let describer = &mut self.describer;
        let what = "recorded neurons or synapses";
        let mut members = try_collect(monitor.members().map(|(member, _)| member), what)?;
        let places = try_collect(monitor.members().map(|(_, place)| place), what)?;
        if let Object::Projection(projection) = monitor.object {
            let numbers = synapses::numbers(&describer.state.projections[projection])?;
            members
                .iter_mut()
                .for_each(|member| *member = numbers[*member as usize]);
        }
        let (width, due, taken) = (
            members.len(),
            describer.script.new_word(),
            describer.script.new_word(),
        );
        describer.script.push(Job::Sample {
            monitor: number,
            width,
            due,
            taken,
        });

        let most_samples = (LONGEST_BATCH as u64).div_ceil(monitor.cadence.least_gap()) as usize;
        let values = describer
            .device
            .allocate(Format::F64, most_samples * width)?;
        let index = Index::Through(describer.indices(&members)?, Box::new(Index::Member));
        let value = describer.read(&Subject::at(monitor.object, index), monitor.binding)?;
        let body = &[only_if(
            Some(Value::Word(due)),
            Statement::Store(values, Index::Shifted(taken), value),
        )];
        describer.device.add(Pass::Map {
            len: width,
            body,
            logged: &[],
        })?;
        Ok(Samples { values, places })
    }

    /// Ends refractory periods that are the same for all.
    fn recover(&mut self, population: usize) {
        if let Some(period) = self.describer.state.populations[population].fixed_period() {
            let recovered =
                Value::Recovered(self.column(population, period.last_spike), period.steps);
            let gate = self.column(population, period.gate);
            self.locals[population]
                .body
                .push(Statement::Store(gate, Index::Member, recovered));
        }
    }

    fn collect(&mut self, population: usize, event: usize) {
        let neurons = &self.describer.state.populations[population];
        let (instance, log) = (
            &neurons.instance,
            self.channels[neurons.first_channel + event].log,
        );
        let event = &instance.spec().events[event];
        let fired = self.column(population, event.fired);
        self.locals[population].logged.push((fired, log));
        for (role, value) in [
            (Role::LastSpike, Value::Word(Word::STEP)),
            (Role::NotRefractory, Value::Number(0.0)),
        ] {
            if let Some(column) = instance.column_of(role).filter(|_| event.name == "spike") {
                let mark = Statement::Store(self.column(population, column), Index::Member, value);
                self.locals[population].body.push(Statement::If(
                    Value::Element(fired, Index::Member),
                    vec![mark],
                ));
            }
        }
    }

    fn zero_negligible(&mut self, object: Object, interval: u64) -> Result<()> {
        let state = self.describer.state;
        let due = self.due(interval);
        let mirror = &mut self.describer.mirror;
        let zero = |column| {
            let array = mirror.target(object, column);
            let bound = negligible(match array.format {
                Format::F32 => Precision::Single,
                _ => Precision::Double,
            });
            Statement::If(
                Value::Smaller(array, bound),
                vec![Statement::Store(array, Index::Member, Value::Number(0.0))],
            )
        };
        let statement = Statement::If(
            due,
            state
                .instance(object)
                .spec()
                .integrated()
                .map(zero)
                .collect(),
        );
        match object {
            Object::Population(population) => self.locals[population].body.push(statement),
            Object::Projection(projection) => self.describer.device.add(Pass::Map {
                len: state.projections[projection].len(),
                body: &[statement],
                logged: &[],
            })?,
        }
        Ok(())
    }

    fn drive(&mut self, input: &DriveState) {
        let neuron = Subject::at(Object::Population(input.population), Index::Member);
        let drive = Statement::Drive {
            array: self.column(input.population, input.column),
            counts: input.counts.clone(),
            key: input.key,
            weight: input.weight,
        };
        let drive = only_if(
            self.describer.gate(&neuron, Binding::Column(input.column)),
            drive,
        );
        let within =
            |run: &Range<u32>| Statement::If(Value::Within(run.clone()), vec![drive.clone()]);
        (self.locals[input.population].body).extend(input.neurons.iter().map(within));
    }

    /// Gives a flag that is set at the end of a batch if a `watched` column is not finite.
    pub(super) fn look_for_faults(&mut self, watched: &Watched) -> Result<Array> {
        let last = self.describer.script.word_of(|word| Job::Last { word });
        let alarm = self.describer.device.allocate(Format::Bool, 1)?;
        for (population, columns) in watched
            .populations
            .iter()
            .enumerate()
            .filter(|(_, columns)| !columns.is_empty())
        {
            let looks = columns.iter().map(|&Watch { column, .. }| {
                let raise = Statement::Store(alarm, Index::First, Value::Number(1.0));
                Statement::If(
                    Value::NotFinite(self.column(population, column)),
                    vec![raise],
                )
            });
            let looks = Statement::If(Value::Word(last), looks.collect());
            self.locals[population].body.push(looks);
        }
        Ok(alarm)
    }
}
