import csv
import io
import json
import re
import signal
import sys
import time

import numpy as np
import pytest

from satconsole.common.times import from_iso
from satconsole.devices.simulators.gs232 import Gs232Simulator
from satconsole.devices.simulators.icom import IcomSimulator
from satconsole.devices.simulators.mast import Mast
from satconsole.devices.simulators.models import ROTATORS
from satconsole.devices.simulators.mounts import MOUNTS
from satconsole.orbits.site import Site
from satconsole.pointing.course import Position
from satconsole.pointing.mount import Mount
from tests.support.commands import ON_DEMO_ELEMENTS, PATIENCE_S, PROGRAM, process, run
from tests.support.data import DEMO_ELEMENTS
from tests.support.oracle import Oracle
from tests.support.served import heard, served

PLAN = "plan", "FO-29", "--hours", 1, *ON_DEMO_ELEMENTS


def test_the_printed_commands_flown_by_a_mast_give_the_printed_score():
    [plan] = run(*PLAN, "--commands", "--json", "--beamwidth", 3).records
    aos_s, now_s, positions = from_iso(plan["aos"]), [0], []
    mast, due = (
        Mast(Mount(), lambda: now_s[0], Position(*plan["commands"][0][1:])),
        {time_s: target for time_s, *target in plan["commands"]},
    )
    for now_s[0] in range(int(from_iso(plan["los"]) - aos_s) + 1):
        positions.append(mast.position)
        mast.go_to(*due.get(now_s[0], ()))
    errors_deg = Oracle(DEMO_ELEMENTS, 24278, Site(47.665, 9.447, 400)).pointing_error_deg(
        aos_s + np.arange(len(positions)), positions
    )
    assert (plan["max_error_deg"], plan["rms_error_deg"]) == pytest.approx(
        (errors_deg.max(), np.sqrt(np.mean(errors_deg**2))), abs=0.002
    )
    assert (plan["seconds_outside_beam"], plan["moves"]) == (
        (errors_deg > 1.5).sum(),
        len(plan["commands"]) - 1,
    )
    samples = list(
        csv.DictReader(io.StringIO(run(*PLAN, "--samples", "--csv", "--beamwidth", 3).out))
    )
    assert [float(row["error_deg"]) for row in samples] == pytest.approx(errors_deg, abs=0.002)


@pytest.mark.slow
def test_compare_sets_the_alternatives_beside_the_plan(home):
    (home / "config.toml").write_text(
        "[rotator]\nelevation_range_deg = [0, 180]\npark_deg = [0, 150]"
    )
    [plan] = run(*PLAN, "--compare", "--json").records
    chase_90, chase_180, one_axis = plan["compare"].values()
    assert (
        plan["seconds_outside_beam"] == 0 == one_axis["seconds_outside_beam"]
        and chase_90["seconds_outside_beam"] > 30
    )
    assert plan["moves"] < chase_180["moves"] / 3
    assert "chase, to 180°" in run(*PLAN, "--compare").out


def test_a_slower_mount_needs_a_wider_beam():
    fast, slow = (
        run(*PLAN, "--json", "--azimuth-range", -180, 540, "--azimuth-speed", speed).records[0][
            "narrowest_beam_deg"
        ]
        for speed in (6, 0.5)
    )
    assert slow > 2 * fast
    assert "azimuth_speed_deg_s: expected a number >= 0.05" in run(*PLAN, "--azimuth-speed", 0).err


@pytest.mark.slow
def test_plots(tmp_path, monkeypatch):
    drawn = run(*PLAN, "--plot", "--ascii").out
    assert drawn.isascii() and drawn.count("#") > 100 and "06:24:30 UTC" in drawn
    for name, magic in (("plan.png", b"\x89PNG"), ("plan.pdf", b"%PDF")):
        assert run(*PLAN, "--save-plot", tmp_path / name).status == 0 and (
            tmp_path / name
        ).read_bytes().startswith(magic)
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "pip install '.[plot]'" in run(*PLAN, "--save-plot", tmp_path / "plan.png").err


def findings(outcome):
    return {
        each["check"]: (each["result"], each["message"])
        for each in map(json.loads, outcome.out.splitlines())
    }


