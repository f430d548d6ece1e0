"""The capacity statement: its figures against closed forms and WNTR, and what its letters say."""

import json
import random
import re

import docx
import pandas as pd
import pytest
import wntr

import hydrantflow as hf
from hydrantflow.sample_networks import FOLDER, STREETS, TESTS, TOWN

from support.document_text import pdf_pages
from support.models import flow_for, hazen_williams, inp, single_pipe, street

BAR_M = 100 / 9.80665
SIZES = {"l/min": 1 / 60, "L/s": 1, "m³/h": 1 / 3.6, "gpm": 3.785411784 / 60}
SIZES |= {"bar": BAR_M, "m": 1, "kPa": BAR_M / 100, "psi": 6.894757293 * BAR_M / 100}
#: A consumer beside the source, which gives a model a daily pattern and takes no pressure from the rest.
DAILY = {"patterns": "DAY 0.5 1.5", "times": "Duration 24 | Pattern Timestep 12"}


def one_pipe(length=500, bore=100, head=60):
    return single_pipe(
        head=head,
        junctions="J 10 0 | K 10 1 DAY",
        pipes=f"P R J {length} {bore} 120 | Q R K 10 300 120",
        coordinates=f"R 0 0 | J {length} 0 | K -10 0",
        **DAILY,
    )


def daily_street(**more):
    return street(**{"junctions": "A 10 1 DAY | B 14 0 | C 18 0"} | DAILY | more)


def word_text(path):
    paragraphs = docx.Document(path).element.xpath("//w:p")
    return " ".join(" ".join(paragraph.text for paragraph in paragraphs).split())


def amounts(text):
    """Each number with a unit in a text, in L/s or m."""
    units = "|".join(map(re.escape, sorted(SIZES, key=len, reverse=True)))
    return [float(value) * SIZES[unit] for value, unit in re.findall(rf"([\d.]+)\s({units})(?!\w)", text)]


def table_after(path, caption):
    """The rows of the Word table whose first cell starts so."""
    tables = (
        [[cell.text for cell in row.cells] for row in table.rows] for table in docx.Document(path).tables
    )
    return next(rows for rows in tables if rows[0][0].startswith(caption))


@pytest.fixture
def letter(write, tmp_path):
    """Write the statement for a model text. It gives the record of it, with the ``text`` of both formats."""

    def run(model, **options):
        out = tmp_path / "out"
        (row,) = hf.statement(write(model), out=out, **options).record["statements"]
        pages = pdf_pages(out / "statement.pdf")
        assert len(pages) <= 2
        return row | {
            "texts": (" ".join(pages), word_text(out / "statement.docx")),
            "word": out / "statement.docx",
        }

    return run


def says(row, words):
    assert all(words in text for text in row["texts"]), row["texts"]
    return True


def has_no_figures(row):
    figures = ("available_flow_lps", "residual_pressure_m", "static_pressure_m", "max_static_pressure_m")
    assert (row["status"], row["curve"], {row[name] for name in figures}) == ("not_assessed", [], {None})
    assert not any(re.search(r"l/min|L/s|\bbar\b", text) for text in row["texts"])
    return says(row, "could not be assessed")


