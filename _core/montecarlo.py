"""Propagation of distributions by Monte Carlo, as in JCGM 101."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .copula import CorrelationError
from .reduction import reduce_model
from .tape import DomainError, Floats, Nodes, Tape
from .trials import INSTRUCTION_SETS, STREAM, Program, beyond, moments

__all__ = ["MOST_TRIALS", "CorrelationError", "Summary", "Validation", "propagate", "validate"]

MOST_TRIALS = 100_000_000
_MOST_ADAPTIVE_TRIALS = 10_000_000
_MOST_VALUES = 1_000_000_000  # trials × outputs, at 8 bytes each
_FEWEST_OUTSIDE = 50  # trials that must fall outside an interval to place its ends
_FEWEST_BATCHES = 10  # JCGM 101 allows two, but two often agree by chance
_PILOT = 8192  # trials that are sorted to find roughly where the tails begin
_TASK = 4_000_000  # instructions × trials that a thread takes at a time: a few milliseconds


@dataclass(frozen=True)
class Summary:
    """One output's distribution, over the trials that did not fail."""

    mean: float | None  # None if Student's t with at most 1 degree of freedom reaches it: that has no mean
    u: float | None  # None if one with at most 2 does: that has no variance
    interval: tuple[float, float]  # equally likely to be exceeded on either side
    shortest_interval: tuple[float, float]
    interval_error: tuple[float, float]  # the standard deviation, from seed to seed, of each end of interval
    trials: int  # including those that failed
    failed: int  # left a function's domain, or overflowed
    converged: bool | None = None  # None unless the run was adaptive


@dataclass(frozen=True)
class Validation:
    """How a first-order interval compares with that of Monte Carlo."""

    adequate: bool  # both differences are within the tolerance
    decisive: bool  # by a margin that another seed would not overturn
    differences: tuple[float, float]
    tolerance: float


def propagate(
    tape: Tape,
    outputs: Nodes,
    *,
    trials: int | None,
    seed: int,
    threads: int | None = None,
    probability: float = 0.95,
    digits: int = 2,
) -> list[Summary]:
    """Draw the sources, evaluate the outputs, and summarise each as JCGM 101, 7.6 and 7.7 say.

    With ``trials=None``, trials are added until the summaries are stable to ``digits`` significant digits of
    u (7.9). The result does not depend on ``threads``, which by default is one for each processor.

    Raises ValueError for a request that cannot be met; CorrelationError, a kind of it; and DomainError, whose
    ``row`` is the position of the output, if too few trials have a value.
    """
    _check_request(trials, threads, probability, digits)
    if not len(outputs):
        return []
    if (trials or _FEWEST_BATCHES * _batch(probability)) * len(outputs) > _MOST_VALUES:
        raise ValueError(
            f"{len(outputs)} results leave memory for {_MOST_VALUES // len(outputs)} trials at most; "
            "ask for fewer of either"
        )
    program, least_dof = reduce_model(tape, outputs)
    with ThreadPoolExecutor(threads or os.cpu_count()) as pool:
        run = partial(_run, program, seed % 2**64, pool)
        if trials is None:
            return _adapt(run, least_dof, probability, digits)
        values = [np.empty(trials) for _ in outputs]
        run(values, 0)
        return _summaries(values, least_dof, probability)


def validate(summary: Summary, value: float, u: float, k: float, digits: int = 2) -> Validation:
    """Test whether the first-order interval ``value ± k u`` is adequate (JCGM 101, section 8).

    It is if both ends lie within half a unit of u's last significant digit of those of Monte Carlo. ``k``
    must be for the coverage probability of the summary.
    """
    tolerance = _tolerance(u, digits)
    low, high = abs(value - k * u - summary.interval[0]), abs(value + k * u - summary.interval[1])
    ends = list(zip((low, high), summary.interval_error, strict=True))
    surely_within = all(difference + 3 * error <= tolerance for difference, error in ends)
    surely_beyond = any(difference - 3 * error > tolerance for difference, error in ends)
    return Validation(max(low, high) <= tolerance, surely_within or surely_beyond, (low, high), tolerance)


def _tolerance(u: float, digits: int) -> float:
    """Half a unit in the last place of u, once rounded to so many digits (JCGM 101, 7.9.2)."""
    exponent = int(f"{u:.{digits - 1}e}".partition("e")[2])
    return 0.5 * 10.0 ** (exponent - digits + 1) if u else 0.0


def _fewest_trials(probability: float) -> int:
    return round(_FEWEST_OUTSIDE / (1 - probability))


def _batch(probability: float) -> int:
    """The trials in one batch of an adaptive run (JCGM 101, 7.9.4), rounded up to whole streams."""
    return STREAM * math.ceil(max(1e4, 100 / (1 - probability)) / STREAM)


def _check_request(trials: int | None, threads: int | None, probability: float, digits: int) -> None:
    if not 0.5 <= probability <= 0.9999:
        raise ValueError(f"the coverage probability must be from 0.5 to 0.9999, not {probability}")
    if trials is not None and trials > MOST_TRIALS:
        raise ValueError(f"{trials} trials are too many; the limit is {MOST_TRIALS}")
    if trials is not None and trials < _fewest_trials(probability):
        raise ValueError(
            f"{trials} trials are too few for a {100 * probability:g} % interval; "
            f"use at least {_fewest_trials(probability)}, and a million for a result that is to be reported"
        )
    if threads is not None and threads < 1:
        raise ValueError(f"at least one thread is needed, not {threads}")
    if not 1 <= digits <= 15:
        raise ValueError(f"the number of significant digits must be from 1 to 15, not {digits}")


