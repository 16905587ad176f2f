"""The names by which a feed shows that a route or trip among its trains is a bus."""

import polars as pl

REPLACEMENT_BUS = 714
"""The route_type that they get, unless the feed gives them one."""

# The abbreviations are German, Czech and Slovak, and Polish. In lower case they are ordinary words.
_SHORT_NAME = r"^(SEV|NAD|ZKA|(?i:(auto)?bus|autocar))([ 0-9]|$)"
_LONG_NAME = (
    r"(?i)rail replacement|replacement bus|bus replacement|ersatzverkehr|(bus|car) de (substitution|remplacement)"
)


def is_named_as_bus(*, short_name: str, long_name: str | None = None) -> pl.Expr:
    """From those columns."""
    named = pl.col(short_name).str.contains(_SHORT_NAME)
    return named | pl.col(long_name).str.contains(_LONG_NAME) if long_name else named
