//! What a file holds, whatever its format. `docs/results.md` documents every key.

use neuron_contract::Precision;

use crate::monitor::{AnyMonitor, Watch};
use crate::state::State;

/// Goes up when a key changes its meaning or goes away, but not when one is added.
const FORMAT_VERSION: u64 = 1;

/// Something that is said once about a recording.
pub(crate) enum Fact {
    Whole(&'static str, u64),
    Seconds(&'static str, f64),
    Text(&'static str, String),
    /// The recorded neurons or synapses.
    Indices(Vec<usize>),
    /// The neurons of a selection whose spikes are recorded.
    Chosen(Vec<usize>),
    /// The heading of each field of a file of variables.
    Headings(Vec<String>),
    Parameters(Vec<Parameter>),
}

pub(crate) struct Parameter {
    /// Such as `Lif #0.tau`.
    pub name: String,
    pub value: f64,
    pub unit: String,
}

/// What every file starts with.
pub(super) fn versions() -> Vec<Fact> {
    let version = concat!(env!("CARGO_PKG_NAME"), " ", env!("CARGO_PKG_VERSION"));
    vec![
        Fact::Whole("format_version", FORMAT_VERSION),
        Fact::Text("version", version.to_owned()),
    ]
}

/// How the recording was made.
pub(crate) fn facts(state: &State, monitor: AnyMonitor<'_>) -> Vec<Fact> {
    let precision = if state.setup.precision == Precision::Single {
        "f32"
    } else {
        "f64"
    };
    let mut facts = versions();
    facts.extend([
        Fact::Whole("seed", state.seed),
        Fact::Seconds("dt", state.setup.dt),
        Fact::Text("precision", precision.to_owned()),
    ]);
    match monitor {
        AnyMonitor::Spikes(spikes) => {
            facts.extend(watch_facts(state, &spikes.watch));
            if let Some(values) = &spikes.values {
                facts.push(Fact::Text("name", values.name.clone()));
                facts.push(Fact::Text("unit", values.unit.clone()));
            }
        }
        AnyMonitor::Counts(counter) => facts.extend(watch_facts(state, &counter.watch)),
        AnyMonitor::Rate(rate) => facts.extend(watch_facts(state, &rate.watch)),
        AnyMonitor::State(monitor) => facts.extend([
            Fact::Text("source", state.instance(monitor.object).name.clone()),
            Fact::Text("name", monitor.name().to_owned()),
            Fact::Text("unit", monitor.unit().to_owned()),
            Fact::Indices(monitor.indices().to_vec()),
        ]),
    }
    facts.push(Fact::Parameters(parameters(state)));
    facts
}

fn watch_facts(state: &State, watch: &Watch) -> Vec<Fact> {
    let (neurons, source) = (&watch.neurons, &state.populations[watch.population]);
    let mut facts = vec![
        Fact::Text("source", source.instance.name.clone()),
        Fact::Whole("first", neurons.span.start.into()),
        Fact::Whole("N", neurons.span.len() as u64),
    ];
    let chosen = neurons
        .listed
        .iter()
        .map(|listed| listed.iter().map(|&index| index as usize));
    facts.extend(chosen.map(|indices| Fact::Chosen(indices.collect())));
    facts
}

fn parameters(state: &State) -> Vec<Parameter> {
    let instances = state.objects().map(|object| state.instance(object));
    let of_each = instances.flat_map(|instance| {
        instance
            .spec()
            .parameters
            .iter()
            .zip(&instance.parameters)
            .map(|(parameter, &value)| Parameter {
                name: format!("{}.{}", instance.name, parameter.name),
                value,
                unit: parameter.unit.name.to_owned(),
            })
    });
    of_each.collect()
}

/// The steps that a recording covers.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    start: u64,
    stop: u64,
    /// Those between the two, less any pauses.
    steps: u64,
    /// The time step, or `None` for a state monitor, whose times tell all.
    dt: Option<f64>,
}

impl Span {
    fn of(watch: &Watch) -> Self {
        let periods = watch.periods.iter().map(|period| Self {
            start: period.start,
            stop: period.end,
            steps: period.end - period.start,
            dt: Some(watch.dt),
        });
        periods.fold(
            Self {
                dt: Some(watch.dt),
                ..Self::default()
            },
            Self::then,
        )
    }

    /// A span of the same kind that covers nothing.
    pub(super) fn emptied(self) -> Self {
        Self {
            dt: self.dt,
            ..Self::default()
        }
    }

    /// This span followed by another.
    pub(super) fn then(self, later: Self) -> Self {
        match (self.steps, later.steps) {
            (0, _) => later,
            (_, 0) => self,
            _ => Self {
                start: self.start,
                steps: self.steps + later.steps,
                ..later
            },
        }
    }

    pub(super) fn is_empty(self) -> bool {
        self.steps == 0
    }

    pub(crate) fn facts(self) -> Vec<Fact> {
        let Some(dt) = self.dt else { return Vec::new() };
        let counts = [
            ("t_start", self.start),
            ("t_stop", self.stop),
            ("duration", self.steps),
        ];
        counts
            .into_iter()
            .map(|(key, steps)| Fact::Seconds(key, steps as f64 * dt))
            .collect()
    }
}

/// The rows that a monitor holds at present.
pub(super) struct Record<'a> {
    pub rows: usize,
    pub fields: Vec<Field<'a>>,
    pub span: Span,
}

/// An array that grows by an entry for each row.
pub(super) struct Field<'a> {
    pub key: &'a str,
    pub values: Values<'a>,
}

