"""Plans as pictures: in the terminal, or in a file with matplotlib."""

import itertools
import shutil
from collections.abc import Iterable
from datetime import tzinfo
from pathlib import Path

from satconsole.cli.output import ascii_only, say, show
from satconsole.common.errors import InputError, missing_extra
from satconsole.common.text import counted
from satconsole.common.times import local
from satconsole.environment.environment import Environment
from satconsole.pointing.study import PassStudy

_CHART_ROWS = 22
_MOST_PASSES_IN_A_FILE = 24


def _heading(study: PassStudy, zone: tzinfo | None) -> str:
    return f"{study.pass_.name}, {local(study.track.times_s[0], zone)}: {study.summary()}"


def print_charts(studies: Iterable[PassStudy], environment: Environment) -> None:
    from satconsole.tui.drawing.canvas import Canvas, ascii_cell
    from satconsole.tui.drawing.chart import draw_charts, study_charts

    for study in studies:
        canvas = Canvas.blank(shutil.get_terminal_size().columns - 1, _CHART_ROWS, ascii_only())
        start, end = (
            local(time_s, environment.zone, "%H:%M:%S %Z")
            for time_s in study.track.times_s[[0, -1]]
        )
        draw_charts(canvas, study_charts(study), start, end)
        lines = (canvas.row_text(y).rstrip() for y in range(canvas.height))
        show(
            "\n".join(
                [
                    _heading(study, environment.zone),
                    *(
                        "".join(map(ascii_cell, line)) if canvas.is_ascii else line
                        for line in lines
                    ),
                    "",
                ]
            )
        )


def save_figure(studies: Iterable[PassStudy], path: Path, zone: tzinfo | None) -> list[PassStudy]:
    """A row of plots for each pass. Gives the studies back."""
    if path.suffix.lower() not in (".png", ".pdf"):
        raise InputError(f"Cannot tell the format of {path}. End its name in .png or .pdf.")
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_extra("Saving a plot", "matplotlib", "plot") from None
    studies = list(itertools.islice(studies, _MOST_PASSES_IN_A_FILE + 1))
    if not 0 < len(studies) <= _MOST_PASSES_IN_A_FILE:
        raise InputError(
            f"A file takes 1 to {_MOST_PASSES_IN_A_FILE} passes. Change --hours or --min-elevation."
        )
    figure = Figure(figsize=(13, 3 * len(studies)), layout="constrained")
    for study, row in zip(
        studies, figure.subfigures(len(studies), squeeze=False)[:, 0], strict=True
    ):
        row.suptitle(_heading(study, zone), parse_math=False)
        minutes = (study.track.times_s - study.track.times_s[0]) / 60
        azimuth, elevation, error = row.subplots(1, 3)
        for axes, ideal_deg, actual_deg in zip(
            (azimuth, elevation), study.track[1:], study.flown[1:], strict=True
        ):
            axes.plot(minutes, ideal_deg, ".", markersize=1.5, label="satellite")
            axes.plot(minutes, actual_deg, linewidth=1, label="mount")
        error.plot(minutes, study.errors_deg, color="tab:green", linewidth=1, label="error")
        error.axhline(
            study.mount.beamwidth_deg / 2, color="tab:red", linestyle="--", label="half the beam"
        )
        for axes, title in ((azimuth, "Azimuth"), (elevation, "Elevation"), (error, "Error")):
            axes.set(xlabel="Minutes", ylabel=f"{title} (°)")
            axes.legend()
    figure.savefig(path)
    say(f"Drew {counted(len(studies), 'pass', 'passes')} in {path}.")
    return studies
