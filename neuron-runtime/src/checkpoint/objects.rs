//! Writes and reads what every rank holds in full: parameters, tables, neurons and drives.

use neuron_contract::{ModelSpec, Role, TableData};
use neuron_lanes::bulk::CountTable;

use super::decoder::{Decoder, damaged, sound};
use super::encoder::{Encoder, type_code};
use crate::bytes;
use crate::error::Result;
use crate::limits::MAX_STEPS;
use crate::memory::{Grow, try_collect, try_with_capacity};
use crate::model::{Clock, Instance};
use crate::monitor::Followed;
use crate::state::{DriveState, GivenSpikes, Neurons, State};

/// The position and name of each column that cannot be worked out anew.
pub(super) fn kept_columns<'a>(
    spec: &ModelSpec<'a>,
) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
    let columns = spec.columns.iter().enumerate();
    columns
        .filter(|(_, column)| {
            !matches!(
                column.role,
                Role::Linked
                    | Role::Derived
                    | Role::Fired
                    | Role::Incoming
                    | Role::Outgoing
                    | Role::Multisynaptic
                    | Role::Delay
                    | Role::Progress
            )
        })
        .map(|(index, column)| (index, column.name))
}

pub(super) fn write_instance(instance: &Instance, out: &mut Encoder) {
    let spec = instance.spec();
    out.u64(instance.key);
    out.u64(instance.keys_used);
    out.f64(instance.clock.dt);
    out.count(spec.parameters.len());
    for (index, parameter) in spec.parameters.iter().enumerate() {
        out.text(parameter.name);
        out.u8(instance.given[index].is_some().into());
        out.f64(instance.parameters[index]);
    }
    out.count(spec.shared.len());
    for (index, shared) in spec.shared.iter().enumerate() {
        out.text(shared.name);
        out.f64(instance.shared.get(index));
    }
    out.count(spec.tables.len());
    for (table, data) in spec.tables.iter().zip(&instance.tables) {
        out.text(table.name);
        out.f64(data.interval);
        out.count(data.width);
        out.count(data.values.len());
        data.values.iter().for_each(|&value| out.f64(value));
    }
}

pub(super) fn read_instance(instance: &mut Instance, input: &mut Decoder<'_>) -> Result<()> {
    let definition = instance.definition.clone();
    let spec = definition.spec();
    (instance.key, instance.keys_used) = (input.u64()?, input.u64()?);
    sound!(
        instance.keys_used < 1 << 63,
        "a count of random keys is out of range"
    );
    instance.clock = match input.version {
        ..4 => Clock::of(instance.setup),
        _ => Clock::new(instance.setup, input.f64()?, "a dt").map_err(damaged)?,
    };
    read_parameters(instance, input)?;
    let shared = spec.shared.iter().map(|it| it.name).enumerate();
    input.named("shared variable", shared, |input, index| {
        input
            .f64()
            .map(|value| instance.shared.write(index, &[value]))
    })?;
    let tables = spec.tables.iter().map(|it| it.name).enumerate();
    input.named("table", tables, |input, index| {
        read_table(input, instance.clock.dt).map(|data| instance.tables[index] = data)
    })
}

fn read_parameters(instance: &mut Instance, input: &mut Decoder<'_>) -> Result<()> {
    let (spec, count) = (instance.spec(), instance.parameters.len());
    let (mut given, mut values) = (vec![None; count], vec![0.0; count]);
    let names = spec.parameters.iter().map(|it| it.name).enumerate();
    input.named("parameter", names, |input, index| {
        let was_given = input.u8()? != 0;
        values[index] = input.f64()?;
        given[index] = was_given.then_some(values[index]);
        Ok(())
    })?;
    // The program may have other defaults by now. The run goes on with the values that it had.
    let mut resolved = vec![0.0; count];
    loop {
        spec.resolve(&given, &mut resolved);
        let moved =
            |&at: &usize| given[at].is_none() && resolved[at].to_bits() != values[at].to_bits();
        match (0..count).find(moved) {
            Some(index) => given[index] = Some(values[index]),
            None => return instance.set_parameters(&given),
        }
    }
}

fn read_table(input: &mut Decoder<'_>, dt: f64) -> Result<TableData> {
    let (interval, width, len) = (input.f64()?, input.u64()?, input.count(8)?);
    if len == 0 {
        return Ok(TableData::default());
    }
    sound!(
        interval > 0.0 && interval.is_finite(),
        "a table has an interval of {interval} s"
    );
    sound!(
        (len as u64).is_multiple_of(width),
        "a table has {len} values in rows of {width}"
    );
    let bytes = input.bytes(len * 8)?;
    let values = try_collect(
        bytes::longs(&bytes).map(f64::from_bits),
        "values of a table",
    )?
    .into();
    Ok(crate::table::table_data(
        interval,
        values,
        width as usize,
        dt,
    ))
}

pub(super) fn write_neurons(neurons: &Neurons, step: u64, out: &mut Encoder) {
    if neurons.proxy_for.is_some() {
        return;
    }
    let spec = neurons.instance.spec();
    write_instance(&neurons.instance, out);
    out.count(kept_columns(spec).count());
    for (index, name) in kept_columns(spec) {
        out.text(name);
        out.u8(type_code(neurons.columns[index].format()));
        out.column(neurons.columns[index].view(), 0..neurons.len);
    }
    out.count(neurons.links.iter().flatten().count());
    for (column, link) in spec.columns.iter().zip(&neurons.links) {
        if let Some(link) = link {
            out.text(column.name);
            out.packed(&link.indices);
        }
    }
    if let Some(given_spikes) = &neurons.given_spikes {
        out.u64(given_spikes.period.unwrap_or(0));
        let to_come = given_spikes.remaining(step);
        out.count(to_come.len());
        for &(step, neuron) in to_come {
            out.u64(step);
            out.u32(neuron);
        }
    }
}

