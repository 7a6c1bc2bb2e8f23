"""Adds `pyomo moo`. Every `pyomo` command imports this module, which also makes `--transform=moo.scalarize` known."""

from collections.abc import Sequence
from typing import Any

from pyomo.scripting.pyomo_parser import add_subparser


def _run(_options: Any, arguments: Sequence[str]) -> None:
    from pyomo_moo.ui.cli import main

    main(list(arguments), prog_name="pyomo moo")


add_subparser("moo", func=_run, add_help=False, help="Multi-objective optimisation; see `pyomo moo --help`.")
