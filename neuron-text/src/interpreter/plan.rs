//! Gives each value of an outline a place, and each action the function that does it.
//!
//! A place is a position in one list of addresses: the columns, the scalars, then the registers.

use neuron_compiler::library::{Kernel, Op};
use neuron_contract::Precision;
use neuron_lanes::linear::workspace_len;

use super::chunk::Step;
use super::operations::routine;
use super::outline::{Action, Operand, Outline, Verb};

pub(super) struct Plan {
    pub steps: Vec<Step>,
    /// A zero for each uniform, then the numbers of the kernel.
    pub scalars: Vec<f64>,
    pub registers: usize,
    /// The vectors of room that its largest propagator needs.
    pub workspace: usize,
}

impl Plan {
    pub fn of(kernel: &Kernel, precision: Precision) -> Self {
        let columns = kernel.slots.len() + 1;
        let mut outline = Outline::of(kernel, precision);
        postpone_stores(&mut outline, columns);
        let mut places = place_stores(&mut outline, columns);
        let first_register = columns + kernel.uniforms + outline.numbers.len();
        let registers = place_in_registers(&outline, &mut places, first_register);

        let place = |operand| match operand {
            Operand::Column(column) => column as u32,
            Operand::Scalar(scalar) => (columns + scalar) as u32,
            Operand::Value(value) => places[value].expect("each value has a place") as u32,
        };
        let workspaces = outline.actions.iter().map(|action| match action.verb {
            Verb::Compute(Op::Propagator(size)) => workspace_len(size),
            _ => 0,
        });
        Self {
            steps: outline
                .actions
                .iter()
                .map(|action| step(action, place))
                .collect(),
            workspace: workspaces.max().unwrap_or(0),
            scalars: [vec![0.0; kernel.uniforms], outline.numbers].concat(),
            registers,
        }
    }
}

fn step(action: &Action, place: impl Fn(Operand) -> u32) -> Step {
    let results = action.results.clone().map(Operand::Value);
    let places = results.chain(action.operands.iter().copied()).map(place);
    let detail = match action.verb {
        Verb::Compute(Op::Table(number) | Op::Propagator(number)) => number as u32,
        Verb::Compute(Op::Draw { site, .. }) => site,
        Verb::Compute(Op::Truth(truth)) => truth.into(),
        _ => 0,
    };
    Step::new(routine(action), places.collect(), detail)
}

/// The last action that reads each column, and each value.
fn last_reads(outline: &Outline, columns: usize) -> [Vec<Option<usize>>; 2] {
    let (mut of_columns, mut of_values) = (vec![None; columns], vec![None; outline.formats.len()]);
    for (position, action) in outline.actions.iter().enumerate() {
        for &operand in &action.operands {
            match operand {
                Operand::Column(column) => of_columns[column] = Some(position),
                Operand::Value(value) => of_values[value] = Some(position),
                Operand::Scalar(_) => {}
            }
        }
    }
    [of_columns, of_values]
}

/// The action that makes each value, if it makes no other.
fn makers(outline: &Outline) -> Vec<Option<usize>> {
    let mut makers = vec![None; outline.formats.len()];
    for (position, action) in outline.actions.iter().enumerate() {
        if action.results.len() == 1 {
            makers[action.results.start] = Some(position);
        }
    }
    makers
}

/// Moves to the end the actions that could write straight to a column if they came after its readers.
fn postpone_stores(outline: &mut Outline, columns: usize) {
    let ([column_reads, value_reads], makers) = (last_reads(outline, columns), makers(outline));
    let mut is_postponed = vec![false; outline.formats.len()];
    for &(slot, value) in &outline.stores {
        let is_too_early = makers[value].is_some() && makers[value] < column_reads[slot];
        is_postponed[value] |= is_too_early && value_reads[value].is_none();
    }
    // Integers and bytes cannot wait in a register, so they are stored after every other action.
    outline.actions.sort_by_key(|action| {
        let is_last = matches!(action.verb, Verb::StoreInt | Verb::StoreBool);
        (is_last, is_postponed[action.results.start])
    });
}

/// Places each stored value in its column if no later action reads that, and else adds a copy.
fn place_stores(outline: &mut Outline, columns: usize) -> Vec<Option<usize>> {
    let ([column_reads, _], makers) = (last_reads(outline, columns), makers(outline));
    let mut places = vec![None; outline.formats.len()];
    for (slot, value) in std::mem::take(&mut outline.stores) {
        if places[value].is_none() && makers[value].is_some() && makers[value] >= column_reads[slot]
        {
            places[value] = Some(slot);
        } else {
            outline.copy(Operand::Value(value), outline.formats[value]);
            places.push(Some(slot));
        }
    }
    places
}

/// Places all other values in registers, and returns how many that takes. The register that was
/// freed last is taken first, since it is the likeliest to be in the cache.
fn place_in_registers(outline: &Outline, places: &mut [Option<usize>], first: usize) -> usize {
    let [_, mut last_reads] = last_reads(outline, first);
    let (mut free, mut count) = (Vec::new(), 0);
    let register = |place: Option<usize>| place.filter(|&place| place >= first);
    for (position, action) in outline.actions.iter().enumerate() {
        let mut freed_later = Vec::new();
        for &operand in &action.operands {
            if let Operand::Value(value) = operand
                && last_reads[value]
                    .take_if(|last| *last == position)
                    .is_some()
            {
                // A result of another width would overwrite lanes that are still to be read.
                let is_alike = outline.formats[value] == outline.formats[action.results.start];
                let list = if is_alike {
                    &mut free
                } else {
                    &mut freed_later
                };
                list.extend(register(places[value]));
            }
        }
        for value in action.results.clone() {
            places[value] = places[value].or_else(|| free.pop()).or_else(|| {
                count += 1;
                Some(first + count - 1)
            });
            freed_later.extend(register(places[value]).filter(|_| last_reads[value].is_none()));
        }
        free.append(&mut freed_later);
    }
    count
}
