//! Applies a rule to selections of neurons, which gives a list of pairs.

use std::sync::Arc;

use super::generate::Generator;
use super::{Connect, Pairs, Rule};
use crate::error::{Result, ensure};
use crate::memory::{Grow, try_collect};
use crate::state::{End, Synapses};
use crate::threads::Team;
use crate::values::{Function, Members, NOWHERE, Source, Subset};

impl Synapses {
    /// The rule that lists the synapses which `connect` makes between these sources and targets.
    pub(crate) fn rule_among<'a>(
        &self,
        connect: &Connect<'a>,
        chosen: [Subset; 2],
        team: &Team,
    ) -> Result<Connect<'a>> {
        Ok(Connect {
            delay: connect.delay.clone(),
            ..Connect::new(Rule::Pairs {
                pairs: self.agree(self.pairs_among(connect, &chosen, team))?,
                row_lengths: None,
            })
        })
    }

    /// The generator sees the chosen sources as the neurons from 0, and the targets as the next.
    fn pairs_among(
        &self,
        connect: &Connect<'_>,
        chosen: &[Subset; 2],
        team: &Team,
    ) -> Result<Vec<(usize, usize)>> {
        let [sources, targets] = chosen;
        let places = [sources.places()?, targets.places()?];
        let (split, all) = (sources.len() as u32, (sources.len() + targets.len()) as u32);
        let end = |end: &End, neurons| End {
            population: end.population,
            neurons,
        };
        let ends = [&end(&self.pre, 0..split), &end(&self.post, split..all)];
        let alias = |neuron: u32, side: usize| {
            let index = neuron.checked_sub(chosen[side].span.start)?;
            let place = *places[side].get(index as usize)?;
            (place != NOWHERE).then(|| ends[side].neurons.start + place)
        };
        let aliases = (sources.members().map(|neuron| alias(neuron, 1)))
            .chain(targets.members().map(|neuron| alias(neuron, 0)));
        let aliases = try_collect(aliases.map(|it| it.unwrap_or(NOWHERE)), "chosen neurons")?;

        let by_place = Connect {
            rule: by_place(&connect.rule, chosen, &places)?,
            delay: None,
            ..*connect
        };
        let (isa, key) = (self.instance.setup.isa, self.instance.fresh_key());
        let generator = Generator::new(&by_place, ends, &aliases, isa, key)?;
        let made = match generator.pairs(team, None)? {
            Some(pairs) => pairs,
            None => by_target(&generator, split..all)?,
        };
        let indices = made
            .sources
            .iter()
            .zip(&made.targets)
            .map(|(&source, &target)| {
                let (i, j) = (
                    sources.index(source as usize),
                    targets.index((target - split) as usize),
                );
                (i as usize, j as usize)
            });
        let mut pairs = try_collect(indices, "synapses")?;
        if !matches!(connect.rule, Rule::Pairs { .. } | Rule::OneToOne) {
            pairs.sort_unstable();
        }
        Ok(pairs)
    }
}

fn by_target(generator: &Generator<'_>, targets: std::ops::Range<u32>) -> Result<Pairs> {
    let (mut pairs, mut marks) = (Pairs::default(), generator.marks()?);
    for target in targets {
        generator.sources_of(target, &mut marks, &mut pairs.sources)?;
        let more = std::iter::repeat_n(target, pairs.sources.len() - pairs.targets.len());
        pairs.targets.try_extend(more, "synapses")?;
    }
    Ok(pairs)
}

/// The same rule for places in the selections, where the user's speaks of indices.
fn by_place<'a>(
    rule: &'a Rule<'a>,
    chosen: &'a [Subset; 2],
    places: &'a [Vec<u32>; 2],
) -> Result<Rule<'a>> {
    let pair = move |i: usize, j: usize| {
        let place = |side: usize, index| places[side].get(index).copied().unwrap_or(NOWHERE);
        let (source, target) = (place(0, i), place(1, j));
        let end = if source == NOWHERE {
            "source"
        } else {
            "target"
        };
        ensure!(
            source != NOWHERE && target != NOWHERE,
            "the {end} of the pair ({i}, {j}) is not among the chosen neurons, which keep their own indices"
        );
        Ok((source as usize, target as usize))
    };
    Ok(match rule {
        Rule::Pairs {
            pairs,
            row_lengths: None,
        } => Rule::Pairs {
            pairs: pairs
                .iter()
                .map(|&(i, j)| pair(i, j))
                .collect::<Result<_>>()?,
            row_lengths: None,
        },
        Rule::Targets(targets) => Rule::Targets(Arc::new(move |place| {
            let i = chosen[0].index(place) as usize;
            (targets(i)?.into_iter().map(|j| Ok(pair(i, j)?.1))).collect()
        })),
        Rule::Chance(Source::Function(chance)) => {
            let fill = move |members: Members<'_>, out: &mut [f64]| {
                let [i, j] = [(0, members.i), (1, members.j)].map(|(side, places)| {
                    Vec::from_iter(
                        places
                            .iter()
                            .map(|&it| chosen[side].index(it as usize) as i32),
                    )
                });
                (chance.fill)(
                    Members {
                        i: &i,
                        j: &j,
                        ..members
                    },
                    out,
                )
            };
            Rule::Chance(Source::Function(Function {
                fill: Arc::new(fill),
                draws: chance.draws,
            }))
        }
        rule => rule.clone(),
    })
}
