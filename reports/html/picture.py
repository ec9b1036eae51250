"""Inline SVG of expected against returned geometry, or of hit records on a depth axis."""

import math
from dataclasses import dataclass
from itertools import count
from xml.etree.ElementTree import Element, SubElement, tostring

from reports.results import Comparison, RecordView
from reports.text.escaping import printable
from reports.text.records import Pair, Values, flagged_pairs, is_selection, values_of

WIDTH, HEIGHT, MARGIN = 360, 250, 40
MARKER = "GL_PASS_THROUGH_TOKEN"
MOST_LABELS = 4
MOST_MARKERS = 4
MOST_HITS = 8
MOST_SHADED_CORNERS = 12
MOST_VERTICES = 2000
GREATEST_DEPTH = 2**32 - 1
LARGEST_FLOAT = 3.5e38
NO_COLOR = (0.56, 0.69, 0.86)
SIDES = ("Expected", "Returned")

Color = tuple[float, ...]


@dataclass(frozen=True)
class Picture:
    panels: dict[str, str]  # SVG, by side
    legend: str


@dataclass(frozen=True)
class Vertex:
    x: float
    y: float
    color: Color = NO_COLOR


def draw(comparison: Comparison, name: str) -> Picture | None:
    """None if there is nothing to draw. ``name`` keeps ids apart from other pictures' ids."""
    pairs = [each for row in comparison.rows for each in flagged_pairs(row)]
    records = [record for pair, _ in pairs for record in (pair.expected, pair.returned) if record]
    if not records or sum(len(record.vertices) for record in records) > MOST_VERTICES:
        return None
    if is_selection(comparison):
        panels = {side: _hit_panel(pairs, side) for side in SIDES}
        legend = "Each bar is a hit record, from its least to its greatest depth, under its names."
    else:
        vertices = [v for record in records for v in _vertices(record, comparison.columns).values()]
        has_markers = any(record.token == MARKER for record in records)
        if not vertices and not has_markers:
            return None
        frame = Frame.around(vertices) if vertices else None
        panels = {
            side: Panel(f"{name}:{side}", side, comparison.columns, frame).paint(pairs)
            for side in SIDES
        }
        legend = "Window coordinates, with y upwards. " * bool(vertices)
        if any(record.token == "GL_LINE_RESET_TOKEN" for record in records):
            legend += "A crossbar starts a segment that has the reset token. "
        legend += "The tags are the markers, in order. " * has_markers
        legend += "A ring marks a wrong vertex. " * bool(vertices)
        legend += "Dashes mark a wrong, missing or extra record."
    texts = {side: tostring(panel, encoding="unicode") for side, panel in panels.items()}
    return Picture(texts, legend)


def _number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if abs(value) < LARGEST_FLOAT else None  # NaN fails this too


def _vertices(record: RecordView, columns: list[str]) -> dict[int, Vertex]:
    """Those that have a place, by their index in the record."""
    if record.token == MARKER or not record.token.startswith("GL_"):
        return {}
    placed = {}
    for index, texts in enumerate(record.vertices):
        values = dict(zip(columns, map(_number, texts), strict=False))
        x, y = values.get("x"), values.get("y")
        if x is not None and y is not None:
            channels = [value for name in "RGB" if (value := values.get(name)) is not None]
            color = tuple(min(1, max(0, value)) for value in channels)
            placed[index] = Vertex(x, y, color if len(color) == 3 else NO_COLOR)
    return placed


def _hex(color: Color) -> str:
    return "#" + "".join(f"{round(channel * 255):02x}" for channel in color)


def _add(parent: Element, tag: str, style: str = "", text: str = "", **more: object) -> Element:
    attributes = {
        name.replace("_", "-"): f"{value:.1f}" if isinstance(value, float) else str(value)
        for name, value in more.items()
    }
    element = SubElement(parent, tag, attributes | ({"class": style} if style else {}))
    element.text = printable(text)
    return element


