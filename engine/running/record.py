"""A run's folder: the files that it keeps, and all that can be derived from them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

from pydantic import Field

from ..evaluation.carried import Carried, linearised
from ..evaluation.estimates import Correlated, Estimate, Frozen
from ..evaluation.functions import FUNCTIONS
from ..language.files import Files
from ..language.loading import load
from ..language.mistakes import InputError, Place, suggestion
from ..language.procedure import Procedure
from ..language.station import Station, load_station
from . import journal, seals
from .admission import approval_at
from .amendments import Amendment
from .approvals import Approval, digest_of
from .journal import Entry, Lines, digest, write_whole
from .machine import Machine, OutOfStep
from .plan import Plan, Setup, make_plan
from .retracing import CannotServe, follow, traced
from .signatures import Statement
from .true_values import TrueValues

__all__ = ["CannotServe", "Record", "Replay", "carried_from", "open_record", "recompute", "replay"]

RESULTS = "results.json"

Loaded = dict[tuple[object, ...], tuple[Procedure, Station | None]]
"""Procedures and stations by their files' hashes. An archive has many runs of few."""


class Named(Frozen):
    id: str
    version: str
    title: str


class Overrides(Frozen):
    """What the person who started the run decided."""

    overdue: list[str] = Field(default=[])
    """Each overdue calibration, with the reason for going ahead."""
    settings: dict[str, str] = Field(default={})
    """What --set gave."""
    earlier: dict[str, str] = Field(default={})
    """For each input that --from gave, the run and its result."""


class Record(Frozen):
    """What a run came to. ``results.json`` holds the same, but for the folder."""

    format: int = 1
    run: str
    status: str
    """completed, rejected, aborted, failed, refused, or interrupted if the journal has no end."""
    reason: str = ""
    folder: Path = Field(serialization_alias="record")
    simulated: bool
    procedure: Named | None
    digest: str | None
    """The SHA-256 of the procedure's manifest."""
    approval: Approval
    station: str | None
    started: str
    ended: str | None
    restarts: int = 0
    overrides: Overrides
    amendments: list[Amendment] = Field([])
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


def kept_files(procedure: Procedure, station: Station | None) -> dict[str, bytes]:
    """The procedure and the station, each file under its place in a run's folder."""
    parts = {"procedure": procedure.files, **({"station": station.files} if station else {})}
    return {
        f"{part}/{key}": content for part, files in parts.items() for key, content in files.contents.items()
    }


@dataclass
class History:
    """All that a record is made from."""

    folder: Path
    start: Entry
    last: Entry
    """The latest line that is not an amendment."""
    machine: Machine | None = None
    """None for a run that was refused before there was one."""
    contents: dict[str, bytes] = field(default_factory=dict)
    """The files that the journal names."""
    resumes: list[Entry] = field(default_factory=list)
    amendments: list[Entry] = field(default_factory=list)
    departure: str | None = None
    """Where the run would have taken another course with its readings as amended."""

    @property
    def ending(self) -> Entry | None:
        return self.machine.ending if self.machine else self.last if self.last["kind"] == "end" else None

    @property
    def status(self) -> str:
        return "rejected" if self.departure else self.ending["status"] if self.ending else "interrupted"

    def record(self) -> Record:
        start, ending, machine = self.start, self.ending, self.machine
        reason = (
            ending["reason"] if ending else "the journal has no end; 'knudsen resume' goes on with the run"
        )
        if self.departure:
            reason = f"with its values as amended, the run would have gone otherwise: {self.departure}"
        heading = {
            "run": start["run"],
            "status": self.status,
            "reason": reason,
            "folder": self.folder,
            "station": start["station"],
            "started": start["utc"],
            "ended": ending["utc"] if ending else None,
        }
        if not machine:
            refused = Approval(approved=False, reason="the run was refused")
            known: Entry = {key: start.get(key) for key in ("simulated", "procedure", "digest")}
            return Record(**heading, **known, approval=refused, overrides=Overrides())
        plan, warnings = machine.plan, machine.warnings
        found = _findings(machine, start.get("truth", {}), warnings) if ending and not self.departure else {}
        overrides = self._overrides(plan)
        warnings += (f"Started with an overdue calibration: {text}" for text in overrides.overdue)
        return Record(
            **heading,
            **found,
            simulated=plan.simulated,
            procedure=named(plan.procedure),
            digest=digest_of(plan.procedure),
            approval=self._approval(plan),
            restarts=machine.restarts,
            overrides=overrides,
            amendments=[Amendment.of(entry) for entry in self.amendments],
            details=plan.setup.details,
            choices=plan.chosen,
            warnings=list(dict.fromkeys(warnings)),
            data={name: understood.as_json() for name, understood in plan.understood.items()},
        )

    def _approval(self, plan: Plan) -> Approval:
        """A run is approved only if it was at its start and each time that it was resumed."""
        verdicts = [approval_at(plan, entry, self.contents) for entry in (self.start, *self.resumes)]
        return next((each for each in verdicts if not each.approved), verdicts[-1])

    def _overrides(self, plan: Plan) -> Overrides:
        overdue = (text for entry in (self.start, *self.resumes) for text in entry.get("overdue", ()))
        carried = {name: each for name, each in plan.given.items() if isinstance(each, Carried)}
        return Overrides(
            overdue=list(dict.fromkeys(overdue)),
            settings=plan.setup.settings,
            earlier={name: f"{each.result} of run {each.run}" for name, each in carried.items()},
        )


