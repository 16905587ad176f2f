"""Phrases that messages share."""

from collections.abc import Collection, Sequence

_MOST_CHOICES_LISTED = 12


def closest(word: str, candidates: Collection[str]) -> str | None:
    """The candidate that `word` is most likely a slip for."""
    return next(iter(_nearest(word, candidates)), None)


def _nearest(word: str, candidates: Collection[str]) -> list[str]:
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    slips = min(3, max(1, len(word) // 3), len(word) - 1)
    matches = process.extract(
        word, list(candidates), scorer=OSA.distance, processor=str.casefold, score_cutoff=max(0, slips), limit=20
    )
    if matches:
        # People seldom get the first letter wrong.
        return sorted(
            (name for name, cost, _ in matches if cost == matches[0][1]), key=lambda name: name[:1] != word[:1]
        )
    if len(word) >= 3 and (longer := [name for name in candidates if name.startswith(word)]):
        return longer
    # A name of several words may lack some, or have more.
    words = set(word.casefold().split())
    split = ((name, set(name.casefold().split())) for name in candidates)
    return [name for name, own in split if len(word) >= 3 and (words < own or (own < words and len(name) >= 3))]


def suggest(word: str, candidates: Collection[str], otherwise: str | None = None) -> str | None:
    """A hint for an unknown word: the nearest candidates, else `otherwise`, else the choices."""
    if nearest := _nearest(word, candidates):
        return f"did you mean {' or '.join(map(quoted, nearest[:3]))}?"
    if otherwise or not 0 < len(candidates) <= _MOST_CHOICES_LISTED:
        return otherwise
    return f"choose from: {', '.join(candidates)}"


def quoted(text: str) -> str:
    return f"'{text}'" if len(text) <= 80 else f"'{text[:77]}...'"


def counted(count: int, noun: str) -> str:
    """`1 train`, `2,000 trains`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 6) -> str:
    """`a, b and c`, or `a, b and 7 more` past `most` names."""
    shown = list(names) if len(names) <= most else [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
