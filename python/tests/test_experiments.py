"""Selections, trials, matrices, connectomes and pictures."""

import gzip
import xml.etree.ElementTree as ET

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import neuron_runtime as nr
from neuron_runtime.units import Hz, ms, mV, volt

Cell = nr.NeuronModel("Cell", equations="v : volt", threshold="v > 9*volt", reset="v = 0*volt")
Kick = nr.SynapseModel(
    "Kick", post="g : volt", equations="w : volt\nuses : 1", on_pre="g += w; uses += 1"
)
DENSE = np.array([[0, 2.0, 0], [1, 0, 4], [3, 6, 0]])


def wired(precision="f64"):
    net = nr.Network(precision=precision)
    cells = net.add(Cell, 3)
    rule = nr.Connect.matrix(sparse.csc_array(DENSE != 0)).delay(1 * ms)
    synapses = net.connect(cells, cells, Kick(Cell.v), rule)
    net.set_matrix(synapses, "w", nr.Matrix(sparse.coo_matrix(DENSE), volt))
    return net, cells, synapses


@pytest.mark.parametrize(
    "choice",
    [[0, 2, 4], [0, -3, -1], np.arange(5) % 2 == 0, "i % 2 == 0", lambda i: i % 2 == 0, np.s_[::2]],
)
def test_each_way_to_choose_sets_drives_and_records_the_same_neurons(choice):
    net = nr.Network(precision="f32")
    cells = net.add(Cell, 6)
    chosen = cells[1:][choice]
    chosen.v = [8, 7, 1] * volt
    net.update(chosen, "v", lambda v, i: v + i / 4 * volt)
    assert cells.v.tolist() == [0, 8, 0, 7.5, 0, 2]
    net.drive(chosen, "v", nr.PoissonDrive(1, 10_000 * Hz, 1 * volt))
    spikes, counter = net.record_spikes(chosen), net.count_spikes(chosen)
    del chosen
    net.run(0.4 * ms)
    assert (spikes.i.tolist(), counter.counts().tolist()) == ([0, 2], [1, 1, 0])
    assert cells.v[::2].tolist() == [0, 0, 0]


def test_writing_into_the_copy_of_a_selection_is_refused():
    _, cells, _ = wired()
    with pytest.raises(ValueError, match="read-only"):
        cells[[0, 2]].v[0] = 1


@pytest.mark.parametrize("precision", ["f32", "f64"])
def test_sums_and_matrices_agree_with_numpy(precision):
    net, _, synapses = wired(precision)
    assert np.array_equal(net.read_matrix(synapses, "w").to_sparse().toarray(), DENSE)
    assert np.array_equal(net.sums(synapses, "w", "source"), DENSE.sum(axis=1))
    net.normalise(synapses, "w", "target", [1, 2, 3] * volt)
    expected = DENSE / DENSE.sum(axis=0) * [1, 2, 3]
    synapses["w > 1*volt and j < 2"].w = "-w"
    expected[2, 1] *= -1
    assert np.array_equal(net.read_matrix(synapses, "w"), expected)
    with pytest.raises(nr.Error, match="volt"):
        net.set_matrix(synapses, "w", DENSE)
    with pytest.raises(nr.Error, match=r"\(0, 0\)"):
        net.set_matrix(synapses, "w", np.eye(3) * mV)


def test_a_trial_keeps_what_was_learnt_and_drops_spikes_in_flight(tmp_path):
    net, cells, synapses = wired()
    cells[1:2].v = 10 * volt
    view, start = cells.v, net.store()
    for duration in (2 * ms, 0.5 * ms, 2 * ms):
        net.new_trial(start, [cells, nr.Variables(synapses, without="uses")])
        net.run(duration)
    assert view.tolist() == [1, 0, 4]
    assert synapses.uses.tolist() == [0, 2, 2, 0, 0]

    net.save_variables(synapses, tmp_path / "learnt.npz")
    assert np.load(tmp_path / "learnt.npz")["uses"].tolist() == [0, 2, 2, 0, 0]
    test, file = nr.Network(), nr.io.DataFile(tmp_path / "learnt.npz")
    others = test.add(Cell, 3)
    fixed = test.connect(others, others, Kick(Cell.v), file.rule())
    test.load_variables(nr.Variables(fixed, "w"), file)
    assert np.array_equal(test.read_matrix(fixed, "w"), DENSE)
    assert test.delays(fixed) == pytest.approx(0.001) and not fixed.uses.any()


