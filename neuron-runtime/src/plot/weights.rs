//! A projection as a matrix, and as a grid of receptive fields.

use super::axis::Axis;
use super::colours::{Grid, Scale};
use super::marks::{Frame, Mark, WIDTH};
use super::subject::View;
use crate::error::{Result, ensure};
use crate::units::text::si_name;

/// A grid of fields is at most this many pixels wide, before it is fitted to the frame.
const MOST_PIXELS: usize = 2 * WIDTH;

/// What a plot needs of a [`Matrix`](crate::Matrix).
#[derive(Clone)]
pub(super) struct Weights<'a> {
    pub shape: [usize; 2],
    pub entries: &'a [(usize, usize, f64)],
    pub name: &'a str,
    pub exponents: [f64; 7],
}

impl Weights<'_> {
    fn marks(&self, grid: &Grid) -> Vec<Mark> {
        let (means, unit) = (grid.means(), si_name(self.exponents));
        let scale = Scale::of_weights(self.name, &unit, means.iter().copied());
        vec![scale.image(grid.width(), &means), scale.bar()]
    }

    pub(super) fn matrix(&self, view: &View) -> (Frame, Vec<Mark>) {
        let [sources, targets] = self.shape;
        let frame = view.frame(
            Axis::indices("Target", targets),
            Axis::indices("Source", sources).reversed(),
        );
        let mut grid = Grid::new(self.shape, [frame.height, WIDTH]);
        (self.entries.iter()).for_each(|&(i, j, value)| grid.add([i, j], value));
        (frame, self.marks(&grid))
    }

    /// The sources of each target as a picture with rows of `width`.
    pub(super) fn fields(&self, width: usize, view: &View) -> Result<(Frame, Vec<Mark>)> {
        let [sources, targets] = self.shape;
        ensure!(
            sources > 0 && sources.is_multiple_of(width),
            "{sources} sources do not make a picture with rows of {width}"
        );
        let shown: Vec<usize> = match &view.indices {
            Some(indices) => indices.range(..targets).copied().collect(),
            None => (0..targets.min(MOST_PIXELS * MOST_PIXELS)).collect(),
        };
        // Each field has a blank line above it and to its left.
        let (tall, wide) = (sources / width + 1, width + 1);
        let ideal = (shown.len() as f64 * 2.0 * tall as f64 / wide as f64).sqrt();
        let across = (ideal.ceil() as usize).clamp(1, shown.len().max(1));
        let shape = [
            shown.len().div_ceil(across).max(1) * tall + 1,
            across * wide + 1,
        ];
        ensure!(
            shape[0].max(shape[1]) <= MOST_PIXELS,
            "{} receptive fields of {sources} sources are too many for one plot: choose some with `of`",
            shown.len()
        );
        let mut grid = Grid::new(shape, shape);
        for &(i, j, value) in self.entries {
            if let Ok(place) = shown.binary_search(&j) {
                let row = place / across * tall + 1 + i / width;
                grid.add([row, place % across * wide + 1 + i % width], value);
            }
        }
        let bare = || Axis::indices("", 1).bare();
        let height = (WIDTH * shape[0] / shape[1]).clamp(40, 2 * WIDTH);
        Ok((
            Frame {
                x: bare(),
                y: bare(),
                height,
            },
            self.marks(&grid),
        ))
    }
}
