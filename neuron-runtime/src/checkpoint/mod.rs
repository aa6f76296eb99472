//! The bytes of a checkpoint. `docs/checkpoint-format.md` describes them, and has to be kept true.
//!
//! A checkpoint holds no models, so it is read into a network that has the same *outline*. Reading
//! builds a new [`State`] beside the old one, and a refusal therefore changes nothing.

mod decoder;
mod encoder;
mod objects;
mod outline;
mod synapses;

use std::io::{self, Read, Seek, Write};

use self::decoder::{Decoder, damaged, sound};
use self::encoder::{Encoder, Sealed};
pub(crate) use self::outline::Outline;
use crate::cluster::Call;
use crate::error::{Result, ensure};
use crate::limits::MAX_STEPS;
use crate::monitor::Followed;
use crate::state::{History, State};
use crate::threads::Team;

const MAGIC: [u8; 8] = *b"\x89NRNCKP\n";
const END: [u8; 8] = *b"\nNRNEND\n";
const VERSION: u32 = 4;

/// What a checkpoint holds.
pub(crate) struct Snapshot {
    pub(crate) state: State,
    pub(crate) followed: Vec<Followed>,
}

/// Writes a checkpoint, a projection at a time. Only the `out` of rank 0 gets a whole one.
pub(crate) fn write(state: &State, followed: &[Followed], out: &mut dyn Write) -> io::Result<()> {
    let mut out = Sealed::new(out);
    out.put(|head| {
        head.bytes(&MAGIC);
        head.u32(VERSION);
        Outline::of(state).write(head);
        head.u64(state.seed);
        head.u64(state.step);
        head.f64(state.overshoot);
    });
    for neurons in &state.populations {
        out.put(|part| objects::write_neurons(neurons, state.step, part));
    }
    out.put(|part| {
        objects::write_drives(&state.drives, part);
        objects::write_latest_events(state, part);
        objects::write_followed(followed, part);
    });
    for projection in &state.projections {
        out.put(|part| objects::write_instance(&projection.instance, part));
        let table = projection.export(&state.history, state.step);
        let table = out.check().and(table);
        let table = state.setup.ranks.agree(Call::Save, table);
        synapses::write(projection, &table.map_err(io::Error::other)?, &mut out);
    }
    out.finish()
}

/// Reads a checkpoint of a network with the outline of `like`.
pub(crate) fn read(like: &State, team: &Team, source: &mut dyn Source) -> Result<Snapshot> {
    let ranks = like.setup.ranks;
    let mut input = ranks.agree(Call::Load, Decoder::open(source))?;
    let what = || "the checkpoint that they read".to_owned();
    ranks.ensure_same(Call::Load, what, |sum| sum.update(&input.checksum))?;
    let snapshot = read_body(like, team, &mut input);
    // Damage can look like anything, so it is ruled out before another cause is named.
    let snapshot = input.verify().and(snapshot).and_then(|snapshot| {
        let whole = input.is_at_end();
        whole
            .then_some(snapshot)
            .ok_or_else(|| damaged("there is more after its last part"))
    });
    ranks.agree(Call::Load, snapshot)
}

pub(crate) trait Source: Read + Seek {}
impl<T: Read + Seek> Source for T {}

fn read_body(like: &State, team: &Team, input: &mut Decoder<'_>) -> Result<Snapshot> {
    let ranks = like.setup.ranks;
    let mut snapshot = ranks.agree(Call::Load, read_all_but_synapses(like, input))?;
    let state = &mut snapshot.state;
    for old in &like.projections {
        let mut new = old.emptied(state.step);
        let table = objects::read_instance(&mut new.instance, input)
            .and_then(|()| synapses::read(&new, state, input));
        new.import(&ranks.agree(Call::Load, table)?, new.site(state, team))?;
        let proxy = state.proxy_of(state.projections.len());
        sound!(
            proxy.is_none_or(|proxy| state.populations[proxy].len == new.len()),
            "a projection that others reach has {} synapses",
            new.len()
        );
        (0..new.instance.spec().columns.len()).for_each(|column| new.accept_infinities(column));
        state.projections.push(new);
    }
    Ok(snapshot)
}

fn read_all_but_synapses(like: &State, input: &mut Decoder<'_>) -> Result<Snapshot> {
    Outline::read(input)?.ensure_matches(like)?;
    let mut state = State::new(like.setup, input.u64()?);
    state.step = input.u64()?;
    ensure!(state.step <= MAX_STEPS, TooLarge: "its clock is beyond step {MAX_STEPS}");
    if input.version >= 2 {
        state.overshoot = input.f64()?;
        sound!(state.overshoot.abs() <= 1.0, "its clock is out of range");
    }
    for index in 0..like.populations.len() {
        let neurons = objects::read_neurons(&like.populations, index, state.step, input)?;
        state.populations.push(neurons);
    }
    state.drives = objects::read_drives(&like.drives, input)?;
    state.history = like
        .history
        .iter()
        .map(History::try_clone)
        .collect::<Result<_>>()?;
    // The events in flight are with the synapses, which will not look at the history.
    state.history.iter_mut().for_each(History::clear);
    if input.version >= 3 {
        objects::read_latest_events(&mut state, input)?;
    }
    let followed = objects::read_followed(input)?;
    Ok(Snapshot { state, followed })
}

/// A named checksum of each part of a network that all ranks hold in full.
pub(crate) fn fingerprint(state: &State) -> Vec<(String, u32)> {
    let sum = |what: &str, write: &dyn Fn(&mut Encoder)| {
        let mut hasher = crc32fast::Hasher::new();
        Encoder::stream(&mut |bytes| hasher.update(bytes), write);
        (what.to_owned(), hasher.finalize())
    };
    let mut sums = vec![
        sum("the seed", &|part| part.u64(state.seed)),
        sum("the time", &|part| {
            part.u64(state.step);
            part.f64(state.overshoot);
        }),
    ];
    let outline = Outline::of(state);
    let sections = outline.sections(state);
    sums.extend(sections.map(|(name, text)| (name, crc32fast::hash(text.as_bytes()))));
    for neurons in &state.populations {
        let what = format!("the parameters or variables of {}", neurons.instance.name);
        sums.push(sum(&what, &|part| {
            objects::write_neurons(neurons, state.step, part)
        }));
    }
    for synapses in &state.projections {
        let what = format!("the parameters of {}", synapses.instance.name);
        sums.push(sum(&what, &|part| {
            objects::write_instance(&synapses.instance, part)
        }));
    }
    sums.push(sum("the Poisson drives", &|part| {
        objects::write_drives(&state.drives, part)
    }));
    sums
}
