"""`methods`."""

import shutil
import textwrap
from itertools import groupby
from typing import Any

import click

from pyomo_moo.methods.registry import all_methods
from pyomo_moo.ui.cli import common
from pyomo_moo.ui.cli.flags import flag_of
from pyomo_moo.ui.output import plain


@click.command()
@common.source_options(required=False)
@common.json_option
def methods(as_json: bool, **given: Any) -> None:
    """List the methods and the preferences that each takes.

    With a MODEL file, the methods that it registers are listed too.
    """
    if given["model"] is not None:
        with common.only_json(as_json):
            common.open_model(given)
    if as_json:
        common.print_json(
            {
                method.name: {
                    "kind": method.kind,
                    "summary": method.summary,
                    "preferences": {
                        name: {"help": preference.help, "required": name not in method.defaults}
                        for name, preference in method.preferences.items()
                    },
                }
                for method in all_methods()
            }
        )
        return
    wrap = textwrap.TextWrapper(
        min(shutil.get_terminal_size().columns, 110), " " * 6, " " * 6, break_on_hyphens=False
    ).fill
    for kind, group in groupby(all_methods(), key=lambda method: method.kind):
        click.secho(plain(kind.capitalize()), bold=True)
        for method in group:
            flags = (f"[{flag_of(name)}]" if name in method.defaults else flag_of(name) for name in method.preferences)
            usage = " ".join(flags)
            click.echo(plain("\n".join(filter(None, [f"  {method.name}", wrap(method.summary), wrap(usage)]))))
        click.echo()
