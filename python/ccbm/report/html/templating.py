"""The templates, in which whatever is filled in stays text."""

from importlib.resources import files
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from ccbm.report.charts.axis import Axis
from ccbm.report.charts.chart import Chart, Series
from ccbm.text import decisions, words
from ccbm.text.page import parts

_FOLDER = files(__package__) / "templates"
_MARKS_ON_A_DESK, _MARKS_ON_A_PHONE = 9, 5


def rendered(template: str, **content: Any) -> str:
    """A template, filled in."""
    return _ENVIRONMENT.get_template(template).render(content)


def compile_templates() -> None:
    """Do ahead of time what the first page would otherwise wait for."""
    for file in _FOLDER.iterdir():
        _ENVIRONMENT.get_template(file.name)


def percent(value: float) -> str:
    """A position or a length in a style sheet."""
    return f"{round(value, 2):g}%"


def marks_of(axis: Axis) -> dict[str, Any]:
    """The marks of a level axis: `wide` for a desk and for paper, and `narrow` for a phone."""
    (wide, caption), (narrow, narrow_caption) = map(axis.marks, (_MARKS_ON_A_DESK, _MARKS_ON_A_PHONE))
    return {"wide": wide, "narrow": narrow if narrow_caption == caption else wide, "caption": caption}


def outline(series: Series, chart: Chart) -> str:
    """An SVG path through the points, in percent of the chart from its top left corner."""
    corners = (f"{chart.across.at(x):g} {100 - chart.up.at(y):.4g}" for x, y in series.points)
    return f"M{'L'.join(corners)}"


_ENVIRONMENT = Environment(
    loader=FunctionLoader(lambda name: (_FOLDER / name).read_text("utf-8")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_FILTERS = (percent, marks_of, outline, parts, decisions.rota_title, decisions.days_text)
_WORDS = (words.number, words.figure, words.amount, words.confidence, words.counted, words.capitalised)
_ENVIRONMENT.filters |= {function.__name__: function for function in (*_FILTERS, *_WORDS)}
