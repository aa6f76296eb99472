"""The snippets of the manual run."""

import re
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest


def run_snippets(page):
    text = (Path(__file__).parents[2] / "docs" / page).read_text()
    names = {}
    for snippet in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(snippet, names)
    return names


def test_the_snippets_run_one_after_another(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(run_snippets("python.md")["spikes"]) > 0


def test_the_recipes_read_sonata_and_nwb(tmp_path, monkeypatch):
    h5py, pynwb, _ = map(pytest.importorskip, ["h5py", "pynwb", "libsonata"])
    monkeypatch.chdir(tmp_path)
    with h5py.File("nodes.h5", "w") as file:
        nodes = file.create_group("nodes/cortex")
        nodes["node_type_id"] = [1, 1, 1]
        nodes.create_group("0")
    with h5py.File("edges.h5", "w") as file:
        edges = file.create_group("edges/cortex_to_cortex")
        edges["source_node_id"], edges["target_node_id"] = [2, 0], [0, 1]
        edges["edge_type_id"] = [1, 1]
        edges["0/syn_weight"], edges["0/delay"] = [0.5, -2.0], [1.5, 3.0]
    recording = pynwb.NWBFile("two units", "test", datetime(2020, 1, 1, tzinfo=UTC))
    for train in ([0.001, 0.004], [0.002]):
        recording.add_unit(spike_times=train)
    with pynwb.NWBHDF5IO("recording.nwb", "w") as file:
        file.write(recording)

    names = run_snippets("experiments.md")
    net, synapses = names["net"], names["synapses"]
    weights = np.asarray(net.read_matrix(synapses, "w"))
    assert weights == pytest.approx(np.array([[0, -0.002, 0], [0, 0, 0], [0.0005, 0, 0]]))
    assert net.delays(synapses) == pytest.approx([0.0015, 0.003])
    spikes = net.record_spikes(names["recorded"])
    net.run(5 * names["ms"])
    assert spikes.i.tolist() == [0, 1, 0]
    assert spikes.t == pytest.approx([0.001, 0.002, 0.004])
