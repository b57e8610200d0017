"""Draws a chart as a stand-alone SVG picture, in plain shapes that print and import well."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cpsched.studies.report import styles
from cpsched.studies.report.lettering import CHARACTER, Lettering, shortened
from cpsched.studies.report.markup import path_data, plain
from cpsched.studies.report.model import Axis, Chart, Layer, Mark, Style, Table
from cpsched.studies.report.ticks import ticks

WIDTH = 960
MAX_BARS = 40


def render_svg(chart: Chart, trains: Sequence[str] = ()) -> str:
    """The chart as an SVG document. Trains take their colours in the order of `trains`."""
    return "\n".join(_Drawing(chart, trains).elements()) + "\n"


def bar_chart(table: Table) -> Chart:
    """The first bars of a table as a chart."""
    rows = table.rows[:MAX_BARS]
    marks = [Mark((0, row.value), (n + 0.15, n + 0.85)) for n, row in enumerate(rows) if row.value]
    values = [0.0, *(row.value for row in rows)]
    cut = f" (first {MAX_BARS} of {len(table.rows)})" if len(table.rows) > MAX_BARS else ""
    return Chart(
        name=table.name,
        title=table.title + cut,
        x=Axis("number", min(values), max(values) * 1.03 or 1, table.unit),
        y=Axis.rows(row.cells[0] for row in rows),
        layers=(Layer(table.columns[table.bar or 0], styles.BAR, marks),),
    )


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{plain(text)}</text>'


def _paint(style: Style, colour: str) -> str:
    fill = "url(#hatch)" if style.hatched else colour if style.fill else "none"
    paint = f'fill="{fill}"' + (f' fill-opacity="{style.fill}"' if style.fill else "")
    if style.stroke:
        paint += f' stroke="{colour}" stroke-width="{style.stroke}"'
    return paint + (f' stroke-dasharray="{style.dash}"' if style.dash else "")


def _outline(style: Style, xs: Sequence[float], ys: Sequence[float]) -> str:
    if style.shape == "line":
        return path_data([zip(xs, ys, strict=True)])
    if style.shape == "dot":
        return f"M{xs[0] - 3:.1f} {ys[0]:.1f}a3 3 0 1 0 6 0a3 3 0 1 0 -6 0"
    width, height = (max(abs(b - a), style.min_size) for a, b in (xs, ys))
    left, top = (sum(xs) - width) / 2, (sum(ys) - height) / 2
    return f"M{left:.1f} {top:.1f}h{width:.1f}v{height:.1f}h{-width:.1f}z"


class _Drawing:
    """One chart laid out in pixels."""

    def __init__(self, chart: Chart, trains: Sequence[str]) -> None:
        self.chart = chart
        self.layers = [layer for layer in chart.layers if layer.marks]
        self.colours = {name: styles.series_colour(n) for n, name in enumerate(trains)}
        self.height = chart.height
        if chart.y.kind == "rows":
            self.height = min(chart.row_height * int(chart.y.end), 1200)
        self.y_ticks = ticks(chart.y, self.height, 45)
        longest = max((len(shortened(tick.label)) for tick in self.y_ticks), default=0)
        self.left = round(longest * CHARACTER * 1.1) + (40 if chart.y.label else 22)
        self.width = WIDTH - self.left - 28
        self.top = 40
        self.bottom = self.top + self.height
        self.lettering = Lettering(self.left, self.left + self.width, self.top)

    def x(self, value: float) -> float:
        axis = self.chart.x
        return self.left + (value - axis.start) / (axis.end - axis.start) * self.width

    def y(self, value: float) -> float:
        axis = self.chart.y
        return self.top + (value - axis.start) / (axis.end - axis.start) * self.height

    def elements(self) -> Iterator[str]:
        legend, total = self.legend(self.bottom + (56 if self.chart.x.label else 40))
        area = f'x="{self.left}" y="{self.top}" width="{self.width}" height="{self.height}"'
        yield (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{total}" '
            f'viewBox="0 0 {WIDTH} {total}" font-family="{styles.FONT}" font-size="11" '
            f'fill="{styles.INK}" stroke-linejoin="round" role="img">'
            f"<title>{plain(self.chart.title)}</title>"
        )
        yield (
            f'<defs><clipPath id="plot"><rect {area}/></clipPath><pattern id="hatch" width="6" '
            'height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">'
            f'<path d="M3 0v6" stroke="{styles.MUTED}" stroke-opacity="0.6"/></pattern></defs>'
        )
        yield f'<rect width="{WIDTH}" height="{total}" fill="#fff"/>'
        yield _text(self.left, 25, self.chart.title, 'font-size="14" font-weight="bold"')
        yield from self.axes()
        yield '<g clip-path="url(#plot)">'
        for layer in self.layers:
            yield from self.shapes(layer)
        for layer in self.layers:
            yield from filter(None, (self.label(layer.style, m) for m in layer.marks if m.label))
        yield f'</g><rect {area} fill="none" stroke="{styles.RULE}"/>'
        yield from legend
        yield "</svg>"

    def axes(self) -> Iterator[str]:
        chart, centred = self.chart, f'text-anchor="middle" fill="{styles.MUTED}"'
        if chart.y.kind == "rows" and self.height / chart.y.end >= 6:
            for row in range(1, int(chart.y.end), 2):
                band = f"M{self.left} {self.y(row):.1f}h{self.width}V{self.y(row + 1):.1f}"
                yield f'<path d="{band}H{self.left}z" fill="{styles.BAND}"/>'
        for tick in ticks(chart.x, self.width, 70):
            x = self.x(tick.position)
            yield f'<path d="M{x:.1f} {self.top}v{self.height}" stroke="{styles.GRID}"/>'
            yield _text(x, self.bottom + 16, tick.label, centred)
        for tick in self.y_ticks:
            y, place = self.y(tick.position), chart.y.kind == "places" and tick.major
            if chart.y.kind != "rows" and tick.major:
                colour = styles.RULE if place else styles.GRID
                yield f'<path d="M{self.left} {y:.1f}h{self.width}" stroke="{colour}"/>'
            look = 'font-weight="bold"' if place else f'fill="{styles.MUTED}"'
            yield _text(self.left - 8, y + 4, shortened(tick.label), f'text-anchor="end" {look}')
        if chart.x.label:
            yield _text(self.left + self.width / 2, self.bottom + 34, chart.x.label, centred)
        if chart.y.label:
            middle = self.top + self.height / 2
            yield _text(-middle, 18, chart.y.label, f'transform="rotate(-90)" {centred}')

    def colour(self, style: Style, mark: Mark) -> str:
        name = mark.trains[0] if mark.trains else ""
        return style.colour or self.colours.get(name, styles.PALETTE[0])

    def points(self, mark: Mark) -> tuple[list[float], list[float]]:
        return [self.x(x) for x in mark.xs], [self.y(y) for y in mark.ys]

    def shapes(self, layer: Layer) -> Iterator[str]:
        outlines: dict[str, list[str]] = defaultdict(list)
        for mark in layer.marks:
            if max(mark.xs) >= self.chart.x.start and min(mark.xs) <= self.chart.x.end:
                outline = _outline(layer.style, *self.points(mark))
                outlines[self.colour(layer.style, mark)].append(outline)
        for colour, parts in outlines.items():
            # XML parsers limit the length of an attribute.
            for first in range(0, len(parts), 2000):
                path = "".join(parts[first : first + 2000])
                yield f'<path d="{path}" {_paint(layer.style, colour)}/>'

    def label(self, style: Style, mark: Mark) -> str | None:
        """A mark's label inside its box or along its line, where there is room."""
        text, (xs, ys) = shortened(mark.label), self.points(mark)
        look = 'text-anchor="middle" font-size="10"'
        if style.shape == "box" and (middle := self.lettering.in_box(text, xs, ys)):
            colour = "#fff" if style.fill > 0.6 else styles.INK
            return _text(middle[0], middle[1] + 3.5, text, f'{look} fill="{colour}"')
        if style.shape == "line" and (spot := self.lettering.along_line(text, xs, ys)):
            look += ' transform="translate({:.1f} {:.1f}) rotate({:.0f})"'.format(*spot)
            return _text(
                0, -4, text, f'{look} font-weight="bold" fill="{self.colour(style, mark)}"'
            )
        return None

    def legend(self, y: int) -> tuple[list[str], int]:
        """The legend from this height down, and the height of the whole picture."""
        elements: list[str] = []
        x: float = self.left
        for layer in self.layers if len(self.layers) > 1 else ():
            width = 44 + len(layer.name) * CHARACTER
            if x + width > WIDTH and x > self.left:
                x, y = self.left, y + 18
            ys = (y - 9, y + 1) if layer.style.shape == "box" else (y - 4, y - 4)
            swatch = _outline(layer.style, (x + 8 * (layer.style.shape == "dot"), x + 20), ys)
            paint = _paint(layer.style, layer.style.colour or styles.PALETTE[0])
            elements += [f'<path d="{swatch}" {paint}/>', _text(x + 26, y, layer.name)]
            x += width
        return elements, y + (14 if elements else -10)
