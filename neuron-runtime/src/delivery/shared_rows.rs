//! One index for many small projections.
//!
//! Each projection lies scattered in memory, so a spike that reaches a synapse or two in each would
//! spend its time fetching them. A copy of their rows puts all that one source reaches side by side.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::plain_adds::PlainAdds;
use super::way::Destination;
use crate::connectivity::Rows;
use crate::error::Result;
use crate::memory::{Grow, try_zeros};
use crate::state::State;
use crate::task::{Cue, Growth, StepContext, Task, boxed};

/// Fewer projections than this stay in the cache by themselves.
const FEWEST_SHARERS: usize = 12;
/// A bundle with more synapses is not worth the memory of a copy.
const MOST_SYNAPSES: usize = 4096;
/// Rows that are longer than this on average are worth a loop of their own.
const LONGEST_MEAN_ROW: usize = 16;
/// With more, the index would be nearly empty, and far larger than the synapses.
const MOST_ROWS_PER_SYNAPSE: usize = 16;
/// Targets are numbered in 16 bits.
const MOST_TARGETS: usize = 1 << 16;
/// A table serves so many series, and has so many sources, that its rows are numbered in 32 bits.
const MOST_SERIES: usize = 1 << 8;
const MOST_SOURCES: usize = 1 << 23;
/// With these, the synapses of a table are numbered in 32 bits too.
const LONGEST_SERIES: usize = 1 << 11;

type Tasks = Vec<Box<dyn Task>>;
/// A synapse as its projection, its position and its target, and so in the order of delivery.
type Entry = [u16; 3];

/// Tasks of one tile that follow each other, and only add, in short rows and after the same delay.
struct Series {
    stage: usize,
    tasks: Range<usize>,
    cues: Vec<Cue>,
}

/// The synapses of the series that have the same sources, in a row for each source and series.
struct Table {
    /// For each channel, its neurons that are sources, and the number of the first among all.
    channels: Vec<(Range<u32>, u32)>,
    series: u32,
    rows: Rows,
    entries: Vec<Entry>,
}

/// Delivers one series.
struct SharedRows {
    table: Arc<Table>,
    series: u32,
    lag: u64,
    sharers: Vec<([usize; 2], PlainAdds)>,
    /// Working space.
    due: Vec<Entry>,
    /// The projections' own tasks, which deliver until all older events have arrived.
    own_tasks: Tasks,
    takes_over_at: u64,
}

/// Replaces each long series by one task. The stages must come after their step's exchange.
pub(crate) fn share_rows(stages: &mut [&mut Tasks], state: &State) -> Result<()> {
    let mut by_sources: HashMap<_, Vec<Series>> = HashMap::new();
    for (stage, tasks) in stages.iter().enumerate() {
        for series in Series::all_in(stage, tasks, state) {
            let sources = series.sources(state);
            let most = MOST_SOURCES.min(MOST_ROWS_PER_SYNAPSE * series.synapses(state));
            if sources.iter().map(Range::len).sum::<usize>() <= most {
                by_sources.entry(sources).or_default().push(series);
            }
        }
    }
    let mut placed = Vec::new();
    for (sources, alike) in &by_sources {
        for all in alike.chunks(MOST_SERIES) {
            let table = Arc::new(Table::new(sources, all, state)?);
            placed.extend(all.iter().zip(0..).map(|it| (it, table.clone())));
        }
    }
    // Going backwards leaves the positions of the earlier series as they are.
    placed.sort_by_key(|((series, _), _)| std::cmp::Reverse(series.tasks.start));
    for ((series, number), table) in placed {
        let tasks = &mut *stages[series.stage];
        let own_tasks = tasks.drain(series.tasks.clone()).collect();
        let shared = SharedRows::new((table, number), series, own_tasks, state)?;
        tasks.insert(series.tasks.start, boxed(shared));
    }
    Ok(())
}

impl Series {
    fn all_in(stage: usize, tasks: &Tasks, state: &State) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for (at, task) in tasks.iter().enumerate() {
            let Some(cue) = task.cue(state).filter(|cue| can_share(cue, state)) else {
                continue;
            };
            match all.last_mut() {
                Some(last)
                    if last.tasks.end == at
                        && last.cues[0].ages == cue.ages
                        && last.cues.len() < LONGEST_SERIES =>
                {
                    last.tasks.end += 1;
                    last.cues.push(cue);
                }
                _ => all.push(Self {
                    stage,
                    tasks: at..at + 1,
                    cues: vec![cue],
                }),
            }
        }
        all.retain(|series| series.cues.len() >= FEWEST_SHARERS);
        all
    }

    fn synapses(&self, state: &State) -> usize {
        let len = |cue: &Cue| state.projections[cue.place[0]].bundles[cue.place[1]].len;
        self.cues.iter().map(len).sum()
    }

    /// For each channel, neurons that include all its sources.
    fn sources(&self, state: &State) -> Vec<Range<u32>> {
        let mut sources = vec![0..0; state.history.len()];
        for cue in &self.cues {
            let (all, more) = (&mut sources[cue.channel], cue.neurons.clone());
            *all = match Range::is_empty(all) {
                true => more,
                false => all.start.min(more.start)..all.end.max(more.end),
            };
        }
        sources
    }
}