def test_doctor_only_reads_and_can_trace_the_wire(home, tmp_path):
    rotator, radio = (
        Gs232Simulator(Mast(Mount(), time.monotonic, Position(123, 45))),
        IcomSimulator(),
    )
    with served(rotator) as rotator_port, served(radio) as radio_port:
        (home / "config.toml").write_text(
            f'[rotator]\nprotocol = "gs232a"\nport = "{rotator_port}"\n[radio]\n'
            'protocol = "ic9100"\nport = '
            f'"{radio_port}"'
        )
        outcome = run("doctor", "--json", "--trace", tmp_path / "wire.log", *ON_DEMO_ELEMENTS)
    found = findings(outcome)
    assert (outcome.status, found["rotator"], found["radio"]) == (
        0,
        ("ok", "At azimuth 123°, elevation 45°."),
        ("ok", "On 145 MHz."),
    )
    assert set(heard(rotator).split(b"\r")) == {b"C2", b""}
    assert set(heard(radio).split(b"\xfd")) == {b"\xfe\xfe\x7c\xe0\x03", b""}
    assert (
        "> 'C2\\r'" in (trace := (tmp_path / "wire.log").read_text())
        and "> FE FE 7C E0 03 FD" in trace
    )


@pytest.mark.slow
def test_doctor_says_what_to_fix(home):
    with served(IcomSimulator()) as port:
        (home / "config.toml").write_text(
            f'[rotator]\nprotocol = "spid"\nport = "{home}/gone"\n[radio]\n'
            f'protocol = "ic9700"\nport = "{port}"'
        )
        outcome = run("doctor", "--json", "--elements", DEMO_ELEMENTS, "--time", "2017-01-01")
    found = findings(outcome)
    assert outcome.status == 1 and found["elements"][0] == "warning"
    for check, words in (
        ("position", "--qth"),
        ("clock", "set-ntp"),
        ("rotator", "no such port"),
        ("radio", "The bus echoes"),
    ):
        assert found[check][0] == "failed" and words in found[check][1]
    (home / "config.toml").write_text("[statoin]")
    assert "Did you mean 'station'" in run("doctor").out


@pytest.mark.parametrize(
    "options",
    [[], ["--tcp", "--rotator", "md01", "--radio", "ic910"], ["--mount", "spid-md01-soft"]],
)
@pytest.mark.slow
def test_simulate_prints_a_config_that_reaches_it(home, options):
    with process([*PROGRAM, "simulate", "--json", *options]) as simulating:
        (home / "config.toml").write_text(
            "".join(json.loads(simulating.stdout.readline())["message"] for _ in range(2))
        )
        status = run(
            "--headless", "-c", "tune 435.3MHz 145.9MHz; status", "--json", *ON_DEMO_ELEMENTS
        ).records[-1]
        simulating.send_signal(signal.SIGINT)
        assert simulating.wait(PATIENCE_S) == 0
    assert (status["rotator"]["measured_deg"], status["radio"]["downlink_hz"]) == (
        [0, 0],
        435_300_000,
    )


def test_simulate_names_every_mount_and_controller_it_has():
    words = set(re.findall(r"[\w-]+", re.sub(r"-\n *", "-", run("simulate", "--help").out)))
    assert {*MOUNTS, *ROTATORS} <= words
    assert "Did you mean 'g5500-k3ng'" in run("simulate", "--mount", "g5500k3ng").err


@pytest.mark.parametrize("setting", ['theme = "nope"', "keys = { nope = 'x' }"])
def test_doctor_refuses_what_the_console_would(tmp_path, setting):
    (config := tmp_path / "config.toml").write_text(f"[console]\n{setting}\n")
    outcome = run("doctor", "--config", config, *ON_DEMO_ELEMENTS)
    assert outcome.status == 2 and "nope" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("link --range 1000 --downlink 435MHz --up power_w=1", "there is none"),
        ("ephemeris FO-29 --step 0s", "longer than nothing"),
        ("timing FO-29 +4s --demo", "keeps nothing"),
    ],
)
def test_an_option_that_could_have_no_effect_is_refused(arguments, complaint):
    outcome = run(*arguments.split(), *ON_DEMO_ELEMENTS)
    assert outcome.status == 2 and complaint in outcome.err


def test_a_trace_ends_with_its_command(home, tmp_path):
    (home / "config.toml").write_text('[rotator]\nprotocol = "simulated"\n')
    for name in ("first", "second"):
        run(
            "--headless",
            "-c",
            "point 1 1",
            "--trace",
            tmp_path / name,
            "--speed",
            100,
            *ON_DEMO_ELEMENTS,
        )
    assert [(tmp_path / name).read_text().count("W001 001") for name in ("first", "second")] == [
        1,
        1,
    ]
