"""``knudsen console``"""

import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from .options import Station
from .output import refusing_bad_input

app = typer.Typer()


@app.command()
def console(
    station: Station = None,
    simulate: Annotated[bool, typer.Option("--simulate", help="Run on simulated benches only.")] = False,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free one.")] = 8750,
    procedures: Annotated[Path, typer.Option(metavar="DIR", help="Where your own procedures are.")] = Path(),
    runs: Annotated[Path, typer.Option(metavar="DIR", help="Where runs are kept.")] = Path("runs"),
    laboratory: Annotated[
        Path | None,
        typer.Option(metavar="FILE", envvar="KNUDSEN_LABORATORY", help="For certificates, as in 'report'."),
    ] = None,
    token_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default, console-token among your settings.")
    ] = None,
) -> None:
    """Serve the operator's page to a browser on this computer."""
    from ..console.catalogue import Catalogue
    from ..console.guard import kept_token
    from ..console.routes import Console
    from ..console.runs import Runs
    from ..console.serving import serving
    from ..report.laboratory import load_laboratory

    with refusing_bad_input(as_json=False), suppress(KeyboardInterrupt):
        if laboratory:
            load_laboratory(laboratory)
        served = Console(Catalogue(procedures, station, simulate), Runs(runs), laboratory)
        token = kept_token(token_file or Path(typer.get_app_dir("knudsen")) / "console-token")
        with serving(served, port, token) as address:
            typer.echo(address)
            typer.echo("Open that address in a browser. Ctrl-C closes the console; its runs go on.", err=True)
            while True:
                time.sleep(3600)
