//! Learns digits without a teacher, by STDP, after Diehl and Cook (2015). A second network gets the
//! weights, names each neuron after the digit that it answers most, and is tested on new images.

mod common;

use std::{error::Error, path::Path, process::ExitCode};

use common::{demo::Demo, own_flags};
use neuron_runtime::{By, Variables, io::DataFile, plot, prelude::*, units::*};

type Outcome<T> = Result<T, Box<dyn Error>>;
type Image = (Vec<f64>, usize);

const CELLS: usize = 100;
/// Each digit in five rows of three bits.
const FONT: [u16; 10] = [
    0o75557, 0o22222, 0o71747, 0o71317, 0o55711, 0o74717, 0o44757, 0o71122, 0o75757, 0o75711,
];

neuron_model! {
    struct Pixel { equations: { rate : Hz; }, threshold: rand() < rate*dt, }
}

neuron_model! {
    struct Cell {
        parameters: { tau = 100*ms; El = -65*mV; Vt = -52*mV; Vr = -65*mV; pause = 5*ms; rise = 0*mV; },
        equations: {
            dv/dt = (El - v - ge*v + gi*(-100*mV - v)) / tau : volt (unless refractory);
            dge/dt = -ge / ms : 1;
            dgi/dt = -gi / (2*ms) : 1;
            theta : volt;
        },
        initial: { v = El; },
        threshold: v > Vt + theta,
        reset: { v = Vr; theta += rise; },
        refractory: pause,
        method: euler,
    }
}

synapse_model! {
    struct Kick { post: { g : 1; }, parameters: { w = 17; }, on_pre: { g += w; }, }
}

synapse_model! {
    struct Triplet {
        post: { g : 1; },
        parameters: { learning = 1; },
        equations: {
            w : 1;
            dx/dt = -x / (20*ms) : 1 (event-driven);
            dy/dt = -y / (20*ms) : 1 (event-driven);
            dz/dt = -z / (40*ms) : 1 (event-driven);
        },
        initial: { w = 0.3*rand(); },
        on_pre: { g += w; x = 1; w = clip(w - learning*0.0001*y, 0, 1); },
        on_post: { w = clip(w + learning*0.01*x*z, 0, 1); y = 1; z = 1; },
    }
}

/// The images of one of MNIST's sets, or else slanted and shifted digits that no other set has.
fn images(set: &str, numbers: std::ops::Range<usize>) -> Outcome<Vec<Image>> {
    if let Some(folder) = own_flags::value("--mnist") {
        let open = |kind| {
            let path = Path::new(&folder).join(format!("{set}-{kind}-ubyte"));
            DataFile::open(path.with_extension(if path.exists() { "" } else { "gz" }))
        };
        let (pixels, digits) = (open("images-idx3")?, open("labels-idx1")?.whole_numbers(0)?);
        let image = |(row, digit)| Ok((pixels.row(row, 1.0)?, digit as usize));
        return (0..numbers.len()).zip(digits).map(image).collect();
    }
    let pixel = |k: usize, x: f64, y: f64| {
        let [right, down, slant] = [1.7, 2.3, 3.1].map(|pace| (pace * k as f64).sin());
        let (column, row) = (
            (x + right + 0.2 * slant * y) / 4.0 + 1.5,
            (y + down) / 4.0 + 2.5,
        );
        let is_inside = (0.0..3.0).contains(&column) && (0.0..5.0).contains(&row);
        f64::from(is_inside && FONT[k % 10] << (3 * row as u16 + column as u16) & 0o40000 > 0)
            * 180.0
    };
    let image = |k| (0..784).map(move |p| pixel(k, f64::from(p % 28 - 14), f64::from(p / 28 - 14)));
    Ok(numbers.map(|k| (image(k).collect(), k % 10)).collect())
}