fn can_share(cue: &Cue, state: &State) -> bool {
    let synapses = &state.projections[cue.place[0]];
    let bundle = &synapses.bundles[cue.place[1]];
    synapses.plain_adds(cue.pathway).is_some()
        && synapses.delays[cue.pathway].is_some()
        && bundle.tile.len() <= MOST_TARGETS
        && bundle.len <= MOST_SYNAPSES.min(LONGEST_MEAN_ROW * cue.neurons.len())
}

impl Table {
    fn new(sources: &[Range<u32>], all: &[Series], state: &State) -> Result<Self> {
        let mut count = 0;
        let numbered = sources.iter().map(|neurons| {
            count += neurons.len() as u32;
            (neurons.clone(), count - neurons.len() as u32)
        });
        let mut table = Self {
            channels: numbered.collect(),
            series: all.len() as u32,
            rows: Rows::default(),
            entries: Vec::new(),
        };
        let (mut keys, mut unsorted) = (Vec::new(), Vec::new());
        for (series, number) in all.iter().zip(0..) {
            for (cue, sharer) in series.cues.iter().zip(0..) {
                let sparse = state.projections[cue.place[0]].bundles[cue.place[1]].to_sparse()?;
                for (source, row) in sparse.rows.iter() {
                    let key = table.key(cue.channel, source, number);
                    let entry = |at: usize| [sharer, at as u16, sparse.targets.get(at) as u16];
                    keys.try_extend(row.clone().map(|_| key), "synapses")?;
                    unsorted.try_extend(row.map(entry), "synapses")?;
                }
            }
        }
        table.entries = try_zeros(keys.len(), "synapses")?;
        table.rows = Rows::group(&keys, |from, to| table.entries[to] = unsorted[from])?;
        Ok(table)
    }

    #[inline]
    fn key(&self, channel: usize, source: u32, series: u32) -> u32 {
        let (neurons, first) = &self.channels[channel];
        (first + (source - neurons.start)) * self.series + series
    }
}

impl SharedRows {
    fn new(
        (table, number): (Arc<Table>, u32),
        series: &Series,
        own_tasks: Tasks,
        state: &State,
    ) -> Result<Self> {
        let cues = &series.cues;
        let destinations = cues.iter().map(|cue| Destination {
            state,
            place: cue.place,
            pathway: cue.pathway,
            is_watched: false,
        });
        let mut due = Vec::new();
        due.try_grow(series.synapses(state), "synapses")?;
        Ok(Self {
            table,
            series: number,
            lag: cues[0].ages.start,
            sharers: (destinations.map(|to| (to.place, PlainAdds::new(to)))).collect(),
            due,
            own_tasks,
            takes_over_at: cues.iter().map(|cue| cue.busy_until).max().unwrap_or(0),
        })
    }
}

impl Task for SharedRows {
    fn run(&mut self, now: &mut StepContext<'_>) {
        if now.step < self.takes_over_at {
            return self.own_tasks.iter_mut().for_each(|task| task.run(now));
        }
        let (table, past) = (&*self.table, now.step - self.lag);
        self.due.clear();
        for channel in now.activity.at(now.history, past) {
            for &source in now.history[channel].among(past, &table.channels[channel].0) {
                let key = table.key(channel, source, self.series);
                if table.rows.neurons().contains(&key) {
                    // Most rows are too short to be worth a call that copies them.
                    table
                        .rows
                        .row(key)
                        .for_each(|at| self.due.push(table.entries[at]));
                }
            }
        }
        self.due.sort_unstable();
        for &[sharer, synapse, target] in &self.due {
            let (place, adds) = &self.sharers[usize::from(sharer)];
            let synapse = || (now.bundle(*place).bundle, synapse.into());
            adds.deliver_one(now.populations, target.into(), synapse);
        }
    }

    fn begin(&mut self, state: &State, defer: bool) -> Result<()> {
        let mut in_use = self
            .own_tasks
            .iter_mut()
            .take_while(|_| state.step < self.takes_over_at);
        in_use.try_for_each(|task| task.begin(state, defer))
    }

    fn growth(&self, state: &State, steps: u64) -> Growth {
        let in_use = self
            .own_tasks
            .iter()
            .take_while(|_| state.step < self.takes_over_at);
        (in_use.map(|task| task.growth(state, steps))).fold(Growth::default(), Growth::and)
    }
}
