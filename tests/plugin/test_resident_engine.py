"""The engine that stays up, as real processes and without QGIS."""

import json
import os
import random
import subprocess
import sys
import threading
import time

import pandas as pd
import psutil
import pytest

import hydrantflow
from hydrantflow.catalogue.choices import read_shipped_choices
from hydrantflow.hydraulics.study_cache import cached, keep_between_studies
from hydrantflow.plugin.engine.installation import EngineRecord, Installation, RunListener
from hydrantflow.plugin.engine.process import EngineError, RunCancelled
from hydrantflow.plugin.engine.resident import ResidentEngine
from hydrantflow.standards.choices import shipped_choices

from support.models import flow_for, hazen_williams, single_pipe, street
from support.places import model_path

QUIET = RunListener(lambda _: None, lambda _: None, lambda: False)


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    made = Installation(tmp_path_factory.mktemp("engine"))
    made.copy_source()
    made.write_record(EngineRecord(sys.executable, ""))
    return made


@pytest.fixture(scope="module")
def engine():
    resident = ResidentEngine()
    yield resident
    resident.shut_down()


@pytest.fixture
def run(engine, installation, tmp_path):
    """Run a command in the engine, and give its result folder."""

    def request(study, *arguments, listener=QUIET, layers=()):
        out = tmp_path / f"{study}-{random.getrandbits(32)}"
        line = [study, f"--out={out}", *map(str, arguments)]
        message = {"kind": "study", "language": "en", "arguments": line, "layers": list(layers)}
        engine.request(installation, message, listener)
        return out

    return request


def available(folder):
    return pd.read_csv(folder / "hydrants.csv")["available_flow_lps"][0]


def family(process_id):
    return [psutil.Process(process_id), *psutil.Process(process_id).children(recursive=True)]


def have_ended(processes):
    deadline = time.monotonic() + 30
    while time.monotonic() < deadline:
        try:
            if all(not one.is_running() or one.status() == psutil.STATUS_ZOMBIE for one in processes):
                return True
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.05)
    return False


def test_any_order_of_studies_and_edits_gives_what_fresh_runs_give(run, engine, write, tmp_path):
    chance, process_ids = random.Random(16), set()
    for step in range(14):
        pipes = f"P1 R A 400 200 120 | P2 A B 400 {chance.choice((100, 150))} 120 | P3 B C 400 100 120"
        text = street(
            pipes=pipes, junctions="A 10 1 D | B 14 2 D | C 18 0", patterns="D 1 3", times="Duration 2:00"
        )
        register = f"id,x,y\nH,{chance.choice((500, 700))},1\nG,600,1\n"
        model, hydrants = write(text), write(register, "hydrants.csv")
        options = {"time": chance.choice(("0:00", "peak")), "demand_factor": chance.choice((1, 2))}
        study, own = chance.choice((("review", {}), ("curve", {"at": "H"}), ("draw", {"at": "H=max"})))
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in (options | own).items()]
        kept, fresh = run(study, f"--hydrants={hydrants}", *flags, model), tmp_path / f"fresh-{step}"
        getattr(hydrantflow, study)(model, hydrants=hydrants, **options, **own, out=fresh)
        tables = sorted(fresh.glob("*.csv"))
        assert tables
        assert [(kept / table.name).read_text() for table in tables] == [
            table.read_text() for table in tables
        ]
        process_ids.add(tuple(one.pid for one in family(engine.process_id)))
    assert len(process_ids) == 1


def test_a_model_that_changes_under_the_same_size_and_time_is_noticed(run, write):
    for bore in (200, 100, 200):
        model = write(single_pipe(bore=bore))
        os.utime(model, (1e9, 1e9))
        expected = flow_for(lambda flow, bore=bore: hazen_williams(flow, 500, bore), 35)
        assert available(run("review", model)) == pytest.approx(expected, rel=0.01)


def test_a_kept_value_is_computed_once_and_cannot_be_changed_by_its_user():
    calls = []

    def compute():
        calls.append(1)
        return [1, 2]

    with keep_between_studies():
        for _ in range(3):
            value = cached(("a", b"b"), compute)
            assert value == [1, 2]
            value.clear()
        cached(("ab", b""), compute)
    cached(("a", b"b"), compute)
    assert len(calls) == 3


@pytest.mark.parametrize(("count", "size"), [(30, 1), (4, 12 * 1024**2)])
def test_the_value_unused_for_longest_goes_when_too_many_or_too_large_ones_are_kept(count, size):
    computed = []

    def use(number):
        cached((bytes([number]) * size,), lambda: computed.append(number))

    with keep_between_studies():
        for number in range(count):
            use(number)
            use(0)
        use(count - 1)
        assert computed == list(range(count))
        use(1)
    assert computed == [*range(count), 1]


def test_it_opens_no_network_port(run, engine, write):
    run("review", write(single_pipe()))
    assert [one.net_connections("inet") for one in family(engine.process_id)] == [[]] * len(
        family(engine.process_id)
    )