def _canvas(label: str, height: int) -> Element:
    return Element("svg", {"viewBox": f"0 0 {WIDTH} {height}", "role": "img", "aria-label": label})


def _record_on(side: str, pair: Pair) -> RecordView | None:
    return pair.expected if side == "Expected" else pair.returned


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _points(vertices: list[Vertex]) -> str:
    return " ".join(f"{vertex.x:.1f},{vertex.y:.1f}" for vertex in vertices)


@dataclass(frozen=True)
class Frame:
    """The part of the window that both panels show, at one scale in x and y."""

    centre_x: float
    centre_y: float
    scale: float

    @classmethod
    def around(cls, vertices: list[Vertex]) -> "Frame":
        xs, ys = [v.x for v in vertices], [v.y for v in vertices]
        # A floor on the extent keeps rounding errors from looking like geometry.
        floor = max(4.0, 1e-4 * max(map(abs, xs + ys)))
        width, height = max(max(xs) - min(xs), floor), max(max(ys) - min(ys), floor)
        scale = min((WIDTH - 2 * MARGIN) / width, (HEIGHT - 2 * MARGIN) / height)
        return cls((max(xs) + min(xs)) / 2, (max(ys) + min(ys)) / 2, scale)

    def place(self, vertex: Vertex) -> Vertex:
        x = WIDTH / 2 + (vertex.x - self.centre_x) * self.scale
        return Vertex(x, HEIGHT / 2 - (vertex.y - self.centre_y) * self.scale, vertex.color)

    def ticks(self, centre: float, pixels: int) -> list[float]:
        """Round coordinates, at least 45 pixels apart."""
        least = 45 / self.scale
        power = 10.0 ** math.floor(math.log10(least))
        step = next(each * power for each in (1, 2, 5, 10, 20) if each * power >= least)
        reach = (pixels / 2 - 22) / self.scale
        first, last = math.ceil((centre - reach) / step), math.floor((centre + reach) / step)
        return [index * step for index in range(first, last + 1)]