@pytest.mark.parametrize("seed", range(5))
def test_no_printed_capacity_is_over_the_closed_form_and_none_is_far_under(letter, seed):
    rng = random.Random(seed)
    length, bore, head = rng.randint(300, 900), rng.choice((80, 100, 125)), round(rng.uniform(40, 80), 3)
    standard = ("vav-p83", "nfpa-291", "dvgw-w405")[seed % 3]
    limits = {"min_pressure": "15m", "system_pressure": "off", "standard": standard}
    row = letter(one_pipe(length, bore, head), node="J", flow="20m3/h", pressure="100kPa", **limits)

    def pressure_m(flow_lps):
        return head - 10 - hazen_williams(flow_lps, length, bore)

    true_lps = flow_for(lambda flow: hazen_williams(flow, length, bore), head - 25)
    headline = table_after(row["word"], str(round(row["available_flow_lps"] * 6) * 10))[0][0].splitlines()[0]
    flows, pressures = map(amounts, headline.split(" at "))
    assert min(len(flows), len(pressures)) >= 2
    assert all(true_lps - 0.3 < flow <= true_lps for flow in flows)
    assert all(
        pressure_m(flows[0]) - 0.12 < pressure <= pressure_m(flows[0]) + 0.002 for pressure in pressures
    )
    assert says(row, " ".join(headline.split()))
    header, *lines = table_after(row["word"], "Flow (l/min)")
    for caption, *cells in lines:
        kind, unit = caption.rstrip(")").split(" (")
        for lpm, cell in zip(header[1:], cells, strict=True):
            true = float(lpm) / 60 if kind == "Flow" else pressure_m(float(lpm) / 60)
            assert true - 0.12 < float(cell) * SIZES[unit] <= true + 0.002
    (_, lowest), (_, highest), *_ = table_after(row["word"], "Lowest static")
    assert max(amounts(lowest)) <= head - 10 + 1e-4
    assert min(amounts(highest)) >= head - 10 - 1e-4
    assert (row["status"], row["reservations"]) == ("with_reservations", ["loosened_limits"])
    assert row["limited_by"] == "hydrant_pressure"


def tower(diameter=12, bore=150, demand=8):
    """A tower that is filled at night and falls by day."""
    return inp(
        junctions=f"S 0 0 | A 10 {demand} DAY | J 12 0",
        reservoirs="R 5",
        tanks=f"T 45 3 0 6 {diameter} 0",
        pipes=f"P0 S T 100 200 120 | P1 T A 600 {bore} 120 | P2 A J 300 125 120",
        pumps="U R S HEAD H",
        curves="H 25 48",
        controls="LINK U CLOSED AT TIME 5.5 | LINK U OPEN AT TIME 22",
        patterns="DAY 0.3 0.4 1.6 1.0 0.9 1.1 1.3 0.5",
        times="Duration 24 | Pattern Timestep 3 | Hydraulic Timestep 0:15",
        coordinates="R 0 0 | S 10 0 | T 110 0 | A 710 0 | J 1010 0",
    )


def simulated_m(path, start_h=0, flow_lps=0.0):
    """The pressures at J by WNTR's own run of EPANET: through the day, or through a draw of two hours."""
    model = wntr.network.WaterNetworkModel(str(path))
    times, day = model.options.time, model.get_pattern("DAY")
    day.multipliers = [factor for factor in day.multipliers for _ in range(3)]
    times.pattern_timestep, times.report_timestep = 3600, 300
    if flow_lps:
        times.duration = (start_h + 2) * 3600
        model.add_pattern("FIRE", [float(hour >= start_h) for hour in range(30)])
        model.get_node("J").add_demand(flow_lps / 1000, "FIRE")
    results = wntr.sim.EpanetSimulator(model).run_sim(str(path.with_name("wntr")))
    return results.node["pressure"]["J"].loc[start_h * 3600 :]


def test_the_figures_are_the_worst_of_the_day_by_wntr(letter, write):
    path = write(tower(), "tower.inp")
    row, static_m = letter(tower(), node="J"), simulated_m(path)
    assert static_m.max() - static_m.min() > 3
    assert static_m.min() - 0.1 < row["static_pressure_m"] <= static_m.min() + 0.01
    assert static_m.max() - 0.01 <= row["max_static_pressure_m"] < static_m.max() + 0.1
    for flow_lps, pressure_m in (row["curve"][4], row["curve"][-1]):
        lowest_m = min(simulated_m(path, hour, flow_lps).min() for hour in range(24))
        assert lowest_m - 0.15 < pressure_m <= lowest_m + 0.02
    assert lowest_m >= 15 > min(simulated_m(path, hour, flow_lps + 0.3).min() for hour in range(24))
    assert says(row, f"least favourable of 24 hours: a draw that starts at {row['time_s'] // 3600}:00")

    at_night = letter(tower(), node="J", only_at="2:00", flow=5, pressure="1bar")
    assert at_night["available_flow_lps"] > row["available_flow_lps"] + 1
    assert (at_night["need_outcome"], at_night["status"]) == ("unconfirmed", "with_reservations")
    assert static_m.min() - 0.1 < at_night["static_pressure_m"] <= static_m.min() + 0.01
    assert says(at_night, "At other hours it may be lower")


