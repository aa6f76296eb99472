//! What a plot shows, and how each kind becomes axes and marks.

use std::collections::BTreeSet;
use std::ops::Range;

use super::axis::{Axis, extent};
use super::marks::{Frame, Mark};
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
    Raster(&'a SpikeMonitor),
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
}

/// The part of a subject that the user asked to see.
#[derive(Clone, Debug, Default)]
pub(super) struct View {
    pub times: Option<Range<f64>>,
    pub indices: Option<BTreeSet<usize>>,
}

impl View {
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
        let has_indices = matches!(subject, Subject::Raster(_) | Subject::Traces(_));
        if let Some(Range { start, end }) = self.times {
            ensure!(
                has_indices || matches!(subject, Subject::Rate(..)),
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
                let frame = Frame {
                    x: x.clone(),
                    y: Axis::whole(counted, 0.0, tallest as f64 * 1.05),
                };
                let bars = frame.bars(edges, counts);
                (frame, vec![bars])
            }
            Self::Curve { points, units } => curve(points, units),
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

fn raster(spikes: &SpikeMonitor, view: &View) -> (Frame, Vec<Mark>) {
    let all = spikes.watch.neurons.len();
    let rows = view
        .indices
        .as_ref()
        .and_then(|rows| Some(all.min(*rows.first()?)..all.min(rows.last()?.saturating_add(1))))
        .unwrap_or(0..all);
    let lowest = rows.start as f64 - 0.5;
    let y = Axis::whole("Neuron", lowest, lowest + rows.len().max(1) as f64);
    let frame = Frame {
        x: view.time_axis(recorded_times(&spikes.watch)),
        y,
    };
    let points = spikes
        .steps()
        .iter()
        .zip(spikes.neurons())
        .filter_map(|(&step, &neuron)| {
            let time = step as f64 * spikes.watch.dt;
            (view.shows_time(time) && view.shows_index(neuron as usize))
                .then_some((time, f64::from(neuron)))
        });
    let mark = frame.raster(points, rows.len());
    (frame, vec![mark])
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
    let frame = Frame {
        x: view.time_axis(extent(times())),
        y,
    };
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
    let frame = Frame {
        x: view.time_axis(recorded_times(&monitor.watch)),
        y,
    };
    let curve = frame.curve(String::new(), points());
    (frame, vec![curve])
}

fn curve(points: &[(f64, f64)], [x_unit, y_unit]: &[String; 2]) -> (Frame, Vec<Mark>) {
    let x = Axis::new("x", extent(points.iter().map(|point| point.0)), x_unit).padded();
    let y = Axis::new("y", extent(points.iter().map(|point| point.1)), y_unit).padded();
    let frame = Frame { x, y };
    let mut marks = vec![frame.curve(String::new(), points.iter().copied())];
    marks.extend((points.len() <= MOST_DOTS).then(|| frame.dots(points.iter().copied())));
    (frame, marks)
}
