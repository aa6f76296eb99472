//! Turns a rule into pairs.
//!
//! Where it can, a rule gives the sources of each target from that target's own random stream. Any
//! worker or process can then make the synapses onto its own neurons, and no others.

use std::collections::HashSet;
use std::ops::Range;

use neuron_lanes::Isa;
use neuron_lanes::random::derive_key;

use super::random_stream::Stream;
use super::rule::Rule;
use super::{Connect, Pairs};
use crate::error::{Result, ensure};
use crate::limits::MAX_SYNAPSES;
use crate::memory::{Grow, too_large, try_collect, try_with_capacity, try_zeros};
use crate::state::End;
use crate::threads::Team;
use crate::values::{NOWHERE, Source};

/// A closure is asked about this many pairs at a time.
const BLOCK: usize = 512;
const SOURCES_PER_JOB: usize = 1024;

/// From this many pairs on, a closure is tried on a sample before it is asked about all.
const WORTH_SAMPLING: u64 = 1 << 26;
const MOST_SAMPLES: u64 = 1 << 22;

/// A rule that has been checked against its two ends.
pub(super) struct Generator<'a> {
    connect: &'a Connect<'a>,
    pre: Range<u32>,
    post: Range<u32>,
    /// Whether a neuron has to be kept from connecting to itself.
    avoid_self: bool,
    /// Where the two ends are numbered apart, each neuron's number at the other end, or `NOWHERE`.
    aliases: &'a [u32],
    pub(super) repeats: bool,
    isa: Isa,
    key: u64,
    /// For a fixed total, the in-degree of each target.
    degrees: Vec<u32>,
    /// The expected number of synapses, or else a number that they are all but sure to reach.
    pub(super) foreseen: f64,
}

impl<'a> Generator<'a> {
    pub(super) fn new(
        connect: &'a Connect<'a>,
        [pre, post]: [&End; 2],
        aliases: &'a [u32],
        isa: Isa,
        key: u64,
    ) -> Result<Self> {
        let listed = matches!(connect.rule, Rule::Pairs { .. } | Rule::Targets(_));
        let counted = matches!(
            connect.rule,
            Rule::InDegree(_) | Rule::OutDegree(_) | Rule::Total(_)
        );
        let repeats = connect.repeats.unwrap_or(listed);
        ensure!(
            listed || counted || !repeats,
            "this rule looks at each pair once, so it cannot make repeats; use `in_degree`, `out_degree` or `total`"
        );
        let mut generator = Self {
            connect,
            pre: pre.neurons.clone(),
            post: post.neurons.clone(),
            avoid_self: !connect.self_connections && pre.population == post.population,
            aliases,
            repeats,
            isa,
            key,
            degrees: Vec::new(),
            foreseen: 0.0,
        };
        generator.check()?;
        if let Rule::Total(total) = connect.rule {
            generator.degrees = generator.split_total(total as u64)?;
        }
        Ok(generator)
    }

    /// How many neurons are at both ends and may not be joined to themselves.
    fn barred(&self) -> usize {
        let both = self.pre.start.max(self.post.start)..self.pre.end.min(self.post.end);
        let aliased = self.aliases.iter().filter(|&&it| it != NOWHERE).count() / 2;
        if self.avoid_self {
            both.len() + aliased
        } else {
            0
        }
    }

    /// The number that a neuron has at the other end.
    fn alias(&self, neuron: u32) -> u32 {
        self.aliases.get(neuron as usize).copied().unwrap_or(neuron)
    }