pub(super) enum Values<'a> {
    Indices(&'a [u32]),
    /// One number for each row, by its position.
    Numbers {
        unit: &'a str,
        at: Box<dyn Fn(usize) -> f64 + 'a>,
    },
    /// In each row, a number for each of `members`.
    Samples {
        name: &'a str,
        unit: &'a str,
        members: &'a [usize],
        values: &'a [f64],
    },
}

impl<'a> Field<'a> {
    pub(super) fn numbers(key: &'a str, unit: &'a str, at: impl Fn(usize) -> f64 + 'a) -> Self {
        Self {
            key,
            values: Values::Numbers {
                unit,
                at: Box::new(at),
            },
        }
    }

    fn times(steps: &'a [u64], dt: f64) -> Self {
        Self::numbers("t", "second", move |row| steps[row] as f64 * dt)
    }
}

impl<'a> Record<'a> {
    /// A heading with its unit for each column.
    pub(super) fn headings(&self) -> Vec<String> {
        let headings = self.fields.iter().flat_map(|field| match &field.values {
            Values::Indices(_) => vec![field.key.to_owned()],
            Values::Numbers { unit, .. } => vec![format!("{} ({unit})", field.key)],
            Values::Samples {
                name,
                unit,
                members,
                ..
            } => members
                .iter()
                .map(|member| format!("{name}_{member} ({unit})"))
                .collect(),
        });
        headings.collect()
    }

    pub(super) fn of(monitor: AnyMonitor<'a>) -> Self {
        match monitor {
            AnyMonitor::Spikes(spikes) => {
                let neurons = Field {
                    key: "i",
                    values: Values::Indices(spikes.neurons()),
                };
                let mut fields = vec![neurons, Field::times(spikes.steps(), spikes.watch.dt)];
                fields.extend(
                    (spikes.values.iter())
                        .map(|it| Field::numbers("values", &it.unit, |row| it.list[row])),
                );
                Self {
                    rows: spikes.len(),
                    fields,
                    span: Span::of(&spikes.watch),
                }
            }
            AnyMonitor::Counts(counter) => Self {
                rows: counter.counts().len(),
                fields: vec![Field::numbers("counts", "1", |row| {
                    counter.counts()[row] as f64
                })],
                span: Span::of(&counter.watch),
            },
            AnyMonitor::Rate(rate) => {
                let (rows, Watch { periods, dt, .. }) = (rate.counts().len(), &rate.watch);
                let lengths = periods
                    .iter()
                    .map(|period| (period.end - period.start) as usize);
                let first_rows: Vec<_> = lengths
                    .scan(0, |row, len| Some(std::mem::replace(row, *row + len)))
                    .collect();
                let times = Field::numbers("t", "second", move |row| {
                    let period = first_rows.partition_point(|&first| first <= row) - 1;
                    (periods[period].start + (row - first_rows[period]) as u64) as f64 * dt
                });
                let rates = Field::numbers("rate", "hertz", |row| rate.rate_of(rate.counts()[row]));
                Self {
                    rows,
                    fields: vec![times, rates],
                    span: Span::of(&rate.watch),
                }
            }
            AnyMonitor::State(state) => {
                let (name, unit, members) = (state.name(), state.unit(), state.indices());
                let values = Values::Samples {
                    name,
                    unit,
                    members,
                    values: state.values(),
                };
                let fields = vec![
                    Field::times(state.steps(), state.dt),
                    Field {
                        key: "values",
                        values,
                    },
                ];
                Self {
                    rows: state.steps().len(),
                    fields,
                    span: Span::default(),
                }
            }
        }
    }
}
