//! What is drawn inside a plot's frame. Its size follows the pixels, not the amount of data.

use std::fmt::Write;

use base64::Engine;

use super::axis::Axis;

/// The size of the frame in pixels.
pub(super) const WIDTH: usize = 720;
pub(super) const HEIGHT: usize = 320;

/// From Okabe and Ito's palette, which people with colour blindness can tell apart.
pub(super) const COLOURS: [[u8; 3]; 7] = [
    [0x00, 0x72, 0xB2],
    [0xD5, 0x5E, 0x00],
    [0x00, 0x9E, 0x73],
    [0xCC, 0x79, 0xA7],
    [0xE6, 0x9F, 0x00],
    [0x56, 0xB4, 0xE9],
    [0x00, 0x00, 0x00],
];
pub(super) const INK: [u8; 3] = [0x14, 0x21, 0x3D];

/// A raster with more spikes than this is drawn as an image.
pub(super) const MOST_STROKES: usize = 10_000;

/// Data in the coordinates of the frame.
#[derive(Clone, Debug)]
pub(super) enum Mark {
    /// The path of a curve, and its name in the legend.
    Curve { path: String, name: String },
    /// A path of round dots.
    Dots(String),
    /// A path of short upright strokes, and their colour.
    Strokes(String, [u8; 3]),
    /// A path of filled bars.
    Bars(String),
    /// The `data:` address of an image that fills the frame.
    Image(String),
    /// An entry of the legend.
    Key(String, [u8; 3]),
    /// A bar beside the frame that tells which colour is which value, with its image.
    Scale(Axis, String),
}

/// The two axes of a plot.
#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub x: Axis,
    pub y: Axis,
    pub height: usize,
}

impl Frame {
    fn place(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (
            self.x.fraction(x) * WIDTH as f64,
            (1.0 - self.y.fraction(y)) * self.height as f64,
        )
    }

    /// A curve through `points`, with gaps at those that are not finite. Of each run of points in
    /// one column of pixels it keeps the ends and the extremes, so no spike is lost.
    pub(super) fn curve(&self, name: String, points: impl Iterator<Item = (f64, f64)>) -> Mark {
        let mut path = String::new();
        let mut points = points
            .map(|point| is_finite(point).then(|| self.place(point)))
            .peekable();
        let mut command = 'M';
        while let Some(point) = points.next() {
            let Some((x, first)) = point else {
                command = 'M';
                continue;
            };
            let (mut low, mut high, mut last) = (first, first, first);
            let is_in_column =
                |next: &Option<(f64, f64)>| next.is_some_and(|next| next.0.floor() == x.floor());
            while let Some((_, y)) = points.next_if(is_in_column).flatten() {
                (low, high, last) = (low.min(y), high.max(y), y);
            }
            let _ = write!(path, "{command}{x:.1} {first:.1}");
            if high - low > 0.5 {
                let _ = write!(path, "V{low:.1}V{high:.1}V{last:.1}");
            }
            command = 'L';
        }
        Mark::Curve { path, name }
    }

    pub(super) fn dots(&self, points: impl Iterator<Item = (f64, f64)>) -> Mark {
        let places = points
            .filter(|&point| is_finite(point))
            .map(|point| self.place(point));
        Mark::Dots(places.map(|(x, y)| format!("M{x:.1} {y:.1}h0")).collect())
    }

    /// Bars of these heights between consecutive `edges`.
    pub(super) fn bars(&self, edges: &[f64], heights: &[u64]) -> Mark {
        let bars = heights
            .iter()
            .enumerate()
            .filter(|&(_, &height)| height > 0)
            .map(|(bin, &height)| {
                let (left, top) = self.place((edges[bin], height as f64));
                let (right, bottom) = self.place((edges[bin + 1], 0.0));
                // A few outliers among millions stay visible.
                format!(
                    "M{left:.1} {bottom:.1}V{:.1}H{right:.1}V{bottom:.1}z",
                    top.min(bottom - 1.0)
                )
            });
        Mark::Bars(bars.collect())
    }

    /// A mark for each time and row in `spikes`, in a frame of so many rows. If they are dense, they
    /// become shades of the ink.
    pub(super) fn raster(
        &self,
        spikes: impl Iterator<Item = (f64, f64)>,
        neurons: usize,
        ink: [u8; 3],
        is_dense: bool,
    ) -> Mark {
        let stroke = 0.8 * self.height as f64 / neurons.max(1) as f64;
        let places = spikes.map(|spike| self.place(spike));
        if is_dense {
            return Mark::Image(shaded(&shades(&density(places, stroke, self.height)), ink));
        }
        let stroke = stroke.max(2.5);
        Mark::Strokes(
            places
                .map(|(x, y)| format!("M{x:.1} {:.1}v{stroke:.1}", y - stroke / 2.0))
                .collect(),
            ink,
        )
    }
}

fn is_finite((x, y): (f64, f64)) -> bool {
    x.is_finite() && y.is_finite()
}

/// How many strokes of this height cover each pixel.
fn density(places: impl Iterator<Item = (f64, f64)>, stroke: f64, height: usize) -> Vec<u32> {
    let mut counts = vec![0_u32; WIDTH * height];
    let reach = (stroke - 1.0).max(0.0) / 2.0;
    let row = |y: f64| (y as usize).min(height - 1);
    for (x, y) in places {
        for row in row(y - reach)..=row(y + reach) {
            let count = &mut counts[row * WIDTH + (x as usize).min(WIDTH - 1)];
            *count = count.saturating_add(1);
        }
    }
    counts
}

/// Two pixels to a byte, from 0 for no spike to 15 for as many as the darkest hundredth have. So a
/// busy network shows its waves and not a black box, and a lone spike still shows.
fn shades(counts: &[u32]) -> Vec<u8> {
    let mut occupied: Vec<u32> = counts.iter().copied().filter(|&count| count > 0).collect();
    occupied.sort_unstable();
    let darkest = f64::from(
        occupied
            .get(occupied.len() * 99 / 100)
            .copied()
            .unwrap_or(1),
    );
    let shade = |count: u32| match count {
        0 => 0,
        _ => (15.0 * f64::from(count) / darkest).clamp(2.0, 15.0).round() as u8,
    };
    counts
        .chunks_exact(2)
        .map(|pair| shade(pair[0]) << 4 | shade(pair[1]))
        .collect()
}

/// An image of the shades of an ink, through which other images show.
fn shaded(shades: &[u8], ink: [u8; 3]) -> String {
    let size = [WIDTH, 2 * shades.len() / WIDTH];
    let opacities = (0..16).map(|shade| 17 * shade).collect();
    image(size, png::BitDepth::Four, ink.repeat(16), opacities, shades)
}

/// The `data:` address of an image whose pixels are entries of a palette.
pub(super) fn image(
    [width, height]: [usize; 2],
    depth: png::BitDepth,
    palette: Vec<u8>,
    opacities: Vec<u8>,
    pixels: &[u8],
) -> String {
    let mut image = Vec::new();
    let mut encoder = png::Encoder::new(&mut image, width as u32, height as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(depth);
    encoder.set_filter(png::Filter::NoFilter);
    encoder.set_palette(palette);
    encoder.set_trns(opacities);
    let written = encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(pixels));
    written.expect("an image that is not empty is written to memory");
    format!(
        "data:image/png;base64,{}",
        base64::engine::general_purpose::STANDARD.encode(image)
    )
}
