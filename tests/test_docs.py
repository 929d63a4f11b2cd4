"""Every `console` and `python` block of the manual runs, page by page, in an empty folder."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from api.cli.main import main
from docs import commands

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|python)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# A command, with its continuation lines and its here-document.
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*(?:.*<< ?'?(\w+)'?.*\n(?:.*\n)*?\2$|.*))", re.MULTILINE)
NEEDS_NO_SHELL = re.compile(r"shoptwin [\w ./:=,+%@-]+")
LINK = re.compile(r"\]\((?!https?://)([^)#]*)(?:#([^)]*))?\)")


def examples(page):
    for language, text in BLOCK.findall(page.read_text()):
        if language == "python":
            yield [sys.executable, "-c", text]
        else:
            yield from (["bash", "-eo", "pipefail", "-c", command] for command, _ in COMMAND.findall(text))


def run_here(command, monkeypatch):
    monkeypatch.setattr(sys, "argv", shlex.split(command))
    with pytest.raises(SystemExit) as ended:
        main()
    assert ended.value.code == 0, command


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    """A process takes a second to start, so only the README's commands always get one of their own."""
    launcher = tmp_path / "bin" / "shoptwin"
    launcher.parent.mkdir()
    launcher.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m api "$@"\n')
    launcher.chmod(0o755)
    path = f"{launcher.parent}{os.pathsep}{os.environ['PATH']}"
    monkeypatch.delenv("SHOPTWIN_DB", raising=False)
    monkeypatch.chdir(tmp_path)
    environment = {**os.environ, "PATH": path, "PYTHONPATH": str(ROOT)}
    for example in examples(page):
        if page.name != "README.md" and NEEDS_NO_SHELL.fullmatch(example[-1]):
            run_here(example[-1], monkeypatch)
        else:
            done = subprocess.run(example, env=environment, capture_output=True, text=True, check=False)
            assert done.returncode == 0, f"{example[-1]}\n{done.stdout}\n{done.stderr}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in LINK.findall(page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_command_reference_is_current():
    assert commands.PAGE.read_text() == commands.page(), "run: python -m docs.commands"
