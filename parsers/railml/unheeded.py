"""What railML can say about where, when or how fast a train runs, and cpsched does not obey."""

from collections import Counter

from cpsched.parsers.findings import listed
from cpsched.parsers.railml.document import Document

_ANY: tuple[str, ...] = ()
_YES = ("true", "1")

_Table = dict[str, dict[str, tuple[str, ...]]]
"""For each element, its attributes, with the values that matter."""

_INFRASTRUCTURE: _Table = {
    "track": {"mainDir": ("up", "down"), "mainDirection": ("normal", "reverse")},
    "line": {"maxSpeed": _ANY},
    "line/states/state": {"disabled": _YES, "status": ("disabled", "closed", "planned")},
    "switch": {"speed": _ANY, "maxSpeed": _ANY},
    "speedProfile": {"maxAxleLoad": _ANY, "maxMeterLoad": _ANY, "verbalConstraint": _ANY},
    "stoppingPlace": {"trainLength": _ANY, "trainRelation": ("midOfTrain", "endOfTrain")},
    "speedChange": {"mandatoryStop": _YES, "trainRelation": ("midOfTrain",)},
    "signal": {"sight": _ANY},
    "stopPost": {"trainLength": _ANY, "trainRelation": ("midOfTrain", "endOfTrain")},
    "controller": {"routeSetTime": _ANY, "typicalThrowTime": _ANY},
    "propOperationalAdditional": {"simultaneousEntry": ("none", "partial")},
    "infraAttributes/axleWeight": {"value": _ANY},
    "infraAttributes/electrification": {"type": _ANY},
    "infraAttributes/gauge": {"value": _ANY},
    "infraAttributes/operationMode": {"modeExecutive": _ANY},
    "ocp/states/state": {"disabled": _YES, "status": ("disabled", "closed", "planned")},
    "infrastructureState": {"value": ("disabled", "closed", "planned", "conceptual")},
    "signalIL": {"releaseSpeed": _ANY, "approachSpeed": _ANY, "passingSpeed": _ANY},
    "switchIL": {"maxThrowTime": _ANY, "typicalThrowTime": _ANY, "isKeyLocked": _YES},
    "route": {"processingDelay": _ANY, "proceedSpeed": _ANY},
    "routeExit/hasOverlap": {"ref": _ANY},
}
_TIMETABLE: _Table = {
    "ocpTT": {"offset": _ANY, "shuntingTime": _ANY},
    "ocpTT/times": {"scope": ("earliest", "latest")},
    "sectionTT": {"percentageSupplement": _ANY},
    "sectionTT/trackRef": {"ref": _ANY},
    "sectionTT/runTimes": {"minimalTime": _ANY},
    "stopDescription": {"stopOnRequest": _YES},
    "stopTimes": {"shuntingTime": _ANY, "clearanceTime": _ANY},
    "formationTT": {"load": _ANY, "timetableLoad": _ANY},
    "trainPart/speedProfileRef": {"ref": _ANY},
    "train": {"scope": ("secondaryStart", "secondaryEnd", "secondaryInner")},
    "operatingDay": {"onRequest": _YES},
    "followupSection/minimalTime": {"runTime": _ANY},
}


def note_infrastructure(document: Document) -> None:
    """List the attributes of the infrastructure that are not obeyed."""
    _note(document, _INFRASTRUCTURE)


def note_timetable(document: Document) -> None:
    """List the attributes of the timetable that are not obeyed."""
    _note(document, _TIMETABLE)


def _note(document: Document, table: _Table) -> None:
    counts: Counter[str] = Counter()
    for path, attributes in table.items():
        for element in document.root.iterfind(f".//{path}"):
            for name, values in attributes.items():
                value = element.get(name, "").strip()
                if value and (not values or value in values):
                    shown = f'{name}="{value}"' if values and values is not _YES else name
                    counts[f"<{path} {shown}>"] += 1
    if counts:
        document.ignore(listed((f"{count:,} {name}" for name, count in counts.items()), 40))
