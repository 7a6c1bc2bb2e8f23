"""The tab of the dialogues: a choice of three, or the panel of the one that is under way."""

from typing import Any

from dash import html

from pyomo_moo.ui.explorer import bars, cuts_panel, nautilus_panel, walk_panel, widgets
from pyomo_moo.ui.explorer.request import Action, Request
from pyomo_moo.ui.explorer.view import View

# By the name that the driver's history gives each dialogue.
PANELS = {"nautilus": nautilus_panel, "utopian_walk": walk_panel, "tradeoff_cuts": cuts_panel}


def draw(view: View) -> list[Any]:
    if view.dialogue is None:
        return _choice(view)
    panel = PANELS[view.dialogue.method]
    ways_out = [
        widgets.button("Step back", "step_back", style="small", disabled=not view.dialogue.moves),
        widgets.button("Leave", "leave", style="small"),
    ]
    heading = html.Div([html.H3(panel.TITLE), html.Div(ways_out)], className="heading")
    return [heading, *panel.draw(view, view.dialogue), view.notice("dialogues")]


def _choice(view: View) -> list[Any]:
    offers = []
    for name, panel in PANELS.items():
        start = widgets.button("Start", f"open_{name}", style="default", spoken=f"Start: {panel.TITLE}")
        controls = html.Div([*panel.options(view), start], className="fields")
        offers.append(widgets.form(html.H3(panel.TITLE), widgets.hint(panel.PITCH), controls, name=name))
    return [bars.readings(view), view.notice("dialogues"), html.Div(offers, className="offers")]


def _step_back(request: Request) -> None:
    request.dialogue(*PANELS).undo()


def _leave(request: Request) -> None:
    """Any other step ends a dialogue, and undoing that step takes it up again."""
    request.driver.select(request.driver.current)


_RUNS = {"step_back": _step_back, "leave": _leave, **nautilus_panel.RUNS, **walk_panel.RUNS, **cuts_panel.RUNS}
ACTIONS = {name: Action(run, "dialogues") for name, run in _RUNS.items()}
