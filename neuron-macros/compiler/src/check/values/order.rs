//! Sorts definitions so that each comes after those that it reads.

/// The result of [`sort`].
#[derive(Debug, Default, PartialEq)]
pub(super) struct Order {
    /// Every node, in the written order as far as possible.
    pub nodes: Vec<usize>,
    /// Cycles that share no node, each as the nodes along it.
    pub cycles: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    New,
    /// On the current path, at this position.
    Open(usize),
    Done,
}

/// A depth-first search with its own stack, since a chain may be as long as the model.
pub(super) fn sort(reads: &[Vec<usize>]) -> Order {
    let mut order = Order::default();
    let mut states = vec![State::New; reads.len()];
    let mut in_cycle = vec![false; reads.len()];
    for root in 0..reads.len() {
        if states[root] != State::New {
            continue;
        }
        states[root] = State::Open(0);
        let mut path = vec![(root, reads[root].iter())];
        while let Some((node, unvisited)) = path.last_mut() {
            let node = *node;
            match unvisited.next().map(|&next| (next, states[next])) {
                Some((next, State::New)) => {
                    states[next] = State::Open(path.len());
                    path.push((next, reads[next].iter()));
                }
                Some((_, State::Open(start))) => {
                    let cycle = path[start..].iter().map(|step| step.0);
                    if !cycle.clone().any(|node| in_cycle[node]) {
                        cycle.clone().for_each(|node| in_cycle[node] = true);
                        order.cycles.push(cycle.collect());
                    }
                }
                Some((_, State::Done)) => {}
                None => {
                    states[node] = State::Done;
                    order.nodes.push(node);
                    path.pop();
                }
            }
        }
    }
    order
}