def test_the_flow_is_what_the_stored_water_lasts_for(letter):
    model = inp(junctions="J 10 0", tanks="T 60 2 0 2 6 0", pipes="P T J 100 200 120")
    stored_l = 1000 * 3.14159 * 9 * 2
    for minutes in (60, 120):
        row = letter(model, node="J", draw_duration=minutes)
        assert 0.97 < row["available_flow_lps"] * 60 * minutes / stored_l <= 1
        assert says(
            row, f"kept up for {minutes} min. The curve ends there because the stored water would not"
        )
    assert row["reservations"] == ["no_demand", "fixed_tank_levels"]


@pytest.mark.parametrize("seed", range(3))
def test_a_worse_network_never_gives_a_better_letter(write, seed):
    rng = random.Random(seed)
    better = {"diameter": rng.uniform(13, 16), "bore": rng.uniform(130, 200), "demand": rng.uniform(3, 7)}
    name = list(better)[seed]
    worse = better | {name: better[name] * (1.1 if name == "demand" else 0.9)}
    need = {"node": "J", "flow": 10, "pressure": "30m"}
    good, bad = (hf.statement(write(tower(**one)), **need).record["statements"][0] for one in (better, worse))
    assert 0 < bad["available_flow_lps"] <= good["available_flow_lps"]
    assert bad["static_pressure_m"] <= good["static_pressure_m"]
    assert all(pressure <= dict(good["curve"]).get(flow, 1e9) for flow, pressure in bad["curve"])
    assert bad["need_outcome"] != "reached" or good["need_outcome"] == "reached"


@pytest.mark.parametrize(
    ("options", "limit", "words"),
    [
        ({"max_velocity": 1}, "velocity", "run too fast in a main"),
        ({"system_pressure": "48m"}, "system_pressure", "too little pressure elsewhere"),
        ({"max_flow": 10}, "max_flow", "no larger flow was tried"),
    ],
)
def test_the_curve_stops_at_a_limit_of_the_network_and_names_its_kind(letter, options, limit, words):
    model = daily_street(junctions="A 10 1 DAY | B 14 0 | C 18 0.1")
    row = letter(model, node="B", flow=40, pressure="1.5bar", **options)
    assert row["limited_by"] == limit
    assert row["residual_pressure_m"] > 40
    assert row["curve"][-1][0] == row["available_flow_lps"] < 40
    assert row["need_outcome"] == ("unconfirmed" if limit == "max_flow" else "not_reached")
    assert says(row, words)
    assert says(row, "The curve ends before that flow.")


@pytest.mark.parametrize(
    ("spare_m", "outcome", "words"),
    [
        (1, "reached", "curve reaches"),
        (0.05, "unconfirmed", "cannot be"),
        (-0.05, "not_reached", "not reach"),
    ],
)
def test_a_need_keeps_its_own_units_and_is_never_approved(letter, spare_m, outcome, words):
    kpa = round((50 - hazen_williams(10, 500, 100) - spare_m) * 9.80665, 1)
    row = letter(one_pipe(), node="J", flow="36 m3/h", pressure=f"{kpa} kPa")
    assert row["need_outcome"] == outcome
    assert says(row, f"needs 36 m³/h (600 l/min; 10 L/s) at {kpa:g} kPa")
    for sentence in (words, "no approval of a connection", "computed, not measured", "before any loss"):
        assert says(row, sentence)


def test_pressures_refer_to_the_level_that_the_letter_gives(letter):
    row = letter(one_pipe(), node="J", ground_level=13.25)
    assert row["static_pressure_m"] == pytest.approx(46.75, abs=0.011)
    assert says(row, "+13.25 m, as given")
    row = letter(daily_street(), xy=(533, 10))
    assert says(row, "+11.4 m, from the model")  # 11.33 m, rounded up
    assert row["max_static_pressure_m"] == pytest.approx(70 - 11.4, abs=0.02)
    assert says(row, "10 m from the main")
    assert not any(re.search(r"P2|@|/tmp", text) for text in row["texts"])


