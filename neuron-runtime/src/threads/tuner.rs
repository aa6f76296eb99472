//! Chooses how many workers run each segment, and how long it is.
//!
//! Results do not depend on the number of workers, so the default is simply to try: now and then a
//! short segment runs with more or fewer, and the faster choice stays. A number that the user asked
//! for is where the search starts, and the most that it tries.

use std::time::Duration;

use super::{Staffing, Team, WORK_PER_THREAD};

/// The usual length of a segment. This and the other times are in seconds.
const SEGMENT: f64 = 20e-3;
const TRIAL: f64 = 2e-3;
const LONGEST_PATIENCE: f64 = 0.5;
/// A segment shorter than this is over before another thread has woken.
const WORTH_WAKING: f64 = 100e-6;
/// After a trial that lost time, this many times as long passes before the next.
const LOSS_FACTOR: f64 = 50.0;
/// Workers this many times slower than was guessed for one may be waiting for cores that other
/// programs hold, so fewer are tried even where there is plenty of work.
const STARVED: f64 = 10.0;
/// A choice that has become this many times slower than the last one that was turned down is tried
/// against that at once. The cores of a virtual machine can move apart at any time.
const OVERTAKEN: f64 = 1.1;
/// A network with this many times [`WORK_PER_THREAD`] for each thread uses them all, without a
/// trial.
const PLENTY: usize = 100;

#[derive(Debug)]
pub(crate) struct Tuner {
    is_forced: bool,
    /// Whether there is so much work that no trial is needed.
    is_certain: bool,
    most: usize,
    best: usize,
    /// The time of a step with `best` workers.
    pace: f64,
    /// The workers that were last turned down, and their time of a step.
    rival: (usize, f64),
    /// What one worker was guessed to take.
    guess: f64,
    /// The fewest steps in a segment: the time of a shorter one would be mostly noise.
    shortest: u64,
    until_trial: f64,
    patience: f64,
    try_more: bool,
}

impl Tuner {
    /// For a network with this many tiles that can run at once, and about `work` nanoseconds a step.
    pub(crate) fn new(team: &Team, tiles: usize, work: f64, window: u64) -> Self {
        let most = team.size.min(tiles).max(1);
        let useful = (work * window as f64 / WORK_PER_THREAD) as usize;
        let is_certain = useful >= PLENTY * most;
        let (most, best) = match team.staffing {
            Staffing::Automatic => (most.min(useful).max(1), (useful / 2).clamp(1, most)),
            Staffing::Requested | Staffing::Forced => (most, most),
        };
        let pace = (work / best as f64 + 50.0) * 1e-9;
        Self {
            is_forced: team.staffing == Staffing::Forced,
            is_certain,
            most,
            best,
            pace,
            rival: (best, f64::INFINITY),
            guess: (work + 50.0) * 1e-9,
            shortest: 4 * window,
            until_trial: 2.0 * TRIAL,
            patience: TRIAL,
            try_more: false,
        }
    }

    pub(crate) fn is_choosing(&self) -> bool {
        !self.is_forced && !self.is_certain && self.most > 1
    }

    /// The workers and steps of the next segment, with so many steps left to run.
    pub(crate) fn next(&self, left: u64) -> (usize, u64) {
        let steps_in = |seconds: f64| ((seconds / self.pace) as u64).max(self.shortest).min(left);
        if !self.is_forced && left as f64 * self.pace < WORTH_WAKING / self.best as f64 {
            (1, left)
        } else if !self.is_choosing() {
            // The first segments are short, since their length is a guess.
            (
                self.best,
                steps_in(if self.until_trial > 0.0 {
                    TRIAL
                } else {
                    SEGMENT
                }),
            )
        } else if self.until_trial > 0.0 {
            (self.best, steps_in(self.until_trial.clamp(TRIAL, SEGMENT)))
        } else if self.best == 1 || self.try_more && self.best < self.most {
            (self.most.min(2 * self.best), steps_in(TRIAL))
        } else {
            (self.best.div_ceil(2), steps_in(TRIAL))
        }
    }

