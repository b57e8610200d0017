import pytest

from cpsched.base.errors import InputError
from tests.parsers.railml.builders import per_section


def spot(tag, id, element, where, direction="both", more="", inner=""):
    location = (
        f'<spotLocation netElementRef="{element}" {where} applicationDirection="{direction}"/>'
    )
    return f'<{tag} id="{id}" {more}>{location}{inner}</{tag}>'


def relation(a, end_a, b, end_b, navigability="Both"):
    return (
        f'<netRelation id="{a}{b}" positionOnA="{end_a}" positionOnB="{end_b}" '
        f'navigability="{navigability}"><elementA ref="{a}"/><elementB ref="{b}"/></netRelation>'
    )


def stretch(element, more="", direction="both"):
    return (
        f'<linearLocation applicationDirection="{direction}">'
        f'<associatedNetElement netElementRef="{element}" {more}/></linearLocation>'
    )


def route(entry, exit):
    return (
        f'<route id="{entry}{exit}"><routeEntry><refersTo ref="{entry}"/></routeEntry>'
        f'<routeExit><refersTo ref="{exit}"/></routeExit></route>'
    )


def tvd(name, *borders):
    refs = "".join(f'<hasDemarcatingTraindetector ref="{id}"/>' for id in borders)
    return f'<tvdSection id="{name}">{refs}</tvdSection>'


def terminus(assets="", interlocking=""):
    """A line `a` that forks into `b` and `c`. `c` is drawn from its buffer stop to the switch."""
    platform = stretch("b", 'posBegin="150" posEnd="350"')
    return f"""<railML version="3.2"><infrastructure><topology>
<netElement id="a" length="1000"/>
<netElement id="b" length="400"/>
<netElement id="c"><associatedPositioningSystem>
  <intrinsicCoordinate intrinsicCoord="0">
    <linearCoordinate positioningSystemRef="km" measure="1.5"/></intrinsicCoordinate>
  <intrinsicCoordinate intrinsicCoord="1">
    <linearCoordinate positioningSystemRef="km" measure="1.0"/></intrinsicCoordinate>
</associatedPositioningSystem></netElement>
<netElement id="area"><elementCollectionUnordered>
  <elementPart ref="b"/><elementPart ref="c"/></elementCollectionUnordered></netElement>
{relation("a", 1, "b", 0)}{relation("a", 1, "c", 1)}{relation("b", 0, "c", 1, "None")}
</topology><linearPositioningSystem id="km" units="km"/><functionalInfrastructure><all>
{spot("border", "W", "a", 'pos="0"', more='isOpenEnd="true"')}
{spot("bufferStop", "endB", "b", 'pos="400"')}{spot("bufferStop", "endC", "c", 'pos="0"')}
{spot("signalIS", "A", "a", 'pos="800"', "normal")}
{spot("signalIS", "B", "b", 'pos="50"', "reverse")}
{spot("signalIS", "C", "c", 'intrinsicCoord="0.9"', "normal")}
{spot("signalIS", "board", "a", 'pos="300"', "normal", inner="<isSpeedSignal/>")}
{spot("trainDetectionElement", "dA", "a", 'pos="800"')}
{spot("trainDetectionElement", "dB", "b", 'pos="50"')}
{spot("trainDetectionElement", "dC", "c", 'pos="450"')}
{spot("operationalPoint", "T", "area", "", inner='<name name="Town"/><designator entry="TWN"/>')}
<switchIS id="w"><leftBranch netRelationRef="ac" branchingSpeed="40"/></switchIS>
<platformEdge id="1">{platform}</platformEdge>{assets}
</all></functionalInfrastructure></infrastructure>
<interlocking><assetsForIL><all>{interlocking}</all></assetsForIL></interlocking></railML>"""


def test_blocks_follow_the_navigable_relations_whichever_way_an_element_is_drawn(imported):
    railway, _ = imported(terminus())
    assert per_section(railway, "length") == {
        "from W-A": [800],
        "A-to endB": [250, 350],
        "A-to endC": [250, 450],
        "B-to W": [250, 800],
        "C-to W": [250, 800],
        "from endB-B": [350],
        "from endC-C": [450],
    }


def test_a_one_way_relation_gives_a_block_one_way(imported):
    text = terminus().replace(relation("a", 1, "c", 1), relation("a", 1, "c", 1, "AB"))
    names = {block.name for block in imported(text)[0].blocks}
    assert "A-to endC" in names
    assert "C-to W" not in names


def test_a_station_has_its_platforms_or_else_its_tracks(imported):
    (station,) = imported(terminus())[0].stations
    assert (station.name, station.code, list(station.platforms)) == ("Town", "TWN", ["1"])
    (station,) = imported(terminus().replace("platformEdge", "bench"))[0].stations
    assert list(station.platforms) == ["b", "c"]


def test_permanent_speeds_apply_in_their_direction(imported):
    assets = (
        f'<speedSection id="p" maxSpeed="120">{stretch("a", direction="normal")}</speedSection>'
        f'<speedSection id="t" maxSpeed="10" isTemporary="true">{stretch("a")}</speedSection>'
    )
    railway, findings = imported(terminus(assets))
    speeds = per_section(railway, "speed")
    assert (speeds["from W-A"], speeds["B-to W"], speeds["A-to endC"]) == (
        [120],
        [80, 80],
        [40, 80],
    )
    assert "temporary speed limits with no dates: t" in findings.ignored


def test_tvd_sections_keep_their_names_and_are_not_cut_by_other_detectors(imported):
    treadle = spot("trainDetectionElement", "treadle", "a", 'pos="900"')
    sections = tvd("Points", "dA", "dB", "dC") + tvd("Nowhere", "dA", "missing")
    railway, findings = imported(terminus(treadle, sections))
    assert railway.network.blocks["A-to endB"].sections == ("Points", "b")
    assert "TVD sections that their detectors do not enclose: Nowhere" in findings.ignored


def test_a_path_is_left_out_only_where_the_routes_show_that_it_is_none(imported):
    # With a second way out to the west, routes leave both B and C and reach both ends.
    fork = spot("border", "N", "n", 'pos="300"', more='isOpenEnd="true"')
    fork += '<netElement id="n" length="300"/><netElement id="m" length="300"/>'
    fork += relation("a", 0, "n", 0) + relation("a", 0, "m", 0)
    fork += spot("border", "M", "m", 'pos="300"', more='isOpenEnd="true"')
    railway, findings = imported(terminus(fork, route("B", "N") + route("C", "M")))
    names = {block.name for block in railway.blocks}
    assert {"B-to N", "C-to M", "A-to endB"} <= names
    assert not {"B-to M", "C-to N"} & names
    assert "paths for which the interlocking has no route: B-to M, C-to N" in findings.ignored


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('id="b" length="400"', 'id="b"', "line 3: the net element 'b' has no length"),
        ('navigability="None"', 'navigability="no"', "must be Both, AB, BA or None"),
    ],
)
def test_errors_name_the_line_and_the_cause(imported, old, new, message):
    with pytest.raises(InputError, match=message):
        imported(terminus().replace(old, new))
