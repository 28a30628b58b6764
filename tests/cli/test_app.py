import subprocess
import sys

import pytest

from termfit.cli.app import COMMANDS


def imported_by(*words):
    program = (
        "import sys; from termfit.cli.app import main\n"
        "try: main()\n"
        "finally: print(*sys.modules, file=sys.stderr)"
    )
    run = subprocess.run([sys.executable, "-c", program, *words], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return set(run.stderr.split())


def test_the_help_imports_none_of_the_numerics():
    assert not {"numpy", "pandas", "matplotlib"} & imported_by("--help")


def test_a_command_imports_no_other():
    commands = {f"termfit.cli.{name}" for name in COMMANDS}
    assert commands & imported_by("history", "--help") == {"termfit.cli.history"}


def test_the_help_lists_every_command(cli):
    listed = cli("--help").out.partition("Commands:")[2].split()
    assert set(COMMANDS) <= set(listed)


@pytest.mark.parametrize("command", ["richcheap", "history"])
def test_a_commands_own_options_come_before_those_for_odd_files(cli, command):
    said = cli(command, "--help").out
    assert said.index("\n  --show") < said.index("\n  --sheet")
