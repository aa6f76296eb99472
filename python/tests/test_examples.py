"""The examples run as scripts."""

import subprocess
import sys
from pathlib import Path

import pandas as pd


def run(name, *flags):
    script = Path(__file__).parents[2] / "examples" / "python" / f"{name}.py"
    return subprocess.check_output([sys.executable, script, *flags], text=True)


def test_the_transmitter_decides_who_follows_the_driven_neuron(tmp_path):
    (tmp_path / "fly.csv").write_text("pre,post,syn_count,nt_type\nA,B,400,ACH\nA,C,400,GABA\n")
    run("connectome", "--edges", tmp_path / "fly.csv", "--drive", "A", "--out", tmp_path)
    rates = pd.read_csv(tmp_path / "rates.csv", index_col=0)["rate (Hz)"]
    assert 110 < rates["A"] < 190 and rates["B"] > 50 and rates["C"] == 0
