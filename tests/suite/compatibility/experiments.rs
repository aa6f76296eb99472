//! The chores of an experiment, and the habits from Brian2 that have one clear meaning.

use neuron_runtime::io::{DataFile, Identifiers, ReadOptions};
use neuron_runtime::{By, Error, Matrix, Variables, prelude::*, units::*};

neuron_model! {
    struct Cell {
        parameters: { tau = 10*ms; twice = 2*tau; },
        equations: { v : volt; level : volt (shared); seen = twice : second; },
    }
}

synapse_model! { struct Contact { equations: { w : siemens; }, } }

#[test]
fn whole_numbers_take_units_and_set_takes_parameters() -> Result<(), Error> {
    assert_eq!([100 * ms, ms * 100, 200 * ms / 2], [100.0 * ms; 3]);
    assert_eq!((-70 * mV, 1 / ms), (-70.0 * mV, 1.0 * kHz));
    let mut net = Network::<f64>::builder().build()?;
    let cells = net.add(Cell::default(), 2)?;
    net.set(cells, Cell::tau, 3 * second)?;
    net.set(cells, Cell::level, 4 * volt)?;
    assert_eq!(net.read(cells, Cell::seen)?, [6.0; 2]);
    assert_eq!(net.read(cells, Cell::level)?, [4.0; 2]);
    let each = net.set(cells, Cell::tau, [1 * ms, 2 * ms]).unwrap_err();
    assert!(each.to_string().contains("declare it in `equations:`"));
    assert!(net.set(cells.slice(..1), Cell::tau, 1 * ms).is_err());
    Ok(())
}

#[test]
fn a_connectome_is_loaded_changed_and_saved() -> Result<(), Error> {
    let options = ReadOptions::new().matrix().progress(false).most_bytes(99);
    let file = options.read("worm", ",A,B\nA,1,2\nB,0,6\n")?;
    let names = Identifiers::named(["A", "B"])?;
    let mut net = Network::<f32>::builder().build()?;
    let cells = net.add(Cell::default(), names.len())?;
    let rule = Connect::pairs(file.edges_by_id(&names, &names)?);
    let contacts = net.connect(cells, cells, Contact::new(), &rule)?;
    net.set(contacts, Contact::w, file.values("weight", siemens)?)?;
    let start = net.store()?;

    net.set(net.select(cells, names.find(["B"])?)?, Cell::v, 2 * volt)?;
    let strong = net.select_where(contacts, Contact::w, |w| w > 1 * siemens)?;
    net.update(strong, Contact::w, |w, (i, _)| w + i as f64 * siemens)?;
    assert_eq!(net.indices(strong)?, [1, 2]);
    assert_eq!(net.sums(contacts, Contact::w, By::Target)?, [1.0, 9.0]);
    net.normalise(contacts, Contact::w, By::Source, 6 * siemens)?;
    net.new_trial(
        &start,
        &[
            Variables::of(cells, (Cell::v, Cell::level)),
            Variables::all_but(contacts, Contact::w),
        ],
    )?;
    assert_eq!(net.read(cells, Cell::v)?, [0.0; 2]);

    let folder = tempfile::tempdir().unwrap();
    let (path, weights) = (folder.path().join("w.npz"), Variables::all(contacts));
    net.save_variables(&weights, &path)?;
    net.set_matrix(contacts, Contact::w, &Matrix::sparse([2, 2], [])?)?;
    net.load_variables(&weights, &DataFile::open(&path)?)?;
    let rows = net.read_matrix(contacts, Contact::w)?.to_rows()?;
    assert_eq!(rows, [[2.0, 4.0], [0.0, 6.0]]);
    Ok(())
}
