"""Every way out of the steps: the safe state, holds, restarts, and the end of a run that stopped early."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from ..language.bounds import INTERVAL
from ..language.formula import Formula
from ..language.mistakes import InputError, listed
from ..language.procedure import Procedure
from ..language.steps import Call, Stage, Step, walk
from .course import Course, Fault, Restart, Stop
from .frame import Watch
from .requests import Doing, Move, Note, Set
from .states import Event, State

MAX_HOLDS = 20  # of one stage


def block(course: Course, steps: tuple[Step, ...]) -> Doing[None]:
    """Carry out steps. Those that stand together outside every stage restart as if they were one."""
    if course.stages:
        yield from _in_turn(course, steps)
        return
    for staged, together in groupby(steps, lambda step: _has_stage(course.frame.procedure, step)):
        if staged:
            for step in together:
                yield from restartable(course, partial(course.step, step))
        else:
            yield from stage(course, "", partial(_in_turn, course, tuple(together)))


def _in_turn(course: Course, steps: tuple[Step, ...]) -> Doing[None]:
    for step in steps:
        if isinstance(step, Stage):  # so that a break just before it does not cost the stage around it
            yield from restartable(course, partial(course.step, step))
        else:
            yield from course.step(step)


def decision(course: Course, condition: Formula) -> Doing[bool]:
    """Test a condition between two stages, so that a break in it costs neither."""
    verdicts = []

    def test() -> Doing[None]:
        verdicts.append((yield from course.holds(condition))[0])

    yield from test() if course.stages else restartable(course, test)
    return verdicts[-1]


def _has_stage(procedure: Procedure, step: Step) -> bool:
    steps = list(walk((step,)))
    for call in [each for each in steps if isinstance(each, Call)]:
        steps += (
            each for member in procedure.callees[call.call].family() for each in walk(member.file.steps)
        )
    return any(isinstance(each, Stage) for each in steps)


def stage(course: Course, name: str, body: Callable[[], Doing[None]]) -> Doing[None]:
    def attempt() -> Doing[None]:
        course.stages.append(name)
        if name:
            yield Note("stage", {"name": name, "within": [outer for outer in course.stages[:-1] if outer]})
        yield from body()
        course.stages.pop()

    yield from restartable(course, attempt)


@dataclass
class _Start:
    """How things stood when a stage began."""

    course: Course

    def __post_init__(self) -> None:
        course = self.course
        self.seq, self.outputs = course.seq + 1, list(course.outputs.values())
        self._depths = len(course.frames), len(course.watches), len(course.stages), len(course.warnings)
        self._names, self._model_warnings = course.frame.saved(), dict(course.model.warnings)

    def go_back(self) -> None:
        course = self.course
        frames, watches, stages, warnings = self._depths
        del (
            course.frames[frames:],
            course.watches[watches:],
            course.stages[stages:],
            course.warnings[warnings:],
        )
        course.frame.restore(self._names)
        course.model.warnings = dict(self._model_warnings)


def restartable(course: Course, body: Callable[[], Doing[None]]) -> Doing[None]:
    """Do ``body`` until it is done without a break. The innermost of these deals with every break."""
    start, holds = _Start(course), 0
    cause: Stop | Restart | None = None
    while True:
        try:
            if isinstance(cause, Stop):
                yield from _stop(course, cause)
            if isinstance(cause, Restart):
                holds += bool(cause.watch)
                yield from _recover(course, start, cause.watch, holds)
            yield from body()
            return
        except (Stop, Restart) as error:
            cause = error
        except InputError as error:
            cause = Stop("failed", str(error))
        except Exception as error:  # Even a fault in Knudsen itself must leave the bench safe.
            if course.state == State.STOPPING:
                raise
            cause = Stop("failed", f"Knudsen has a fault, which should be reported: {error!r}")


def safe_state(course: Course) -> Doing[list[str]]:
    """Try every step of the safe states in force, innermost first. Gives what went wrong."""
    problems: list[str] = []
    frames = list(course.frames)
    if any(frame.procedure.file.safe_state for frame in frames):
        yield Note("safe_state")
    for frame in reversed(frames):
        for step in frame.procedure.file.safe_state:
            for single in step.singly():
                course.frames = [*frames, frame]
                try:
                    yield from course.step(single)
                except (Fault, InputError) as error:
                    problems.append(str(error))
                finally:
                    course.frames = list(frames)
    return problems


def unsafe(problems: list[str]) -> str:
    return f"THE BENCH MAY NOT BE SAFE: {'; '.join(problems)}"


def _stop(course: Course, stop: Stop) -> Doing[None]:
    """Left only by a Restart, if the run is resumed."""
    course.happen(Event.STOP)
    yield Note("stop", {"status": stop.status, "reason": stop.reason})
    problems = yield from safe_state(course)
    reason = f"{stop.reason}\n{unsafe(problems)}" if problems else stop.reason
    yield Note("end", {"status": stop.status, "reason": reason, "safe": not problems})
    course.happen(Event.END)
    yield None


def _recover(course: Course, start: _Start, watch: Watch | None, holds: int) -> Doing[None]:
    if watch:
        course.happen(Event.HOLD)
    broke = course.seq
    # The safe state is not to be cut short, and the stage's own interlocks need not hold in it.
    watches, course.watches = course.watches, []
    try:
        problems = yield from safe_state(course)
    finally:
        course.watches = watches
    if problems:
        raise Stop("failed", f"the stage cannot start again: {'; '.join(problems)}")
    start.go_back()
    if unknown := [role for role, when in course.commanded.items() if when.unknown(start.seq, broke)]:
        course.warnings.append(
            f"A stage started again with {listed(unknown)} as it had left them, since nothing had set them "
            "before it. Check that this cannot matter, and set them at the top of the stage."
        )
    yield Note("superseded", {"from": start.seq, "to": course.seq})
    if watch:
        if holds > MAX_HOLDS:
            raise Stop("aborted", f"{watch.interlock.otherwise} (the stage was held {MAX_HOLDS} times)")
        yield from _hold(course, watch)
    course.happen(Event.RESTART)
    for each in course.watches:
        each.due = 0.0
    # What the stage relied on is put back, closing first so that no two ways are open that never were.
    for request in sorted(start.outputs, key=_opens):
        if course.outputs.get(request.role) != request:
            yield from course.command(request)


def _opens(request: Move | Set) -> bool:
    return not (isinstance(request, Move) and request.state in ("closed", "off"))


def _hold(course: Course, watch: Watch) -> Doing[None]:
    interlock = watch.interlock
    assert interlock.timeout and interlock.resume_when
    course.frames.append(watch.frame)
    try:
        timeout = yield from course.number(interlock.timeout, INTERVAL)
        yield Note("step", {"step": "hold", "text": f"Held until {interlock.resume_when}"})
        yield from course.schedule(timeout, at_most=True)
        for at in course.polls(watch.every, timeout):
            try:
                if (yield from course.holds(interlock.resume_when, at))[0]:
                    return
            except Fault:
                continue
    finally:
        course.frames.pop()
    raise Stop("aborted", f"{interlock.otherwise} (it did not clear within {interlock.timeout})")
