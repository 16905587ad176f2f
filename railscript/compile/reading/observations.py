"""`observations`: a table whose rows are a study's points, with what was measured at each."""

import math
import re
import unicodedata
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from railscript.compile.reading.files import path_of
from railscript.compile.reading.tables import Tables
from railscript.compile.scope import Scope
from railscript.compile.variants.parameters import Setting
from railscript.language.arithmetic import Amount, parse_amount
from railscript.language.diagnostics import InputError
from railscript.language.records.study import ObservationsRecord
from railscript.language.source import Source
from railscript.language.spelling import spell_clock
from railscript.language.units import DIMENSION_OF_UNIT
from railscript.language.wording import listed, quoted, suggest
from railscript.language.words import in_quotes
from railscript.table.clock import read_clock
from railscript.table.header import Header, first_lines, has_heading, require_headings

if TYPE_CHECKING:
    from railscript.table.reader import InputTable

_UNIT_IN_HEADER = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]]|_(s|m))?")
_UNITS = {unicodedata.normalize("NFKC", unit).casefold(): unit for unit in DIMENSION_OF_UNIT}


def _parts(cell: str) -> tuple[str, str]:
    """`Total delay (min)` is `total_delay` in `min`."""
    match = _UNIT_IN_HEADER.fullmatch(unicodedata.normalize("NFKC", cell).casefold())
    if match and (unit := _UNITS.get((match[2] or match[3] or "").strip())):
        return _key(match[1]), unit
    return _key(cell), ""


def _key(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.casefold())


class Observations:
    def __init__(self, table: "InputTable", usual: Mapping[str, Setting | None]) -> None:
        """`usual` has the file's parameters. Raises InputError."""
        self._table = table
        self._columns = {_parts(column)[0]: column for column in table.columns}
        self.size = len(table)
        self.settings = {
            name: self._settings(self._columns[_parts(name)[0]], value)
            for name, value in usual.items()
            if _parts(name)[0] in self._columns
        }

    def observed(self, metric: str) -> list[float]:
        """The column with a metric's name, in SI."""
        name, unit = _parts(metric)
        if name not in self._columns:
            hint = suggest(name, self._columns, f"they have: {listed(list(self._columns), 12)}")
            raise InputError(f"the observations have no column {quoted(metric)}", hint=hint)
        wanted = parse_amount(f"1{unit}")
        return [amount.value for amount in self._amounts(self._columns[name], wanted)]

    def _settings(self, column: str, usual: Setting | None) -> list[Setting]:
        if usual and usual.amount:
            return list(map(Setting.of_amount, self._amounts(column, usual.amount)))
        return [Setting((in_quotes(text),)) for text in self._table.texts(column)]

    def _amounts(self, column: str, like: Amount | None) -> list[Amount]:
        if like and like.unit == ":":
            return self._clock_times(column)
        [(numbers, units)], amounts = self._table.numbers(column), []
        for row, text in enumerate(self._table.texts(column)):
            unit = units[row] or _parts(column)[1]
            amount = parse_amount(text if math.isnan(numbers[row]) else f"{numbers[row]:.15g}{unit}")
            if amount and amount.unit == ":" and like and text.count(":") == 2:
                # As a workbook's time cell gives a duration.
                amount = parse_amount(f"{amount.value:.15g}s")
            if not amount or (like and (amount.powers != like.powers or amount.unit == ":")):
                hint = f"write {like.kind if like else 'a number'}; a unit may stand in the header, like: dwell (s)"
                raise self._table.error(row, column, f"{quoted(column)} cannot be {quoted(text)}", hint)
            amounts.append(amount)
        return amounts

    def _clock_times(self, column: str) -> list[Amount]:
        amounts = []
        for row, text in enumerate(self._table.texts(column)):
            # A number like 702 or 7.5 could be many things here.
            clock = read_clock(text)
            is_sure = clock and (not clock.plain or re.fullmatch(r"[0-9]{4}|[0-9]{1,2}[.,][0-9]{2}", text))
            if not (clock and is_sure and (amount := parse_amount(spell_clock(clock.seconds)))):
                message = f"{quoted(column)} cannot be {quoted(text)}"
                raise self._table.error(row, column, message, "write a clock time, like 07:02")
            amounts.append(amount)
        return amounts


def read_observations(
    usual: Mapping[str, Setting | None], scope: Scope, tables: Tables, record: ObservationsRecord
) -> Observations | None:
    table = tables.read(record, path_of(record.value), partial(_find_header, list(usual)), tuple(usual), scope)
    return Observations(table, usual) if table else None


def _renamed(cell: str, named: Mapping[str, str]) -> str:
    """With the name that the option `columns` gives it, and its own unit unless that name has one."""
    for name, heading in named.items():
        if has_heading(cell, heading):
            unit = _parts(cell)[1]
            return f"{name} ({unit})" if unit and not _parts(name)[1] else name
    return cell


def _find_header(parameters: list[str], source: Source, named: Mapping[str, str]) -> Header:
    """The first line that names a parameter and something else."""
    wanted, lines = {_parts(name)[0] for name in parameters}, list(first_lines(source))
    require_headings(lines, named)
    for line in lines:
        headings = [_renamed(cell, named) for cell in line.cells]
        names = [_parts(heading)[0] for heading in headings]
        if len(names) > 1 and wanted.intersection(names):
            positions = line.positions_of(names, [name for name in names if name])
            return line.as_header({headings[position]: position for position in positions.values()})
    hint = (
        f"name a column after each 'let' that varies: {listed(parameters)}" if parameters else "declare them with 'let'"
    )
    raise InputError("the table names no parameter", span=lines[0].span if lines else None, hint=hint)
