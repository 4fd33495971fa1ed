"""The commands report and history."""

import typer

app = typer.Typer()
