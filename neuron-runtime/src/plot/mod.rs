//! Plots as SVG, one call each. Needs the feature `plot`, and no system library.
//!
//! ```
//! use neuron_runtime::{plot, prelude::*, units::*};
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("raster.svg");
//!
//! let mut net = Network::<f64>::builder().build()?;
//! let cells = net.add_spike_source(3, [(0, 2.0 * ms), (2, 7.0 * ms)])?;
//! let spikes = net.record_spikes(cells)?;
//! net.run(10.0 * ms)?;
//!
//! plot::raster(&net[spikes]).title("Two spikes").save(&path)?;
//! # assert!(std::fs::read_to_string(&path)?.contains("Time (ms)"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axis;
mod colours;
mod document;
mod marks;
mod subject;
mod weights;

use std::fmt;
use std::io::Write;
use std::ops::Range;
use std::path::Path;

use self::axis::extent;
use self::document::{Panel, document};
use self::subject::{Subject, View};
use self::weights::Weights;
use crate::error::{Result, ensure};
use crate::model::Compiled;
use crate::units::text::si_name;
use crate::units::{Time, Value};
use crate::{
    Group, Matrix, Network, RateMonitor, Readable, Real, Smoothing, SpikeMonitor, StateMonitor,
};

/// The height in pixels of each of several panels.
const PANEL_HEIGHT: usize = 180;

/// A plot that is ready to be saved.
#[derive(Clone)]
#[must_use = "a plot does nothing until it is saved"]
pub struct Plot<'a> {
    content: Content<'a>,
    view: View,
    title: String,
    x_label: Option<String>,
    y_label: Option<String>,
}

#[derive(Clone)]
enum Content<'a> {
    One(Subject<'a>),
    Panels(Vec<Plot<'a>>),
}

/// A mark for each spike. Many spikes are drawn as shades of density, so the file stays small.
pub fn raster(spikes: &SpikeMonitor) -> Plot<'_> {
    rasters([("", spikes)])
}

/// A [`raster`] of several populations from the bottom up, each with a name and a colour.
pub fn rasters<'a>(
    populations: impl IntoIterator<Item = (impl Into<String>, &'a SpikeMonitor)>,
) -> Plot<'a> {
    let named = populations
        .into_iter()
        .map(|(name, spikes)| (name.into(), spikes));
    Plot::new(Subject::Raster(named.collect()))
}

/// A [matrix](Network::read_matrix) in colours, blank where there is no synapse. Where several pairs
/// share a pixel, it shows the mean of their synapses.
pub fn matrix<T>(matrix: &Matrix<T>) -> Plot<'_> {
    Plot::new(Subject::Matrix(weights(matrix)))
}

/// A picture of each target's weights, whose sources are its pixels in rows of `width`.
pub fn receptive_fields<T>(matrix: &Matrix<T>, width: usize) -> Plot<'_> {
    Plot::new(Subject::Fields(weights(matrix), width))
}

fn weights<T>(matrix: &Matrix<T>) -> Weights<'_> {
    Weights {
        shape: matrix.shape(),
        entries: matrix.entries(),
        name: &matrix.name,
        exponents: matrix.exponents,
    }
}

/// Plots over time, one below the other, on one time axis.
///
/// ```
/// # use neuron_runtime::{Smoothing, plot, prelude::*, units::*};
/// let mut net = Network::<f64>::builder().build()?;
/// let cells = net.add_spike_source(3, [(0, 2.0 * ms), (2, 7.0 * ms)])?;
/// let (spikes, rate) = (net.record_spikes(cells)?, net.record_rate(cells)?);
/// net.run(10.0 * ms)?;
///
/// let rate = plot::rate(&net[rate], Smoothing::Flat(1.0 * ms))?;
/// let svg = plot::panels([plot::raster(&net[spikes]), rate]).to_svg()?;
/// assert_eq!(svg.matches("Time (ms)").count(), 1);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
pub fn panels<'a>(plots: impl IntoIterator<Item = Plot<'a>>) -> Plot<'a> {
    Plot::of_content(Content::Panels(plots.into_iter().collect()))
}

/// A curve over time for each recorded neuron or synapse.
pub fn traces(states: &StateMonitor) -> Plot<'_> {
    Plot::new(Subject::Traces(states))
}

/// The [smoothed](RateMonitor::smoothed) rate of a population.
///
/// # Errors
/// If the width of the window is not positive.
pub fn rate(rate: &RateMonitor, window: Smoothing) -> Result<Plot<'_>> {
    Ok(Plot::new(Subject::Rate(rate, rate.smoothed(window)?)))
}

/// How the present values of a variable are distributed, such as the weights of a projection.
/// Values that are not finite are left out.
///
/// # Errors
/// If the handle is another network's.
pub fn histogram<R: Real, G: Group, T: Value>(
    net: &Network<R>,
    group: G,
    variable: impl Readable<G::Model, T>,
) -> Result<Plot<'static>> {
    let (object, _) = net.inner.group(group.erased())?;
    let (name, unit, _) = G::Model::SPEC.describe(variable.__binding().plain());
    Ok(Plot::new(Subject::histogram(
        name,
        unit.name,
        object,
        &net.read(group, variable)?,
    )))
}

