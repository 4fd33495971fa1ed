"""A result carried from one run into another, as its value and its dependence on each source of error.

Sources are known by their identities, so an error that two runs share stays one error.
"""

import math
from collections import defaultdict

import numpy as np
from pydantic import BaseModel

from ..language.units import read_unit
from .model import Model, Source
from .values import Numbers


class _Term(BaseModel):
    identity: str
    name: str
    unit: str
    u: float
    sensitivity: float
    distribution: str
    dof: float | None
    random: bool
    ensemble: str | None


class Carried(BaseModel):
    """All in SI. It is stored in the run that receives it."""

    format: int = 1
    run: str
    result: str
    procedure: str
    journal: str
    """The hash of the last line of the journal that it came from."""
    simulated: bool
    choices: dict[str, str]
    value: float
    unit: str
    difference: bool = False
    """Whether it is a difference of temperatures."""
    terms: list[_Term]
    correlations: list[tuple[str, str, float]]


def linearised(model: Model, node: int) -> tuple[list[_Term], list[tuple[str, str, float]]]:
    """The terms of a node, and every correlation that one of them has."""
    budget = model.tape.first_order(node)
    terms = {}
    for source_node, sensitivity, contribution in zip(
        budget.sources.tolist(), budget.sensitivities.tolist(), budget.contributions.tolist(), strict=True
    ):
        if contribution:
            source = model.sources[source_node]
            terms[source_node] = _Term(
                identity=model.identity(source_node),
                name=source.name,
                unit=source.unit.text,
                u=model.uncertainties[source_node],
                sensitivity=sensitivity,
                distribution=source.distribution,
                dof=source.dof if math.isfinite(source.dof) else None,
                random=source.random,
                ensemble=source.ensemble,
            )
    pairs = model.tape.correlations(np.array(list(model.sources), np.int32))
    related = [(model.identity(a), model.identity(b), r) for a, b, r in pairs if a in terms or b in terms]
    return list(terms.values()), related


class Carrier:
    """Brings carried results onto a model."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._partners: dict[str, list[tuple[str, float]]] = defaultdict(list)

    def value(self, name: str, carried: Carried) -> Numbers:
        model, nodes = self._model, []
        for a, b, r in carried.correlations:
            self._partners[a].append((b, r))
            self._partners[b].append((a, r))
        for term in carried.terms:
            unit = read_unit(term.unit)
            # What belongs to a bench keeps its name, since this run may meet it again.
            label = term.name if term.identity.startswith("station ") else f"{term.name}, through {name}"
            source = Source(
                label,
                unit,
                term.distribution,
                term.dof or math.inf,
                term.random,
                term.identity,
                term.ensemble,
            )
            nodes.append(node := model.error(source, term.u))
            for partner, r in self._partners[term.identity]:
                if (other := model.identified(partner)) is not None:
                    model.tape.correlate(node, other, r)
        return Numbers.of(
            model.tape.linear(carried.value, nodes, [term.sensitivity for term in carried.terms])
        )
