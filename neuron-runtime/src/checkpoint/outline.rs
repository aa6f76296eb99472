//! What a network must have in common with a checkpoint: its models, sizes and how they are joined.
//!
//! It is kept as lines of text, so that a refusal can quote the line that differs.

use neuron_contract::{Binding, Precision, Side};

use super::decoder::Decoder;
use super::encoder::Encoder;
use crate::error::{Result, ensure};
use crate::model::Instance;
use crate::state::{DriveState, Neurons, State, Synapses};

/// A text for the network, and one for each population, projection and drive.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Outline(Vec<String>);

impl Outline {
    pub(crate) fn of(state: &State) -> Self {
        let populations = state.populations.iter().map(|it| population(state, it));
        let projections = state.projections.iter().map(|it| projection(state, it));
        let drives = state.drives.iter().map(|it| drive(state, it));
        let all = [network(state)].into_iter().chain(populations);
        Self(all.chain(projections).chain(drives).collect())
    }

    pub(super) fn write(&self, out: &mut Encoder) {
        out.count(self.0.len());
        self.0.iter().for_each(|section| out.text(section));
    }

    pub(super) fn read(input: &mut Decoder<'_>) -> Result<Self> {
        let sections = (0..input.count(8)?).map(|_| input.text());
        sections.collect::<Result<_>>().map(Self)
    }

    /// Each text, with what messages call its subject.
    pub(super) fn sections(&self, state: &State) -> impl Iterator<Item = (String, &str)> {
        let objects = state.objects().map(|it| state.instance(it).name.clone());
        let drives = (0..).map(|index| format!("Poisson drive #{index}"));
        let whole = "the precision, dt or number of parts".to_owned();
        let names = [whole].into_iter().chain(objects).chain(drives);
        names.zip(self.0.iter().map(String::as_str))
    }

    pub(crate) fn ensure_matches(&self, state: &State) -> Result<()> {
        let ours = Self::of(state);
        for ((name, ours), theirs) in ours.sections(state).zip(&self.0) {
            ensure!(
                ours == theirs,
                "it is of another network, which differs in {name}: {}",
                difference(theirs, ours)
            );
        }
        super::decoder::sound!(ours == *self, "its outline has {} parts", self.0.len());
        Ok(())
    }
}

fn difference(theirs: &str, ours: &str) -> String {
    let only_in = |text: &'_ str, other: &str| {
        let count = |text: &str, line| text.lines().filter(|&it| it == line).count();
        let extra = text
            .lines()
            .find(|&line| count(text, line) > count(other, line));
        extra.map(str::to_owned)
    };
    match (only_in(theirs, ours), only_in(ours, theirs)) {
        (Some(theirs), Some(ours)) if differ_by_rounding(&theirs, &ours) => format!(
            "the checkpoint has `{theirs}`, but this network has `{ours}`; to round alike, write `dt` with the same number and unit in both"
        ),
        (Some(theirs), Some(ours)) => {
            format!("the checkpoint has `{theirs}`, but this network has `{ours}`")
        }
        (Some(theirs), None) => format!("only the checkpoint has `{theirs}`"),
        (None, Some(ours)) => format!("only this network has `{ours}`"),
        (None, None) => "the model has the same lines in another order".to_owned(),
    }
}

/// Whether two lines give nearly the same `dt`, as `0.1 * ms` and `100.0 * us` do.
fn differ_by_rounding(theirs: &str, ours: &str) -> bool {
    let dt = |line: &str| {
        line.strip_prefix("dt: ")?
            .strip_suffix(" s")?
            .parse::<f64>()
            .ok()
    };
    dt(theirs)
        .zip(dt(ours))
        .is_some_and(|(a, b)| (a / b - 1.0).abs() < 1e-12)
}

fn network(state: &State) -> String {
    let precision = match state.setup.precision {
        Precision::Single => "f32",
        Precision::Double => "f64",
    };
    format!(
        "precision: {precision}\ndt: {} s\npopulations: {}\nprojections: {}\ndrives: {}\n",
        state.setup.dt,
        state.populations.len(),
        state.projections.len(),
        state.drives.len()
    )
}

fn model(instance: &Instance) -> String {
    format!(
        "{}method: {}\n",
        instance.spec().definition,
        instance.spec().method
    )
}

fn population(state: &State, neurons: &Neurons) -> String {
    let text = format!("neurons: {}\n", neurons.len);
    if neurons.given_spikes.is_some() {
        return text + "spike source\n";
    }
    if let Some(projection) = neurons.proxy_for {
        return text + &format!("the synapses of projection {projection}\n");
    }
    let sources =
        (neurons.links.iter()).map(|link| link.as_ref().map(|it| (it.population, it.source)));
    text + &links(state, &neurons.instance, sources) + &model(&neurons.instance)
}

/// `sources` has the population and the value that each column shows, if it is linked.
fn links(
    state: &State,
    instance: &Instance,
    sources: impl Iterator<Item = Option<(usize, Binding)>>,
) -> String {
    let mut lines: Vec<_> = (instance.spec().columns.iter().zip(sources))
        .filter_map(|(column, source)| {
            let (population, binding) = source?;
            let (there, ..) = state.populations[population]
                .instance
                .spec()
                .describe(binding);
            Some(format!(
                "link: {} to {there} of population {population}\n",
                column.name
            ))
        })
        .collect();
    lines.sort_unstable();
    lines.concat()
}

fn projection(state: &State, synapses: &Synapses) -> String {
    let mut text = String::new();
    for (side, name) in [(Side::Pre, "pre"), (Side::Post, "post")] {
        let end = synapses.end(side);
        text += &format!(
            "{name}: neurons {:?} of population {}\n",
            end.neurons, end.population
        );
        let ports = synapses
            .instance
            .spec()
            .ports
            .iter()
            .zip(&synapses.bindings);
        for (port, binding) in ports.filter(|(port, _)| port.side == side) {
            let (variable, ..) = state.populations[end.population]
                .instance
                .spec()
                .describe(*binding);
            text += &format!("bound: {}_{name} to {variable}\n", port.name);
        }
    }
    text + &links(state, &synapses.instance, synapses.links.iter().copied())
        + &model(&synapses.instance)
}

fn drive(state: &State, input: &DriveState) -> String {
    let variable = state.populations[input.population].instance.spec().columns[input.column].name;
    let runs = Vec::from_iter(input.neurons.iter().map(|run| format!("{run:?}"))).join(", ");
    format!(
        "drive: {variable} of neurons {runs} of population {}\n",
        input.population
    )
}
