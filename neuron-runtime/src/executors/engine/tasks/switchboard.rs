//! Runs only those of many tasks that an event calls for, so that a step's cost follows its spikes
//! and not the number of projections.

use std::ops::Range;

use crate::column::{GROUP, set_bits};
use crate::error::Result;
use crate::memory::try_zeros;
use crate::state::State;
use crate::task::{Cue, Growth, StepContext, Task, boxed};

/// Fewer tasks with a cue are as quickly asked one by one.
const FEWEST_CUES: usize = 12;
/// The most steps for which a call is booked ahead. A task with a longer wait always runs.
const LONGEST_WAIT: u64 = 1023;

/// The neurons whose events call for some of the tasks.
struct Callers {
    neurons: Range<u32>,
    /// Each task, with the steps from the look at an event to its first work.
    calls: Vec<(u32, u32)>,
}

struct Line {
    task: Box<dyn Task>,
    /// The steps of work that an event gives it.
    duration: u64,
    busy_until: u64,
}

struct Switchboard {
    lines: Vec<Line>,
    /// The age of the events that are looked at: the least that any task waits for.
    lag: u64,
    /// In the order of their channels.
    callers: Vec<Callers>,
    /// For each channel its first callers, and then the end.
    starts: Vec<u32>,
    /// A bit for each task that is busy.
    busy: Vec<u64>,
    /// A ring of steps, each with a bit for each task that becomes busy then.
    bookings: Vec<u64>,
    /// The steps of that ring less one, as a mask.
    last_slot: usize,
}

/// Puts the tasks of a stage behind a switchboard, if enough of them have a cue. They keep their
/// order. The stage must run at every step, and after that step's exchange.
pub(crate) fn run_on_cue(tasks: &mut Vec<Box<dyn Task>>, state: &State) -> Result<()> {
    let cues = tasks.iter().enumerate();
    let mut cues: Vec<_> = (cues.filter_map(|(at, task)| Some((at, task.cue(state)?)))).collect();
    let lag = cues.iter().map(|(_, cue)| cue.ages.start).min();
    if let Some(lag) = lag.filter(|_| cues.len() >= FEWEST_CUES) {
        cues.retain(|(_, cue)| cue.ages.start - lag <= LONGEST_WAIT);
        let switchboard = Switchboard::new(std::mem::take(tasks), cues, lag, state)?;
        tasks.push(boxed(switchboard));
    }
    Ok(())
}

impl Switchboard {
    fn new(
        tasks: Vec<Box<dyn Task>>,
        mut cues: Vec<(usize, Cue)>,
        lag: u64,
        state: &State,
    ) -> Result<Self> {
        let always_busy = |task| Line {
            task,
            duration: 0,
            busy_until: u64::MAX,
        };
        let mut lines: Vec<Line> = tasks.into_iter().map(always_busy).collect();
        let mut busy = vec![0; lines.len().div_ceil(GROUP)];
        (0..lines.len()).for_each(|line| busy[line / GROUP] |= 1 << (line % GROUP));
        for (line, cue) in &cues {
            lines[*line].duration = cue.ages.end - cue.ages.start;
            lines[*line].busy_until = cue.busy_until;
        }

        let origin = |(_, cue): &(usize, Cue)| (cue.channel, cue.neurons.start, cue.neurons.end);
        let call = |(line, cue): &(usize, Cue)| (*line as u32, (cue.ages.start - lag) as u32);
        cues.sort_by_key(origin);
        let (mut callers, mut starts) = (Vec::new(), Vec::new());
        for alike in cues.chunk_by(|a, b| origin(a) == origin(b)) {
            starts.resize(alike[0].1.channel + 1, callers.len() as u32);
            callers.push(Callers {
                neurons: alike[0].1.neurons.clone(),
                calls: alike.iter().map(call).collect(),
            });
        }
        starts.resize(state.history.len() + 1, callers.len() as u32);
        let longest_wait = cues.iter().map(|it| call(it).1).max().unwrap_or(0);
        let slots = (longest_wait as usize + 1).next_power_of_two();
        Ok(Self {
            lines,
            lag,
            callers,
            starts,
            bookings: try_zeros(slots * busy.len(), "steps of delay")?,
            busy,
            last_slot: slots - 1,
        })
    }

    /// The first word of a step's bookings.
    #[inline]
    fn first_word(&self, step: u64) -> usize {
        (step as usize & self.last_slot) * self.busy.len()
    }

    /// Books the tasks that the events of the step `past` call for.
    #[inline]
    fn book(&mut self, now: &mut StepContext<'_>, past: u64) {
        for channel in now.activity.at(now.history, past) {
            let range = self.starts[channel] as usize..self.starts[channel + 1] as usize;
            for callers in &self.callers[range] {
                if now.history[channel]
                    .among(past, &callers.neurons)
                    .is_empty()
                {
                    continue;
                }
                for &(line, wait) in &callers.calls {
                    let word = self.first_word(now.step + u64::from(wait)) + line as usize / GROUP;
                    self.bookings[word] |= 1 << (line as usize % GROUP);
                }
            }
        }
    }
}

impl Task for Switchboard {
    fn run(&mut self, now: &mut StepContext<'_>) {
        let step = now.step;
        if let Some(past) = step.checked_sub(self.lag) {
            self.book(now, past);
        }
        let first = self.first_word(step);
        let words = self.busy.iter_mut().zip(&mut self.bookings[first..]);
        for ((busy, booked), lines) in words.zip(self.lines.chunks_mut(GROUP)) {
            let called = std::mem::take(booked);
            for bit in set_bits(called) {
                let line = &mut lines[bit];
                line.busy_until = line.busy_until.max(step + line.duration);
            }
            for bit in set_bits(std::mem::take(busy) | called) {
                lines[bit].task.run(now);
                *busy |= u64::from(lines[bit].busy_until > step + 1) << bit;
            }
        }
    }

    fn begin(&mut self, state: &State, defer: bool) -> Result<()> {
        (self.lines.iter_mut()).try_for_each(|line| line.task.begin(state, defer))
    }

    fn growth(&self, state: &State, steps: u64) -> Growth {
        let each = self.lines.iter().map(|line| line.task.growth(state, steps));
        each.fold(Growth::default(), Growth::and)
    }

    fn settle(&mut self, state: &State, step: u64) {
        (self.lines.iter_mut()).for_each(|line| line.task.settle(state, step));
    }
}