    pub(crate) fn report(&mut self, workers: usize, steps: u64, elapsed: Duration) {
        let (elapsed, pace) = (
            elapsed.as_secs_f64(),
            elapsed.as_secs_f64().max(1e-9) / steps as f64,
        );
        if workers == self.best {
            (self.pace, self.until_trial) = (pace, self.until_trial - elapsed);
            self.is_certain &= pace <= STARVED * self.guess;
            if pace > OVERTAKEN * self.rival.1 {
                (self.until_trial, self.try_more) = (0.0, self.rival.0 > self.best);
            }
        } else if self.is_choosing() && self.until_trial <= 0.0 {
            if pace < 0.97 * self.pace {
                self.rival = (self.best, self.pace);
                // The faster trial may have been luck, so the next one comes soon.
                (self.best, self.pace, self.patience, self.until_trial) =
                    (workers, pace, TRIAL, 2.0 * TRIAL);
            } else {
                self.rival = (workers, pace);
                self.patience = LONGEST_PATIENCE.min(4.0 * self.patience);
                self.until_trial = self
                    .patience
                    .max(LOSS_FACTOR * (pace - self.pace) * steps as f64);
                self.try_more = !self.try_more;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The time of a long run under the tuner, over that with the best fixed choice.
    fn regret(staffing: Staffing, cores: usize, pace: impl Fn(usize) -> f64) -> f64 {
        changing_regret(staffing, cores, |workers, _| pace(workers))
    }

    /// The same for a pace that also depends on the steps that are left, over the best at each step.
    fn changing_regret(staffing: Staffing, cores: usize, pace: impl Fn(usize, u64) -> f64) -> f64 {
        let mut team = Team::new(Some(cores), true);
        team.staffing = staffing;
        let mut tuner = Tuner::new(&team, cores, 20_000.0, 1);
        let (total, mut spent) = (300_000, 0.0);
        let mut left = total;
        while left > 0 {
            let (workers, steps) = tuner.next(left);
            let elapsed = pace(workers, left) * steps as f64;
            tuner.report(workers, steps, Duration::from_secs_f64(elapsed));
            (left, spent) = (left - steps, spent + elapsed);
        }
        let best = |left| (1..=cores).map(|it| pace(it, left)).fold(1.0, f64::min);
        spent / (0..total).map(best).sum::<f64>()
    }

    #[test]
    fn it_finds_the_best_number_of_workers_at_little_cost() {
        assert!(regret(Staffing::Automatic, 2, |workers| 20e-6 / workers as f64) < 1.05);
        assert!(
            regret(Staffing::Automatic, 2, |workers| 20e-6
                * workers.pow(3) as f64)
                < 1.05
        );
        assert!(
            regret(Staffing::Automatic, 16, |workers| 16e-6 / workers as f64
                + 1e-6 * workers as f64)
                < 1.05
        );
    }

    #[test]
    fn it_gives_up_threads_that_get_no_core() {
        let pace = |workers| if workers == 1 { 20e-6 } else { 1e-3 };
        assert!(regret(Staffing::Requested, 2, pace) < 1.15);
    }

    #[test]
    fn threads_that_were_asked_for_are_given_up_where_they_are_slower() {
        assert!(regret(Staffing::Requested, 2, |workers| 20e-6 * workers as f64) < 1.05);
        assert!(regret(Staffing::Requested, 2, |workers| 20e-6 / workers as f64) < 1.05);
        assert!(regret(Staffing::Forced, 2, |workers| 20e-6 * workers as f64) > 1.99);
    }

    #[test]
    fn it_notices_at_once_when_its_choice_turns_slow() {
        let pace = |workers, left| match (workers, left) {
            (1, _) => 3e-6,
            (_, 100_000..) => 2e-6,
            _ => 9e-6,
        };
        assert!(changing_regret(Staffing::Automatic, 2, pace) < 1.15);
    }
}
