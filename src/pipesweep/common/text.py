"""Numbers and tables as text for people."""

import math
from collections.abc import Iterable, Sequence


def number(value: float, digits: int = 4) -> str:
    """`digits` significant figures, with thousands separators rather than an exponent."""
    if math.isnan(value):
        return "none"
    if value == 0 or not 1e-5 <= abs(value) < 1e12:
        return f"{value + 0.0:.{digits}g}"
    leading = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    return f"{value:,.{max(digits - 1 - leading, 0)}f}"


def percent(fraction: float) -> str:
    """A share that the user set, with all its digits."""
    return f"{round(100 * fraction, 10):,.10g} %"


def share(fraction: float) -> str:
    """A share that was found. It never rounds to all or none unless it is."""
    if 0 < fraction < 1e-5 or 1 - 1e-5 < fraction < 1:
        return "under 0.001 %" if fraction < 0.5 else "over 99.999 %"
    if 0.999 < fraction < 1:
        return percent(1 - float(f"{1 - fraction:.1g}"))
    return percent(float(f"{fraction:.{2 if abs(fraction) < 0.1 else 3}g}"))


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def table(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Indented lines with aligned columns; `align` has a < or > for each."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "".join(
            f"  {cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)
        ).rstrip()
        for row in rows
    ]


def runs(numbers: Iterable[int]) -> str:
    """Sorted whole numbers as '0-3,7', which is also how sbatch takes an array."""
    spans: list[list[int]] = []
    for value in numbers:
        if spans and value == spans[-1][1] + 1:
            spans[-1][1] = value
        else:
            spans.append([value, value])
    return ",".join(str(first) if first == last else f"{first}-{last}" for first, last in spans)
