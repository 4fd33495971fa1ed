"""The commands new, schema and show."""

import typer

app = typer.Typer()
