//! Values as colours, and grids of them as images.

use super::axis::{Axis, extent};
use super::marks::{Mark, image};

/// The number of colours. Entry 0 of a palette is kept for pixels that have no value.
const LEVELS: usize = 63;

/// From light to dark, so that it also reads in grey.
const RISING: [[u8; 3]; 4] = [
    [0xFD, 0xF3, 0xC4],
    [0x5F, 0xBD, 0xB0],
    [0x1F, 0x62, 0xA8],
    [0x14, 0x1B, 0x4D],
];
const SIGNED: [[u8; 3]; 3] = [[0x00, 0x52, 0x92], [0xEC, 0xEC, 0xEC], [0xB5, 0x3E, 0x00]];

/// Which colour stands for which value.
pub(super) struct Scale {
    axis: Axis,
    stops: &'static [[u8; 3]],
}

impl Scale {
    pub(super) fn new(name: &str, unit: &str, values: impl Iterator<Item = f64>) -> Self {
        Self {
            axis: Axis::new(name, extent(values), unit),
            stops: &RISING,
        }
    }

    /// The same, but with a colour for each sign if the values have both.
    pub(super) fn of_weights(
        name: &str,
        unit: &str,
        values: impl Iterator<Item = f64> + Clone,
    ) -> Self {
        match extent(values.clone()) {
            Some((low, high)) if low < 0.0 && high > 0.0 => {
                let reach = high.max(-low);
                Self {
                    axis: Axis::new(name, Some((-reach, reach)), unit),
                    stops: &SIGNED,
                }
            }
            _ => Self::new(name, unit, values),
        }
    }

    fn level(&self, value: f64) -> u8 {
        match value.is_finite() {
            true => 1 + (self.axis.fraction(value) * (LEVELS - 1) as f64).round() as u8,
            false => 0,
        }
    }

    fn colour_at(&self, level: usize) -> [u8; 3] {
        let place = (level.saturating_sub(1) * (self.stops.len() - 1)) as f64 / (LEVELS - 1) as f64;
        let before = (place as usize).min(self.stops.len() - 2);
        let [from, to] = [before, before + 1].map(|stop| self.stops[stop].map(f64::from));
        [0, 1, 2].map(|part| (from[part] + (to[part] - from[part]) * (place - before as f64)) as u8)
    }

    fn picture(&self, width: usize, levels: &[u8]) -> String {
        let palette = (0..=LEVELS)
            .flat_map(|level| self.colour_at(level))
            .collect();
        image(
            [width, levels.len() / width],
            png::BitDepth::Eight,
            palette,
            vec![0],
            levels,
        )
    }

    /// The bar that explains it.
    pub(super) fn bar(&self) -> Mark {
        let levels: Vec<u8> = (1..=LEVELS as u8).rev().collect();
        Mark::Scale(self.axis.clone(), self.picture(1, &levels))
    }

    /// An image that fills the frame, from rows of values with the top one first. NaN is blank.
    pub(super) fn image(&self, width: usize, values: &[f64]) -> Mark {
        let levels: Vec<u8> = values.iter().map(|&value| self.level(value)).collect();
        Mark::Image(self.picture(width, &levels))
    }
}

/// Pixels that each show the mean of the values which fall on them.
pub(super) struct Grid {
    /// The numbers of rows and columns of the data, and of pixels.
    shape: [usize; 2],
    pixels: [usize; 2],
    sums: Vec<(f64, u32)>,
}

impl Grid {
    pub(super) fn new(shape: [usize; 2], most_pixels: [usize; 2]) -> Self {
        let pixels = [0, 1].map(|axis| shape[axis].clamp(1, most_pixels[axis]));
        Self {
            shape,
            pixels,
            sums: vec![(0.0, 0); pixels[0] * pixels[1]],
        }
    }

    pub(super) fn width(&self) -> usize {
        self.pixels[1]
    }

    pub(super) fn add(&mut self, place: [usize; 2], value: f64) {
        let [row, column] = [0, 1].map(|axis| {
            (place[axis] as u128 * self.pixels[axis] as u128 / self.shape[axis] as u128) as usize
        });
        if value.is_finite() {
            let (sum, count) = &mut self.sums[row * self.pixels[1] + column];
            (*sum, *count) = (*sum + value, count.saturating_add(1));
        }
    }

    /// NaN where no value has fallen.
    pub(super) fn means(&self) -> Vec<f64> {
        (self.sums.iter().map(|&(sum, count)| sum / f64::from(count))).collect()
    }
}