@pytest.mark.parametrize("name", ["e.csv", "e.csv.gz", "e.parquet"])
@pytest.mark.parametrize("names", [["AVAL", "DD1", "é"], [17, 720575940621039145, 2**63 + 1]])
def test_a_connectome_reads_as_a_list_and_as_a_matrix(name, names, tmp_path):
    def saved(frame):
        (frame.to_parquet if name.endswith("parquet") else frame.to_csv)(tmp_path / name)
        return tmp_path / name

    i, j = DENSE.nonzero()
    labels = pd.Index(names)
    edges = {"pre_root_id": labels[i], "post_root_id": labels[j], "weight": DENSE[i, j]}
    listed = nr.io.DataFile(saved(pd.DataFrame(edges).assign(nt=pd.Categorical(list("abaab")))))
    assert "".join(listed.texts("nt")) == "abaab"
    matrix = nr.io.DataFile(saved(pd.DataFrame(DENSE, labels, labels.astype(str))), matrix=True)
    for file in (listed, matrix):
        cells = file.identifiers()
        assert cells[:].tolist() == names and cells.find(names[::-1]).tolist() == [2, 1, 0]
        assert np.array_equal(file.edges_by_id(cells, cells), [i, j])
        assert np.array_equal(file.values("weight").si, DENSE[i, j])


def test_what_expands_too_far_is_refused(tmp_path):
    zeros = np.zeros(20_000_000, "i4")
    pd.DataFrame({"i": zeros, "j": zeros}).to_parquet(tmp_path / "big.parquet")
    entries = {"row": zeros, "col": zeros, "data": zeros}
    np.savez_compressed(tmp_path / "big.npz", format=b"coo", shape=[1, 1], **entries)
    (tmp_path / "big.gz").write_bytes(gzip.compress(b"\n" * 2**20) * 1000)
    for path in tmp_path.iterdir():
        with pytest.raises(nr.Error, match="most_bytes"):
            nr.io.DataFile(path)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_LENGTH_BYTE_ARRAY", "DELTA_BYTE_ARRAY"])
@pytest.mark.parametrize("rows", [1, 33, 1000])
def test_parquet_holds_text_in_any_encoding(rows, encoding, version, tmp_path):
    names = [None if k % 7 == 3 else f"cell {k * k}" for k in range(rows)]
    frame = pd.DataFrame({"name": names, "none": pd.array([None] * rows, "string")})
    frame.to_parquet(
        tmp_path / "names.parquet",
        use_dictionary=False,
        column_encoding=encoding,
        data_page_version=version,
        data_page_size=500,
        write_batch_size=200,
    )
    file = nr.io.DataFile(tmp_path / "names.parquet")
    assert list(file.texts("name")) == [it or "" for it in names]
    assert list(file.texts("none")) == [""] * rows


BILLION = b"\xfe\xff\xff\xff\x07"
# Blocks of 128 differences in 4 parts, for 3 values.
LENGTHS = b"\x80\x01\x04\x03"


@pytest.mark.parametrize(
    ("encoding", "place"),
    [
        (None, lambda it: 7),
        (None, lambda it: it.index(b"\x4c\x15") + 2),
        ("DELTA_LENGTH_BYTE_ARRAY", lambda it: it.index(LENGTHS) + 3),
        ("DELTA_BYTE_ARRAY", lambda it: it.index(LENGTHS) + 3),
        ("DELTA_BYTE_ARRAY", lambda it: it.rindex(LENGTHS) + 3),
    ],
    ids=["page", "dictionary", "lengths", "prefixes", "suffixes"],
)
def test_a_damaged_size_in_parquet_is_refused_before_it_is_allocated(encoding, place, tmp_path):
    whole = pd.DataFrame({"name": ["AVAL", "AVAR", "DD1"]}).to_parquet(
        compression=None, use_dictionary=not encoding, column_encoding=encoding
    )
    start = place(whole)
    # Overwriting keeps the lengths of the pages, and inserting keeps the rest of a header.
    end = start + (len(BILLION) if encoding else 1)
    (tmp_path / "damaged.parquet").write_bytes(whole[:start] + BILLION + whole[end:])
    with pytest.raises(nr.Error, match="its parts do not fit together"):
        nr.io.DataFile(tmp_path / "damaged.parquet")


def test_pictures_are_svg_with_their_names(tmp_path):
    net, cells, synapses = wired()
    monitors = {"first": net.record_spikes(cells[:1]), "others": net.record_spikes(cells[1:])}
    v, weights = net.record_state(cells, "v"), net.read_matrix(synapses, "w")
    net.run(1 * ms)
    for plot, word in [
        (nr.plot.panels([nr.plot.rasters(monitors), nr.plot.traces(v)]), "others"),
        (nr.plot.matrix(weights), "Target"),
        (nr.plot.receptive_fields(weights, 3).title("<Fields>"), "<Fields>"),
    ]:
        plot.save(tmp_path / "plot.svg")
        assert word in "".join(ET.parse(tmp_path / "plot.svg").getroot().itertext())