/// A curve through points of your own, such as the results of a sweep.
pub fn curve<X: Value, Y: Value>(points: impl IntoIterator<Item = (X, Y)>) -> Plot<'static> {
    let points = points
        .into_iter()
        .map(|(x, y)| (x.to_si(), y.to_si()))
        .collect();
    Plot::new(Subject::Curve {
        points,
        units: [si_name(X::EXPONENTS), si_name(Y::EXPONENTS)],
    })
}

impl<'a> Plot<'a> {
    fn new(subject: Subject<'a>) -> Self {
        Self::of_content(Content::One(subject))
    }

    fn of_content(content: Content<'a>) -> Self {
        Self {
            content,
            view: View::default(),
            title: String::new(),
            x_label: None,
            y_label: None,
        }
    }

    /// Gives it a title. Any text is shown as it is, never taken for markup.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..self
        }
    }

    /// Names the horizontal axis. Its unit is added.
    pub fn x_label(self, label: impl Into<String>) -> Self {
        Self {
            x_label: Some(label.into()),
            ..self
        }
    }

    /// Names the vertical axis. Its unit is added.
    pub fn y_label(self, label: impl Into<String>) -> Self {
        Self {
            y_label: Some(label.into()),
            ..self
        }
    }

    /// Shows only these times of a raster, traces, a rate or panels.
    pub fn during(mut self, times: Range<Time>) -> Self {
        self.view.times = Some(times.start.to_si()..times.end.to_si());
        self
    }

    /// Shows only these neurons or synapses of a raster or traces, or these receptive fields.
    pub fn of(mut self, indices: impl IntoIterator<Item = usize>) -> Self {
        self.view.indices = Some(indices.into_iter().collect());
        self
    }

    /// The plot as an SVG document.
    ///
    /// # Errors
    /// If [`during`](Self::during) or [`of`](Self::of) chooses nothing, or does not apply
    /// to this kind of plot.
    pub fn to_svg(&self) -> Result<String> {
        Ok(match &self.content {
            Content::One(_) => document("", &[self.panel(&self.view)?]),
            Content::Panels(plots) => document(&self.title, &self.panels(plots)?),
        })
    }

    fn panel(&self, view: &View) -> Result<Panel<'_>> {
        let Content::One(subject) = &self.content else {
            unreachable!("panels have no panels within them");
        };
        let (mut frame, marks) = subject.draw(view)?;
        frame.x.name = self.x_label.clone().unwrap_or(frame.x.name);
        frame.y.name = self.y_label.clone().unwrap_or(frame.y.name);
        Ok(Panel {
            title: &self.title,
            frame,
            marks,
        })
    }

    fn panels<'p>(&self, plots: &'p [Plot<'_>]) -> Result<Vec<Panel<'p>>> {
        let has_times =
            |plot: &Plot<'_>| matches!(&plot.content, Content::One(it) if it.has_times());
        ensure!(
            !plots.is_empty() && plots.iter().all(has_times),
            "panels take one or more plots over time, such as rasters, traces and rates"
        );
        ensure!(
            self.view.indices.is_none() && self.y_label.is_none(),
            "give `of` and `y_label` to each of the panels, and not to all together"
        );
        let mut ends = Vec::new();
        for plot in plots.iter().filter(|_| self.view.times.is_none()) {
            ends.extend(<[f64; 2]>::from(plot.panel(&plot.view)?.frame.x.ends()));
        }
        let whole = extent(ends.into_iter()).map(|(start, end)| start..end.next_up());
        let times = self.view.times.clone().or(whole);
        let panel = |(position, plot): (usize, &'p Plot<'_>)| {
            let view = View {
                times: times.clone(),
                height: Some(PANEL_HEIGHT),
                ..plot.view.clone()
            };
            let mut panel = plot.panel(&view)?;
            panel.frame.x.name = self.x_label.clone().unwrap_or(panel.frame.x.name);
            if position + 1 < plots.len() {
                panel.frame.x = panel.frame.x.bare();
            }
            Ok(panel)
        };
        plots.iter().enumerate().map(panel).collect()
    }

    /// Writes the plot to a file. Missing folders are made.
    ///
    /// # Errors
    /// As [`to_svg`](Self::to_svg), or if the name does not end in `.svg`. Also if the file cannot
    /// be written; an earlier file of that name is then left as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        ensure!(
            path.extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case("svg")),
            "cannot save a plot to {}: the name must end in .svg",
            path.display()
        );
        let svg = self.to_svg()?;
        crate::file::replace(path, |file| file.write_all(svg.as_bytes()))
    }
}

impl fmt::Debug for Plot<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plot")
            .field("title", &self.title)
            .field("view", &self.view)
            .finish_non_exhaustive()
    }
}