    fn check(&mut self) -> Result<()> {
        let (sources, targets) = (self.pre.len(), self.post.len());
        let enough = |count: usize, choices: usize, what: &str| {
            ensure!(
                count == 0 || count <= choices || self.repeats && choices > 0,
                "the rule asks for {count} different {what}, but there are only {choices} to choose from"
            );
            Ok(())
        };
        let one_barred = self.barred().min(1);
        match &self.connect.rule {
            Rule::OneToOne => {
                ensure!(
                    sources == targets,
                    "one-to-one needs as many sources as targets, not {sources} and {targets}"
                );
            }
            Rule::Probability(p) => {
                ensure!(
                    (0.0..=1.0).contains(p),
                    "a connection probability must be from 0 to 1, but is {p}"
                );
            }
            Rule::InDegree(count) if targets > 0 => {
                enough(*count, sources - one_barred, "sources for each target")?
            }
            Rule::OutDegree(count) if sources > 0 => {
                enough(*count, targets - one_barred, "targets for each source")?
            }
            Rule::Total(count) => enough(
                *count,
                sources.saturating_mul(targets) - self.barred(),
                "pairs",
            )?,
            Rule::Pairs {
                row_lengths: Some(lengths),
                ..
            } => {
                let rows = lengths.len();
                ensure!(
                    rows == sources,
                    "the matrix has {rows} rows, but there are {sources} sources"
                );
                for (row, length) in lengths.iter().enumerate() {
                    ensure!(
                        *length == targets,
                        "row {row} of the matrix has {length} entries, but there are {targets} targets"
                    );
                }
            }
            _ => {}
        }
        self.foreseen = self.expected().unwrap_or_else(|| self.sampled());
        let expected = self.foreseen;
        ensure!(
            expected <= MAX_SYNAPSES as f64,
            TooLarge: "the rule makes about {expected:.0} synapses, but a projection can have {MAX_SYNAPSES}"
        );
        Ok(())
    }

    /// About how many synapses there will be, if that is known.
    pub(super) fn expected(&self) -> Option<f64> {
        self.connect.expected(self.pre.len(), self.post.len())
    }

    /// Fills `out` with the probability of at most [`BLOCK`] pairs.
    fn chances(
        &self,
        probability: &Source<'_>,
        i: &[i32],
        j: &[i32],
        out: &mut [f64],
    ) -> Result<()> {
        // Draws within the probability must not be those that then decide on the pair.
        let key = derive_key(self.key, 0);
        probability.fill(self.isa, key, [i, j, &[0; BLOCK][..i.len()]], out)
    }

    /// A low estimate of the synapses that a closure makes, from a random sample of the pairs.
    fn sampled(&self) -> f64 {
        let pairs = self.pre.len() as u64 * self.post.len() as u64;
        let (Rule::Chance(probability), WORTH_SAMPLING..) = (&self.connect.rule, pairs) else {
            return 0.0;
        };
        let samples = (pairs / 1024).min(MOST_SAMPLES);
        let mut stream = Stream::new(self.isa, self.key, u64::MAX);
        let (mut hits, mut chances) = (0.0_f64, [0.0; BLOCK]);
        for first in (0..samples).step_by(BLOCK) {
            let len = BLOCK.min((samples - first) as usize);
            let mut pick = |end: &Range<u32>| stream.below(end.len() as u32) as i32;
            let (i, j): (Vec<_>, Vec<_>) = (0..len)
                .map(|_| (pick(&self.pre), pick(&self.post)))
                .unzip();
            // The rule meets the same error again when it is applied.
            if self
                .chances(probability, &i, &j, &mut chances[..len])
                .is_err()
            {
                return 0.0;
            }
            let possible = chances[..len].iter().filter(|&&p| p > 0.0);
            hits += possible.map(|p| p.min(1.0)).sum::<f64>();
        }
        // Five standard deviations are taken off, so that chance refuses no rule that fits.
        (hits - 5.0 * hits.sqrt()).max(0.0) * pairs as f64 / samples as f64
    }

    /// Whether the rule gives a list of [`Self::pairs`], and not the sources of each target.
    pub(super) fn is_listed(&self) -> bool {
        matches!(
            self.connect.rule,
            Rule::Pairs { .. } | Rule::OutDegree(_) | Rule::Targets(_)
        )
    }

    /// The most sources that [`Self::sources_of`] can give this target.
    pub(super) fn most_sources(&self, target: u32) -> usize {
        match self.connect.rule {
            Rule::OneToOne => 1,
            Rule::InDegree(count) => count,
            Rule::Total(_) => self.degrees[(target - self.post.start) as usize] as usize,
            _ => self.pre.len(),
        }
    }

