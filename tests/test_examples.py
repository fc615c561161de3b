"""Every example is run, with its ports led to simulators."""

import configparser
import os
import shlex
import signal
import sys
import time
from pathlib import Path

import pytest

from satconsole.devices.simulators.icom import IcomSimulator
from satconsole.devices.simulators.mast import Mast
from satconsole.devices.simulators.models import ROTATORS
from satconsole.pointing.mount import Mount
from tests.devices.radios.test_radios_over_hamlib import SdrProgram
from tests.support.bench import Bench
from tests.support.commands import ON_DEMO_ELEMENTS, PATIENCE_S, PROGRAM, eventually, process, run
from tests.support.data import AMATEUR, DEMO_ELEMENTS, ROOT
from tests.support.hamlib import daemon
from tests.support.served import served

pytestmark = pytest.mark.slow

EXAMPLES = ROOT / "examples"
CONFIGS = ["south-stop-gs232-ic9100.toml", "spid-sdr.toml", "hamlib.toml"]


def test_no_example_is_left_out():
    assert {path.name for path in EXAMPLES.iterdir()} == {
        *CONFIGS,
        "one-pass.txt",
        "record-pass.sh",
        "weather-night.txt",
        "satconsole.service",
    }


def bench_for(name, **circumstances):
    bench = Bench((EXAMPLES / name).read_text(), qth=None, **circumstances)
    config = bench.environment.config
    bench.plug(config.rotator.port, ROTATORS[config.rotator.protocol][1](bench.mast))
    bench.plug(config.radio.port, SdrProgram() if config.radio.protocol == "gqrx" else bench.radio)
    return bench


@pytest.mark.parametrize("name", CONFIGS[:2])
def test_one_pass_on_each_station(name, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    bench = bench_for(name, start="2018-01-22T18:00").run_script(
        (EXAMPLES / "one-pass.txt").read_text()
    )
    assert [event.event for event in bench.told("aos", "los", "error", "warning")] == [
        "aos",
        "los",
    ] and not bench.station.has_failed
    assert name != "spid-sdr.toml" or "ISS on 437800000 Hz" in (tmp_path / "passes.txt").read_text()


def test_the_hamlib_station(hamlib, home):
    rotator, radio = ROTATORS["gs232b"][1](Mast(Mount(), time.monotonic)), IcomSimulator()
    with (
        served(rotator) as first,
        served(radio) as second,
        daemon("rotctld", 603, first) as rotctld,
        daemon("rigctld", 3068, second) as rigctld,
    ):
        config = (
            (EXAMPLES / "hamlib.toml")
            .read_text()
            .replace("tcp://127.0.0.1:4533", rotctld)
            .replace("tcp://127.0.0.1:4532", rigctld)
        )
        (home / "config.toml").write_text(config)
        assert (
            run("--headless", "-c", "tune 437.8MHz 145.99MHz; point 3 2", *ON_DEMO_ELEMENTS).status
            == 0
        )
    assert (radio.main.frequency_hz, radio.sub.frequency_hz) == (437_800_000, 145_990_000)
    assert rotator.mast.position == pytest.approx((3, 2), abs=0.6)


def test_a_dry_run_of_the_weather_night_shows_the_timeline_and_leaves_no_trace(data, home):
    options = (
        "--config",
        EXAMPLES / "spid-sdr.toml",
        "--elements",
        AMATEUR.with_name("weather-2026-04.tle"),
        "--time",
        "2026-04-27T18:00",
    )
    events = run(
        "--headless", EXAMPLES / "weather-night.txt", "--dry-run", "--json", *options
    ).records
    expected = run(
        "passes", "METEOR-M2 4", "--hours", 10, "--min-peak", 25, "--json", *options
    ).records
    assert (
        [each["time"][:19] for each in events if each["event"] == "aos" and each["norad"] == 59051]
        == [each["aos"][:19] for each in expected]
        != []
    )
    assert [each["line"] for each in events if each["event"] == "command"] == [3, 4, 5, 6]
    assert any(each["event"] == "skip" for each in events) and list(home.iterdir()) == []


STAND_IN_SDR = """#!/bin/sh
trap 'echo ended >>"$5"; exit' TERM
echo "$1 $2 $3 $4" >"$5"
while :; do sleep 0.05; done
"""


def test_the_recording_hook_records_from_aos_to_los(home, tmp_path, monkeypatch):
    programs = tmp_path / "bin"
    programs.mkdir()
    (programs / "rtl_sdr").write_text(STAND_IN_SDR)
    (programs / "satconsole").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m satconsole "$@"')
    for program in programs.iterdir():
        program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{programs}:{EXAMPLES}:{os.environ['PATH']}")
    monkeypatch.setenv("HOME", str(tmp_path))
    config = '[hooks]\naos = "record-pass.sh"\nlos = "record-pass.sh"\n'
    (home / "config.toml").write_text(f'{config}[station]\nlocator = "JN47rp"\n')
    run("import", DEMO_ELEMENTS)

    bench = Bench(config).run_script("track FO-29; wait los")

    assert bench.said("warning", "error") == []
    [recording] = (tmp_path / "recordings").glob("24278-*.cu8")
    eventually(lambda: recording.read_text() == "-f 435850000 -s 250000\nended\n")
    doppler = recording.with_suffix(".doppler.txt").read_text().split()
    [aos] = bench.told("aos")
    assert float(doppler[0]) == pytest.approx(aos.time_s, abs=0.01)
    assert 8000 < float(doppler[1]) < 10_000


def test_the_systemd_unit_runs_a_station_that_stops_the_rotator_when_it_is_ended(home):
    unit = configparser.ConfigParser(interpolation=None)
    unit.read(EXAMPLES / "satconsole.service")
    program, *arguments = shlex.split(unit["Service"]["ExecStart"])
    assert Path(program).name == "satconsole"
    rotator = ROTATORS["gs232b"].make(Mast(Mount(), time.monotonic))
    with served(rotator) as port:
        (home / "config.toml").write_text(
            '[station]\nlocator = "JN47rp"\n[updates]\nautomatic = false\n'
            f'[rotator]\nprotocol = "gs232b"\nport = "{port}"\n'
        )
        with process([*PROGRAM, *arguments]) as service:
            eventually(lambda: run("do", "point 300 80").status == 0)
            assert run("status", "--json").records[0]["pid"] == service.pid  # it stays in front
            eventually(lambda: rotator.mast.is_moving)
            service.send_signal(signal.SIGTERM)
            assert service.wait(PATIENCE_S) == 0  # or systemd would call it failed
        eventually(lambda: not rotator.mast.is_moving)
    assert rotator.mast.position.azimuth_deg < 300
