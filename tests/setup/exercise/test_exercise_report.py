"""The report tells of the devices, and nothing of their owner."""

import pytest

import satconsole
from satconsole.devices.errors import DeviceError
from satconsole.devices.simulators.icom import IcomSimulator
from tests.support.bench import ROTATOR
from tests.support.exercise import BEARING, Visit, configured

ROTATOR_PORT = "rfc2217://alice:hunter22@dl1abc.example:4001"
RADIO_PORT = "/home/alice/ic9700-12001234"
PERSONAL = f"""
[station]
name = "Birchwood"
latitude = 47.665123
longitude = 9.447123
locator = "JN47rp"
time_zone = "Europe/Berlin"
[rotator]
protocol = "gs232b"
port = "{ROTATOR_PORT}"
[radio]
protocol = "ic9700"
port = "{RADIO_PORT}"
converters = [{{ band_hz = [10e9, 11e9], oscillator_hz = 9750e6 }}]
[hooks]
aos = "notify --token SESAME"
[updates]
elements = ["https://127.0.0.1/elements?key=SESAME"]
"""
SECRETS = [
    *("Birchwood", "47.665", "9.447123", "JN47", "Berlin", "SESAME"),
    *("alice", "hunter22", "dl1abc", "12001234", "192.0.2.7"),
]


@pytest.fixture
def bench():
    bench = configured(PERSONAL)
    bench.plug(ROTATOR_PORT, bench.simulators["rotator"])
    bench.plug(RADIO_PORT, IcomSimulator("ic9700"))
    open_port = bench.open_port

    async def open_named_port(port, *settings, **line):
        link = await open_port(port, *settings, **line)
        link.name = port.replace("hunter22", "***")
        return link

    bench.open_port = open_named_port
    return bench


def leaks(report, home):
    return [secret for secret in [*SECRETS, str(home)] if secret.lower() in report.lower()]


@pytest.mark.parametrize(
    "expected",
    [
        f"satconsole {satconsole.__version__}",
        "azimuth direction, ok",
        "Enter skips] 12°",
        'protocol = "ic9700"',
        "oscillator_hz = 9750000000",
        r"<rfc2217 port 1> > 'W015 000\r'",
        "<serial port 2> > FE FE A2 E0",
    ],
)
def test_it_holds_what_a_bug_report_needs(bench, expected):
    assert expected in Visit(bench, {BEARING: "12"}).run().report


def test_it_holds_nothing_personal(bench, home):
    visit = Visit(bench, {BEARING: ["Birchwood", "12"]}).run()
    assert visit.finding("saving").result == "ok"
    assert leaks(visit.report, home) == []


def test_nor_do_its_errors(bench, home):
    async def refuse(port, *settings, **line):
        raise DeviceError(f"Cannot open {port}: Connect call failed ('192.0.2.7', 4001)")

    bench.open_port = refuse
    report = Visit(bench).run().report
    assert "Cannot open <serial port 2>" in report
    assert leaks(report, home) == []


def test_a_crash_stops_the_antenna_and_is_in_the_report(home, monkeypatch):
    bench = configured(ROTATOR)

    def crash(*arguments):
        raise KeyError("alice")

    monkeypatch.setattr("satconsole.setup.exercise.mover.TimedAngle", crash)
    visit = Visit(bench).run()
    assert visit.finding("stop").message == "Stopped."
    assert bench.mast.position.azimuth_deg < 2
    assert "Internal error: KeyError" in visit.report
    assert leaks(visit.report, home) == []


def test_a_report_that_cannot_be_written_is_a_finding(home):
    (home / "state").write_text("not a folder")
    assert Visit(configured(ROTATOR)).run().finding("report").result == "failed"
