"""Save one edge list into a folder, in every way that NumPy, pandas and SciPy have."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

EDGES = np.array([[0, 1, 0.5], [3, 2, -1.25], [12, 0, 2], [7, 100, 40]])
FRAME = pd.DataFrame(EDGES, columns=["Pre", "Post", "Weight"]).astype({"Pre": int, "Post": int})

SAVETXT_OPTIONS: list[dict[str, Any]] = [
    {},
    {"delimiter": ","},
    {"delimiter": "\t", "fmt": "%g", "header": "i\tj\tw"},
    {"header": "made by a script\ni,j,w", "footer": "the end"},
    {"header": "Columns: pre post weight\n-----"},
    {"header": "i j w", "comments": "", "fmt": "%8.3f", "newline": "\r\n"},
]
TO_CSV_OPTIONS: list[dict[str, Any]] = [
    {},
    {"index": False},
    {"index": False, "header": False},
    {"sep": ";", "decimal": ",", "encoding": "utf-8-sig"},
    {"sep": "\t", "encoding": "utf-16", "lineterminator": "\r\n"},
    {"sep": " ", "index": False},
    {"decimal": ",", "index": False},
    {"quoting": 1, "float_format": "%.3e"},
]


def main(folder: Path) -> None:
    """Write the files."""
    for code in ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8", "c8", "c16"]:
        values = EDGES[:, :2] if code[0] in "iu" else EDGES
        for endian, name in [("<", "little"), (">", "big")]:
            array = values.astype(endian + code)
            np.save(folder / f"{code}-{name}-rows.npy", np.ascontiguousarray(array))
            np.save(folder / f"{code}-{name}-columns.npy", np.asfortranarray(array))
    np.save(folder / "records.npy", FRAME.to_records(index=False))
    for number, options in enumerate(SAVETXT_OPTIONS):
        np.savetxt(folder / f"savetxt-{number}.txt", EDGES, **options)
    for number, options in enumerate(TO_CSV_OPTIONS):
        FRAME.to_csv(folder / f"pandas-{number}.csv", **options)
        FRAME.to_csv(folder / f"pandas-{number}.csv.gz", **options)
    pd.DataFrame(EDGES).to_csv(folder / "pandas-unnamed.csv")
    matrix = sparse.coo_array((FRAME["Weight"], (FRAME["Pre"], FRAME["Post"])))
    sparse.save_npz(folder / "scipy.npz", matrix)
    sparse.save_npz(folder / "scipy-stored.npz", matrix, compressed=False)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
