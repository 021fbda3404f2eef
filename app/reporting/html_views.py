"""Things as HTML, for the report and for notebooks. What is large is cut off, and says so.

All markup comes from templates that escape their values, so a user's text stays text.
"""

import base64
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from adaptgap import __version__
from adaptgap.checkers.verdicts import Verdict
from adaptgap.figures import formats, policy_diagram
from adaptgap.figures.drawings import POINTS, Chart, Drawing
from adaptgap.reporting import tables
from adaptgap.reporting.table_markup import Grid, plain
from adaptgap.runtime.errors import printable
from adaptgap.runtime.numbers import decimal
from adaptgap.theory.model.policy import Policy


def table(thing: object, most: int = 60) -> Markup:
    return Markup(_views.tables(tables.grids_of(thing), most))


def details(verdict: Verdict) -> Markup:
    """The values of a verdict's unknowns, and its measurements."""
    columns = list(dict.fromkeys(name for row in verdict.figures or () for name in row))
    values = Grid(["unknown", "value"], list((verdict.values or {}).items()))
    figures = Grid(columns, [[row.get(name, "") for name in columns] for row in verdict.figures or ()])
    return Markup(_views.tables([grid for grid in (values, figures) if grid.rows], 500))


def image(drawing: Drawing) -> Markup:
    """The figure as an image that needs no other file, at half again its size in print."""
    svg: Any = formats.content(drawing, "svg")
    points = drawing.picture.width * (POINTS if isinstance(drawing.picture, Chart) else 1)
    return Markup(_views.image(drawing.caption, round(1.5 * points), base64.b64encode(svg).decode()))


def display(view: str, thing: object) -> str:
    """The thing in a notebook, by the macro of this name in views.html."""
    return str(_views.literal(getattr(_views, view)(thing)))


def page(**contents: object) -> str:
    return _templates.get_template("report.html").render(version=__version__, **contents)


def _diagram(policy: Policy) -> Drawing:
    """Only the top of a large policy, as a display must not keep the user waiting."""
    return policy_diagram.drawing(policy, "The given", nodes=16, explored=500)


_templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    trim_blocks=True,
    finalize=lambda value: printable(value) if type(value) is str else value,
)
_templates.filters.update(
    {f.__name__.lstrip("_"): f for f in (table, details, image, _diagram, plain, decimal)}
)
_views: Any = _templates.get_template("views.html").module
