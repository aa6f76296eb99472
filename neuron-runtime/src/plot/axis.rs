//! An axis: its range, its unit and its ticks.

use crate::units::text::{self, tidy};

/// About how many ticks an axis has.
const TICKS: f64 = 7.0;

/// Maps values in SI units to fractions of the plot's width or height.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub name: String,
    low: f64,
    high: f64,
    /// The unit of the ticks' labels; empty for plain numbers.
    unit: String,
    /// The SI value of that unit.
    scale: f64,
    /// Whether the values are counts or indices.
    whole: bool,
    /// Whether the values fall from the bottom to the top, as the rows of a matrix do.
    is_reversed: bool,
    has_ticks: bool,
}

/// The least and the greatest of the finite values.
pub(super) fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    let ranges = values
        .filter(|value| value.is_finite())
        .map(|value| (value, value));
    ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

impl Axis {
    /// An axis over `extent`, for values in the SI unit called `si_unit`.
    pub(super) fn new(name: &str, extent: Option<(f64, f64)>, si_unit: &str) -> Self {
        // Beyond this the width of the range would overflow.
        let (low, high) = extent.map_or((0.0, 1.0), |(low, high)| {
            (low.clamp(-1e300, 1e300), high.clamp(-1e300, 1e300))
        });
        let size = low.abs().max(high.abs());
        let margin = match size {
            ..1e-290 => 1.0,
            _ if high - low < size * 1e-9 => size * 0.1,
            _ => 0.0,
        };
        let (unit, scale) =
            match text::named(si_unit).and_then(|unit| text::unit_for(size, unit.exponents)) {
                Some(unit) => (symbol(unit.name).to_owned(), unit.scale),
                None if si_unit == "1" => (String::new(), 1.0),
                None => (si_unit.to_owned(), 1.0),
            };
        Self {
            name: name.to_owned(),
            low: low - margin,
            high: high + margin,
            unit,
            scale,
            whole: false,
            is_reversed: false,
            has_ticks: true,
        }
    }

    /// An axis of counts or indices.
    pub(super) fn whole(name: &str, low: f64, high: f64) -> Self {
        Self {
            whole: true,
            ..Self::new(name, Some((low, high)), "1")
        }
    }

    /// An axis for so many neurons.
    pub(super) fn indices(name: &str, count: usize) -> Self {
        Self::whole(name, -0.5, count.max(1) as f64 - 0.5)
    }

    pub(super) fn reversed(self) -> Self {
        Self {
            is_reversed: true,
            ..self
        }
    }

    /// The axis with neither ticks nor a label.
    pub(super) fn bare(self) -> Self {
        Self {
            has_ticks: false,
            name: String::new(),
            unit: String::new(),
            ..self
        }
    }

    pub(super) fn ends(&self) -> (f64, f64) {
        (self.low, self.high)
    }

    /// The axis with room at both ends, so that curves do not touch the frame.
    pub(super) fn padded(self) -> Self {
        let margin = 0.04 * (self.high - self.low);
        Self {
            low: self.low - margin,
            high: self.high + margin,
            ..self
        }
    }

    pub(super) fn fraction(&self, value: f64) -> f64 {
        let fraction = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        if self.is_reversed {
            1.0 - fraction
        } else {
            fraction
        }
    }

    pub(super) fn value_at(&self, fraction: f64) -> f64 {
        self.low + fraction * (self.high - self.low)
    }

    pub(super) fn label(&self) -> String {
        if self.unit.is_empty() {
            self.name.clone()
        } else {
            format!("{} ({})", self.name, self.unit)
        }
    }

    /// The place and text of each tick. They are 1, 2 or 5 times a power of ten apart.
    pub(super) fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let (low, high) = (self.low / self.scale, self.high / self.scale);
        let rough = ((high - low) / TICKS).max(if self.whole { 1.0 } else { 0.0 });
        let decade = 10_f64.powf(rough.log10().floor());
        let spacing = [1.0, 2.0, 5.0]
            .into_iter()
            .find(|factor| factor * decade >= rough * 0.9);
        let spacing = spacing.unwrap_or(10.0) * decade;
        let (first, last) = (
            (low / spacing - 1e-6).ceil(),
            (high / spacing + 1e-6).floor(),
        );
        let is_extreme = spacing < 1e-4 || low.abs().max(high.abs()) >= 1e7;
        let multiples = (0..2 * TICKS as u32).map(move |k| first + f64::from(k));
        multiples
            .take_while(move |&k| k <= last && k.is_finite() && self.has_ticks)
            .map(move |k| {
                let value = tidy(k * spacing) + 0.0;
                let text = if is_extreme && value != 0.0 {
                    format!("{value:e}")
                } else {
                    value.to_string()
                };
                (
                    self.fraction(value * self.scale),
                    text.replace('-', "\u{2212}"),
                )
            })
    }
}

fn symbol(name: &'static str) -> &'static str {
    match name {
        "second" => "s",
        "volt" => "V",
        "amp" => "A",
        "siemens" => "S",
        "hertz" => "Hz",
        "mmolar" => "mM",
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> Vec<String> {
        axis.ticks()
            .map(|(_, text)| text.replace('\u{2212}', "-"))
            .collect()
    }

    #[test]
    fn ticks_are_round_numbers_in_a_fitting_unit() {
        let axis = Axis::new("v", Some((-0.071, 0.003)), "volt");
        assert_eq!(axis.label(), "v (mV)");
        assert_eq!(
            labels(&axis),
            ["-70", "-60", "-50", "-40", "-30", "-20", "-10", "0"]
        );
        assert_eq!(labels(&Axis::new("x", Some((0.0, 0.3)), "1"))[3], "0.15");
        assert_eq!(labels(&Axis::whole("i", -0.5, 1.5)), ["0", "1"]);
    }

    #[test]
    fn any_range_has_some_ticks() {
        for extent in [
            (0.0, 0.0),
            (5.0, 5.0),
            (-f64::MAX, f64::MAX),
            (0.0, 5e-324),
            (1.0, 1.0 + 1e-15),
        ] {
            let axis = Axis::new("x", Some(extent), "1");
            assert!((2..=9).contains(&axis.ticks().count()), "{extent:?}");
            assert!(axis.fraction(extent.0).is_finite());
        }
    }
}
