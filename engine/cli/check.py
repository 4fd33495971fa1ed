"""``knudsen check`` and ``knudsen list``"""

from typing import Annotated

import typer

from ..language.mistakes import InputError
from .output import VERDICT_AGAINST, AsJson, print_json, refusing_bad_input, terminal
from .run import Procedure, Station


def check(
    procedure: Procedure,
    station: Station = None,
    probe: Annotated[
        bool, typer.Option("--probe", help="Also ask the station's instruments. Nothing moves.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Report every mistake in a procedure, and in a station for it."""
    from ..evaluation.functions import FUNCTIONS
    from ..language.files import Files
    from ..language.loading import load

    warnings: list[str] = []
    answers: list[tuple[str, bool, str]] = []
    with refusing_bad_input(as_json):
        if station:
            from ..running import emergency
            from ..running.finding import find_both
            from ..running.surroundings import check_every_way, overdue

            checked, found = find_both(procedure, station)
            assert found
            check_every_way(checked, found)
            warnings = overdue(checked, found)
            answers = list(emergency.probe(found)) if probe else []
        elif probe:
            raise InputError.at("--probe", "name the station to probe with --station")
        else:
            checked = load(Files.find(procedure), FUNCTIONS)
    file, sound = checked.file, all(answered for _, answered, _ in answers)
    if as_json:
        probed = [{"name": name, "ok": answered, "answer": text} for name, answered, text in answers]
        status = "ok" if sound else "failed"
        print_json(
            {"status": status, "id": file.id, "version": file.version, "warnings": warnings, "probe": probed}
        )
    else:
        typer.echo(
            f"{file.id} {file.version}: no mistakes found" + (f", for station {station}" if station else "")
        )
        for warning in warnings:
            typer.echo(f"Warning: {warning}")
        for name, answered, text in answers:
            typer.echo(f"{'ok' if answered else 'FAILED':>6}  {name}: {text}")
    if not sound:
        raise typer.Exit(VERDICT_AGAINST)


def list_library(as_json: AsJson = False) -> None:
    """Show the library's procedures and stations."""
    from rich.table import Table

    from ..language.files import headings

    shelves = {"procedures": headings(""), "examples": headings("examples"), "stations": headings("stations")}
    if as_json:
        print_json(shelves)
        return
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True)
    for shelf, entries in shelves.items():
        table.add_row(shelf.capitalize(), style="bold")
        for entry in entries:
            table.add_row(f"  {entry['id']}", entry.get("version", ""), entry.get("title", ""))
    terminal().print(table)
