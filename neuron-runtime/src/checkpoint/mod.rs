//! The bytes of a checkpoint. `docs/checkpoint-format.md` describes them, and has to be kept true.
//!
//! A checkpoint holds no models, so it is read into a network that has the same *outline*. Reading
//! builds a new [`Core`] beside the old one, and a refusal therefore changes nothing.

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
use crate::state::{Core, History};
use crate::team::Team;

const MAGIC: [u8; 8] = *b"\x89NRNCKP\n";
const END: [u8; 8] = *b"\nNRNEND\n";
const VERSION: u32 = 2;

/// What a checkpoint holds.
pub(crate) struct State {
    pub(crate) core: Core,
    pub(crate) followed: Vec<Followed>,
}

/// Writes a checkpoint, a projection at a time. Only the `out` of rank 0 gets a whole one.
pub(crate) fn write(core: &Core, followed: &[Followed], out: &mut dyn Write) -> io::Result<()> {
    let mut out = Sealed::new(out);
    out.put(|head| {
        head.bytes(&MAGIC);
        head.u32(VERSION);
        Outline::of(core).write(head);
        head.u64(core.seed);
        head.u64(core.step);
        head.f64(core.overshoot);
    });
    for neurons in &core.populations {
        out.put(|part| objects::write_neurons(neurons, core.step, part));
    }
    out.put(|part| {
        objects::write_drives(&core.inputs, part);
        objects::write_followed(followed, part);
    });
    for projection in &core.projections {
        out.put(|part| objects::write_instance(&projection.instance, part));
        let table = projection.export(&core.history, core.step);
        let table = out.check().and(table);
        let table = core.setup.ranks.agree(Call::Save, table);
        synapses::write(projection, &table.map_err(io::Error::other)?, &mut out);
    }
    out.finish()
}

/// Reads a checkpoint of a network with the outline of `like`.
pub(crate) fn read(like: &Core, team: &Team, source: &mut dyn Source) -> Result<State> {
    let ranks = like.setup.ranks;
    let mut input = ranks.agree(Call::Load, Decoder::open(source))?;
    let what = || "the checkpoint that they read".to_owned();
    ranks.ensure_same(Call::Load, what, |sum| sum.update(&input.checksum))?;
    let state = read_body(like, team, &mut input);
    // Damage can look like anything, so it is ruled out before another cause is named.
    let state = input.verify().and(state).and_then(|state| {
        let whole = input.is_at_end();
        whole
            .then_some(state)
            .ok_or_else(|| damaged("there is more after its last part"))
    });
    ranks.agree(Call::Load, state)
}

pub(crate) trait Source: Read + Seek {}
impl<T: Read + Seek> Source for T {}

fn read_body(like: &Core, team: &Team, input: &mut Decoder<'_>) -> Result<State> {
    let ranks = like.setup.ranks;
    let mut state = ranks.agree(Call::Load, read_all_but_synapses(like, input))?;
    let core = &mut state.core;
    for old in &like.projections {
        let mut new = old.emptied(core.step);
        let table = objects::read_instance(&mut new.instance, input)
            .and_then(|()| synapses::read(&new, core, input));
        new.import(&ranks.agree(Call::Load, table)?, new.site(core, team))?;
        (0..new.instance.spec.columns.len()).for_each(|column| new.accept_infinities(column));
        core.projections.push(new);
    }
    Ok(state)
}

fn read_all_but_synapses(like: &Core, input: &mut Decoder<'_>) -> Result<State> {
    Outline::read(input)?.ensure_matches(like)?;
    let mut core = Core::new(like.setup, input.u64()?);
    core.step = input.u64()?;
    ensure!(core.step <= MAX_STEPS, TooLarge: "its clock is beyond step {MAX_STEPS}");
    if input.version >= 2 {
        core.overshoot = input.f64()?;
        sound!(core.overshoot.abs() <= 1.0, "its clock is out of range");
    }
    for index in 0..like.populations.len() {
        let neurons = objects::read_neurons(&like.populations, index, core.step, input)?;
        core.populations.push(neurons);
    }
    core.inputs = objects::read_drives(&like.inputs, input)?;
    // The events in flight are with the synapses, which will not look at what this holds.
    core.history = like
        .history
        .iter()
        .map(History::try_clone)
        .collect::<Result<_>>()?;
    let followed = objects::read_followed(input)?;
    Ok(State { core, followed })
}

/// A named checksum of each part of a network that all ranks hold in full.
pub(crate) fn fingerprint(core: &Core) -> Vec<(String, u32)> {
    let sum = |what: &str, write: &dyn Fn(&mut Encoder)| {
        let mut hasher = crc32fast::Hasher::new();
        Encoder::stream(&mut |bytes| hasher.update(bytes), write);
        (what.to_owned(), hasher.finalize())
    };
    let mut sums = vec![
        sum("the seed", &|part| part.u64(core.seed)),
        sum("the time", &|part| {
            part.u64(core.step);
            part.f64(core.overshoot);
        }),
    ];
    let outline = Outline::of(core);
    let sections = outline.sections(core);
    sums.extend(sections.map(|(name, text)| (name, crc32fast::hash(text.as_bytes()))));
    for neurons in &core.populations {
        let what = format!("the parameters or variables of {}", neurons.instance.name);
        sums.push(sum(&what, &|part| {
            objects::write_neurons(neurons, core.step, part)
        }));
    }
    for synapses in &core.projections {
        let what = format!("the parameters of {}", synapses.instance.name);
        sums.push(sum(&what, &|part| {
            objects::write_instance(&synapses.instance, part)
        }));
    }
    sums.push(sum("the Poisson drives", &|part| {
        objects::write_drives(&core.inputs, part)
    }));
    sums
}
