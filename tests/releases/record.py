"""Have an installed release write the fixtures that today's code is tested against.

    python -m tests.releases.record path/to/release/bin/python [PART ...]

They go into a folder named for its version. Record again only to add cases: the old ones must come out alike.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
PARTS = ("seeded",)
RECORDER = """
import importlib, importlib.metadata, pathlib, sys
folder = pathlib.Path(sys.argv[1], importlib.metadata.version("shoptwin"))
folder.mkdir(exist_ok=True)
importlib.import_module("tests.releases." + sys.argv[2]).record(folder)
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("python", type=Path, help="the interpreter that has the release installed")
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"any of {', '.join(PARTS)}")
    arguments = parser.parse_args()
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    for part in arguments.parts:
        # The recorders run from a copy, where the checkout's packages cannot stand in for the release's.
        with tempfile.TemporaryDirectory() as scratch:
            shutil.copytree(HERE, Path(scratch, "tests", "releases"))
            command = [arguments.python.absolute(), "-c", RECORDER, HERE, part]
            subprocess.run(command, cwd=scratch, env=environment, check=True)


if __name__ == "__main__":
    main()
