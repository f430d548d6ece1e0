"""Model files as people and programs really write them."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hydrantflow
from hydrantflow import InputError, files
from hydrantflow.files import decode
from hydrantflow.hydraulics.inp import normalise as normaliser
from hydrantflow.hydraulics.inp.normalise import normalise
from hydrantflow.hydraulics.network import read_network

from support.models import hazen_williams, inp, single_pipe, street

RESIDUAL = 50 - hazen_williams(10, 500, 100)
LONG_ID = "Återvändsgränd_Ö_" + "å" * 14  # 31 letters, but far more bytes in UTF-8


def named(junction, pipe="P"):
    return single_pipe(
        junctions=f'"{junction}" 10 0',
        pipes=f'"{pipe}" R "{junction}" 500 100 120',
        coordinates=f'R 0 0 | "{junction}" 500 0',
    )


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(
            (encoding, LONG_ID)
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
        ),
        ("cp1252", "Brandpost Ängen 3"),
        ("cp1250", "Łąkowa_żuraw"),
        ("utf-8", "~0~0"),
    ],
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_ids_come_out_as_they_went_in(write, encoding, name, line_end):
    path = write(named(name, f"{name[:9]} rör").replace("\n", line_end).encode(encoding), "min modell å.INP")
    hydrant = hydrantflow.review(path, nodes=[name], area_type="A1").hydrants.iloc[0]
    assert (hydrant.hydrant_id, hydrant.critical_id, hydrant.bottleneck_pipe_id) == (
        name,
        name,
        f"{name[:9]} rör",
    )
    assert hydrant.residual_pressure_m == approx(RESIDUAL, abs=0.02)
    assert hydrant.geometry.x == 500


def test_a_guessed_code_page_is_reported_and_can_be_set(write):
    path = write(named("Třebíč").encode("cp1250"))
    assert any("Windows-1252" in warning for warning in hydrantflow.review(path).warnings)
    assert hydrantflow.review(path, encoding="cp1250").hydrants.hydrant_id[0] == "Třebíč"


def test_one_stray_byte_does_not_garble_a_utf8_model(write):
    path = write(b"; \xe5r 1998\n" + named("Ängsvägen").encode())
    assert hydrantflow.review(path).hydrants.hydrant_id[0] == "Ängsvägen"


PUMPED = {"junctions": "J 10 20", "reservoirs": "R 10"}
SWITCHED = {"junctions": "J 10 5", "reservoirs": "R 60", "pipes": "P R J 500 100 120 | Q R J 1 900 120"}
Q_SHUT = 50 - hazen_williams(5, 500, 100)


@pytest.mark.parametrize(
    ("model", "time", "static_m"),
    [
        pytest.param(
            single_pipe().lower().replace(" j ", " J ").replace("\nj ", "\nJ "), 0, 50, id="lower case"
        ),
        pytest.param(single_pipe(bore=4, options=""), 0, 50 * 0.3048, id="no units means gpm and feet"),
        pytest.param(
            single_pipe(options="Required Pressure 20 | Demand Model PDA | Units SI"), 0, 50, id="units last"
        ),
        pytest.param(
            single_pipe(options="Units LPS | Pattern none | Backflow Allowed No"), 0, 50, id="2.3 option"
        ),
        pytest.param(
            single_pipe(leakage=";none", tags="NODE ghost x", vertices="ghost 1 1"), 0, 50, id="ghosts"
        ),
        pytest.param(single_pipe() + "[END]\nrubbish\n[MORE]\nx\x1a\x00", 0, 50, id="after the end"),
        pytest.param(
            single_pipe().replace("[JUNCTIONS]", "[JUNC]").replace("[PIPES]", "[Pipe]"),
            0,
            50,
            id="short headers",
        ),
        pytest.param("[TITLE]\n[draft] of 2024\n" + single_pipe(), 0, 50, id="bracket in the title"),
        pytest.param(
            single_pipe(
                junctions="J 10 1",
                patterns="1 1 2 3 4 5 6",
                times="Pattern Timestep 15 MIN | Pattern Start 1:00",
            ),
            0,
            Q_SHUT,
            id="times with units",
        ),
        pytest.param(
            inp(**PUMPED, pumps="U R J HEAD K SPEED 1.2", curves="K 20 35", status="U 1"),
            0,
            35,
            id="speed in status",
        ),
        pytest.param(inp(**PUMPED, pumps="U R J 50 40 20 15 40"), 0, 40, id="EPANET 1 pump"),
        pytest.param(
            inp(junctions="J 10", tanks="R 60", pipes="P R J 5 100 120"), 0, 50, id="EPANET 1 reservoir"
        ),
        pytest.param(
            single_pipe(
                junctions="A 10 | J 10 1",
                pipes="P R A 5 200 120",
                valves="V A J 150 PRV 300",
                options="Units LPS | Pressure KPA",
            ),
            0,
            30.6,
            id="valve in kPa",
        ),
        pytest.param(
            inp(**SWITCHED, controls="LINK Q CLOSED AT CLOCKTIME 5.5"), "5:30", Q_SHUT, id="decimal clock"
        ),
        pytest.param(
            inp(**SWITCHED, controls="LINK Q CLOSED AT CLOCKTIME 2:00 PM", times="Start ClockTime 12:30"),
            "1:30",
            Q_SHUT,
            id="start clock",
        ),
        pytest.param(
            inp(
                **SWITCHED,
                rules="RULE 1 | IF SYSTEM CLOCKTIME >= 8 AM | AND SYSTEM CLOCKTIME < 24 | THEN PIPE Q STATUS IS CLOSED",
            ),
            "8:30",
            Q_SHUT,
            id="rule on the clock",
        ),
        pytest.param(
            single_pipe(
                reactions="GLOBAL NewBulk 0 0",
                energy="CARBON FACTOR 1",
                times="Start Date 2024:11:12",
                pdd="0 | %LOCALDATA",
            ),
            0,
            50,
            id="vendor keywords",
        ),
    ],
)
def test_awkward_but_ordinary_models_give_the_right_pressure(rate, model, time, static_m):
    assert rate(model, nodes="J", time=time).static_pressure_m["J"] == approx(static_m, abs=0.03)


def test_harmless_vendor_sections_are_dropped_with_a_note(write):
    review = hydrantflow.review(write(single_pipe(vsd_pumps=";Pump Node", metadata="author someone")))
    assert any("left out [VSD_PUMPS], [METADATA]" in warning for warning in review.warnings)


def test_a_section_that_may_change_the_hydraulics_is_refused_unless_the_results_say_it_was_ignored(
    command, write
):
    path = write(single_pipe(vsd_pumps="U J 40 0"))
    refused = command("review", path)
    assert refused.returncode == 2
    assert re.search(
        r"model.inp, line 10: \[VSD_PUMPS\] holds set-points.*--ignore-unsupported", refused.stderr
    )
    result = command("review", path, "--ignore-unsupported", "--json").json()
    assert result["settings"]["ignored_sections"] == ["VSD_PUMPS"]
    assert "[VSD_PUMPS] was ignored" in result["hydrants"][0]["message"]


def test_a_misspelt_section_is_not_skipped(write):
    with pytest.raises(InputError, match=r"Did you mean \[DEMANDS\]"):
        hydrantflow.review(write(single_pipe(demnds="J 50")))


@pytest.mark.parametrize(
    ("changes", "culprit", "complaint"),
    [
        ({"pipes": "P1 R A 400 200 120 | P2 A Ö 400 150 120"}, "P2 A Ö", "Error 203: undefined node Ö"),
        ({"junctions": "A 10 0 | B 14,5 0 | C 18 0"}, "B 14,5", "Error 202: illegal numeric value 14,5"),
        ({"junctions": "A 10 0 | B 14 0 | C 18 0 | B 1 1"}, "B 1 1", "Error 215"),
        ({"options": "Units LPS | Headloss X-Y"}, "Headloss", "Error 213"),
        (
            {"rules": "RULE 7 | IF TANK X LEVEL ABOVE 1 | THEN PIPE P1 STATUS IS CLOSED"},
            "IF TANK",
            "Error 203",
        ),
        ({"tanks": "T 50 9 0 5 10 0", "pumps": "U A T POWER 5"}, "T 50 9", "Error 225"),
        ({"pumps": "U A B HEAD K", "curves": "K 10 20 | K 20 30"}, "U A B", "Error 227"),
    ],
)
def test_a_broken_model_gets_epanets_complaint_at_the_users_line(write, changes, culprit, complaint):
    text = "[TITLE]\nnotes\n\n; more\n[LABELS]\n1 1 x\n" + street(**changes)
    line = next(number for number, row in enumerate(text.splitlines(), start=1) if row.startswith(culprit))
    with pytest.raises(InputError, match=rf"(?s)model\.inp.*line {line}: {complaint}"):
        hydrantflow.review(write(text.replace("\n", "\r\n").encode("utf-16")))


@pytest.mark.parametrize("content", [b"", b"id,x,y\n1,2,3\n", bytes(range(256)) * 9])
def test_something_else_is_not_taken_for_a_model(write, content):
    with pytest.raises(InputError, match="not an EPANET model"):
        hydrantflow.review(write(content))


@pytest.mark.parametrize(
    ("coordinates", "placed"), [("", 0), ("R 0 0 | A 0 0 | B 0 0 | C 0 0", 0), ("A 400 0 | B x y", 1)]
)
def test_missing_coordinates_still_give_the_table(write, tmp_path, coordinates, placed):
    review = hydrantflow.review(write(street(coordinates=coordinates)), area_type="A1", out=tmp_path)
    assert list(review.hydrants.status) == ["pass"] * 3
    assert review.hydrants.geometry.notna().sum() == placed
    assert any("coordinates" in warning for warning in review.warnings)


def test_a_model_cannot_make_epanet_write_or_read_files(command, write, tmp_path):
    options = (
        f"Units LPS | Hydraulics SAVE {tmp_path}/saved.hyd | HYDR USE missing.hyd | Map {tmp_path}/x.map"
    )
    path = write(single_pipe(options=options, report=f"File {tmp_path}/report.txt | Nodes All"))
    before = path.read_bytes()
    assert command("review", path).returncode == 0
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == before


def test_the_limits_refuse_at_once(write, monkeypatch):
    path = write("")
    with path.open("wb") as stream:
        stream.truncate(files.MAX_FILE_BYTES + 1)  # sparse
    with pytest.raises(InputError, match="over the limit of 500 MB"):
        hydrantflow.review(path)
    monkeypatch.setattr(normaliser, "MAX_NODES", 3)
    with pytest.raises(InputError, match="over 3 nodes"):
        hydrantflow.review(write(street()))


IDS = st.text("abJ019_-.~#[]<>= åÖłż", min_size=1, max_size=35).filter(lambda name: name.strip() == name)


@given(
    st.lists(IDS, min_size=3, max_size=6, unique=True),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([" ", "\t", "  \t "]),
    st.sampled_from(["", " ;a [comment]", ';"å']),
    st.sampled_from([str.upper, str.lower, str.title]),
)
def test_however_a_model_is_spelt_epanet_reads_the_same_network(
    names, encoding, line_end, gap, comment, case
):
    source, *junctions = (f'"{name}"' for name in names)
    rows = [[case("[junctions]")], *([name, str(index), "1"] for index, name in enumerate(junctions))]
    rows += [[], [case("[reservoirs]")], [source, "60"], [case("[pipes]")]]
    rows += [
        [name, source, name, str(100 + index), "100", "120", "0", case("open")]
        for index, name in enumerate(junctions)
    ]
    rows += [[case("[options]")], [case("units"), case("lps")]]
    data = line_end.join(gap + gap.join(row) + comment for row in rows).encode(encoding)
    network = read_network(normalise(decode(data, "x").text, "x").text, "2.3")
    assert (network.node_ids, network.link_ids) == ([*names[1:], names[0]], names[1:])
    assert list(network.elevation_m) == approx([*range(len(junctions)), 60])
    assert list(network.length_m) == approx([100 + index for index in range(len(junctions))])


@given(st.lists(st.sampled_from(street().splitlines()) | st.text(max_size=20), max_size=25))
def test_any_text_is_refused_plainly_or_becomes_ascii_that_keeps_its_line_numbers(lines):
    source = "\n".join(lines)
    try:
        text = normalise(source, "x", ignore_unsupported=True).text
    except InputError:
        return
    assert text.for_epanet.isascii()
    for row in text.rows:
        assert text.name(row.tokens[0]) in normaliser.LINE_END.split(source)[row.line - 1]
