//! Decides which worker owns which tile. The choice affects speed alone, never a result.

/// A change has to shorten the longest share by this factor to be worth moving tiles for.
const GAIN: f64 = 0.97;
/// Shares that differ by less than this part count as equal.
const LEVEL: f64 = 0.01;

/// A tile's population, and what a step of it costs.
pub(crate) type Load = (Option<usize>, f64);

/// Gives each of `workers` some consecutive tiles of each population. `loads` are in their order.
pub(crate) fn deal(loads: &[Load], workers: usize) -> Vec<usize> {
    let (mut shares, mut owners) = (vec![0.0; workers], Vec::new());
    for tiles in loads.chunk_by(|a, b| a.0 == b.0) {
        let mut idlest: Vec<usize> = (0..workers).collect();
        idlest.sort_by(|&a, &b| f64::total_cmp(&shares[a], &shares[b]));
        idlest.truncate(tiles.len());
        // Tiles go to the workers in order, because their lists of spikes then need no sorting when
        // they are joined.
        idlest.sort_unstable();
        let (total, mut before) = (tiles.iter().map(|tile| tile.1).sum::<f64>(), 0.0);
        for (index, &(_, cost)) in tiles.iter().enumerate() {
            let middle = (before + cost / 2.0) / total * idlest.len() as f64;
            let place = if tiles.len() == idlest.len() {
                index
            } else {
                middle as usize
            };
            let owner = idlest[place.min(idlest.len() - 1)];
            (shares[owner], before) = (shares[owner] + cost, before + cost);
            owners.push(owner);
        }
    }
    owners
}

/// Better owners, if moving or swapping tiles finds any that are clearly so.
pub(crate) fn improve(loads: &[Load], owners: &[usize], workers: usize) -> Option<Vec<usize>> {
    let (mut owners, mut shares) = (owners.to_vec(), vec![0.0; workers]);
    for (load, &owner) in loads.iter().zip(&owners) {
        shares[owner] += load.1;
    }
    let order = |shares: &[f64], a: usize, b: usize| shares[a].total_cmp(&shares[b]);
    let longest = |shares: &[f64]| shares.iter().copied().fold(0.0, f64::max);
    let before = longest(&shares);
    for _ in 0..loads.len() {
        let busiest = (0..workers).max_by(|&a, &b| order(&shares, a, b))?;
        let idlest = (0..workers).min_by(|&a, &b| order(&shares, a, b))?;
        let gap = shares[busiest] - shares[idlest];
        if gap < LEVEL * before {
            break;
        }
        let of = |worker| {
            (0..loads.len())
                .filter(|&tile| owners[tile] == worker)
                .collect::<Vec<_>>()
        };
        let (given, taken) = (of(busiest), of(idlest));
        let trades = given.iter().flat_map(|&give| {
            let takes = taken.iter().map(|&take| Some(take)).chain([None]);
            takes.map(move |take| {
                (
                    give,
                    take,
                    loads[give].1 - take.map_or(0.0, |take| loads[take].1),
                )
            })
        });
        let left = |moved: f64| (gap - 2.0 * moved).abs();
        let best = trades.min_by(|a, b| left(a.2).total_cmp(&left(b.2)));
        let Some((give, take, moved)) = best.filter(|trade| left(trade.2) < GAIN * gap) else {
            break;
        };
        owners[give] = idlest;
        if let Some(take) = take {
            owners[take] = busiest;
        }
        shares[busiest] -= moved;
        shares[idlest] += moved;
    }
    (longest(&shares) < GAIN * before).then_some(owners)
}

/// Whether each population's tiles go to the workers in order.
pub(crate) fn is_in_order(loads: &[Load], owners: &[usize]) -> bool {
    (1..loads.len())
        .all(|tile| loads[tile - 1].0 != loads[tile].0 || owners[tile - 1] <= owners[tile])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_tiles_are_dealt_in_order_and_left_alone() {
        let loads = [(Some(0), 1.0); 6];
        let owners = deal(&loads, 3);
        assert_eq!(owners, [0, 0, 1, 1, 2, 2]);
        assert!(is_in_order(&loads, &owners));
        assert_eq!(improve(&loads, &owners, 3), None);
    }

    #[test]
    fn unequal_tiles_are_traded_until_the_shares_are_level() {
        let loads = [40.0, 40.0, 10.0, 10.0].map(|cost| (Some(0), cost));
        let dealt = deal(&loads, 2);
        assert_eq!(dealt, [0, 1, 1, 1]);
        let owners = improve(&loads, &dealt, 2).unwrap();
        assert_eq!((owners[0] + owners[1], owners[2] + owners[3]), (1, 1));
        assert!(!is_in_order(&loads, &owners));
    }
}
