//! Setting delays.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::Site;
use crate::cluster::Call;
use crate::connectivity::{Bundle, Carried, Path, Sparse, Wiring, select};
use crate::error::{Result, ensure};
use crate::limits::MAX_DELAY_STEPS;
use crate::memory::{try_collect, try_sort_by_key, try_to_vec, try_zeros};
use crate::state::Synapses;
use crate::threads::Team;
use crate::values::Source;

/// New delays for a pathway, in steps.
pub(crate) enum NewDelays {
    Same(u32),
    /// For each bundle, one for each synapse.
    Each(Vec<Vec<u32>>),
}

impl Synapses {
    /// A delay in steps, rounded to a multiple of `period`.
    #[inline]
    pub(super) fn delay_steps(&self, seconds: f64, period: u32) -> Result<u32> {
        let steps = nearest_step(seconds, self.instance.setup.dt, period);
        ensure!(
            seconds >= 0.0,
            "a delay must not be negative, but is {seconds} s"
        );
        ensure!(
            steps as usize <= MAX_DELAY_STEPS,
            TooLarge: "a delay can be {MAX_DELAY_STEPS} steps long, but {seconds} s is more"
        );
        Ok(steps)
    }

    /// Works out and checks delays, but changes nothing. As in Brian2, they are rounded to the
    /// steps of the neurons that trigger the pathway.
    pub(crate) fn make_delays(
        &self,
        pathway: usize,
        source: &Source<'_>,
        site: Site<'_>,
    ) -> Result<NewDelays> {
        let trigger = self
            .end(self.instance.spec().pathways[pathway].side)
            .population;
        let period = site.populations[trigger].instance.clock.period;
        let (period, team) = (u32::try_from(period).unwrap_or(u32::MAX), site.team);
        if let Source::Constant(seconds) = source {
            self.check_same_values("the delay", source)?;
            source.check("the delay", 0, "synapses")?;
            return self.delay_steps(*seconds, period).map(NewDelays::Same);
        }
        let zeros = self
            .bundles
            .iter()
            .map(|bundle| try_zeros(bundle.len, "delays"));
        let mut each: Vec<Vec<u32>> = self
            .instance
            .setup
            .ranks
            .agree(Call::Build, zeros.collect())?;
        let outputs = each.iter_mut().map(Vec::as_mut_slice).collect();
        self.produce(source, "the delay", team, outputs, &|values, delays| {
            let dt = self.instance.setup.dt;
            let longest = (MAX_DELAY_STEPS / period as usize * period as usize) as f64 * dt;
            // Testing them all first, without a branch, lets both loops use vectors.
            if !values.iter().fold(true, |fine, &seconds| {
                fine & (seconds >= 0.0) & (seconds <= longest)
            }) {
                values
                    .iter()
                    .try_for_each(|&seconds| self.delay_steps(seconds, period).map(drop))?;
            }
            for (delay, &seconds) in delays.iter_mut().zip(values) {
                *delay = nearest_step(seconds, dt, period);
            }
            Ok(())
        })?;
        Ok(self
            .common_delay(&each)
            .map_or(NewDelays::Each(each), NewDelays::Same))
    }

    /// Replaces the delays of a pathway. `seen` says that the user may have seen the order of the
    /// synapses, so that it has to be kept. An error then changes nothing.
    pub(crate) fn install_delays(
        &mut self,
        pathway: usize,
        delays: NewDelays,
        seen: bool,
        team: &Team,
    ) -> Result<()> {
        let (same, mut each) = match delays {
            NewDelays::Same(delay) => (Some(delay), vec![None; self.bundles.len()]),
            NewDelays::Each(each) => (None, each.into_iter().map(Some).collect()),
        };
        let reorders =
            self.is_primary(pathway) && (same.is_none() || self.delays[pathway].is_none());
        if reorders && seen {
            self.keep_order()?;
        }
        let mut sorted = Vec::new();
        let outcome = (self.bundles.iter_mut().zip(&mut each)).try_for_each(|(bundle, delays)| {
            let delay_bounds = delays.as_deref().and_then(bounds);
            let new = match (&mut bundle.wiring, delays.take_if(|_| reorders)) {
                _ if !reorders => None,
                // New synapses differ in nothing but their targets.
                (Wiring::Sparse(sparse), Some(delays)) if !seen && bundle.positions.is_none() => {
                    sparse.sort_by_delay(&delays, team).map(|()| None)?
                }
                (_, delays) => bundle.sorted_by_delay(delays, team)?,
            };
            match new {
                // A new projection is dropped after an error, so its old bundles need not be kept.
                Some(new) if !seen => {
                    *bundle = new;
                    sorted.push((None, delay_bounds));
                }
                new => sorted.push((new, delay_bounds)),
            }
            Ok(())
        });
        self.agree(outcome)?;
        for ((bundle, delays), (new, delay_bounds)) in self.bundles.iter_mut().zip(each).zip(sorted)
        {
            if let Some(new) = new {
                *bundle = new;
            }
            let path = &mut bundle.paths[pathway];
            (path.delays, path.delay_bounds, path.route) = (delays, delay_bounds, OnceLock::new());
        }
        self.delays[pathway] = same;
        self.copy_delays();
        self.instance.keys_used += 1;
        Ok(())
    }

