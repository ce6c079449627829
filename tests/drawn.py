"""Read a figure as its reader would: by what is on the page."""

import itertools

import numpy as np
from matplotlib.text import Text

import pipesweep as ps

AWKWARD_NAMES = ["<b>DN80</b>", "$5 pipe $", "_x^2 \\frac", '6" & <script>', "DN250\x07", "DN300"]
BORES = [0.08, 0.1, 0.15, 0.2, 0.25, 0.3]
AWKWARD = ps.Catalogue(AWKWARD_NAMES, BORES, [36, 44, 80, 108, 155, 185])


def parts(figure, gid):
    return figure.findobj(lambda artist: artist.get_gid() == gid)


def part(figure, gid):
    (found,) = parts(figure, gid)
    return found


def parts_like(figure, prefix):
    """By the rest of their ids."""
    found = figure.findobj(lambda artist: (artist.get_gid() or "").startswith(prefix))
    return {artist.get_gid().removeprefix(prefix): artist for artist in found}


def words(figure):
    texts = (text.get_text() for text in figure.findobj(Text))
    return " ".join(" ".join(texts).split())


def number(label):
    return float(label.replace(",", "").replace("−", "-"))


def label_boxes(figure):
    """Every label that is written out, but for the axes' own ticks, with its box in pixels."""
    figure.draw_without_rendering()
    texts = [*figure.texts, *(text for axes in figure.axes for text in axes.texts)]
    return [(text.get_text(), Text.get_window_extent(text)) for text in texts if text.get_text()]


def clashes(figure):
    """Labels that overlap another, or leave the page."""
    boxes = label_boxes(figure)
    found = [
        (first, second)
        for (first, one), (second, other) in itertools.combinations(boxes, 2)
        if one.padded(-0.2).overlaps(other.padded(-0.2))
    ]
    inside = (all(figure.bbox.contains(*c) for c in box.corners()) for _, box in boxes)
    return found + [text for (text, _), ok in zip(boxes, inside, strict=True) if not ok]


class DrawnScale:
    """A nomograph's scale, known only by its ticks and the numbers printed beside them."""

    def __init__(self, figure, name):
        ticks = part(figure, f"ticks-{name}")
        marks = np.array([ticks.get_transform().transform(mark) for mark in ticks.get_segments()])
        self.x, heights = marks[0, 0, 0], marks[:, 0, 1]
        lengths = np.abs(marks[:, 1, 0] - self.x)
        long = np.sort(heights[lengths > 0.9 * lengths.max()])
        labels = sorted(parts_like(figure, f"label-{name}-").values(), key=Text.get_position)
        printed = [(number(label.get_text()), y) for label, y in zip(labels, long, strict=True)]
        known = list(printed)
        for (first, bottom), (last, top) in itertools.pairwise(printed):
            between = np.sort(heights[(heights > bottom) & (heights < top)])
            known += zip(_counted(first, last, between.size), between, strict=False)
        self.values, self.heights = np.array(sorted(known)).T

    def height(self, values):
        return np.interp(values, self.values, self.heights)

    def value(self, heights):
        order = np.argsort(self.heights)
        return np.interp(heights, self.heights[order], self.values[order])


def _counted(first, last, count):
    """The round values that `count` ticks between two labels stand for."""
    low, high = sorted((first, last))
    for step in np.outer(10.0 ** np.arange(-2, 1), [1, 2, 5]).ravel()[::-1]:
        step *= 10 ** np.floor(np.log10(high - low))
        values = step * np.arange(np.floor(low / step + 1e-6) + 1, np.ceil(high / step - 1e-6))
        if values.size == count:
            return values if first < last else values[::-1]
    return []


def lay_rulers(figure, case):
    """Follow the worked example's route with another case. Returns the last ruler's height at x."""
    scales = {name: DrawnScale(figure, name) for name in case}
    to_page = figure.axes[0].transData.transform
    turning = [to_page(line.get_xydata())[0, 0] for line in parts_like(figure, "turning-").values()]
    mark = None
    for step, cut in enumerate([*turning, None], 1):
        stops = to_page(part(figure, f"example-{step}").get_xydata())[:, 0]
        used = [name for name, scale in scales.items() if np.isclose(scale.x, stops).any()]
        ends = [(scales[name].x, scales[name].height(case[name])) for name in used]
        (x0, y0), (x1, y1) = ends if mark is None else (mark, *ends)

        def ruler(x, x0=x0, y0=y0, x1=x1, y1=y1):
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)

        mark = cut and (cut, ruler(cut))
    return ruler
