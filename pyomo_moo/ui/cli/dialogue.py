"""`interact` and `explore`."""

from typing import Any

import click

from pyomo_moo.ui.cli import common


@click.command()
@common.driver_options
@common.plot_option
def interact(plot: str | None, **given: Any) -> None:
    """Steer towards the solution you prefer, in the terminal."""
    from pyomo_moo.ui.terminal.session import Session

    write_plot = common.plot_writer(plot)
    model, options = common.open_model(given)
    driver = common.open_driver(model, options, steered=True)
    Session(driver, options.get("journal")).run()
    write_plot(driver)


@click.command()
@common.driver_options
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="The port. Default: a free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def explore(host: str, port: int, no_browser: bool, **given: Any) -> None:
    """Steer towards the solution you prefer, in the browser."""
    from pyomo_moo.ui import explorer  # first, so that a missing extra is reported before any solving

    driver = common.open_driver(*common.open_model(given), steered=True)
    explorer.explore(driver, host=host, port=port, open_browser=not no_browser)
