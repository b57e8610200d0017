"""Small railML 2 documents, and a railway's blocks in a form that is easy to compare."""


def railml(*tracks, ocps="", rest=""):
    return (
        f'<railml version="2.4"><infrastructure><tracks>\n{"".join(tracks)}</tracks>'
        f"<operationControlPoints>{ocps}</operationControlPoints></infrastructure>{rest}</railml>"
    )


def track(id, length, begin, end, *parts, start=0):
    """`parts` are (group, XML) pairs, as the functions below give them."""

    def group(name):
        return "".join(xml for where, xml in parts if where == name)

    return (
        f'<track id="{id}"><trackTopology><trackBegin pos="{start}">{begin}</trackBegin>'
        f'<trackEnd pos="{start + length}">{end}</trackEnd>'
        f"<connections>{group('topology')}</connections></trackTopology>"
        f"<trackElements><list>{group('element')}</list></trackElements></track>\n"
    )


def open_end(name):
    return f'<openEnd id="{name}"/>'


def link(id, ref, more=""):
    return f'<connection id="{id}" ref="{ref}" {more}/>'


def switch(pos, id, ref, orientation, more=""):
    connection = link(id, ref, f'orientation="{orientation}" {more}')
    return "topology", f'<switch id="w{id}" pos="{pos}">{connection}</switch>'


def element(tag, id, pos, **attributes):
    more = " ".join(f'{key}="{value}"' for key, value in attributes.items())
    return "element", f'<{tag} id="{id}" pos="{pos}" {more}/>'


def signal(id, pos, direction, type="main"):
    return element("signal", id, pos, dir=direction, type=type)


def detectors(*positions, prefix="d"):
    return [element("trainDetector", f"{prefix}{pos}", pos) for pos in positions]


def plain_line(*parts, length=3000, **more):
    return railml(track("a", length, open_end("W"), open_end("E"), *parts), **more)


def per_section(railway, key):
    """Each block's "length" or "speed" in each of its sections."""
    sections = railway.network.sections
    return {
        block.name: list(getattr(block, f"{key}s"))
        or [getattr(sections[name], key) for name in block.sections]
        for block in railway.blocks
    }
