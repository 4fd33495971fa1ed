"""Reduce a tape to the fewest steps that give its outputs the same joint distribution.

Chains of linear operations become single sums, and independent inputs that only enter the same sums are drawn
together. A slope through any number of readings then costs a few operations a trial.
"""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from .copula import Marginal, mixing, shape
from .steps import FEW, Step, assemble, in_order, new_sum
from .tape import Distribution, Floats, Nodes, Op, Tape
from .trials import Code, Program

_SOURCE, _LINEAR = len(Op) + 1, len(Op) + 2
_ALWAYS_LINEAR = {Op.ADD, Op.SUBTRACT, Op.NEGATE, _LINEAR}
_NORMAL = Marginal(Distribution.NORMAL)
_NORMAL_DOF = 1e9  # from here on, Student's t is drawn as normal

# Bounded inputs that each make up at most this share of a sum's variance are drawn as one normal variate.
# The excess kurtosis lost is under 1.5e-3. That moves a 95 % limit by 1e-4 u, which 1e8 trials cannot see.
_NEGLIGIBLE_SHARE = 1e-3

_Uses = dict[Step, float]  # the sums that a quantity enters, with its weight in each


class Reduced(NamedTuple):
    program: Program
    least_dof: list[float]  # for each output, of the t distributions that reach it


def reduce_model(tape: Tape, outputs: Nodes) -> Reduced:
    nodes, terms, origins, roots, pairs = tape._export(outputs)
    steps, uses = _collapse(nodes, terms, roots)
    marginals = _marginals(nodes, list(uses))
    inputs = _Inputs(
        {int(origins[i]): marginal for i, marginal in marginals.items()},
        {int(origins[i]): use for i, use in uses.items()},
    )
    inputs.draw([(int(origins[a]), int(origins[b]), r) for a, b, r in pairs if a in uses and b in uses])
    least: dict[Step, float] = {}
    for step in in_order(steps):
        least[step] = min([inputs.dof.get(step, math.inf), *(least[operand] for operand in step.operands)])
    program = assemble(steps, [shape(marginal) for marginal in inputs.shapes])
    return Reduced(program, [least[step] for step in steps])


def _collapse(nodes: np.ndarray, terms: np.ndarray, roots: list[int]) -> tuple[list[Step], dict[int, _Uses]]:
    """The outputs' steps, still without their inputs, and the sums that each input enters for a unit draw."""
    kinds, values, us = (nodes[name].tolist() for name in ("kind", "value", "u"))
    edges = [*nodes["first"].tolist(), len(terms)]
    operands, weights = terms["node"].tolist(), terms["weight"].tolist()

    varies: list[bool] = []
    linear: list[bool] = []  # in its operands
    flat: list[bool] = []  # linear all the way down to the sources
    for i, kind in enumerate(kinds):
        own = operands[edges[i] : edges[i + 1]]
        moving = [j for j in own if varies[j]]
        scaled = len(moving) == 1 and (kind == Op.MULTIPLY or (kind == Op.DIVIDE and not varies[own[1]]))
        varies.append(bool(moving) or us[i] > 0)
        linear.append(not moving or scaled or kind in _ALWAYS_LINEAR)
        flat.append(linear[i] and all(flat[j] for j in moving))

    steps: dict[int, Step] = {}
    uses: dict[int, _Uses] = defaultdict(dict)
    inputs: dict[int, _Uses] = {}

    def step_of(i: int) -> Step:
        if i not in steps:
            steps[i] = new_sum(values[i]) if linear[i] else Step(kinds[i], centre=values[i])
        return steps[i]

    outputs = [step_of(root) for root in roots]
    for i in reversed(range(len(kinds))):
        use = uses.pop(i, {})
        if not varies[i] or not (use or i in steps):
            continue
        if kinds[i] == _SOURCE:
            use |= {steps[i]: 1.0} if i in steps else {}
            if drawn := {total: weight * us[i] for total, weight in use.items() if weight}:
                inputs[i] = drawn
            continue
        if i in steps or not linear[i] or len(use) > (FEW if flat[i] else 1):
            for total, weight in use.items():
                total.add(step_of(i), weight)
            use = {step_of(i): 1.0}
        if linear[i]:
            for k in range(edges[i], edges[i + 1]):
                inner = uses[operands[k]]
                for total, weight in use.items():
                    inner[total] = inner.get(total, 0.0) + weight * weights[k]
        else:
            own = operands[edges[i] : edges[i + 1]]
            if kinds[i] == Op.POWER and not varies[own[1]] and values[own[1]] == 2:
                steps[i].code, own = Op.MULTIPLY, [own[0], own[0]]
            steps[i].operands = [step_of(j) for j in own]
    return outputs, dict(reversed(inputs.items()))