def test_bad_input_names_the_field_and_the_layer_and_leaves_it_up(run, engine, write):
    model, register = write(single_pipe()), write("id,x,y\nH,400,1\n", "layer.csv")
    run("review", model)
    before = engine.process_id
    with pytest.raises(EngineError, match=r"^Least pressure at the hydrant: “--crs” is not"):
        run("review", "--min-pressure=--crs", model)
    layer = {"file": str(register), "name": "Brandposter {1}", "is_export": True}
    with pytest.raises(EngineError, match=r"^Brandposter \{1\} has no column “nr”"):
        run("review", f"--hydrants={register}", "--id-field=nr", model, layers=[layer])
    text = (run("review", f"--hydrants={register}", model, layers=[layer]) / "run.json").read_text(
        encoding="utf-8"
    )
    assert "Set one (“The model's coordinate system”)" in text
    assert ("--" in text, "layer.csv" in text, json.loads(text)["inputs"]["hydrants"]["path"]) == (
        False,
        False,
        None,
    )
    assert engine.process_id == before


def test_a_killed_engine_is_replaced_and_a_run_that_it_was_in_says_so(run, engine, write):
    model = write(single_pipe())
    expected = available(run("review", model))
    processes = family(engine.process_id)
    processes[0].kill()
    assert available(run("review", model)) == expected
    processes += family(engine.process_id)
    killer = RunListener(lambda _: None, lambda _: psutil.Process(engine.process_id).kill(), lambda: False)
    with pytest.raises(EngineError, match="stopped unexpectedly"):
        run("review", model_path("Net6"), listener=killer)
    assert have_ended(processes)
    assert available(run("review", model)) == expected


def test_a_worker_that_is_killed_between_runs_costs_nothing(run, engine, write):
    expected = available(run("review", write(single_pipe())))
    for worker in psutil.Process(engine.process_id).children():
        if "resource_tracker" not in " ".join(worker.cmdline()):
            worker.kill()
    assert available(run("review", write(single_pipe(junctions="J 10.0 0")))) == expected


def test_a_cancel_ends_only_its_own_run_and_a_new_engine_takes_over(run, engine, write):
    progress, outcomes, stop = [], [], threading.Event()

    def long_run():
        with pytest.raises(RunCancelled):
            run(
                "review",
                model_path("Net6"),
                listener=RunListener(lambda _: None, progress.append, stop.is_set),
            )
        outcomes.append("cancelled")

    thread = threading.Thread(target=long_run)
    thread.start()
    while not progress and thread.is_alive():
        time.sleep(0.05)
    processes, waits = family(engine.process_id), []
    with pytest.raises(RunCancelled):
        run(
            "review",
            write(single_pipe()),
            listener=RunListener(waits.append, lambda _: None, lambda: bool(waits)),
        )
    assert (waits, outcomes, engine.process_id) == (
        ["Waiting for another calculation to finish"],
        [],
        processes[0].pid,
    )
    stop.set()
    thread.join()
    assert outcomes == ["cancelled"]
    assert have_ended(processes)
    assert engine.process_id not in (None, processes[0].pid)


def test_an_idle_engine_ends_and_comes_back(run, engine, write, monkeypatch):
    model = write(single_pipe())
    run("review", model)
    processes = family(engine.process_id)
    with monkeypatch.context() as patch:
        patch.setattr(engine, "idle_s", 0.2)
        expected = available(run("review", model))
    assert have_ended(processes)
    assert available(run("review", model)) == expected


@pytest.mark.parametrize("name", ["Net1", "Net6"], ids=["idle", "at work"])
def test_it_ends_with_the_program_that_started_it(installation, name, tmp_path):
    script = f"""
import sys, pathlib
from hydrantflow.plugin.engine.installation import Installation, RunListener
from hydrantflow.plugin.engine.resident import ResidentEngine
engine = ResidentEngine()
def wait(_=None):
    print(engine.process_id, flush=True)
    sys.stdin.read()
request = dict(kind="study", language="en", layers=[], arguments=["review", {str(model_path(name))!r}])
listener = RunListener(print, wait if {name == "Net6"} else abs, bool)
engine.request(Installation(pathlib.Path({str(installation.folder)!r})), request, listener)
wait()
"""
    options = {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "env": os.environ | {"TMPDIR": str(tmp_path)},
    }
    with subprocess.Popen([sys.executable, "-P", "-c", script], **options) as program:
        processes = family(int(program.stdout.readline()))
        program.kill()
    assert len(processes) > 1
    assert have_ended(processes)


def test_the_forms_lists_are_those_of_the_shipped_files_and_of_the_users_own(engine, installation, write):
    assert read_shipped_choices() == json.loads(json.dumps(shipped_choices()))
    own = write('extends = "vav-p83"\n[areas.C9]\nhydrant_flow = "900 l/min"\n', "own.toml")
    request = {"kind": "choices", "language": "en", "parameter": "standard", "path": str(own)}
    areas = engine.request(installation, request, QUIET)["areas"]
    assert (areas["C9"][1:], areas["B3"][1:]) == ([15, 15], [20, 40])
