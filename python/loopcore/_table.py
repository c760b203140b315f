"""Results as text for a terminal, and as HTML for a notebook."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

from numpy.typing import NDArray

_WIDTH = 100
# Shows a box of rank 4 in full.
_MOST_ROWS = 48
_LAST_ROWS = 4
# Shows a triangle of the highest rank in full.
_LONGEST_LABEL = 20


def wrapped(text: str) -> str:
    """Every line cut to the width of a terminal."""
    return "\n".join(textwrap.fill(line, _WIDTH, subsequent_indent="  ") for line in text.splitlines())


def _number(z: complex, digits: int) -> str:
    return f"{z.real:.{digits}e} {z.imag:+.{digits}e}j" if z != 0 else "0"


def _label(label: object) -> str:
    """A long one has only two kinds of index, so their counts say all."""
    text = str(label)
    if len(text) <= _LONGEST_LABEL:
        return text
    return " ".join(f"{index}^{text.count(index)}" for index in sorted(set(text)))


@dataclass
class Table:
    """A title over columns, each of which starts with its heading. The first has the labels."""

    title: str
    columns: list[list[str]] = field(default_factory=list)
    left_out: int = 0

    @classmethod
    def of(
        cls,
        title: str,
        labels: Sequence[object],
        parts: Sequence[NDArray[Any]],
        errors: Sequence[float] | NDArray[Any],
        error_title: str = "error",
    ) -> "Table":
        """A row for each label, with the finite part, the poles that occur, and the error."""
        left_out = max(len(labels) - _MOST_ROWS, 0)
        shown = [*range(_MOST_ROWS - _LAST_ROWS), *range(-_LAST_ROWS, 0)] if left_out else range(len(labels))
        columns = [["", *(_label(labels[k]) for k in shown)]]
        for name, part, digits in zip(("finite", "uv", "ir1", "ir2"), parts, (9, 4, 4, 4), strict=True):
            if name == "finite" or part.any():
                columns.append([name, *(_number(part[k], digits) for k in shown)])
        columns.append([error_title, *(f"{errors[k]:.0e}" for k in shown)])
        return cls(title, columns, left_out)

    def text(self) -> str:
        """Poles that do not fit the width follow in a second block."""
        if not self.columns:
            return wrapped(self.title)
        labels, *values, errors = (
            [cell.rjust(max(map(len, cells))) for cell in cells] for cells in self.columns
        )
        later: list[list[str]] = []
        while sum(len(column[0]) + 2 for column in (labels, *values, errors)) - 2 > _WIDTH:
            later.insert(0, values.pop())
        lines = [wrapped(self.title)]
        for block in [[labels, *values, errors], *([[labels, *later]] if later else [])]:
            lines += ["  ".join(row) for row in zip(*block, strict=True)]
            if self.left_out:
                lines.insert(-_LAST_ROWS, f"... {self.left_out} more")
        return "\n".join(lines)

    def html(self) -> str:
        """With all text escaped."""
        rows = [
            "".join(
                f"<{tag}>{escape(cell)}</{tag}>"
                for i, cell in enumerate(row)
                for tag in ["td" if k and i else "th"]
            )
            for k, row in enumerate(zip(*self.columns, strict=True))
        ]
        if self.left_out:
            rows.insert(-_LAST_ROWS, f'<td colspan="{len(self.columns)}">... {self.left_out} more</td>')
        caption = "<br>".join(map(escape, self.title.splitlines()))
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        return f'<table style="white-space: nowrap"><caption>{caption}</caption>{body}</table>'