def _marginals(nodes: np.ndarray, sources: list[int]) -> dict[int, Marginal]:
    stated = nodes[["distribution", "dof", "ensemble"]][sources].tolist()
    members = Counter(stated)
    marginal = {}
    for key, count in members.items():
        distribution, dof, ensemble = key
        if distribution != Distribution.NORMAL or dof >= _NORMAL_DOF:
            marginal[key] = Marginal(distribution)
        else:
            marginal[key] = Marginal(distribution, dof, max(ensemble, -1) if count > 1 else -1)
    return {source: marginal[key] for source, key in zip(sources, stated, strict=True)}


class _Inputs:
    """Adds the draws of the inputs to the sums that they enter."""

    def __init__(self, marginals: dict[int, Marginal], uses: dict[int, _Uses]) -> None:
        self.marginals, self.uses = marginals, uses
        self.shapes: dict[Marginal, int] = {}
        self.factors: dict[Marginal, Step] = {}
        self.dof: dict[Step, float] = {}

    def draw(self, pairs: list[tuple[int, int, float]]) -> None:
        for group in _connected(pairs):
            self._correlated(group)
        alike: dict[frozenset[Step], list[int]] = defaultdict(list)
        for source, use in self.uses.items():
            alike[frozenset(use)].append(source)
        for sources in alike.values():
            self._pooled([source for source in sources if self.marginals[source].dof == math.inf])
        for source in list(self.uses):
            self._enter(source, Step(Code.NORMAL + self.marginals[source].distribution), reshaped=False)

    def _correlated(self, pairs: list[tuple[int, int, float]]) -> None:
        marginals = {source: self.marginals[source] for source in sorted({s for p in pairs for s in p[:2]})}
        normals = [Step(Code.NORMAL) for _ in marginals]
        for (source, marginal), row in zip(marginals.items(), mixing(marginals, pairs).tolist(), strict=True):
            variate = Step(Code.FILL, normals, weights=row)
            if marginal.reshaped:
                variate = Step(Code.RESHAPE, [variate], self.shapes.setdefault(marginal, len(self.shapes)))
            self._enter(source, variate, marginal.reshaped)

    def _pooled(self, sources: list[int]) -> None:
        """Draw inputs that all enter the same k sums as k normal variates, with the same covariance."""
        if not sources or len(sources) <= len(self.uses[sources[0]]):
            return
        totals = list(self.uses[sources[0]])
        weights = np.array([[self.uses[source][total] for total in totals] for source in sources])
        chosen = _poolable(weights, np.array([self.marginals[source] == _NORMAL for source in sources]))
        if len(chosen) <= len(totals):
            return
        scale = _largest(weights[chosen])
        _, lengths, axes = np.linalg.svd(weights[chosen] / scale, full_matrices=False)
        for row in (axes.T * lengths @ axes * scale).tolist():
            normal = Step(Code.NORMAL)
            for total, weight in zip(totals, row, strict=True):
                total.add(normal, weight)
        for i in chosen:
            del self.uses[sources[i]]

    def _enter(self, source: int, variate: Step, reshaped: bool) -> None:
        marginal = self.marginals[source]
        if marginal.dof < math.inf:
            if not reshaped:
                factor = Step(Code.T_FACTOR, x=marginal.dof)
                if marginal.ensemble >= 0:
                    factor = self.factors.setdefault(marginal, factor)
                variate = Step(Op.MULTIPLY, [variate, factor])
            self.dof[variate] = marginal.dof
        for total, weight in self.uses.pop(source).items():
            total.add(variate, weight)


def _largest(weights: Floats) -> Floats:
    return np.asarray(abs(weights).max(axis=0, initial=np.finfo(float).tiny))


def _poolable(weights: Floats, normal: np.ndarray) -> list[int]:
    """The normal inputs, and those whose leverage (greatest share in any blend of the sums) is negligible."""
    rows = np.arange(len(weights))
    while len(rows) * _NEGLIGIBLE_SHARE >= 1 and not normal[rows].all():
        basis, lengths, _ = np.linalg.svd(weights[rows] / _largest(weights[rows]), full_matrices=False)
        leverage = (basis[:, lengths > 1e-12 * lengths[0]] ** 2).sum(axis=1)
        if (normal[rows] | (leverage <= _NEGLIGIBLE_SHARE)).all():
            return list(rows)
        rows = rows[normal[rows] | (leverage <= 0.9 * _NEGLIGIBLE_SHARE)]
    return list(np.flatnonzero(normal))


def _connected(pairs: list[tuple[int, int, float]]) -> list[list[tuple[int, int, float]]]:
    """The correlations, in groups that have no source in common."""
    leader: dict[int, int] = {}

    def head(source: int) -> int:
        while leader.setdefault(source, source) != source:
            leader[source] = leader[leader[source]]
            source = leader[source]
        return source

    for a, b, _ in pairs:
        leader[head(b)] = head(a)
    groups = defaultdict(list)
    for pair in pairs:
        groups[head(pair[0])].append(pair)
    return list(groups.values())
