"""The options that settle how a data file is read. Each is named as its field of ``datafiles.Options``."""

from typing import Annotated

import typer

Decimal = Annotated[
    str | None, typer.Option("--decimal", metavar="point|comma", help="The data file's decimal mark.")
]
Separator = Annotated[
    str | None,
    typer.Option("--separator", metavar="comma|semicolon|tab|bar|space", help="What separates its columns."),
]
DateOrder = Annotated[
    str | None, typer.Option("--date-order", metavar="dmy|mdy|ymd", help="How it writes dates.")
]
TimeZone = Annotated[
    str | None,
    typer.Option("--time-zone", metavar="ZONE", help="The zone of its clock times, such as Europe/Berlin."),
]
Encoding = Annotated[str | None, typer.Option("--encoding", metavar="NAME", help="Such as cp1250.")]
Sheet = Annotated[
    str | None, typer.Option("--sheet", metavar="SHEET", help="A workbook's sheet, by name or number.")
]
Lines = Annotated[
    str | None, typer.Option("--lines", metavar="FIRST..LAST", help="Read only these lines of the file.")
]
Missing = Annotated[
    list[float] | None,
    typer.Option("--missing", metavar="NUMBER", help="A number that stands for no reading. May be repeated."),
]
