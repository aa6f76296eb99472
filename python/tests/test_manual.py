"""The snippets of the manual run."""

import re
from pathlib import Path


def test_the_snippets_run_one_after_another(tmp_path, monkeypatch):
    text = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    monkeypatch.chdir(tmp_path)
    names = {}
    for snippet in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(snippet, names)
    assert len(names["spikes"]) > 0