def test_between_two_mains_the_weaker_is_stated(letter):
    model = inp(
        junctions="S 10 1 DAY | A 10 0 | B 10 0",
        reservoirs="R 60",
        pipes="FEED R S 10 300 120 | WIDE S A 1000 300 120 | THIN S B 1000 80 120",
        coordinates="R -10 0 | S 0 0 | A 1000 0 | B 1000 8",
        **DAILY,
    )
    row = letter(model, xy=(900, 3))
    assert row["available_flow_lps"] <= flow_for(lambda flow: hazen_williams(flow, 900, 80), 35) < 10
    assert says(row, "Several mains")


PIPES = "P1 R A 400 200 {0} | P2 A B 400 150 {0} | P3 B C 400 100 120"


@pytest.mark.parametrize(
    ("model", "place", "reason"),
    [
        (daily_street(), {"xy": (600, 31)}, "off_network"),
        (daily_street(), {"xy": (1e7, 1e7)}, "off_network"),
        (daily_street(), {"node": "C", "ground_level": 3}, "doubtful_ground"),
        (daily_street(junctions="A 20 1 DAY | B 0 0 | C 28 0"), {"node": "B"}, "doubtful_ground"),
        (daily_street(junctions="A 0 1 DAY | B 0 0 | C 0 0"), {"node": "B"}, "uncertain_model"),
        (daily_street(pipes=PIPES.format(1000)), {"node": "B"}, "uncertain_model"),
        (daily_street(controls="LINK P3 CLOSED AT TIME 20"), {"node": "C"}, "cut_off"),
        (daily_street(controls="LINK P3 CLOSED AT TIME 20"), {"xy": (1000, 0)}, "closed_main"),
    ],
    ids=range(8),
)
def test_a_place_that_cannot_be_assessed_gets_a_letter_without_figures(letter, model, place, reason):
    row = letter(model, flow=5, pressure="1bar", **place)
    assert (row["reason"], row["need_outcome"]) == (reason, None)
    assert has_no_figures(row)


@pytest.mark.parametrize(
    ("model", "options", "code", "words"),
    [
        (street(junctions="A 10 1 | B 14 0 | C 18 0"), {}, "no_daily_pattern", "no daily pattern"),
        (street(), {}, "no_demand", "Nobody uses any water"),
        (
            daily_street(junctions="A 20 1 DAY | B 24 0 | C 0 0"),
            {},
            "serious_faults",
            "elevation looks missing",
        ),
        (daily_street(), {"ground_level": 24}, "ground_differs", "the model's, which is +14 m"),
        (daily_street(), {"ground_level": 0}, "ground_not_used", "was not used"),
    ],
    ids=range(5),
)
def test_a_reservation_is_said_plainly_and_keeps_a_need_from_being_confirmed(
    letter, model, options, code, words
):
    row = letter(model, node="B", flow=5, pressure="1bar", **options)
    assert (row["status"], row["reservations"], row["need_outcome"]) == (
        "with_reservations",
        [code],
        "unconfirmed",
    )
    assert says(row, words)


def test_a_place_under_the_least_pressure_has_no_flow(letter):
    row = letter(one_pipe(head=22), node="J", flow=1)
    assert (row["status"], row["available_flow_lps"], row["need_outcome"]) == ("no_flow", 0, "not_reached")
    assert says(row, "No flow can be stated")


def flow_test(share, **where):
    """Readings at B, 800 m from the source, whose loss is this many times the model's."""
    flows = [0, 15, 30, 45, 60]
    losses = [hazen_williams(flow, 400, 200) + hazen_williams(flow, 400, 150) for flow in flows]
    readings = {"flow_lps": flows, "pressure_m": [round(56 - share * loss, 2) for loss in losses]}
    return pd.DataFrame({"test_id": "T1", **where, **readings})


