"""All pictures of a report, as files."""

import re
from collections.abc import Iterator, Mapping, Sequence

from railscript.output.chapters import chapters
from railscript.output.comparison.figures import comparison_figures
from railscript.output.comparison.grouping import Comparison
from railscript.output.drawing import draw
from railscript.output.drawing.svg import WIDTH
from railscript.plugin import Figure
from railscript.study.report import RunReport


def picture_files(
    runs: Sequence[RunReport], analyses: Sequence[RunReport], shown: Mapping[str, Sequence[str]], kind: str
) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for chapter in chapters(runs, analyses, shown):
        for owner, figure in _figures(chapter):
            for picture in draw(figure):
                stem = file_stem(f"{owner} {figure.name}")
                names = [f"{stem}.{kind}", *(f"{stem}-{number}.{kind}" for number in range(2, len(files) + 2))]
                taken = set(map(str.casefold, files))
                name = next(name for name in names if name.casefold() not in taken)
                files[name] = _png(picture.svg) if kind == "png" else picture.svg.encode()
    return files


def file_stem(words: str) -> str:
    return re.sub(r"\W+", "-", words).strip("-")[:60] or "figure"


def _figures(chapter: RunReport | Comparison) -> Iterator[tuple[str, Figure]]:
    if isinstance(chapter, Comparison):
        yield from ((chapter.runs[0].study, figure) for figure in comparison_figures(chapter))
    for run in chapter.runs if isinstance(chapter, Comparison) else [chapter]:
        yield from (
            (f"{run.name} {run.scenario or ''}", figure) for figure in (run.result.figures if run.result else ())
        )


def _png(svg: str) -> bytes:
    import resvg_py

    return bytes(resvg_py.svg_to_bytes(svg_string=svg, width=2 * WIDTH))
