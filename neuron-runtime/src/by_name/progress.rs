//! The progress bar.

use std::ops::Range;

#[cfg(feature = "progress")]
use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};

/// A bar on standard error if one is wanted and that is a terminal. Dropping it clears the line.
#[cfg(feature = "progress")]
pub(crate) struct Progress {
    bar: Option<ProgressBar>,
    first_step: u64,
}

#[cfg(feature = "progress")]
impl Progress {
    pub(crate) fn new(wanted: bool, steps: Range<u64>, dt: f64) -> Self {
        let (first_step, end) = (steps.start, steps.end as f64 * dt);
        let clock = move |state: &ProgressState, out: &mut dyn std::fmt::Write| {
            let now = (first_step + state.pos()) as f64 * dt;
            let _ = write!(out, "{now:.2} of {end:.2} s");
        };
        let bar = wanted.then(|| {
            let style =
                ProgressStyle::with_template("{wide_bar} {percent:>3}%  {clock}, {eta} left");
            ProgressBar::new(steps.end - first_step)
                .with_style(
                    style
                        .expect("the template is valid")
                        .with_key("clock", clock),
                )
                .with_finish(ProgressFinish::AndClear)
        });
        Self {
            bar: bar.filter(|bar| !bar.is_hidden()),
            first_step,
        }
    }

    pub(crate) fn reach(&self, step: u64) {
        if let Some(bar) = &self.bar {
            bar.set_position(step.saturating_sub(self.first_step));
        }
    }
}

#[cfg(not(feature = "progress"))]
pub(crate) struct Progress;

#[cfg(not(feature = "progress"))]
impl Progress {
    pub(crate) fn new(_wanted: bool, _steps: Range<u64>, _dt: f64) -> Self {
        Self
    }

    pub(crate) fn reach(&self, _step: u64) {}
}