def named(procedure: Procedure) -> Named:
    return Named(id=procedure.file.id, version=procedure.file.version, title=procedure.file.title)


def _findings(machine: Machine, truth: dict[str, Any], warnings: list[str]) -> dict[str, Any]:
    if not (results := machine.results):
        return {}
    setup, station = machine.plan.setup, machine.plan.station
    results.add_truth(truth)
    try:
        if setup.simulate and station:
            results.add_row_truth(TrueValues(station, setup.seed, setup.settings).of_row)
        if setup.monte_carlo is None:
            results.probe_linearity()
        else:
            results.add_monte_carlo(setup.monte_carlo or None, setup.seed)
    except InputError as error:
        warnings += (mistake.text for mistake in error.mistakes)
    warnings += results.warnings
    return {"results": results.values(), "tables": results.tables(), "correlations": results.correlations()}


def save(record: Record, *, synced: bool) -> None:
    content = record.model_dump_json(indent=1, exclude={"folder"})
    write_whole(record.folder / RESULTS, f"{content}\n".encode(), synced=synced)


@dataclass(kw_only=True)
class Replay(History):
    """A stored run, with the machine brought to where its journal ends."""

    lines: Lines
    seal: Statement | None = None

    def entries(self) -> Iterator[Entry]:
        """The journal's lines once more, as they were written."""
        return islice(Lines(self.folder), self.lines.count)