class Panel:
    """One side of a feedback pass."""

    def __init__(self, name: str, side: str, columns: list[str], frame: Frame | None) -> None:
        self.side, self.columns, self.frame = side, columns, frame
        self.ids = (f"{name}:{index}" for index in count())
        self.svg = _canvas(f"{side} geometry", HEIGHT if frame else 40)
        self.grid, self.outputs, self.marks = (_add(self.svg, "g") for _ in range(3))
        self.labelled: list[Vertex] = []

    def paint(self, pairs: list[tuple[Pair, bool]]) -> Element:
        if self.frame:
            self._paint_grid(self.frame)
            for pair, flagged in pairs:
                self._paint_pair(pair, flagged, self.frame)
        self._paint_markers(pairs)
        return self.svg

    def _paint_grid(self, frame: Frame) -> None:
        for value in frame.ticks(frame.centre_x, WIDTH):
            x = frame.place(Vertex(value, 0)).x
            _add(self.grid, "line", "grid", x1=x, x2=x, y1=0, y2=HEIGHT - 16)
            _add(self.grid, "text", "tick", f"{value:g}", x=x, y=HEIGHT - 5, text_anchor="middle")
        for value in frame.ticks(frame.centre_y, HEIGHT):
            y = frame.place(Vertex(0, value)).y
            _add(self.grid, "line", "grid", x1=0, x2=WIDTH, y1=y, y2=y)
            _add(self.grid, "text", "tick", f"{value:g}", x=4, y=y - 3)

    def _paint_pair(self, pair: Pair, flagged: bool, frame: Frame) -> None:
        own = _record_on(self.side, pair)
        is_missing = own is None and flagged and self.side == "Returned"
        record = pair.expected if is_missing else own
        if record is None:
            return
        placed = {i: frame.place(v) for i, v in _vertices(record, self.columns).items()}
        vertices = list(placed.values())
        if not vertices:
            return
        if is_missing or (record.token_wrong and self.side == "Returned"):
            self._paint_dashes(vertices, "missing" if is_missing else "wrong record")
        if is_missing:
            return
        self._paint_record(record.token, vertices)
        values = values_of(record)
        for index, returned in enumerate(values_of(pair.returned)):
            if index in placed and any(wrong for _, wrong in returned):
                self._paint_wrong_vertex(placed[index], values[index], returned)

    def _paint_record(self, token: str, vertices: list[Vertex]) -> None:
        if len(vertices) > 2:
            self._paint_polygon(vertices)
        elif len(vertices) == 2:
            self._paint_segment(*vertices, is_reset=token == "GL_LINE_RESET_TOKEN")
        for v in vertices:
            fill = _hex(v.color)
            if "PIXEL" in token or "BITMAP" in token:
                _add(
                    self.marks, "rect", "dot", x=v.x - 5, y=v.y - 5, width=10, height=10, fill=fill
                )
            else:
                radius = 6 if len(vertices) == 1 else 4
                _add(self.marks, "circle", "dot", cx=v.x, cy=v.y, r=radius, fill=fill)

    def _gradient(self, start: Vertex, end: Vertex) -> str:
        name = next(self.ids)
        ends = {
            "x1": f"{start.x:.2f}",
            "y1": f"{start.y:.2f}",
            "x2": f"{end.x:.2f}",
            "y2": f"{end.y:.2f}",
        }
        gradient = SubElement(
            self.outputs, "linearGradient", ends, id=name, gradientUnits="userSpaceOnUse"
        )
        for offset, vertex in enumerate((start, end)):
            _add(gradient, "stop", offset=offset, stop_color=_hex(vertex.color))
        return f"url(#{name})"

    def _paint_segment(self, start: Vertex, end: Vertex, *, is_reset: bool) -> None:
        points = _points([start, end])
        stroke = _hex(start.color) if start.color == end.color else self._gradient(start, end)
        _add(self.outputs, "polyline", "casing", points=points)  # so that black shows too
        _add(self.outputs, "polyline", "segment", points=points, stroke=stroke)
        length = math.hypot(end.x - start.x, end.y - start.y)
        if is_reset and length:
            dx, dy = (end.x - start.x) / length, (end.y - start.y) / length
            x, y = start.x + 12 * dx, start.y + 12 * dy
            bar = [Vertex(x + side * dy, y - side * dx) for side in (-8, 8)]
            _add(self.marks, "polyline", "reset", points=_points(bar))

    def _paint_polygon(self, vertices: list[Vertex]) -> None:
        colors = [vertex.color for vertex in vertices]
        mean = tuple(sum(channel) / len(colors) for channel in zip(*colors, strict=True))
        _add(self.outputs, "polygon", points=_points(vertices), fill=_hex(mean))
        if len(set(colors)) > 1 and len(vertices) <= MOST_SHADED_CORNERS:
            for index in range(1, len(vertices) - 1):
                self._shade_triangle([vertices[0], *vertices[index : index + 2]])
        _add(self.outputs, "polygon", "outline", points=_points(vertices))

    def _shade_triangle(self, corners: list[Vertex]) -> None:
        """SVG has no Gouraud shading, but it is the sum of each corner fading to its far edge."""
        group = _add(self.outputs, "g", "shaded")
        for index, corner in enumerate(corners):
            a, b = corners[index - 1], corners[index - 2]
            dx, dy = b.x - a.x, b.y - a.y
            along = ((corner.x - a.x) * dx + (corner.y - a.y) * dy) / (dx * dx + dy * dy or 1)
            foot = Vertex(a.x + along * dx, a.y + along * dy, (0, 0, 0))
            _add(group, "polygon", points=_points(corners), fill=self._gradient(corner, foot))

    def _paint_dashes(self, vertices: list[Vertex], label: str) -> None:
        x, y = (
            sum(each) / len(vertices) for each in zip(*((v.x, v.y) for v in vertices), strict=True)
        )
        if len(vertices) == 1:
            _add(self.marks, "circle", "dashes", cx=x, cy=y, r=10)
        else:
            tag = "polygon" if len(vertices) > 2 else "polyline"
            _add(self.marks, tag, "dashes", points=_points(vertices))
        self._label(Vertex(x, y), label)

    def _paint_wrong_vertex(self, vertex: Vertex, own: Values, returned: Values) -> None:
        if self.side == "Returned":
            _add(self.marks, "circle", "ring", cx=vertex.x, cy=vertex.y, r=10)
        # Depth and texture coordinates have no place in the picture, so spell the values out.
        values = zip(self.columns, own, returned, strict=False)
        self._label(vertex, " ".join(f"{name}={v}" for name, (v, _), (_, wrong) in values if wrong))

    def _label(self, vertex: Vertex, text: str) -> None:
        crowded = any(abs(vertex.x - v.x) < 90 and abs(vertex.y - v.y) < 14 for v in self.labelled)
        if crowded or len(self.labelled) == MOST_LABELS:
            return
        self.labelled.append(vertex)
        text = _shortened(text, 30)
        half = 3.4 * len(text) + 4
        x = min(max(vertex.x, half), WIDTH - half)
        _add(self.svg, "text", "label", text, x=x, y=vertex.y - 15, text_anchor="middle")

    def _paint_markers(self, pairs: list[tuple[Pair, bool]]) -> None:
        markers = [
            (_record_on(self.side, pair), flagged)
            for pair, flagged in pairs
            if any(record and record.token == MARKER for record in (pair.expected, pair.returned))
        ]
        first_wrong = next((i for i, (_, flagged) in enumerate(markers) if flagged), 0)
        start = max(0, min(first_wrong - 1, len(markers) - MOST_MARKERS))
        for index, (record, flagged) in enumerate(markers[start : start + MOST_MARKERS]):
            wrong = flagged and self.side == "Returned"
            if record or wrong:
                text = " ".join(" ".join(v) for v in record.vertices) if record else "missing"
                x, y = 8 + 87 * index, 3 if self.frame else 11
                style = "dashes" if wrong else "tag"
                _add(self.svg, "rect", style, x=x, y=y, width=81, height=18, rx=4)
                text = _shortened(text, 11)
                _add(self.svg, "text", "label", text, x=x + 40, y=y + 13, text_anchor="middle")