/// Reads the population at `index` of a network that has these populations.
pub(super) fn read_neurons(
    populations: &[Neurons],
    index: usize,
    step: u64,
    input: &mut Decoder<'_>,
) -> Result<Neurons> {
    let mut neurons = populations[index].try_clone()?;
    if neurons.proxy_for.is_some() {
        return Ok(neurons);
    }
    let (spec, len) = (populations[index].instance.spec(), neurons.len);
    read_instance(&mut neurons.instance, input)?;
    input.named("variable", kept_columns(spec), |input, index| {
        let column = &neurons.columns[index];
        let stored = input.column_type(column.format())?;
        let values = input.values(stored, len)?;
        bytes::decode(&values, column.view(), 0);
        Ok(())
    })?;
    let names = spec.columns.iter().map(|it| it.name).enumerate();
    let linked = names.filter(|&(column, _)| populations[index].links[column].is_some());
    input.named("link", linked, |input, column| {
        if let Some(link) = &mut neurons.links[column] {
            link.indices = input.packed(len)?;
            let exists = |&neuron: &u32| (neuron as usize) < populations[link.population].len;
            sound!(link.indices.iter().all(exists), "a link leads to no neuron");
        }
        Ok(())
    })?;
    if let Some(given_spikes) = &mut neurons.given_spikes {
        let period = if input.version >= 4 { input.u64()? } else { 0 };
        let (period, count) = (Some(period).filter(|&it| it > 0), input.count(12)?);
        let mut list = try_with_capacity(count, "given spikes")?;
        for _ in 0..count {
            list.push((input.u64()?, input.u32()?));
        }
        let steps = period.map_or(step..MAX_STEPS + 1, |period| 0..period.min(MAX_STEPS));
        let fits = |spike: &(u64, u32)| steps.contains(&spike.0) && (spike.1 as usize) < len;
        sound!(
            list.iter().all(fits) && list.is_sorted_by(|a, b| a < b),
            "the spikes of a source are out of range or out of order"
        );
        *given_spikes = GivenSpikes { list, period };
        let Instance { setup, clock, .. } = neurons.instance;
        (given_spikes.check(setup, clock, step)).map_err(damaged)?;
    }
    neurons.forget_lent_copies();
    neurons.accept_all_infinities()?;
    neurons.derive(step);
    Ok(neurons)
}

pub(super) fn write_drives(drives: &[DriveState], out: &mut Encoder) {
    for drive in drives {
        out.u64(drive.key);
        out.u64(drive.inputs);
        out.f64(drive.probability);
        out.f64(drive.weight);
    }
}

pub(super) fn read_drives(like: &[DriveState], input: &mut Decoder<'_>) -> Result<Vec<DriveState>> {
    let read = |like: &DriveState| {
        let (key, inputs) = (input.u64()?, input.u64()?);
        let (probability, weight) = (input.f64()?, input.f64()?);
        let counts = CountTable::binomial(inputs, probability).filter(|_| weight.is_finite());
        Ok(DriveState {
            key,
            inputs,
            probability,
            weight,
            counts: counts.ok_or_else(|| damaged("a Poisson drive is out of range"))?,
            ..like.clone()
        })
    };
    like.iter().map(read).collect()
}

/// The events of each population's last step, which a reset that runs before its threshold has yet to see.
pub(super) fn write_latest_events(state: &State, out: &mut Encoder) {
    for neurons in &state.populations {
        let channels = neurons.instance.spec().events.len();
        for history in &state.history[neurons.first_channel..][..channels] {
            let last = neurons.instance.clock.previous(state.step);
            let events = last.map_or(&[][..], |step| history.at(step));
            out.count(events.len());
            out.packed(events);
        }
    }
}

pub(super) fn read_latest_events(state: &mut State, input: &mut Decoder<'_>) -> Result<()> {
    for neurons in &state.populations {
        let channels = neurons.instance.spec().events.len();
        for history in &mut state.history[neurons.first_channel..][..channels] {
            let count = input.count(1)?;
            let events = input.packed(count)?;
            let exists = |&neuron: &u32| state.step > 0 && (neuron as usize) < neurons.len;
            sound!(
                events.iter().all(exists) && events.is_sorted_by(|a, b| a < b),
                "the events of the last step are out of range or out of order"
            );
            let clock = neurons.instance.clock;
            history.deepen(clock.period as usize + 1, state.step)?;
            (history.at_mut(clock.previous(state.step).unwrap_or(0)))
                .try_extend(events, "recent spikes")?;
        }
    }
    Ok(())
}

pub(super) fn write_followed(all: &[Followed], out: &mut Encoder) {
    out.count(all.len());
    for followed in all {
        out.u32(followed.projection as u32);
        out.count(followed.chosen.len());
        out.packed(&followed.chosen);
        out.packed(&followed.now);
    }
}

pub(super) fn read_followed(input: &mut Decoder<'_>) -> Result<Vec<Followed>> {
    let read = |input: &mut Decoder<'_>| {
        let (projection, len) = (input.u32()? as usize, input.count(2)?);
        Ok(Followed {
            projection,
            chosen: input.packed(len)?,
            now: input.packed(len)?,
        })
    };
    (0..input.count(22)?).map(|_| read(input)).collect()
}