/// Shows the images to a new network, and gives the cells' spikes for each.
fn present(demo: &Demo, images: &[Image], learns: bool) -> Outcome<Vec<Vec<u64>>> {
    let mut net = Network::<f64>::builder().dt(0.5 * ms).seed(1).build()?;
    let learning = f64::from(learns);
    let pixels = net.add(Pixel::default(), 784)?;
    let cells = net.add(Cell::default().rise(learning * 0.05 * mV), CELLS)?;
    let fast = Cell::default().tau(10 * ms).pause(2 * ms).El(-60 * mV);
    let rivals = net.add(fast.Vt(-40 * mV).Vr(-45 * mV), CELLS)?;
    let (own, others) = (Connect::one_to_one(), Connect::condition(|(i, j)| i != j));
    net.connect(cells, rivals, Kick::new(Cell::ge).w(10.4), &own)?;
    net.connect(rivals, cells, Kick::new(Cell::gi), &others)?;
    let plastic = Triplet::new(Cell::ge).learning(learning);
    let inputs = net.connect(pixels, cells, plastic, &Connect::all_to_all())?;

    let learnt = [
        (Variables::of(inputs, Triplet::w), "weights.npz"),
        (Variables::of(cells, Cell::theta), "thresholds.npz"),
    ];
    for (variables, name) in learnt.iter().filter(|_| !learns) {
        net.load_variables(variables, &DataFile::open(demo.folder.join(name))?)?;
    }
    let fleeting = [
        Variables::all_but(inputs, Triplet::w),
        Variables::all_but(cells, Cell::theta),
        Variables::all(rivals),
    ];
    let (counter, start) = (net.count_spikes(cells)?, net.store()?);
    let mut answers = Vec::new();
    for (image, _) in images {
        // An image that draws few spikes is shown again, brighter.
        for brightness in 2..10 {
            net.new_trial(&start, &fleeting)?;
            net.clear(counter)?;
            net.normalise(inputs, Triplet::w, By::Target, 78.0)?;
            net.set_with(pixels, Pixel::rate, |i| image[i] / 8.0 * Hz * brightness)?;
            net.run(350 * ms)?;
            if net[counter].counts().iter().sum::<u64>() >= 5 {
                break;
            }
        }
        answers.push(net[counter].counts().to_vec());
    }
    for (variables, name) in learnt.iter().filter(|_| learns) {
        net.save_variables(variables, demo.folder.join(name))?;
    }
    let weights = net.read_matrix(inputs, Triplet::w)?;
    demo.plot("Receptive fields", plot::receptive_fields(&weights, 28))?;
    Ok(answers)
}

/// The digit whose counts have the highest mean.
fn likeliest(counts: impl Iterator<Item = (usize, u64)>) -> usize {
    let mut sums = [(0, 0); 10];
    counts.for_each(|(digit, count)| sums[digit] = (sums[digit].0 + count, sums[digit].1 + 1));
    let mean = |digit: &usize| 1000 * sums[*digit].0 / sums[*digit].1.max(1);
    (0..10).max_by_key(mean).unwrap_or(0)
}

fn simulate(demo: &mut Demo) -> Outcome<()> {
    let count = own_flags::value("--images").map_or(Ok(1500), |it| it.parse())?;
    let seen = images("train", 0..count)?;
    let unseen = images("t10k", count..count * 4 / 3)?;
    present(demo, &seen, true)?;
    let answers = present(demo, &[&seen[..], &unseen].concat(), false)?;
    let of_cell = |j| (seen.iter().zip(&answers)).map(move |(it, counts)| (it.1, counts[j]));
    let names: Vec<usize> = (0..CELLS).map(|j| likeliest(of_cell(j))).collect();
    let guess = |counts: &Vec<u64>| likeliest(names.iter().copied().zip(counts.clone()));
    let tests = unseen.iter().zip(&answers[seen.len()..]);
    let right = tests.filter(|(it, counts)| guess(counts) == it.1).count();
    demo.figure("accuracy", right as f64 / unseen.len() as f64);
    Ok(())
}

fn main() -> ExitCode {
    let flags = &[
        ("--mnist DIR", "the folder of MNIST's four files"),
        ("--images N", "how many to learn from; 1500 by default"),
    ];
    Demo::main_with("digits", flags, simulate)
}
