"""The field types of GTFS. Each reader gives null for a cell that is not of its type."""

from collections.abc import Iterable

import polars as pl

from railscript_gtfs.table import Check

TIME_HINT = "write it like 07:05:00; after midnight, count on: 24:05:00"


def whole(column: str) -> pl.Expr:
    """Not negative. Tools that hold a column with gaps as floats write 2.0."""
    number = pl.col(column).cast(pl.Float64, strict=False)
    return pl.when(number >= 0, number == number.floor()).then(number).cast(pl.Int64, strict=False)


def degrees(column: str, most: int) -> pl.Expr:
    number = pl.col(column).str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    return pl.when(number.abs() <= most).then(number)


def placeholder(frame: pl.DataFrame) -> pl.Expr:
    """Tools write 0, 0 for a position that they lack. Only a fictive feed has other positions near there."""
    reach = pl.max_horizontal(pl.col("north").abs(), pl.col("east").abs())
    return (reach == 0) & frame.filter(reach > 0, reach < 3).is_empty()


def days(column: str) -> pl.Expr:
    """Since 1970."""
    digits = pl.col(column).str.extract(r"^([1-9][0-9]{3}-?[0-9]{2}-?[0-9]{2})(?:\.0)?$").str.replace_all("-", "")
    return digits.str.to_date("%Y%m%d", strict=False).cast(pl.Int64)


def seconds(cells: pl.Series) -> pl.Series:
    # Splitting is several times quicker than capturing the parts.
    is_time = cells.str.contains(r"^[0-9]{1,3}:[0-5][0-9](?::[0-5][0-9](?:\.0+)?)?$")
    parts = pl.select(pl.when(is_time).then(cells)).to_series().str.split_exact(":", 2).struct.unnest()
    hours, minutes, rest = parts.select(pl.nth(0, 1), pl.nth(2).str.head(2).fill_null("0")).cast(pl.Int64)
    return hours * 3600 + minutes * 60 + rest


def among(column: str, values: Iterable[str] | pl.Series) -> pl.Expr:
    series = values if isinstance(values, pl.Series) else pl.Series(list(values), dtype=pl.String)
    return pl.col(column).is_in(series.implode())


def invalid(failed: pl.Expr, column: str, what: str, hint: str) -> Check:
    return Check(failed, column, f"{column} '{{{column}}}' is not {what}", hint)


def dangling(column: str, known: Iterable[str] | pl.Series, file: str) -> Check:
    return invalid(~among(column, known), column, f"in {file}", f"correct the {column}, or add it to {file}")


def repeated(*key: str) -> Check:
    """Rows that agree have been merged, so these contradict each other."""
    named = " with ".join(f"{column} '{{{column}}}'" for column in key)
    cause = f"{named} is also in an earlier row, with other values"
    return Check(~pl.struct(key).is_first_distinct(), key[-1], cause, f"keep one row for each {' and '.join(key)}")
