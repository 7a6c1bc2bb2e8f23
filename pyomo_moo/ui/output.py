"""What the command line and the terminal dialogue print."""

from collections.abc import Sequence

import click

from pyomo_moo.core.solution import Solution
from pyomo_moo.core.text import Table, printable
from pyomo_moo.interactive.driver import Driver

_BAR = 20


def plain(message: object) -> str:
    """A message that may quote the user's text, with nothing in it for the terminal to obey."""
    return "\n".join(map(printable, str(message).split("\n")))


def show(table: object) -> None:
    """Print a Table, or anything that prints as one, with its title in bold."""
    title, _, body = (table.text() if isinstance(table, Table) else str(table)).partition("\n")
    click.echo(f"{click.style(title, bold=True)}\n{body}\n")


def ranges_table(driver: Driver, title: str) -> Table:
    """Each objective of the current solution between its ideal and its nadir."""
    ideal, nadir, rows = driver.ideal, driver.nadir, []
    for name, value in driver.current.objectives.items():
        width = nadir[name] - ideal[name]
        place = round(_BAR * min(max((value - ideal[name]) / width, 0), 1)) if width else 0
        rows.append(
            [name, driver.senses[name], value, ideal[name], "-" * place + "O" + "-" * (_BAR - place), nadir[name]]
        )
    worst = "nadir" if driver.nadir_status != "estimated" else "nadir (est.)"
    return Table(title, ["objective", "sense", "value", "ideal", "", worst], rows)


def candidates_table(candidates: Sequence[Solution], current: Solution) -> Table:
    rows = [
        [
            f"{number}{' (current)' if candidate is current else ''}",
            *candidate.objectives.values(),
            candidate.efficiency,
        ]
        for number, candidate in enumerate(candidates, 1)
    ]
    return Table("Candidates", ["", *current.objectives, "efficiency"], rows)


def variables_table(solution: Solution, search: str = "", most: int | None = 20) -> Table:
    """If they do not all fit, the first that are not zero."""
    found = [[name, value] for name, value in solution.variables.items() if search.lower() in name.lower()]
    rows = found if most is None or len(found) <= most else [row for row in found if row[1]][:most]
    title = "Variables" if len(rows) == len(found) else f"Variables ({len(rows)} non-zero of {len(found)})"
    return Table(title, ["name", "value"], rows)
