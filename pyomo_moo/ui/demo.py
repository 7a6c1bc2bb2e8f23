"""`make demo`: a decision maker steers an energy system, and then a truss, to the design they prefer."""

import time
from typing import Any

import click

from pyomo_moo.core.solution import MEANING
from pyomo_moo.examples import energy, truss
from pyomo_moo.interactive.driver import Driver
from pyomo_moo.ui.output import candidates_table, ranges_table, show, variables_table


def _open(model: Any, introduction: str) -> Driver:
    click.secho(f"\n{introduction}\n", bold=True, fg="cyan")
    driver = Driver(model)
    show(driver.payoff)
    show(ranges_table(driver, "The neutral compromise"))
    return driver


def _ask(driver: Driver, wish: str, method: str, **preferences: Any) -> None:
    click.secho(f'"{wish}"', fg="cyan")
    arguments = ", ".join(f"{name}={value!r}" for name, value in preferences.items())
    click.echo(f">>> driver.step({method!r}, {arguments})")
    began = time.perf_counter()
    solution = driver.step(method, **preferences)
    show(ranges_table(driver, f"{MEANING[solution.efficiency].capitalize()}, in {time.perf_counter() - began:.3f} s"))
    if len(driver.candidates) > 1:
        show(candidates_table(driver.candidates, solution))


def steer_energy(hours: int = 500) -> Driver:
    model = energy.create_model(hours)
    driver = _open(
        model,
        f"A regional power system: {model.nvariables():,} variables, linear.\n"
        "Cost is in million EUR a year, CO2 in thousand tonnes a year, land in square kilometres.",
    )
    wish = {"cost": 450, "co2": 1000, "land": 30}
    _ask(driver, "Ideally 450 million, 1,000 thousand tonnes and 30 km2.", "asf", reference_point=wish)
    classes = {"cost": "keep", "co2": ("improve", 800), "land": ("worsen", 60)}
    _ask(driver, "CO2 is still too high. Keep the cost, and take up to 60 km2.", "nimbus", classes=classes)
    _ask(driver, "What if all three matter, but CO2 twice as much?", "tchebycheff", weights=(1, 2, 1))
    bounds = {"co2": 1000, "land": 55}
    wish_in_words = "Now I know my limits: the cheapest system within 1,000 thousand tonnes and 55 km2."
    _ask(driver, wish_in_words, "epsilon_constraint", objective="cost", bounds=bounds)
    show(variables_table(driver.current, "capacity"))
    return driver


def steer_truss() -> Driver:
    driver = _open(truss.create_model(), "A four-bar truss: nonlinear, solved by the embedded Ipopt.")
    _ask(driver, "Ideally a volume of 1,600 and a displacement of 0.01.", "guess", reference_point=(1600, 0.01))
    classes = {"volume": ("improve", 1500), "displacement": ("worsen", 0.02)}
    _ask(driver, "Lighter, please. It may bend up to 0.02.", "rd", classes=classes)
    show(variables_table(driver.current))
    return driver


if __name__ == "__main__":
    steer_energy()
    steer_truss()
    click.echo("Your turn: `.venv/bin/pyomo-moo interact example:energy`, or `make explore` for the browser.")
