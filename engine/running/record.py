"""A run's folder: the files that it keeps, and all that can be derived from them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from ..evaluation.carried import Carried, linearised
from ..evaluation.estimates import Correlated, Estimate, Frozen
from ..evaluation.functions import FUNCTIONS
from ..language.files import Files
from ..language.loading import load
from ..language.mistakes import InputError, Place, suggestion
from ..language.station import load_station
from . import journal
from .journal import Entry, Lines, digest, write_whole
from .machine import Machine, OutOfStep
from .plan import Plan, Setup, make_plan
from .true_values import TrueValues

RESULTS = "results.json"


class Named(Frozen):
    id: str
    version: str
    title: str


class Record(Frozen):
    """What a run came to. ``results.json`` holds the same, but for the folder."""

    format: int = 1
    status: str
    """completed, rejected, aborted, failed, refused, or interrupted if the journal has no end."""
    reason: str = ""
    folder: Path = Field(serialization_alias="record")
    simulated: bool
    procedure: Named | None
    station: str | None
    started: str
    ended: str | None
    restarts: int = 0
    details: dict[str, str] = Field({})
    choices: dict[str, str] = Field({})
    results: dict[str, Estimate] = Field({})
    tables: dict[str, list[dict[str, Estimate]]] = Field({})
    correlations: list[Correlated] = Field([])
    warnings: list[str] = Field([])
    data: dict[str, Any] = Field({})
    """What was understood of each data file."""

    def as_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", by_alias=True)


def kept_files(plan: Plan) -> dict[str, bytes]:
    """The procedure and the station, each file under its place in a run's folder."""
    parts = {"procedure": plan.procedure.files, **({"station": plan.station.files} if plan.station else {})}
    return {
        f"{part}/{key}": content for part, files in parts.items() for key, content in files.contents.items()
    }


def summarise(folder: Path, start: Entry, machine: Machine | None, ending: Entry | None) -> Record:
    """``machine`` is None for a run that was refused before there was one."""
    heading = {
        "status": ending["status"] if ending else "interrupted",
        "reason": ending["reason"]
        if ending
        else "the journal has no end; 'knudsen resume' goes on with the run",
        "folder": folder,
        "simulated": start["simulated"],
        "procedure": start["procedure"],
        "station": start["station"],
        "started": start["utc"],
        "ended": ending["utc"] if ending else None,
    }
    if not machine:
        return Record(**heading)
    setup, found, warnings = machine.plan.setup, dict[str, Any](), machine.warnings
    if ending and (results := machine.results):
        results.add_truth(start.get("truth", {}))
        try:
            if setup.simulate and machine.plan.station:
                results.add_row_truth(TrueValues(machine.plan.station, setup.seed, setup.settings).of_row)
            if setup.monte_carlo is None:
                results.probe_linearity()
            else:
                results.add_monte_carlo(setup.monte_carlo or None, setup.seed)
        except InputError as error:
            warnings.append(str(error))
        found = {
            "results": results.values(),
            "tables": results.tables(),
            "correlations": results.correlations(),
        }
        warnings += results.warnings
    warnings += (f"Started with an overdue calibration: {text}" for text in start.get("overdue", ()))
    data = {name: understood.as_json() for name, understood in machine.plan.understood.items()}
    return Record(
        **heading,
        **found,
        restarts=machine.restarts,
        details=setup.details,
        choices=machine.plan.chosen,
        warnings=list(dict.fromkeys(warnings)),
        data=data,
    )


def save(record: Record, *, synced: bool) -> None:
    content = record.model_dump_json(indent=1, exclude={"folder"})
    write_whole(record.folder / RESULTS, f"{content}\n".encode(), synced=synced)


@dataclass
class Replay:
    """A stored run, with the machine brought to where its journal ends."""

    folder: Path
    start: Entry
    last: Entry
    lines: Lines
    machine: Machine | None

    def record(self) -> Record:
        ending = self.machine.ending if self.machine else self.last if self.last["kind"] == "end" else None
        return summarise(self.folder, self.start, self.machine, ending)


def replay(folder: Path, witness: Callable[[Plan], Callable[[Entry], None]] | None = None) -> Replay:
    """Check the chain and the stored files, and feed the journal to a new machine.

    ``witness`` is given the plan, and what it returns is shown each entry.
    """
    lines = Lines(folder)
    entries = iter(lines)
    start = last = _start(entries, lines)
    try:
        plan = _stored_plan(folder, start) if start["setup"] else None
        machine = Machine(plan) if plan else None
        see = witness(plan) if witness and plan else None
        for last in entries:
            if machine:
                machine.feed(last)
            if see:
                see(last)
    except (OutOfStep, LookupError, TypeError, ValidationError) as error:
        cause = error if isinstance(error, OutOfStep) else "this line lacks something that it must have"
        raise InputError.at(
            Place(str(lines.path), lines.count), f"the run cannot be replayed: {cause}"
        ) from None
    return Replay(folder, start, last, lines, machine)


def _start(entries: Iterator[Entry], lines: Lines) -> Entry:
    start = next(entries, None)
    if not start or start["kind"] != "start":
        raise InputError.at(str(lines.path), "the run never started, and nothing was moved; start a new one")
    if start.get("format") != journal.FORMAT:
        raise InputError.at(str(lines.path), "this journal is of a later format; upgrade Knudsen")
    return start


def _stored_plan(folder: Path, start: Entry) -> Plan:
    contents = {}
    for name, expected in start["files"].items():
        path = folder / name
        if not path.resolve().is_relative_to(folder.resolve()) or not path.is_file():
            raise InputError.at(str(path), "this file of the run is missing; restore it from a copy")
        contents[name] = path.read_bytes()
        if digest(contents[name]) != expected:
            raise InputError.at(
                str(path), "this file has changed since the run began; restore it from a copy"
            )
    setup = Setup.model_validate(start["setup"])
    procedure = load(Files.stored(folder / "procedure", setup.procedure), FUNCTIONS)
    station = load_station(Files.stored(folder / "station", setup.station)) if setup.station else None
    return make_plan(procedure, station, setup, contents)


def open_record(folder: str | Path) -> Record:
    """Derive a run's record afresh from its journal. Raises InputError if the folder was tampered with."""
    return replay(Path(folder)).record()


def carried_from(folder: Path, result: str) -> Carried:
    """One result of a completed run, to be an input of another."""
    stored = replay(folder)
    machine = stored.machine
    if not (machine and machine.results and machine.ending and machine.ending["status"] == "completed"):
        raise InputError.at(str(folder), "this run was not completed, so it has no results to take")
    procedure = machine.plan.procedure
    if result not in procedure.values:
        raise InputError.at(
            str(folder), f"this run has no result {result}; {suggestion(result, procedure.values)}"
        )
    node = machine.results.node(result)
    terms, correlations = linearised(machine.model, node)
    return Carried(
        run=machine.plan.setup.run,
        result=result,
        procedure=f"{procedure.file.id} {procedure.file.version}",
        journal=stored.lines.head,
        simulated=stored.start["simulated"],
        value=machine.model.tape.value(node),
        unit=procedure.values[result].unit.dimension.unit,
        terms=terms,
        correlations=correlations,
    )
