"""Runs an unchanged Brian2 script on our device, whichever device it asks for."""

import argparse
import runpy
import sys
from pathlib import Path


def main() -> None:
    """Takes our own options, and leaves those after the script's name to the script."""
    parser = argparse.ArgumentParser(prog="python -m neuron_runtime", description=__doc__)
    parser.add_argument("--threads", type=int, help="how many threads to use")
    parser.add_argument(
        "--no-fallback", action="store_true", help="raise an error instead of using Brian2's loop"
    )
    parser.add_argument("script", type=Path)
    parser.add_argument("arguments", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    if not options.script.exists():
        parser.error(f"there is no script {options.script}")
    try:
        from .brian2 import take_over
    except ImportError as error:
        sys.exit(str(error))

    take_over(threads=options.threads, fallback=not options.no_fallback)
    sys.argv = [str(options.script), *options.arguments]
    sys.path[0] = str(options.script.resolve().parent)
    runpy.run_path(str(options.script), run_name="__main__")


if __name__ == "__main__":
    main()
