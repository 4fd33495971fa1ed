"""``knudsen convert``"""

from typing import Annotated

import typer

from ..language import quantities
from ..language.mistakes import InputError
from ..language.units import UnitError
from .output import AsJson, print_json, refusing_bad_input


def convert(
    quantity: Annotated[str, typer.Argument(help='Such as "1e-7 atm cm3/s @ 0 °C".')],
    unit: Annotated[str, typer.Argument(help='Such as "mol/s".')],
    as_json: AsJson = False,
) -> None:
    """Write a quantity in another unit."""
    with refusing_bad_input(as_json):
        try:
            value = quantities.convert(quantity, unit)
        except UnitError as error:
            raise InputError.at("", str(error)) from None
    if as_json:
        print_json({"value": value, "unit": unit})
    else:
        typer.echo(f"{value:.10g} {unit}")
