"""The commands approve, diff and verify."""

import typer

app = typer.Typer()
