"""The copies that a run keeps of its procedure, station, approvals and data."""

from collections.abc import Mapping
from pathlib import Path

from ..evaluation.functions import FUNCTIONS
from ..language.files import Files
from ..language.loading import load
from ..language.mistakes import InputError
from ..language.procedure import Procedure
from ..language.station import Station, load_station
from .journal import Entry, digest
from .plan import Plan, Setup, make_plan

Loaded = dict[tuple[object, ...], tuple[Procedure, Station | None]]
"""Procedures and stations by their files' hashes. An archive has many runs of few."""


def kept_files(procedure: Procedure, station: Station | None) -> dict[str, bytes]:
    """The procedure and the station, each file under its place in a run's folder."""
    parts = {"procedure": procedure.files, **({"station": station.files} if station else {})}
    return {
        f"{part}/{key}": content for part, files in parts.items() for key, content in files.contents.items()
    }


def read_files(folder: Path, hashes: Mapping[str, str]) -> dict[str, bytes]:
    contents, within = {}, folder.resolve()
    for name, expected in hashes.items():
        path = folder / name
        try:
            if not path.resolve().is_relative_to(within) or not path.is_file():
                raise InputError.at(str(path), "this file of the run is missing; restore it from a copy")
            contents[name] = path.read_bytes()
        except OSError as error:
            raise InputError.at(
                str(path), f"this file of the run cannot be read ({error.strerror})"
            ) from None
        if digest(contents[name]) != expected:
            raise InputError.at(
                str(path), "this file has changed since the run began; restore it from a copy"
            )
    return contents


class _Kept(Files):
    def shown(self, key: str) -> str:
        """Without the folder, so that a record reads the same wherever the run is moved."""
        return key


def kept_plan(folder: Path, start: Entry, contents: Mapping[str, bytes], loaded: Loaded) -> Plan:
    setup = Setup.model_validate(start["setup"])
    hashes = (each for each in start["files"].items() if each[0].startswith(("procedure/", "station/")))
    if (key := (setup.procedure, setup.station, *hashes)) not in loaded:
        procedure = load(_Kept.stored(folder / "procedure", setup.procedure), FUNCTIONS)
        station = load_station(_Kept.stored(folder / "station", setup.station)) if setup.station else None
        for name, content in kept_files(procedure, station).items():
            if content != contents.get(name):
                raise InputError.at(str(folder / name), "the journal does not vouch for this file")
        loaded[key] = procedure, station
    return make_plan(*loaded[key], setup, contents)
