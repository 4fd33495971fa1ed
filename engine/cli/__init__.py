"""The command line. Each command parses, calls and prints, and imports the heavy parts only when it runs."""

import io
import sys

import typer

from . import convert

app = typer.Typer(
    help="Run vacuum and leak calibrations from YAML procedures.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _group() -> None:
    pass


# A quantity may be negative, and must then not be taken for an option.
app.command(context_settings={"ignore_unknown_options": True})(convert.convert)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    app(prog_name="knudsen")
