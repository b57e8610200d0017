"""The colours and line styles that the page and the exported diagrams share."""

from typing import NamedTuple

from cpsched.studies.report.model import Style

# Red is kept for conflicts and amber for restrictions, so no train has either.
PALETTE = (
    "#1f66b3", "#1b8a6b", "#8250b5", "#b8691a", "#0f8fa8",
    "#b5478f", "#5f8a1e", "#4a55c7", "#86603f", "#4f6b80",
)  # fmt: skip
INK = "#1c2733"
MUTED = "#5d6b7a"
GRID = "#e4e8ed"
RULE = "#b9c2cc"
BAND = "#f5f7f9"
RED = "#d1242f"
AMBER = "#e0a100"
FONT = "'Helvetica Neue', Arial, 'Liberation Sans', sans-serif"

PATH = Style(shape="line", stroke=1.7)
PLANNED = Style(shape="line", stroke=1.0, dash="4 3")
PASSING = Style(shape="line", colour=MUTED, stroke=1.0, dash="1 4")
STAND = Style(shape="dot", colour=INK, fill=1.0)
FASTEST = Style(shape="line", colour=PALETTE[0], stroke=2.0)
MEAN_SPEED = Style(shape="line", colour=PALETTE[1], stroke=1.4, dash="4 3")
LINE_SPEED = Style(shape="line", colour=INK, stroke=1.0)
STOP = Style(shape="line", colour=MUTED, stroke=0.5)
SLOW = Style(shape="line", colour=AMBER, stroke=5.0)
BLOCKING = Style(shape="box", fill=0.17)
OCCUPIED = Style(shape="box", fill=0.85)
RESERVED = Style(shape="box", fill=0.28)
WAITING = Style(shape="box", colour=INK, fill=0.8)
HIGHLIGHT = Style(shape="box", colour=AMBER, fill=1.0)
SHADE = Style(shape="box", colour=MUTED, fill=0.08)
WORKS = Style(shape="box", colour=INK, stroke=0.8, hatched=True, min_size=3)
SPEED_LIMIT = Style(shape="box", colour=AMBER, fill=0.25, stroke=0.8, min_size=3)
CONFLICT = Style(shape="box", colour=RED, fill=0.4, stroke=1.4, min_size=7)
BAR = Style(shape="box", colour=PALETTE[0], fill=0.85)
LIMIT = Style(shape="line", colour=MUTED, stroke=1.0, dash="5 3")


class PanelColours(NamedTuple):
    """The track diagram is light on dark, as on a signaller's screen."""

    ground: str = "#11161c"
    track: str = "#6b7785"
    text: str = "#eef2f6"
    small: str = "#7f8c9a"
    signal_name: str = "#b4c0cd"
    platform: str = "#d9893b"
    danger: str = "#e5484d"
    clear: str = "#35d461"
    route: str = "#ffffff"
    train: str = "#2fc6f0"
    closed: str = "#c77dff"
    slow: str = "#f2c230"
    conflict: str = "#ff2d3d"


PANEL = PanelColours()
PANEL_LINES = {
    kind: (name, f'stroke="{getattr(PANEL, kind)}" stroke-width="{width}" {more}')
    for kind, name, width, more in (
        ("conflict", "Conflict", 13, 'stroke-opacity="0.75" stroke-linecap="round"'),
        ("slow", "Speed limit", 10, 'stroke-opacity="0.5"'),
        ("closed", "Closed", 9, 'stroke-dasharray="3 3"'),
        ("route", "Route set", 4, ""),
        ("train", "Train", 8, ""),
    )
}
"""Each kind of line on the track diagram, from the lowest up, with its name and SVG attributes."""
TRAIN_NAME_OFFSETS = (13, -13, 27, -27)
"""The pixels to a train's right at which its name may stand."""


def series_colour(index: int) -> str:
    """The colour of the nth train or curve."""
    return PALETTE[index % len(PALETTE)]