def replay(
    folder: Path,
    witness: Callable[[Plan], Callable[[Entry], None]] | None = None,
    loaded: Loaded | None = None,
) -> Replay:
    """Check the chain and the stored files, and feed the journal to a new machine.

    ``witness`` is given the plan, and what it returns is shown each entry after the first, as amended.
    """
    lines = Lines(folder)
    entries = iter(lines)
    start = _start(entries, lines)
    stored = Replay(folder, start, start, lines=lines)
    try:
        try:
            _feed(stored, entries, {} if loaded is None else loaded)
        finally:  # A line that makes no sense has most likely been altered, and the chain says so better.
            at = lines.count
            for _ in entries:
                pass
        stored.seal = seals.seal_of(folder)
        if stored.seal:
            seals.check_journal(stored.seal, lines)
        amended: Iterable[Entry] = stored.entries()
        if stored.machine and stored.amendments:
            again = Lines(folder)
            try:
                stored.machine, traces, stored.departure = traced(
                    stored.machine.plan, islice(again, lines.count)
                )
            finally:
                at = again.count
            amended = (trace.entry for trace in traces)
        if witness and stored.machine:
            see = witness(stored.machine.plan)
            for entry in islice(amended, 1, None):
                see(entry)
    except (OutOfStep, LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        cause = error if isinstance(error, OutOfStep) else "this line lacks something that it must have"
        raise InputError.at(Place(str(lines.path), at), f"the run cannot be replayed: {cause}") from None
    return stored


def _start(entries: Iterator[Entry], lines: Lines) -> Entry:
    start = next(entries, None)
    if not start or start["kind"] != "start":
        raise InputError.at(str(lines.path), "the run never started, and nothing was moved; start a new one")
    if start.get("format") != journal.FORMAT:
        next(entries, None)  # unless the line was altered
        raise InputError.at(str(lines.path), "this journal is of a later format; upgrade Knudsen")
    return start


def _feed(stored: Replay, entries: Iterator[Entry], loaded: Loaded) -> None:
    """The machine is fed up to the first amendment. From there on, the run has to be retraced."""
    stored.contents = _read_files(stored.folder, stored.start["files"])
    if stored.start["setup"]:
        stored.machine = Machine(_stored_plan(stored, loaded))
    for entry in entries:
        if entry["kind"] == "amendment":
            stored.amendments.append(entry)
            continue
        stored.last = entry
        if entry["kind"] == "resume":
            stored.resumes.append(entry)
            stored.contents |= _read_files(stored.folder, entry.get("files", {}))
        if stored.machine and not stored.amendments:
            stored.machine.feed(entry)


def _read_files(folder: Path, hashes: Mapping[str, str]) -> dict[str, bytes]:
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


def _stored_plan(stored: Replay, loaded: Loaded) -> Plan:
    folder, setup = stored.folder, Setup.model_validate(stored.start["setup"])
    hashes = (
        each for each in stored.start["files"].items() if each[0].startswith(("procedure/", "station/"))
    )
    if (key := (setup.procedure, setup.station, *hashes)) not in loaded:
        procedure = load(Files.stored(folder / "procedure", setup.procedure), FUNCTIONS)
        station = load_station(Files.stored(folder / "station", setup.station)) if setup.station else None
        for name, content in kept_files(procedure, station).items():
            if content != stored.contents.get(name):
                raise InputError.at(str(folder / name), "the journal does not vouch for this file")
        loaded[key] = procedure, station
    return make_plan(*loaded[key], setup, stored.contents)


def open_record(folder: str | Path) -> Record:
    """Derive a run's record afresh from its journal. Raises InputError if the folder was tampered with."""
    return replay(Path(folder)).record()


def recompute(run: Path | Replay, procedure: Procedure) -> Record:
    """What a stored run's readings and answers come to under another procedure. Nothing is written.

    Raises CannotServe, with the reason, if that procedure would have done anything else to the bench.
    """
    stored = run if isinstance(run, Replay) else replay(run)
    if not (stored.machine and stored.machine.results and stored.ending) or stored.departure:
        raise CannotServe(f"the run has no results to recompute, since it was {stored.status}")
    _, traces, _ = traced(stored.machine.plan, stored.entries())
    try:
        machine = follow(_replanned(stored.machine.plan, procedure, stored.contents), traces)
    except InputError as error:
        raise CannotServe("; ".join(mistake.text for mistake in error.mistakes)) from None
    unapproved = Approval(approved=False, reason="it was recomputed, and not run, under this procedure")
    return replace(stored, machine=machine).record().model_copy(update={"approval": unapproved})


def _replanned(old: Plan, procedure: Procedure, contents: Mapping[str, bytes]) -> Plan:
    """What the run was given holds, unless the procedure no longer leaves it open."""
    was, now = old.procedure.open_inputs, procedure.open_inputs
    gone = {name for name in was if name not in now} | (old.procedure.choices.keys() - procedure.choices)
    given = {"settings": old.setup.settings, "carried": old.setup.carried}
    kept = {key: {name: each[name] for name in each if name not in gone} for key, each in given.items()}
    # How the bench is left does not bear on the readings.
    file = procedure.file.model_copy(update={"safe_state": old.procedure.file.safe_state})
    procedure = replace(procedure, file=file, roles=old.procedure.roles | procedure.roles)
    plan = make_plan(procedure, old.station, old.setup.model_copy(update=kept), contents)
    plan.missing.sort(key=lambda name: [*old.missing, name].index(name))
    unused = sorted(gone & {*old.given, *old.missing, *old.setup.settings})
    plan.warnings += (
        f"The run's {name} is not used: the procedure does not leave it open." for name in unused
    )
    return plan


def carried_from(folder: Path, result: str) -> Carried:
    """One result of a completed run, to be an input of another."""
    stored = replay(folder)
    machine = stored.machine
    if not (machine and machine.results and stored.status == "completed"):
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
