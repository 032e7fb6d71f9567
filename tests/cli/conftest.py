import shlex

import pytest

from nogood.cli import main


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run a command line in an empty folder, and give its exit code, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        code = main(shlex.split(line))
        return code, *capsys.readouterr()

    return run