    /// Notes each synapse's position, if only their delays put some of them in order.
    fn keep_order(&mut self) -> Result<()> {
        let depends = (self.bundles.iter()).try_fold(false, |found, bundle| {
            Ok(found || bundle.order_depends_on_delays()?)
        });
        if self
            .instance
            .setup
            .ranks
            .any(Call::Build, self.agree(depends)?)
        {
            let owned = self
                .positions()?
                .into_iter()
                .map(|positions| match positions {
                    Cow::Owned(positions) => Ok(positions),
                    Cow::Borrowed(positions) => try_to_vec(positions, "synapses"),
                });
            let positions: Vec<_> = self.agree(owned.collect())?;
            self.bundles
                .iter_mut()
                .zip(positions)
                .for_each(|(bundle, positions)| bundle.positions = Some(positions));
        }
        Ok(())
    }
}

#[inline]
fn nearest_step(seconds: f64, dt: f64, period: u32) -> u32 {
    ((seconds / (dt * f64::from(period)) + 0.5) as u32).saturating_mul(period)
}

pub(super) fn bounds(delays: &[u32]) -> Option<(u32, u32)> {
    Some((*delays.iter().min()?, *delays.iter().max()?))
}

impl Bundle {
    /// Whether it has synapses that only their delays put in order.
    fn order_depends_on_delays(&self) -> Result<bool> {
        let mut repeats = false;
        if self.positions.is_none() {
            self.each_row(|_, _, _, twins| repeats |= twins.iter().any(|&twin| twin > 0))?;
        }
        Ok(repeats)
    }

    /// The bundle with each row in the order of new primary delays, or of none, if that differs.
    fn sorted_by_delay(&self, delays: Option<Vec<u32>>, team: &Team) -> Result<Option<Self>> {
        let was_sorted =
            matches!(&self.wiring, Wiring::Sparse(sparse) if sparse.rows.delays.is_some());
        if !was_sorted && delays.is_none() {
            return Ok(None);
        }
        let sparse = self.to_sparse()?;
        let (mut rows, targets) = (sparse.rows.without_delays()?, &sparse.targets);
        let mut order = try_collect(0..self.len as u32, "synapses")?;
        if was_sorted {
            for (_, row) in rows.iter() {
                try_sort_by_key(&mut order[row], |&synapse| match &self.positions {
                    Some(positions) => positions[synapse as usize],
                    None => targets.get(synapse as usize),
                })?;
            }
        }
        if let Some(delays) = delays {
            rows.sort_by_delay(&select(&delays, &order)?, &mut order, team)?;
        }

        let columns = self
            .columns
            .iter()
            .map(|column| column.select(&order))
            .collect::<Result<_>>()?;
        let wiring = Wiring::Sparse(Sparse {
            rows,
            targets: targets.select(&order)?,
        });
        let mut sorted = Self::new(self.tile.clone(), self.len, wiring, columns, 0);
        sorted.positions = self
            .positions
            .as_ref()
            .map(|positions| select(positions, &order))
            .transpose()?;
        let mut moved_to = Vec::new();
        if self.paths.iter().any(|path| !path.carried.is_empty()) {
            moved_to = try_zeros(self.len, "synapses")?;
            order
                .iter()
                .zip(0..)
                .for_each(|(&old, new)| moved_to[old as usize] = new);
        }
        for path in &self.paths {
            let moved = path.carried.iter().map(|event| Carried {
                synapse: moved_to[event.synapse as usize],
                ..*event
            });
            sorted.paths.push(Path {
                delays: path
                    .delays
                    .as_ref()
                    .map(|delays| select(delays, &order))
                    .transpose()?,
                delay_bounds: path.delay_bounds,
                carried: try_collect(moved, "spikes in flight")?,
                route: OnceLock::new(),
            });
        }
        Ok(Some(sorted))
    }
}