    /// The position among `others` that `neuron` may not be joined to.
    fn own_place(&self, neuron: u32, others: &Range<u32>) -> Option<u32> {
        let neuron = self.alias(neuron);
        (self.avoid_self && others.contains(&neuron)).then(|| neuron - others.start)
    }

    fn split_total(&self, mut left: u64) -> Result<Vec<u32>> {
        let mut pairs_left = self.pre.len() as u64 * self.post.len() as u64 - self.barred() as u64;
        let mut stream = Stream::new(self.isa, self.key, u64::MAX);
        let degree = |target| {
            let pairs =
                self.pre.len() as u64 - u64::from(self.own_place(target, &self.pre).is_some());
            let degree = stream.share(left, pairs, pairs_left, self.repeats);
            (left, pairs_left) = (left - degree, pairs_left - pairs);
            degree as u32
        };
        try_collect(self.post.clone().map(degree), "in-degrees")
    }

    /// Working space for [`Self::sources_of`], with a mark for each neuron that it chooses among.
    pub(super) fn marks(&self) -> Result<Vec<bool>> {
        let len = match self.connect.rule {
            Rule::InDegree(_) | Rule::Total(_) => self.pre.len(),
            Rule::OutDegree(_) => self.post.len(),
            _ => 0,
        };
        try_zeros(len, "neurons to choose from")
    }

    /// Appends `count` random neurons among `others`, for `neuron`.
    fn choose(
        &self,
        neuron: u32,
        count: usize,
        others: &Range<u32>,
        marks: &mut [bool],
        out: &mut Vec<u32>,
    ) {
        let (start, barred) = (out.len(), self.own_place(neuron, others));
        let bound = others.len() as u32 - u32::from(barred.is_some());
        Stream::new(self.isa, self.key, neuron.into()).choose(
            count,
            bound,
            (!self.repeats).then_some(marks),
            out,
        );
        let barred = barred.unwrap_or(u32::MAX);
        out[start..]
            .iter_mut()
            .for_each(|chosen| *chosen += others.start + u32::from(*chosen >= barred));
    }

    /// Appends the sources of one target. It is for the rules that [`Self::pairs`] does not list.
    pub(super) fn sources_of(
        &self,
        target: u32,
        marks: &mut [bool],
        out: &mut Vec<u32>,
    ) -> Result<()> {
        out.try_grow(self.most_sources(target), "synapses")?;
        let (start, j) = (out.len(), (target - self.post.start) as usize);
        let mut stream = Stream::new(self.isa, self.key, target.into());
        match &self.connect.rule {
            Rule::AllToAll => out.extend(self.pre.clone()),
            Rule::OneToOne => out.push(self.pre.start + j as u32),
            Rule::Probability(probability) => {
                stream.each_with(*probability, self.pre.len() as u32, out);
                out[start..]
                    .iter_mut()
                    .for_each(|source| *source += self.pre.start);
            }
            Rule::InDegree(count) => self.choose(target, *count, &self.pre, marks, out),
            Rule::Total(_) => self.choose(target, self.degrees[j] as usize, &self.pre, marks, out),
            Rule::Chance(probability) => {
                let (mut chances, targets) = ([0.0; BLOCK], [j as i32; BLOCK]);
                for first in (0..self.pre.len()).step_by(BLOCK) {
                    let len = BLOCK.min(self.pre.len() - first);
                    let sources: [i32; BLOCK] = std::array::from_fn(|k| (first + k) as i32);
                    self.chances(
                        probability,
                        &sources[..len],
                        &targets[..len],
                        &mut chances[..len],
                    )?;
                    for (&p, i) in chances[..len].iter().zip(first as u32..) {
                        ensure!(
                            !p.is_nan(),
                            "the connection probability of ({i}, {j}) is NaN"
                        );
                        if p >= 1.0 || p > 0.0 && stream.uniform() < p {
                            out.push(self.pre.start + i);
                        }
                    }
                }
            }
            Rule::OutDegree(_) | Rule::Targets(_) | Rule::Pairs { .. } | Rule::Refused(_) => {
                unreachable!("these rules are listed")
            }
        }
        if self.avoid_self
            && let Some(found) = out[start..]
                .iter()
                .position(|&source| source == self.alias(target))
        {
            out.remove(start + found);
        }
        Ok(())
    }