def test_a_flow_test_withholds_the_figures_at_its_place_and_is_a_reservation_nearby(letter):
    agreed = letter(daily_street(), node="B", tests=flow_test(1, node_id="B"))
    assert (agreed["status"], agreed["curve"]) == ("stated", letter(daily_street(), node="B")["curve"])
    assert says(agreed, "have a flow test: 1. Against the model: 0.")
    for where in ({"node_id": "B"}, {"x": 800, "y": 2}, {"site": "Lärkan 4"}):
        row = letter(daily_street(), node="B", property="Lärkan 4", tests=flow_test(1.3, **where))
        assert row["reason"] == "flow_test"
        assert has_no_figures(row)
    # The curve ends far above the least pressure, which the test alone would not fall under.
    row = letter(daily_street(), node="B", max_velocity=2, tests=flow_test(1.3, node_id="B"))
    assert row["reason"] == "flow_test"
    nearby = letter(daily_street(), xy=(1000, 0), tests=flow_test(1.3, node_id="B"))
    assert nearby["reservations"] == ["flow_test"]
    assert says(nearby, "The nearest was made 200 m away. It measured 3600 l/min")


def test_the_nearest_hydrants_have_addresses_flows_and_honest_words(letter):
    hydrants = pd.DataFrame(
        [
            ("H1", 1190, 0, "Storgatan 1", "ur drift"),
            ("H2", 1150, 0, "Storgatan 2", "i drift"),
            ("H3", 1200, 80, "", "i drift"),
            ("H4", 800, 0, "Storgatan 4", "i drift"),
            *((f"FAR{x}", x, 0, "", "i drift") for x in range(400, 700, 30)),
        ],
        columns=["hydrant_id", "x", "y", "adress", "status"],
    )
    row = letter(daily_street(), node="C", hydrants=hydrants, tests=flow_test(1.3, hydrant_id="H4"))
    _, broken, sound, lost, tested = table_after(row["word"], "Hydrant")
    assert broken == ["H1", "Storgatan 1", "10 m", "Out of service"]
    assert lost == ["H3", "", "80 m", "Not assessed: not on the network"]
    assert tested[3] == "Not assessed: a flow test speaks against it"

    def loss(flow):
        return (
            hazen_williams(flow + 1.5, 400, 200)
            + hazen_williams(flow, 400, 150)
            + hazen_williams(flow, 350, 100)
        )

    true_lps = flow_for(loss, 70 - 17.5 - 15)
    assert all(true_lps - 0.3 < flow <= true_lps for flow in amounts(sound[3]))
    assert says(letter(daily_street(), node="C"), "No register of hydrants was used")


REQUESTS = """id;x;y;node_id;adress;sökande;diarienummer;handläggare;giltig till;flöde (l/min);tryck
../A/1;600;5;;Ekvägen 1;Alfa AB;VA-1;Anna;31.1.2049;600;2,5 bar
../a/1;;;C;Björkvägen 2;Beta AB;VA-2;;;36 m3/h;
F3;600;900;;Granvägen 3;Gamma AB;VA-3;;;;
F4;;;NOWHERE;Almvägen 4;Delta AB;VA-4;;;;
F5;600;5;;Lindvägen 5;Epsilon AB;VA-5;;;600;2,5
F6;600;5;C;Aspvägen 6;Zeta AB;VA-6;;;;
F7;600;5;;Rönnvägen 7;Eta AB;VA-7;;2001-01-01;;
"""


