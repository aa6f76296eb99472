//! What a plot shows, and how each kind becomes axes and marks.

use std::collections::BTreeSet;
use std::ops::Range;

use super::axis::{Axis, extent};
use super::marks::{COLOURS, Frame, HEIGHT, INK, MOST_STROKES, Mark};
use super::weights::Weights;
use crate::error::{Result, ensure};
use crate::model::Cadence;
use crate::monitor::Watch;
use crate::state::Object;
use crate::units::Frequency;
use crate::{RateMonitor, SpikeMonitor, StateMonitor};

const MOST_BINS: usize = 60;

/// A curve with no more points than this has a dot on each.
const MOST_DOTS: usize = 60;

#[derive(Clone)]
pub(super) enum Subject<'a> {
    /// Populations from the bottom up, with their names.
    Raster(Vec<(String, &'a SpikeMonitor)>),
    Traces(&'a StateMonitor),
    Rate(&'a RateMonitor, Vec<Frequency>),
    Histogram {
        x: Axis,
        counted: &'static str,
        edges: Vec<f64>,
        counts: Vec<u64>,
    },
    Curve {
        points: Vec<(f64, f64)>,
        units: [String; 2],
    },
    Matrix(Weights<'a>),
    /// With the width of a field.
    Fields(Weights<'a>, usize),
}

/// The part of a subject that the user asked to see.
#[derive(Clone, Debug, Default)]
pub(super) struct View {
    pub times: Option<Range<f64>>,
    pub indices: Option<BTreeSet<usize>>,
    /// The height of the frame, if it is one of several.
    pub height: Option<usize>,
}

impl View {
    pub(super) fn frame(&self, x: Axis, y: Axis) -> Frame {
        let height = self.height.unwrap_or(HEIGHT);
        Frame { x, y, height }
    }

    fn shows_time(&self, time: f64) -> bool {
        self.times
            .as_ref()
            .is_none_or(|times| times.contains(&time))
    }

    fn shows_index(&self, index: usize) -> bool {
        self.indices
            .as_ref()
            .is_none_or(|indices| indices.contains(&index))
    }

    fn time_axis(&self, recorded: Option<(f64, f64)>) -> Axis {
        Axis::new(
            "Time",
            self.times
                .as_ref()
                .map(|times| (times.start, times.end))
                .or(recorded),
            "second",
        )
    }

    fn check(&self, subject: &Subject<'_>) -> Result<()> {
        let has_indices = matches!(
            subject,
            Subject::Raster(_) | Subject::Traces(_) | Subject::Fields(..)
        );
        if let Some(Range { start, end }) = self.times {
            ensure!(
                subject.has_times(),
                "this plot has no times to choose with `during`"
            );
            ensure!(
                start < end && (end - start).is_finite(),
                "cannot plot the times from {start} s to {end} s"
            );
        }
        if let Some(indices) = &self.indices {
            ensure!(has_indices, "this plot has no neurons to choose with `of`");
            ensure!(!indices.is_empty(), "cannot plot an empty list of indices");
        }
        Ok(())
    }
}

impl Subject<'_> {
    pub(super) fn has_times(&self) -> bool {
        matches!(self, Self::Raster(_) | Self::Traces(_) | Self::Rate(..))
    }

    pub(super) fn histogram(name: &str, unit: &str, object: Object, values: &[f64]) -> Self {
        let x = Axis::new(name, extent(values.iter().copied()), unit);
        // An odd number, so that values which are all equal get a bar around them.
        let bins = values.len().isqrt().clamp(10, MOST_BINS) | 1;
        let mut counts = vec![0; bins];
        for &value in values.iter().filter(|value| value.is_finite()) {
            counts[((x.fraction(value) * bins as f64) as usize).min(bins - 1)] += 1;
        }
        let edges = (0..=bins)
            .map(|edge| x.value_at(edge as f64 / bins as f64))
            .collect();
        let counted = if matches!(object, Object::Population(_)) {
            "Neurons"
        } else {
            "Synapses"
        };
        Self::Histogram {
            x: x.padded(),
            counted,
            edges,
            counts,
        }
    }

    pub(super) fn draw(&self, view: &View) -> Result<(Frame, Vec<Mark>)> {
        view.check(self)?;
        Ok(match self {
            Self::Raster(spikes) => raster(spikes, view),
            Self::Traces(states) => traces(states, view),
            Self::Rate(monitor, rates) => rate(monitor, rates, view),
            Self::Histogram {
                x,
                counted,
                edges,
                counts,
            } => {
                let tallest = counts.iter().copied().fold(1, u64::max);
                let frame = view.frame(x.clone(), Axis::whole(counted, 0.0, tallest as f64 * 1.05));
                let bars = frame.bars(edges, counts);
                (frame, vec![bars])
            }
            Self::Curve { points, units } => curve(points, units, view),
            Self::Matrix(weights) => weights.matrix(view),
            Self::Fields(weights, width) => weights.fields(*width, view)?,
        })
    }
}

fn recorded_times(watch: &Watch) -> Option<(f64, f64)> {
    Some((
        watch.periods.first()?.start as f64 * watch.dt,
        watch.periods.last()?.end as f64 * watch.dt,
    ))
}

/// The points that are in view, with a gap wherever the monitor paused.
fn with_gaps(
    points: impl Iterator<Item = (f64, f64)>,
    spacing: f64,
    view: &View,
) -> impl Iterator<Item = (f64, f64)> {
    let mut previous = f64::INFINITY;
    points
        .filter(|&(time, _)| view.shows_time(time))
        .flat_map(move |point| {
            let has_paused = point.0 - std::mem::replace(&mut previous, point.0) > 1.5 * spacing;
            has_paused
                .then_some((point.0, f64::NAN))
                .into_iter()
                .chain([point])
        })
}

/// The neurons of a monitor that get a row.
fn rows_of(spikes: &SpikeMonitor, view: &View) -> Range<usize> {
    let all = spikes.watch.neurons.span.len();
    let chosen = view.indices.as_ref();
    chosen
        .and_then(|rows| Some(all.min(*rows.first()?)..all.min(rows.last()?.saturating_add(1))))
        .unwrap_or(0..all)
}

fn raster(populations: &[(String, &SpikeMonitor)], view: &View) -> (Frame, Vec<Mark>) {
    let monitors = || populations.iter().map(|population| population.1);
    let rows: usize = monitors().map(|it| rows_of(it, view).len()).sum();
    let mut next = monitors().next().map_or(0, |it| rows_of(it, view).start) as f64;
    let recorded = monitors().filter_map(|it| recorded_times(&it.watch));
    let frame = view.frame(
        view.time_axis(extent(recorded.flat_map(<[f64; 2]>::from))),
        Axis::whole("Neuron", next - 0.5, next - 0.5 + rows.max(1) as f64),
    );
    let is_dense = monitors()
        .flat_map(|it| shown_spikes(it, view))
        .nth(MOST_STROKES)
        .is_some();
    let mut marks = Vec::new();
    for ((name, spikes), colour) in populations.iter().zip(COLOURS.into_iter().cycle()) {
        let (own, ink) = (
            rows_of(spikes, view),
            if name.is_empty() { INK } else { colour },
        );
        let points = shown_spikes(spikes, view)
            .map(|(time, neuron)| (time, next + neuron - own.start as f64));
        marks.push(frame.raster(points, rows, ink, is_dense));
        // The legend is in the order of the rows.
        marks.splice(
            ..0,
            (!name.is_empty()).then(|| Mark::Key(name.clone(), ink)),
        );
        next += own.len() as f64;
    }
    (frame, marks)
}

fn shown_spikes(spikes: &SpikeMonitor, view: &View) -> impl Iterator<Item = (f64, f64)> {
    (spikes.steps().iter().zip(spikes.neurons())).filter_map(|(&step, &neuron)| {
        let time = step as f64 * spikes.watch.dt;
        (view.shows_time(time) && view.shows_index(neuron as usize))
            .then_some((time, f64::from(neuron)))
    })
}

fn traces(states: &StateMonitor, view: &View) -> (Frame, Vec<Mark>) {
    let times = || states.times().map(|time| time.to_si());
    let points = |place: usize| {
        let points = times().zip(states.samples().map(move |sample| sample[place]));
        let interval = match states.cadence {
            Cadence::Every(steps) => steps as f64 * states.dt,
            Cadence::At(_) => f64::INFINITY,
        };
        with_gaps(points, interval, view)
    };
    let shown = states
        .indices()
        .iter()
        .enumerate()
        .filter(|&(_, &index)| view.shows_index(index));
    let values = shown
        .clone()
        .flat_map(|(place, _)| points(place))
        .map(|(_, value)| value);
    let y = Axis::new(states.name(), extent(values), states.unit()).padded();
    let frame = view.frame(view.time_axis(extent(times())), y);
    let member = if matches!(states.object, Object::Population(_)) {
        "neuron"
    } else {
        "synapse"
    };
    let curves = shown
        .map(|(place, index)| frame.curve(format!("{member} {index}"), points(place)))
        .collect();
    (frame, curves)
}

fn rate(monitor: &RateMonitor, rates: &[Frequency], view: &View) -> (Frame, Vec<Mark>) {
    let points = || {
        let points = monitor
            .times()
            .zip(rates)
            .map(|(time, rate)| (time.to_si(), rate.to_si()));
        with_gaps(points, monitor.watch.dt, view)
    };
    let highest = points().map(|(_, rate)| rate).fold(0.0, f64::max);
    let y = Axis::new(
        "Rate",
        (highest > 0.0).then_some((0.0, 1.05 * highest)),
        "hertz",
    );
    let frame = view.frame(view.time_axis(recorded_times(&monitor.watch)), y);
    let curve = frame.curve(String::new(), points());
    (frame, vec![curve])
}

fn curve(points: &[(f64, f64)], [x_unit, y_unit]: &[String; 2], view: &View) -> (Frame, Vec<Mark>) {
    let x = Axis::new("x", extent(points.iter().map(|point| point.0)), x_unit).padded();
    let y = Axis::new("y", extent(points.iter().map(|point| point.1)), y_unit).padded();
    let frame = view.frame(x, y);
    let mut marks = vec![frame.curve(String::new(), points.iter().copied())];
    marks.extend((points.len() <= MOST_DOTS).then(|| frame.dots(points.iter().copied())));
    (frame, marks)
}