    /// All pairs, for the rules that cannot work target by target. Of several ranks, each keeps
    /// those whose targets it has `owned`.
    pub(super) fn pairs(&self, team: &Team, owned: Option<&Range<u32>>) -> Result<Option<Pairs>> {
        match &self.connect.rule {
            Rule::Pairs { pairs, .. } => self.checked(pairs)?.onto(owned).map(Some),
            Rule::OutDegree(_) | Rule::Targets(_) => {
                let firsts: Vec<u32> = self.pre.clone().step_by(SOURCES_PER_JOB).collect();
                let parts = team.try_map(
                    firsts,
                    self.expected().map_or(usize::MAX, |count| count as usize),
                    |first| {
                        self.pairs_from(first..self.pre.end.min(first + SOURCES_PER_JOB as u32))
                            .and_then(|pairs| pairs.onto(owned))
                    },
                )?;
                let len = parts.iter().map(|part| part.sources.len()).sum();
                let mut all = Pairs {
                    sources: try_with_capacity(len, "synapses")?,
                    targets: try_with_capacity(len, "synapses")?,
                    share: owned.map(|_| Default::default()),
                };
                for part in parts {
                    all.append(&part)?;
                }
                Ok(Some(all))
            }
            _ => Ok(None),
        }
    }

    fn pairs_from(&self, sources: Range<u32>) -> Result<Pairs> {
        let (mut pairs, mut marks, mut row) = (Pairs::default(), self.marks()?, Vec::new());
        for source in sources {
            row.clear();
            let i = (source - self.pre.start) as usize;
            match &self.connect.rule {
                Rule::OutDegree(count) => {
                    row.try_grow(*count, "targets of one source")?;
                    self.choose(source, *count, &self.post, &mut marks, &mut row)
                }
                Rule::Targets(targets) => {
                    let targets = targets(i)?;
                    row.try_grow(targets.len(), "targets of one source")?;
                    for j in targets {
                        row.extend(self.pair(i, j)?.map(|(_, target)| target));
                    }
                }
                _ => unreachable!("only these rules work source by source"),
            }
            row.sort_unstable();
            if !self.repeats {
                row.dedup();
            }
            pairs.try_grow(row.len())?;
            pairs.targets.extend_from_slice(&row);
            pairs.sources.resize(pairs.targets.len(), source);
        }
        Ok(pairs)
    }

    fn checked(&self, listed: &[(usize, usize)]) -> Result<Pairs> {
        let (mut pairs, mut seen) = (Pairs::default(), HashSet::new());
        pairs.try_grow(listed.len())?;
        if !self.repeats {
            let bytes = listed.len() * size_of::<(u32, u32)>();
            (seen.try_reserve(listed.len()))
                .map_err(|_| too_large(bytes, "finding repeated pairs"))?;
        }
        for &(i, j) in listed {
            if let Some((source, target)) = self.pair(i, j)?
                && (self.repeats || seen.insert((source, target)))
            {
                pairs.sources.push(source);
                pairs.targets.push(target);
            }
        }
        Ok(pairs)
    }

    /// A pair that the user named, as indices in the populations, unless it is barred.
    fn pair(&self, i: usize, j: usize) -> Result<Option<(u32, u32)>> {
        let (sources, targets) = (self.pre.len(), self.post.len());
        ensure!(
            i < sources,
            "the source of the pair ({i}, {j}) is out of range: there are {sources} sources"
        );
        ensure!(
            j < targets,
            "the target of the pair ({i}, {j}) is out of range: there are {targets} targets"
        );
        let (source, target) = (self.pre.start + i as u32, self.post.start + j as u32);
        Ok((!self.avoid_self || source != self.alias(target)).then_some((source, target)))
    }
}