def test_each_request_gets_a_letter_with_nothing_of_the_others(write, tmp_path):
    model, out = write(daily_street()), tmp_path / "out"
    result = hf.statement(model, requests=write(REQUESTS, "requests.csv"), officer="Olle", out=out)
    rows, cells = result.record["statements"], [line.split(";") for line in REQUESTS.splitlines()[1:]]
    assert [row["reason"] for row in rows] == [None, None, "off_network", *["invalid_input"] * 3, None]
    assert "requests.csv, row 6, tryck" in rows[4]["message"]
    assert [row["letter_file"] for row in rows[:2]] == ["letter-001-a-1.pdf", "letter-002-a-1.pdf"]
    alone = hf.statement(model, xy=(600, 5), flow=10, pressure="2.5bar").record["statements"][0]
    assert rows[0]["curve"] == alone["curve"]
    together = " ".join(pdf_pages(out / "statement.pdf")), word_text(out / "statement.docx")
    for row, own in zip(rows, cells, strict=True):
        path = out / row["letter_file"]
        for text in (" ".join(pdf_pages(path)), word_text(path.with_suffix(".docx"))):
            for other in cells:
                assert [detail in text for detail in other[4:6]] == [other is own] * 2
            assert (own[7] or "Olle") in text
            assert ("2049-01-31" in text) == (own is cells[0])
            assert ("needs 36 m³/h" in text) == (own is cells[1])
            assert not re.search("requests.csv|NOWHERE", text)
        assert all(own[5] in text for text in together)

    (out / "notes.pdf").write_text("mine")
    hf.statement(model, node="B", out=out)
    assert (list(out.glob("letter-*")), len(list(out.glob("superseded/*/letter-*")))) == ([], 14)
    assert (out / "notes.pdf").exists()


def test_requests_that_all_miss_the_mains_still_get_their_letters(write):
    far = pd.DataFrame({"x": range(100, 1200, 100), "y": 5000})
    assert hf.statement(write(daily_street()), requests=far).record["counts"]["not_assessed"] == 11


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "Give a junction"),
        ({"node": "B", "xy": (1, 1)}, "Give either"),
        ({"node": "Z"}, "has no node"),
        ({"node": "B", "flow": 5, "pressure": 2.5}, "--pressure.*two ways"),
        ({"node": "B", "flow": "1.200 l/min"}, "--flow.*two ways"),
        ({"node": "B", "pressure": "2bar"}, "Give the flow too"),
        ({"requests": pd.DataFrame({"node": ["B"]}), "ground_level": 5}, "--ground-level.*one place"),
        ({"requests": pd.DataFrame({"adress": ["Ekvägen 1"]})}, "neither positions nor node ids"),
    ],
)
def test_bad_input_is_named(write, options, words):
    with pytest.raises(hf.InputError, match=words):
        hf.statement(write(daily_street()), **options)


def test_a_limit_that_breaks_as_the_draw_ends_lowers_the_flow():
    # At these two the tower runs dry, or the demand steps up, in the last moment of some hour's draw.
    result = hf.statement(TOWN["network"], requests=pd.DataFrame({"node": ["J54", "J70"]}))
    assert (result.statements["residual_pressure_m"] >= 15).all()


@pytest.mark.parametrize("language", ["en", "sv"])
def test_the_fullest_letter_of_the_sample_town_has_two_pages_and_no_model_ids(command, tmp_path, language):
    done = command(
        *(
            "statement",
            TOWN["network"],
            "--xy",
            488686,
            6341719,
            "--hydrants",
            TOWN["hydrants"],
            "--tests",
            TESTS,
        ),
        *("--roads", STREETS, "--utility", FOLDER / "utility.toml", "--address", "Storgatan 36"),
        *("--flow", "54m3/h", "--pressure", "250kPa", "--only-at", "peak", "--ground-level", 82),
        *("--applicant", "Bygg AB", "--lang", language, "--out", "out", "--json"),
    )
    assert done.returncode == 0, done.stderr
    assert done.json()["reservations"] == ["flow_test", "one_time_only", "ground_differs"]
    pages = pdf_pages(tmp_path / "out/statement.pdf")
    assert len(pages) == 2
    checksum = json.loads((tmp_path / "out/run.json").read_bytes())["inputs"]["network"]["sha256"]
    for text in (" ".join(pages), word_text(tmp_path / "out/statement.docx")):
        assert all(words in text for words in (", Provköping", "Storgatan 36", "SWEREF99 TM", checksum[:12]))
        assert not re.search(r"\b[JP](?!83)\d+\b|@\d|sample_networks|geojson", text)
