"""Runs the command line, in this process where that is enough."""

import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner

from pyomo_moo.ui.cli import main

BIN = Path(sys.executable).parent


def invoke(*arguments, typed=None):
    return CliRunner().invoke(main, list(map(str, arguments)), input=typed, catch_exceptions=False)


def run(program, *arguments, **options):
    return subprocess.run([BIN / program, *map(str, arguments)], capture_output=True, text=True, **options)


def refusal(*arguments):
    result = invoke(*arguments)
    assert result.exit_code != 0
    assert result.stdout == ""
    return result.stderr
