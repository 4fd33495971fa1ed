"""``knudsen key``, ``approve``, ``amend``, ``seal`` and ``verify``"""

import os
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..language.mistakes import InputError
from .options import Folder, Procedure, Station
from .output import VERDICT_AGAINST, AsJson, print_json, print_record, refusing_bad_input, terminal

if TYPE_CHECKING:
    from ..audit.archive import Figure, Finding, Recomputed
    from ..running.signatures import Key

app = typer.Typer()

_KEY = typer.Option("--key", metavar="FILE", help="A private Ed25519 key in OpenSSH's form.")
_NAME = typer.Option("--name", metavar="NAME", help="Your name.")


@app.command("key")
def new_key(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="For the private key; FILE.pub gets the public.")
    ],
    unattended: Annotated[
        bool, typer.Option("--no-passphrase", help="For a station, which has nobody to type one.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Make a key for signing approvals or sealing runs."""
    from ..audit.keys import check_free, make_key
    from ..language.trust import public_key
    from ..running.signatures import PASSPHRASE, fingerprint

    with refusing_bad_input(as_json):
        check_free(file)
        passphrase = None if unattended else os.environ.get(PASSPHRASE) or _passphrase(file, twice=True)
        if not (unattended or passphrase):
            cure = f"use a terminal, set {PASSPHRASE}, or give --no-passphrase"
            raise InputError.at(str(file), f"there is nobody to ask for a passphrase; {cure}")
        line = make_key(file, passphrase)
    printed = fingerprint(public_key(line))
    if as_json:
        print_json({"key": str(file), "public_key": line, "fingerprint": printed})
    else:
        typer.echo(f"Keep {file} to yourself. Its public key, for a station or an auditor, is in {file}.pub:")
        typer.echo(f"{line}\nFingerprint: {printed}")


def _passphrase(file: Path, *, twice: bool = False) -> str:
    if not (sys.stdin and sys.stdin.isatty()):
        return ""
    return str(typer.prompt(f"Passphrase for {file}", hide_input=True, confirmation_prompt=twice, err=True))


def _key(file: Path) -> "Key":
    from ..audit.keys import keep_out_of_runs
    from ..running.signatures import Key

    keep_out_of_runs(file)
    return Key.read(file, lambda: _passphrase(file))


@app.command()
def approve(
    procedure: Procedure,
    key: Annotated[Path, _KEY],
    name: Annotated[str, _NAME],
    role: Annotated[str | None, typer.Option(metavar="WORD", help="Such as author or approver.")] = None,
    expires: Annotated[
        str | None, typer.Option(metavar="DATE", help="The last day on which a run may start.")
    ] = None,
    withdraw: Annotated[
        str | None, typer.Option(metavar="REASON", help="Void every approval of this procedure, for good.")
    ] = None,
    into: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="By default the station's folder, or approvals/ beside the file."),
    ] = None,
    station: Station = None,
    as_json: AsJson = False,
) -> None:
    """Sign a procedure, with all that it includes and calls."""
    from ..audit import approving
    from ..running.admission import acceptance
    from ..running.approvals import digest_of
    from ..running.finding import find_both

    with refusing_bad_input(as_json):
        checked, found = find_both(procedure, station)
        folder = into or approving.folder_for(checked, found)
        if role and withdraw is None:
            path = approving.approve(checked, folder, _key(key), name, role, expires)
        elif withdraw is not None and not (role or expires):
            path = approving.withdraw(checked, folder, _key(key), name, withdraw)
        else:
            raise InputError.at("--role", "give --role to approve, or else only --withdraw REASON")
        shared = approving.namesakes(checked, folder)
    warnings = [
        "Other files were signed under this same version; raise it when a procedure changes."
    ] * shared
    answer = acceptance(checked, found) if found else None
    if as_json:
        judged = {"accepted": answer.accepted, "approval": answer.approval.model_dump()} if answer else {}
        print_json({"statement": str(path), "digest": digest_of(checked), "warnings": warnings, **judged})
        return
    deed = f"signed as {role}" if role else "withdrawn"
    typer.echo(f"{checked.file.id} {checked.file.version} is {deed} by {name}.")
    typer.echo(f"Digest: {digest_of(checked)}\nStatement: {path}")
    for warning in warnings:
        typer.echo(f"Warning: {warning}")
    if answer and found:
        verdict = "accepts it" if answer.accepted else f"refuses it: {answer.approval.reason}"
        typer.echo(f"Station {found.file.id} {verdict}.")


