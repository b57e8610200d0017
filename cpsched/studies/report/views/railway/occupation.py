"""Who holds each platform and each track section."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from cpsched.studies.report import formats, styles
from cpsched.studies.report.model import Axis, Chart, Layer, Mark
from cpsched.studies.report.views import parts
from cpsched.studies.report.views.railway.scene import Restriction, Scene


def platforms(scene: Scene) -> Chart:
    """Every platform of every station."""
    labels: list[str] = []
    rows: dict[str, int] = {}
    for station in scene.railway.stations:
        for platform in sorted(station.platforms, key=formats.natural):
            rows |= dict.fromkeys(station.platforms[platform], len(labels))
            labels.append(f"{station.name} {platform}")
    blocked: list[Mark] = []
    standing: list[Mark] = []
    for journey in scene.journeys:
        name, trains = journey.name, (journey.name,)
        named: set[int] = set()
        spans: dict[int, list[list[int]]] = defaultdict(list)
        for use, passage in zip(journey.run.blocking, journey.path.passages, strict=True):
            if (row := rows.get(use.section)) is None:
                continue
            if spans[row] and use.start <= spans[row][-1][1]:
                spans[row][-1][1] = max(use.end, spans[row][-1][1])
            else:
                spans[row].append([use.start, use.end])
            if passage.stop is not None and passage.halts:
                call, usual = journey.run.calls[passage.stop], journey.usual.platforms[passage.stop]
                details = [("Platform", labels[row])]
                details += [("Timetabled at", usual)] if usual and usual != call.platform else []
                times = (call.arrival, call.departure)
                if call.arrival < call.departure:
                    named.add(row)
                standing.append(parts.row_box(row, *times, trains, name, tuple(details), name))
        for row, found in spans.items():
            place = (("Platform", labels[row]),)
            label = "" if row in named else name
            blocked += [parts.row_box(row, a, b, trains, name, place, label) for a, b in found]
    return Chart(
        name="platforms",
        title="Platforms",
        x=scene.axis,
        y=Axis.rows(labels),
        layers=(
            Layer("Closed", styles.WORKS, _closed(scene, rows)),
            Layer("Blocked", styles.RESERVED, blocked),
            Layer("Standing", styles.OCCUPIED, standing),
            parts.conflict_layer(scene.conflicts, parts.row_spans(rows)),
        ),
    )


def track_sections(scene: Scene) -> Chart:
    """The sections that are used or restricted, in their order along the lines."""
    used = {use.section for journey in scene.journeys for use in journey.run.blocking}
    used |= {
        name for one in (*scene.closures(0, 0), *scene.speed_limits()) for name in one.sections
    }
    along = [
        name for line in scene.lines for name in sorted(line.extent, key=line.extent.__getitem__)
    ]
    order = dict.fromkeys((*along, *(section.name for section in scene.railway.sections)))
    rows = {name: row for row, name in enumerate(name for name in order if name in used)}
    reserved: list[Mark] = []
    occupied: list[Mark] = []
    boxes = {
        name: parts.row_box(row, 0, 0, (), "", (("Section", name),)) for name, row in rows.items()
    }
    for journey in scene.journeys:
        name, trains = journey.name, (journey.name,)
        for use in journey.run.blocking:
            box = boxes[use.section]
            ys, details = box.ys, box.details
            if use.speed_limit:
                details += (("Speed limit", f"{formats.number(use.speed_limit)} km/h"),)
            if use.start < use.entry:
                reserved.append(Mark((use.start, use.entry), ys, trains, name, details))
            xs = (use.entry, use.end) if use.entry <= use.end else (use.end, use.entry)
            occupied.append(Mark(xs, ys, trains, name, details, name))
    return Chart(
        name="occupation",
        title="Track sections",
        caption="A section is reserved until the train's head enters it, and then in use until "
        "it is released.",
        x=scene.axis,
        y=Axis.rows(rows),
        layers=(
            Layer("Speed limit", styles.SPEED_LIMIT, _restricted(scene.speed_limits(), rows)),
            Layer("Closed", styles.WORKS, _closed(scene, rows)),
            Layer("Reserved", styles.RESERVED, reserved),
            Layer("In use", styles.OCCUPIED, occupied),
            parts.conflict_layer(scene.conflicts, parts.row_spans(rows)),
        ),
    )


def _closed(scene: Scene, rows: Mapping[str, int]) -> list[Mark]:
    return _restricted(scene.closures(scene.axis.start, scene.axis.end), rows)


def _restricted(restrictions: Iterable[Restriction], rows: Mapping[str, int]) -> list[Mark]:
    return [
        parts.row_box(row, start, end, (), title, details, label)
        for sections, start, end, title, details, label in restrictions
        for row in sorted({rows[name] for name in sections if name in rows})
    ]
