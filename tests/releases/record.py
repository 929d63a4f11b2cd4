"""Have an installed release write the fixtures that today's code is tested against.

    python -m tests.releases.record path/to/release/bin/python [PART ...]

They go into a folder named for its version. Record again only to add cases: the old ones must come out alike.
The release needs httpx and psycopg beside it. `stored` also needs SHOPTWIN_TEST_POSTGRES and pg_dump.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests.databases import empty_database

HERE = Path(__file__).resolve().parent
PARTS = ("seeded", "forms", "stored", "client", "interface")
RECORDER = """
import importlib, importlib.metadata, pathlib, sys
folder = pathlib.Path(sys.argv[1], importlib.metadata.version("shoptwin"))
folder.mkdir(exist_ok=True)
importlib.import_module("tests.releases." + sys.argv[2]).record(folder)
"""


def record(python, part):
    """The recorder runs from a copy, where the checkout's packages cannot stand in for the release's."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        shutil.copytree(HERE.parent, Path(scratch, "tests"))
        if part == "stored":
            environment["EMPTY_POSTGRES"] = stack.enter_context(empty_database("postgres", None))
        subprocess.run([python, "-c", RECORDER, HERE, part], cwd=scratch, env=environment, check=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("python", type=Path, help="the interpreter that has the release installed")
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"any of {', '.join(PARTS)}")
    arguments = parser.parse_args()
    for part in arguments.parts:
        record(arguments.python.absolute(), part)


if __name__ == "__main__":
    main()
