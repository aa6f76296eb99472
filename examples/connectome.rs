//! The fly brain of Shiu et al. (2024): leaky integrate-and-fire neurons on a connectome, some of
//! them driven. A row of the file has two neurons, a `syn_count` or `weight`, and perhaps the
//! transmitter `nt_type`, which then decides the sign.

mod common;

use std::process::ExitCode;

use common::own_flags;
use common::workload::{Built, Recorded, Workload};
use neuron_runtime::{io::DataFile, prelude::*, units::*};

neuron_model! {
    struct Lif {
        equations: {
            dv/dt = (-52*mV - v + g) / (20*ms) : volt (unless refractory);
            dg/dt = -g / (5*ms) : volt (unless refractory);
            pause : second;
        },
        initial: { v = -52*mV; pause = 2.2*ms; },
        threshold: v > -45*mV,
        reset: { v = -52*mV; g = 0*mV; },
        refractory: pause,
    }
}

synapse_model! {
    struct Contact { post: { g : volt; }, equations: { w : volt; }, on_pre: { g += w; }, }
}

fn made_up(neurons: usize) -> Built<DataFile> {
    let mut text = String::from("pre,post,syn_count,nt_type\n");
    for k in 0..20 * neurons {
        let transmitter = if k / 20 % 3 == 2 { "GABA" } else { "ACH" };
        let (pre, post, count) = (k / 20, k * k % 99_991 % neurons, 1 + k % 47);
        text += &format!("{pre},{post},{count},{transmitter}\n");
    }
    DataFile::from_bytes("the made-up connectome", text)
}

fn build<R: Real>(net: &mut Network<R>, neurons: f64) -> Built<Recorded> {
    let file =
        own_flags::value("--edges").map_or_else(|| made_up(neurons as usize), DataFile::open)?;
    let names = file.identifiers()?;
    let cells = net.add(Lif::default(), names.len())?;
    let rule = Connect::pairs(file.edges_by_id(&names, &names)?).delay(1.8 * ms);
    let contacts = net.connect(cells, cells, Contact::new(Lif::g), &rule)?;
    let count = file.texts("syn_count").map_or("weight", |_| "syn_count");
    net.set(contacts, Contact::w, file.values(count, 0.275 * mV)?)?;
    if let Ok(transmitters) = file.texts("nt_type") {
        let inhibits = transmitters.map(|it| matches!(&*it.to_uppercase(), "GABA" | "GLUT"));
        net.update(net.select_mask(contacts, inhibits)?, Contact::w, |w, _| -w)?;
    }

    let driven = match own_flags::value("--drive") {
        Some(listed) => net.select(cells, names.find(listed.split(','))?)?,
        None => cells.slice(..cells.len().div_ceil(100).min(20)),
    };
    net.drive(driven, Lif::v, PoissonDrive::new(1, 150 * Hz, 68.75 * mV))?;
    net.set(driven, Lif::pause, 0.0 * ms)?;
    Ok(Recorded(vec![net.record_spikes(cells)?], Some(names)))
}

fn main() -> ExitCode {
    let mut workload = Workload::new("connectome", 1000, 1 * second);
    workload.own_flags = &[
        ("--edges FILE", "CSV, gzip, or Parquet with that feature"),
        ("--drive A,B", "the neurons to drive; else the first few"),
    ];
    workload.main(build, build)
}