@app.command()
def amend(
    folder: Folder,
    line: Annotated[
        int | None, typer.Option(metavar="N", help="The journal's line. Without it, the lines are listed.")
    ] = None,
    value: Annotated[
        str | None, typer.Option(metavar="QUANTITY", help="What should have been typed.")
    ] = None,
    name: Annotated[str | None, _NAME] = None,
    why: Annotated[str | None, typer.Option(metavar="REASON", help="How you know.")] = None,
    key: Annotated[Path | None, _KEY] = None,
    reject: Annotated[
        bool, typer.Option("--reject", help="Record it even if it leaves the run without results.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Correct a value that the operator mistyped. The original stays in the journal."""
    from ..audit import amending

    with refusing_bad_input(as_json):
        if line is not None and value and name and why:
            record = amending.amend(folder, line, value, name, why, _key(key) if key else None, reject=reject)
            print_record(record, as_json)
            return
        if line is not None or value or name or why:
            raise InputError.at("", "an amendment needs all of --line, --value, --name and --why")
        typed = amending.typed_values(folder)
    if as_json:
        print_json({"typed": [asdict(each) for each in typed]})
    else:
        lines = (f"line {each.line}: {each.role} = {each.value}  ({each.when[:19]} UTC)" for each in typed)
        typer.echo("\n".join(lines) or "This run has no value that the operator typed.")


@app.command()
def seal(folder: Folder, key: Annotated[Path, _KEY], as_json: AsJson = False) -> None:
    """Seal a run that its station did not. You vouch for the folder as it is now."""
    from ..audit import amending
    from ..running.signatures import fingerprint

    with refusing_bad_input(as_json):
        run = amending.seal(folder, signing := _key(key))
    if as_json:
        print_json({"run": run, "sealed_by": fingerprint(signing.public)})
    else:
        typer.echo(f"{folder} is sealed with {fingerprint(signing.public)}.")


@app.command()
def verify(
    paths: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Runs' folders, or folders of them.")],
    trust: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Public keys, one of which must have sealed each run."),
    ] = None,
    recompute: Annotated[
        str | None, typer.Option(metavar="PROCEDURE", help="Also work out its runs under this version.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=61, help="By default, one to a core.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")] = None,
    as_json: AsJson = False,
) -> None:
    """Check runs' chains, files, approvals and seals, and derive their results again."""
    from rich.progress import MofNCompleteColumn, Progress

    from ..audit.archive import run_folders, survey
    from ..audit.keys import trusted_keys
    from ..running.finding import find_procedure

    with refusing_bad_input(as_json):
        if workers and scheduler:
            raise InputError.at("--workers", "a cluster has its own workers; leave this out")
        trusted = trusted_keys(trust) if trust else None
        procedure = find_procedure(recompute) if recompute else None
        folders, console = run_folders(paths), terminal(stderr=True)
        columns = *Progress.get_default_columns(), MofNCompleteColumn()
        with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task("Verifying", total=len(folders))
            findings = survey(
                folders,
                trusted,
                procedure,
                workers=workers,
                scheduler=scheduler,
                advance=lambda count: bar.advance(task, count),
            )
    sound = all(each.sound for each in findings)
    if as_json:
        print_json({"sound": sound, "runs": [each.model_dump(mode="json") for each in findings]})
    else:
        typer.echo("\n".join([*(line for each in findings for line in _told(each)), *_summary(findings)]))
    again = {each.recomputed.status for each in findings if each.recomputed}
    if not sound or again - {"completed", "skipped"}:
        raise typer.Exit(VERDICT_AGAINST)


def _told(finding: "Finding") -> Iterator[str]:
    if not finding.sound:
        yield f"{finding.folder}: NOT SOUND"
        yield from (f"  {problem}" for problem in finding.problems)
        return
    marks = [
        str(finding.status),
        "SIMULATED" if finding.simulated else "approved" if finding.approved else "NOT APPROVED",
        "sealed" if finding.sealed else "not sealed",
        *([f"{finding.amendments} amendment(s)"] if finding.amendments else []),
    ]
    yield f"{finding.folder}: sound ({', '.join(marks)})"
    if finding.recomputed:
        yield from _recomputation(finding.recomputed)


def _recomputation(again: "Recomputed") -> Iterator[str]:
    outcomes = {"unfit": "CANNOT BE RECOMPUTED", "skipped": "not recomputed"}
    outcome = outcomes.get(again.status, f"recomputed, {again.status}")
    yield f"  {outcome}: {again.reason}" if again.reason else f"  {outcome}"
    moved = [(each.name, each.old, each.new) for each in again.shifts if each.old != each.new]
    for name, old, new in moved:
        by = f" ({(new.value - old.value) / old.U:+.2g} U)" if old and new and _comparable(old, new) else ""
        yield f"    {name}: {_figure(old)} -> {_figure(new)}{by}"
    if again.shifts and not moved:
        yield "    no result moves"


def _comparable(old: "Figure", new: "Figure") -> bool:
    return old.U > 0 and old.unit == new.unit


def _figure(figure: "Figure | None") -> str:
    from ..report.rounding import unit_suffix, with_uncertainty

    if not figure:
        return "none"
    return with_uncertainty(figure.value, figure.U) + unit_suffix(figure.unit)


def _summary(findings: list["Finding"]) -> Iterator[str]:
    sound = [each for each in findings if each.sound]
    yield f"{len(sound)} of {len(findings)} sound."
    for key, count in Counter(each.sealed_by for each in sound if not each.trusted).items():
        if key:
            yield f"{count} sealed with {key}. Anyone can make a key; name those that you trust with --trust."
        else:
            yield f"{count} without a seal, which anyone who can write there could have remade."
