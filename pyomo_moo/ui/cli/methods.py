"""`methods`."""

import shutil
import textwrap
from itertools import groupby

import click

from pyomo_moo.methods.registry import all_methods
from pyomo_moo.ui.cli import common
from pyomo_moo.ui.cli.flags import flags_of
from pyomo_moo.ui.model_files import load_model
from pyomo_moo.ui.output import plain


@click.command()
@click.argument("model", required=False)
@click.argument("data", required=False)
@common.json_option
def methods(model: str | None, data: str | None, as_json: bool) -> None:
    """List the methods and the preferences that each takes.

    With a MODEL file, the methods that it registers are listed too.
    """
    if model is not None:
        with common.only_json(as_json):
            load_model(model, data)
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
            flags = ("[{}]" if name in method.defaults else "{}" for name in method.preferences)
            usage = " ".join(
                shape.format(flags_of(name)[0]) for shape, name in zip(flags, method.preferences, strict=True)
            )
            click.echo(plain("\n".join(filter(None, [f"  {method.name}", wrap(method.summary), wrap(usage)]))))
        click.echo()