def _hit_panel(pairs: list[tuple[Pair, bool]], side: str) -> Element:
    first_wrong = next((i for i, (_, flagged) in enumerate(pairs) if flagged), 0)
    start = max(0, min(first_wrong - 1, len(pairs) - MOST_HITS))
    shown = pairs[start : start + MOST_HITS]
    height, left, span = 36 * len(shown) + 32, 20, WIDTH - 40
    svg = _canvas(f"{side} hit records by depth", height)
    for depth in (0, 0.25, 0.5, 0.75, 1):
        x = left + span * depth
        _add(svg, "line", "grid", x1=x, x2=x, y1=0, y2=height - 16)
        _add(svg, "text", "tick", f"{depth:g}", x=x, y=height - 5, text_anchor="middle")
    for index, (pair, flagged) in enumerate(shown):
        own, wrong = _record_on(side, pair), flagged and side == "Returned"
        record = own or (pair.expected if wrong else None)
        if record is None or not record.vertices:
            continue
        words, y = record.vertices[0], 26 + 36 * index
        label = f"names: {' '.join(words[3:]) or 'none'}" if len(words) > 3 else "cut off"
        _add(svg, "text", "label", _shortened(label if own else "missing", 46), x=left, y=y - 7)
        depths = [value for word in words[1:3] if (value := _number(word)) is not None]
        if len(depths) == 2:
            near, far = (left + span * min(1, max(0, d / GREATEST_DEPTH)) for d in sorted(depths))
            box = {"x": near - 3, "y": y, "width": far - near + 6, "height": 10, "rx": 3}
            for style in ["bar"] * bool(own) + ["dashes"] * wrong:
                _add(svg, "rect", style, "", **box)
    return svg