def _run(program: Program, seed: int, pool: ThreadPoolExecutor, values: list[Floats], start: int) -> None:
    """Fill the values from ``start`` on, in tasks so short that an interrupt is soon heard."""
    stop, size = len(values[0]), STREAM * max(1, _TASK // (STREAM * len(program)))

    def task(first: int) -> None:
        program.run(values, first, min(first + size, stop), seed, INSTRUCTION_SETS[0])

    list(pool.map(task, range(start, stop, size)))


def _adapt(
    run: Callable[[list[Floats], int], None], least_dof: list[float], probability: float, digits: int
) -> list[Summary]:
    batch = _batch(probability)
    most = batch * min(math.ceil(_MOST_ADAPTIVE_TRIALS / batch), _MOST_VALUES // len(least_dof) // batch)
    values = [np.empty(0) for _ in least_dof]
    batches: list[list[Summary]] = []
    converged, done = False, 0
    while not converged and done < most:
        total = min(most, done + batch * max(_FEWEST_BATCHES, len(batches) // 4))
        for array in values:
            array.resize(total, refcheck=False)
        run(values, done)
        for first in range(done, total, batch):
            batches.append(_summaries([v[first : first + batch] for v in values], least_dof, probability))
        converged, done = all(_stable(output, digits) for output in zip(*batches, strict=True)), total
    return [replace(summary, converged=converged) for summary in _summaries(values, least_dof, probability)]


def _stable(batches: Sequence[Summary], digits: int) -> bool:
    """Whether twice the standard deviation of each figure's average is within the tolerance (7.9.4)."""
    if batches[0].u is None:
        figures = np.array([batch.interval for batch in batches])
        size = np.diff(figures).mean() / 4  # about what u would be for a normal distribution
    else:
        figures = np.array([(batch.u, batch.mean, *batch.interval) for batch in batches])
        size = math.hypot(*figures[:, 0]) / math.sqrt(len(batches))
    if size == 0:
        return True
    spread = ((figures - figures[0]) / size).std(axis=0, ddof=1).max() * size
    return bool(2 * spread / math.sqrt(len(batches)) <= _tolerance(size, digits))


def _summaries(values: list[Floats], least_dof: list[float], probability: float) -> list[Summary]:
    return [_summary(array, least_dof[row], probability, row) for row, array in enumerate(values)]


def _summary(values: Floats, least_dof: float, probability: float, row: int) -> Summary:
    """Summarise one output's values, which may be left in another order."""
    pilot = np.sort(values[:_PILOT])
    pilot = pilot[: np.searchsorted(pilot, np.nan)] if pilot[0] == pilot[0] else np.zeros(1)
    centre = float(pilot[len(pilot) // 2])
    scale = max(float(pilot[-1] - pilot[0]) or abs(centre) or 1.0, 1e-300)
    count, total, squares = moments(values, centre, scale)
    if count < _fewest_trials(probability):
        raise DomainError(
            f"{len(values) - count} of {len(values)} trials left the domain of a function, "
            "and the rest are too few for an interval",
            row,
        )
    mean = centre + scale * (total / count)
    u = scale * math.sqrt(max(squares - total * total / count, 0) / (count - 1))
    if least_dof > 2 and not math.isfinite(u):
        raise DomainError("the trials spread too widely to have a standard deviation", row)

    # Each interval that holds the right number of values runs from low[i] to high[i].
    low, high = _tails(values, count, count - int(probability * count + 0.5), pilot)
    middle, shortest = (len(low) - 1) // 2, np.argmin(high - low)
    reach = round(math.sqrt(middle * (1 + probability) / 2))  # the standard deviation of a quantile's rank
    errors = [float(tail[middle + 2 * reach] - tail[middle - 2 * reach]) / 4 for tail in (low, high)]
    return Summary(
        mean=mean if least_dof > 1 else None,
        u=u if least_dof > 2 else None,
        interval=(float(low[middle]), float(high[middle])),
        shortest_interval=(float(low[shortest]), float(high[shortest])),
        interval_error=(errors[0], errors[1]),
        trials=len(values),
        failed=len(values) - count,
    )


def _tails(values: Floats, count: int, size: int, pilot: Floats) -> tuple[Floats, Floats]:
    """The ``size`` lowest and highest of the ``count`` values that are not NaN, each in order.

    Only those beyond thresholds from the pilot are sorted. Should that miss any, as it does when many values
    are equal, all are.
    """
    expected = len(pilot) * size / count
    rank = math.ceil(expected + 5 * math.sqrt(expected) + 5)
    if 4 * rank < len(pilot):
        tails = beyond(values, pilot[rank], pilot[-1 - rank], 5 * count * rank // (2 * len(pilot)))
        tails.sort()
        if size <= np.searchsorted(tails, pilot[rank]) <= len(tails) - size:
            return tails[:size], tails[-size:]
    values.sort()
    return values[:size], values[count - size : count]
