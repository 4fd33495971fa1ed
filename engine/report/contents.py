"""Works out what a procedure's ``certificate`` section asks for, from a finished run."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..evaluation.budgets import estimate
from ..evaluation.formulas import Evaluation
from ..evaluation.results import MAX_ROWS
from ..evaluation.values import Floats, Numbers
from ..language import certificate as asked
from ..language.document import Text
from ..language.formula import Formula, Reference, parse
from ..language.mistakes import InputError, Place, suggestion
from ..language.procedure import Procedure, Reported, Result
from ..language.units import Unit
from ..running.record import Record
from . import notation, plots
from .conformity import Conformity, read_limits
from .document import Block, Heading, Line, Paragraph, Picture, Span, symbols
from .quantities import Column, budget_block, table_block, values_block

_MOST_BARS = 100


@dataclass(frozen=True)
class Stated:
    """What the certificate says in figures: a table, or some single values if it has no caption."""

    caption: str
    columns: Sequence[Column]


class NotInRun(Exception):
    """A run that was reduced from files has only the measurements on which its results rest."""


def paragraphs(text: str) -> Iterator[Paragraph]:
    return (Paragraph(each.strip()) for each in text.split("\n") if each.strip())


class Contents:
    """Tables and figures are numbered in the order in which they are asked for."""

    def __init__(self, record: Record, procedure: Procedure, evaluation: Evaluation) -> None:
        self.stated: list[Stated] = []
        self._record, self._procedure, self._evaluation = record, procedure, evaluation
        self._labels: dict[str, str] = {}
        self._counts = Counter[str]()

    def blocks(self, parts: Sequence[asked.Part]) -> list[Block]:
        blocks: list[Block] = []
        for part in parts:
            try:
                if not part.when or self._evaluate(part.when).flags.all():
                    blocks += self._part(part)
            except NotInRun as lack:
                blocks.append(Paragraph(f"Something is left out here, since the run has no {lack}.", "small"))
        return blocks

    def _part(self, part: asked.Part) -> Iterator[Block]:
        match part:
            case asked.Heading():
                yield Heading(self.filled(part.heading))
            case asked.Prose():
                yield from paragraphs(self.filled(part.text))
            case asked.Equation():
                pieces = asked.BLANK.split(part.equation)
                line = (symbols(each) if i % 2 == 0 else [self._blank(each)] for i, each in enumerate(pieces))
                yield Paragraph([span for spans in line for span in spans], "centred")
            case asked.Values():
                yield self._values(self.columns(part.values))
            case asked.Table():
                yield self._table(self.filled(part.table), self.columns(part.columns), self.filled(part.note))
            case asked.Plot():
                yield from self._plot(part)
            case asked.Budget():
                yield from self.budget(part.budget, dict(part.sources.items()))

    def every_result(self) -> Iterator[Block]:
        if self._record.results:
            yield self._values([self._result(name) for name in self._record.results])
        for name, table in self._procedure.tables.items():
            about = next(each.about for key, each in self._procedure.file.results.items() if key == name)
            columns = [self._result(name if list(table) == [name] else f"{name}.{key}") for key in table]
            yield self._table(about or notation.in_words(name), columns, "")

    def budget(self, name: str, words: Mapping[str, str] = {}) -> Iterator[Block]:
        if (result := self._record.results[name]).u:
            caption = f"Uncertainty budget: {self._result(name).label}"
            yield budget_block(self.numbered("Table", caption), result, words)

    def numbered(self, kind: str, caption: str) -> Line:
        self._counts[kind] += 1
        return [Span(f"{kind} {self._counts[kind]}. ", "bold"), caption]

    def _values(self, values: list[Column]) -> Block:
        self.stated.append(Stated("", values))
        return values_block(values)

    def _table(self, caption: str, columns: list[Column], note: str) -> Block:
        if not all(each.estimates for each in columns):
            return Paragraph(f"{caption}: there are no rows.")
        count = max(len(each.estimates) for each in columns)
        columns = [
            replace(each, estimates=[*each.estimates] * count) if len(each.estimates) == 1 else each
            for each in columns
        ]
        self.stated.append(Stated(caption, columns))
        return table_block(self.numbered("Table", caption), columns, note)

    # Text

    def filled(self, text: str | None) -> str:
        return asked.BLANK.sub(lambda blank: self._blank(blank[1]), text or "")

    def _blank(self, name: str) -> str:
        if name in self._record.choices:
            return self._record.choices[name].replace("_", " ")
        if name in self._record.results:
            return self._result(name).plainly()
        key, given = next((key, given) for key, given in self._procedure.file.inputs.items() if key == name)
        return self._column("", asked.Shown.model_construct(formula=parse(key), unit=given.held_in)).plainly()

    # Quantities

    def columns(self, labelled: Mapping[Text, asked.Shown]) -> list[Column]:
        columns = [self._column(self.filled(label), shown) for label, shown in labelled.items()]
        for column, shown in zip(columns, labelled.values(), strict=True):
            self._labels.setdefault(str(shown.formula), column.label)
        return columns

    def _result(self, path: str) -> Column:
        formula = parse(Text(path, Place("")))
        reported = asked.result_named(formula, self._procedure)
        assert reported
        about = reported.result.about if path in self._record.results else None
        label = self._labels.get(path) or about or notation.in_words(path.rpartition(".")[2])
        return self._column(label, asked.Shown.model_construct(formula=formula))

    def _reported(self, shown: asked.Shown) -> Reported:
        if result := asked.result_named(shown.formula, self._procedure):
            return replace(result, unit=shown.unit or result.unit)
        assert shown.unit
        return Reported(shown.formula, shown.unit, Result.model_construct())

    def _column(self, label: str, shown: asked.Shown) -> Column:
        reported, tree, record = self._reported(shown), shown.formula.tree, self._record
        if isinstance(tree, Reference) and reported == asked.result_named(shown.formula, self._procedure):
            key = ".".join(tree.members) or tree.name
            rows = record.tables.get(tree.name, [record.results])
            estimates = [row[key] for row in rows]
        else:
            nodes = self._evaluate(reported.formula).nodes.tolist()
            if len(nodes) > MAX_ROWS:
                raise InputError.at(shown.formula.place, f"this has over {MAX_ROWS} rows; plot it instead")
            try:
                estimates = [estimate(self._evaluation.model, node, reported) for node in nodes]
            except (ArithmeticError, ValueError) as error:
                raise InputError.at(shown.formula.place, f"this has no uncertainty: {error}") from None
        return Column(label, reported.unit, estimates, shown.uncertainty, shown.digits)

    def _evaluate(self, formula: Formula) -> Any:
        try:
            return self._evaluation.value(formula)
        except KeyError as error:
            raise NotInRun(error.args[0]) from None
        except InputError as error:
            raise NotInRun(f"value for {formula}") from error

    def _in_unit(self, formula: Formula, unit: Unit) -> Floats:
        result = asked.result_named(formula, self._procedure)
        numbers: Numbers = self._evaluate(result.formula if result else formula)
        return (self._evaluation.model.values(numbers) - unit.offset) / unit.factor

    def _plot(self, plot: asked.Plot) -> Iterator[Block]:
        x_unit, y_unit = self._reported(plot.x).unit, self._reported(plot.y).unit
        xs, ys = np.broadcast_arrays(
            self._in_unit(plot.x.formula, x_unit), self._in_unit(plot.y.formula, y_unit)
        )
        if not len(xs):
            return
        fit = np.broadcast_to(self._in_unit(plot.fit, y_unit), xs.shape) if plot.fit else None
        column = self._column("", plot.y) if len(xs) <= _MOST_BARS else None
        bars = (
            np.resize([each.U for each in column.estimates], len(xs)) if column and column.uncertain else None
        )
        svg = plots.points_and_fit(
            plots.Scale(self.filled(plot.x.label), x_unit.text, xs, plot.x.log),
            plots.Scale(self.filled(plot.y.label), y_unit.text, ys, plot.y.log),
            bars,
            fit,
            plot.residuals == "relative" and not y_unit.offset,
        )
        caption = re.sub(r"(?<![.?!])$", ".", self.filled(plot.plot).strip())
        bars_are = "" if bars is None else " The bars are expanded uncertainties."
        yield Picture(svg, self.numbered("Figure", caption + bars_are))

    # Tolerances

    def conformities(
        self, own: Sequence[asked.Tolerance], given: Mapping[str, str], guard_band: bool
    ) -> list[Conformity]:
        """``given`` are the limits from the command line, by the result that each is for."""
        found: list[tuple[Place, Conformity]] = []
        for each in own:
            of = self._result(str(each.of))
            try:
                lower, upper = (
                    float(self._in_unit(limit, of.unit)[0]) if limit else None
                    for limit in (each.lower, each.upper)
                )
            except NotInRun as lack:
                raise InputError.at(each.of.place, f"for this tolerance, the run has no {lack}") from None
            found.append(
                (each.of.place, Conformity(of, lower, upper, each.guard_band, each.specification or ""))
            )
        tables = self._procedure.tables
        columns = (name if key == name else f"{name}.{key}" for name in tables for key in tables[name])
        known = [*self._record.results, *columns]
        for path, text in given.items():
            option = f"--tolerance {path}"
            if path not in known:
                raise InputError.at(option, f"the run has no such result; {suggestion(path, known)}")
            of = self._result(path)
            found.append((Place(option), Conformity(of, *read_limits(text, of.unit, option), guard_band)))
        for place, judged in found:
            if judged.lower is not None and judged.upper is not None and judged.lower > judged.upper:
                raise InputError.at(place, "the lower limit is above the upper one; exchange them")
        return [judged for _, judged in found if judged.of.estimates]
