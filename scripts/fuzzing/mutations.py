"""Ways to damage a file: its bytes, its words, or its structure with the syntax kept."""

import copy
import io
import json
import re
import tomllib
import zipfile
from random import Random
from typing import Any

from lxml import etree

WORDS = [
    *(
        "",
        " ",
        "0",
        "-1",
        "1",
        "2",
        "0.5",
        "1e-9",
        "1e9",
        "1e308",
        "1e-320",
        "9" * 30,
        "nan",
        "1,5",
    ),
    *("25:61", "00:00", "-00:01", "8760:00", "99999:00", "d9 00:00:00", "true", "up", "both"),
    *("é", "²", "\u202e", "\x1b[31m", "[/red]", "<script>", "=1+1", "a+b", "../x", "x" * 300),
]
VALUES: list[Any] = [
    *(None, True, False, [], {}, [[]], [{}], {"": ""}, [None], [""], [0], [-1]),
    *(0, 1, -1, 2, 0.5, 1e-320, 1e-9, 1e308, 86400, 31_000_000, 2**31, 2**63, -(2**63), 10**400),
]
_WORD = re.compile(r"[\w.:+-]+")


def mutate(data: bytes, suffix: str, random: Random) -> bytes:
    """A damaged copy. Most keep their syntax, so that they reach the code behind the parser."""
    if data.startswith(b"PK") and random.random() < 0.8:
        return _member(data, random)
    if data.startswith(b"PK") or random.random() < 0.1:
        return _bytes(data, random)
    if random.random() < 0.7:
        if suffix in (".json", ".toml"):
            document = (json.loads if suffix == ".json" else tomllib.loads)(
                data.decode("utf-8-sig")
            )
            return json.dumps(_document(document, random), default=str).encode()
        if data.lstrip().startswith(b"<"):
            return _xml(data, random)
    return _words(data.decode(errors="replace"), random).encode()


def _times(random: Random) -> range:
    return range(random.choice((1, 1, 1, 2, 3)))


def _bytes(data: bytes, random: Random) -> bytes:
    for _ in _times(random):
        at = random.randrange(len(data) + 1)
        data = random.choice(
            [
                data[:at],
                data[:at] + data[at + random.randrange(1, 40) :],
                data[:at] + random.randbytes(1) + data[at + 1 :],
                data[:at]
                + random.choice([b"\0", b'"', b"\n", b"\xff\xfe", b"[", b";"])
                + data[at:],
            ]
        )
    return data


def _words(text: str, random: Random) -> str:
    for _ in _times(random):
        words, lines = list(_WORD.finditer(text)), text.split("\n")
        if words and random.random() < 0.7:
            word = random.choice(words)
            new = random.choice(WORDS) if random.random() < 0.5 else random.choice(words)[0]
            text = text[: word.start()] + new + text[word.end() :]
        else:
            at = random.randrange(len(lines))
            lines[at : at + 1] = random.choice([[], [lines[at]] * 2, [random.choice(lines)]])
            text = "\n".join(lines)
    return text


def _document(document: Any, random: Random) -> Any:
    for _ in _times(random):
        slots = _slots(document)
        if not slots:
            break
        holder, key = random.choice(slots)
        alike = [other[name] for other, name in slots if type(other[name]) is type(holder[key])]
        other, name = random.choice(slots)
        match random.randrange(6):
            case 0:
                del holder[key]
            case 1 if isinstance(holder, list):
                holder.insert(key, copy.deepcopy(holder[key]))
            case 1:
                holder[str(name)] = copy.deepcopy(other[name])
            case 2 | 3:
                holder[key] = copy.deepcopy(random.choice(alike))
            case _:
                holder[key] = copy.deepcopy(random.choice(random.choice((VALUES, VALUES, WORDS))))
    return document


def _slots(document: Any) -> list[tuple[Any, Any]]:
    """Each list or object in a document, once for each of its keys."""
    holders, slots = [document] if isinstance(document, dict | list) else [], []
    for holder in holders:
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            slots.append((holder, key))
            if isinstance(holder[key], dict | list):
                holders.append(holder[key])
    return slots


def _xml(data: bytes, random: Random) -> bytes:
    root = etree.fromstring(data)
    for _ in _times(random):
        elements = list(root.iter(etree.Element))
        element = random.choice(elements)
        parent, keys = element.getparent(), list(element.keys())
        kind = random.randrange(7)
        if keys and kind < 5:
            key = random.choice(keys)
            alike = [value for other in elements if (value := other.get(key)) is not None]
            if kind == 0:
                del element.attrib[key]
            else:
                element.set(key, random.choice(alike if kind < 3 else WORDS).replace("\x1b", ""))
        elif element.text and element.text.strip():
            element.text = random.choice(WORDS).replace("\x1b", "")
        elif parent is not None and kind % 2:
            parent.remove(element)
        elif parent is not None:
            random.choice([parent, random.choice(elements)]).append(copy.deepcopy(element))
    return etree.tostring(root)


def _member(data: bytes, random: Random) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream, "w") as target:
        damaged = random.choice(source.namelist())
        for name in source.namelist():
            content = source.read(name)
            if name != damaged:
                target.writestr(zipfile.ZipInfo(name), content)
            elif random.random() < 0.9:
                target.writestr(zipfile.ZipInfo(name), mutate(content, "", random))
    return stream.getvalue()
