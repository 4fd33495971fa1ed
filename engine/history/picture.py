"""A control chart as a picture."""

import io
import warnings

import numpy as np

from ..language.mistakes import InputError
from ..report import notation
from ..report.plots import ALARM, GREY, INK, Scale, as_svg, drawing
from .control import Chart
from .series import YEAR


def draw_chart(chart: Chart, format: str) -> bytes:
    if format not in ("png", "svg", "pdf"):
        raise InputError.at("--plot", "end the picture's name in .png, .svg or .pdf")
    from matplotlib import dates

    series, flagged = chart.series, np.array(list(map(bool, chart.flags)))
    scale = Scale(notation.in_words(series.result), series.unit, series.values)
    margin = 0.03 * float(series.years[-1]) or 1 / 365
    along = np.linspace(-margin, series.years[-1] + margin, 100)
    start = dates.date2num(series.runs[0].date)  # type: ignore[no-untyped-call]
    days, when = (start + years * (YEAR.total_seconds() / 86400) for years in (along, series.years))
    lower, centre, upper = map(scale.along, chart.lines(along))
    baseline = np.isin(np.arange(len(when)), chart.baseline)
    with drawing(3.8, {"font.family": "DejaVu Sans", "font.size": 8}) as figure:
        axes = figure.subplots()
        axes.fill_between(days, lower, upper, color=INK, alpha=0.06, lw=0)
        axes.plot(days, centre, color=GREY, lw=0.9, label="centre")
        axes.plot(days, lower, "--", color=ALARM, lw=0.9, label="99.73 % limits")
        axes.plot(days, upper, "--", color=ALARM, lw=0.9)
        for label, chosen, marker, edge, face in (
            ("baseline", baseline & ~flagged, "o", INK, INK),
            ("later", ~baseline & ~flagged, "o", INK, "white"),
            ("out of control", flagged, "D", ALARM, ALARM),
        ):
            if chosen.any():
                heights = scale.along(series.values[chosen])
                axes.plot(when[chosen], heights, marker, ms=4.5, mec=edge, mfc=face, label=label)
        ticks = dates.AutoDateLocator()  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(ticks)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(ticks))  # type: ignore[no-untyped-call]
        axes.set(ylabel=str(scale), xlim=(days[0], days[-1]), title=_title(chart))
        figure.legend(loc="outside lower center", ncols=5)
        if format == "svg":
            return as_svg(figure, transparent=False).encode()
        picture = io.BytesIO()
        warnings.filterwarnings("error", "Glyph")
        try:
            figure.savefig(picture, format=format, dpi=200, metadata={"CreationDate": None})
        except UserWarning:
            raise InputError.at(
                "--plot", "the font lacks a character of a name; draw a .svg instead"
            ) from None
        return picture.getvalue()


def _title(chart: Chart) -> str:
    runs = chart.series.runs
    names = [name for name in ("item", "serial") if len({run.label(name) for run in runs}) == 1]
    parts = ["SIMULATED" * runs[0].simulated, "Control chart", *(runs[0].label(name) for name in names)]
    if chart.decay is not None:
        parts.append(f"{'fitted' if chart.decay == 'fit' else 'stated'} decay {yearly(chart)}")
    return " · ".join(filter(None, parts))


def yearly(chart: Chart) -> str:
    loss, u = chart.yearly_loss
    return f"{notation.percent(loss)} a year" + (f" (u = {notation.percent(u)})" if u else "")
