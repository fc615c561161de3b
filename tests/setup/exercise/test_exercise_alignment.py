"""Where the antenna really points becomes settings with which `point` aims truly."""

import pytest

from satconsole.config.reading import load_config
from satconsole.devices.simulators.gs232 import Gs232Simulator
from satconsole.devices.simulators.mast import Mast
from satconsole.pointing.course import Position
from satconsole.pointing.mount import Mount, separation_deg
from tests.support.bench import ROTATOR
from tests.support.exercise import BEARING, SAVE, SOUTH_STOP, Visit, configured

FLIPS = "elevation_range_deg = [0, 180]\n"


def bench_with(config, travel_deg=(0, 360), at=(100, 20), wire_offset_deg=0):
    """The mast is what is really there, whatever the config says."""
    bench = configured(config)
    mount = Mount(azimuth_range_deg=travel_deg, elevation_range_deg=(0, 180))
    bench.mast = Mast(mount, bench.clock.now_s, Position(*at))
    bench.plug("rotator", Gs232Simulator(bench.mast, "gs232b", wire_offset_deg))
    return bench


def saved(bench):
    return load_config(bench.environment.config_path).rotator


def obey(bench, line):
    bench.environment.config = load_config(bench.environment.config_path)
    bench.run_script(f"{line}; wait 3min")


def worst_miss_deg(visit):
    misses_deg = []
    for azimuth_deg, elevation_deg in [(10, 20), (100, 45), (165, 30), (195, 30), (330, 15)]:
        obey(visit.bench, f"point {azimuth_deg} {elevation_deg}")
        misses_deg.append(separation_deg(*visit.sky(), azimuth_deg, elevation_deg))
    return max(misses_deg)


@pytest.mark.parametrize("at", [(100, 20), (300, 150), (0, 90)])
@pytest.mark.parametrize(
    ("twist_deg", "tilt_deg"), [(12, 4), (-25, -6), (100, 0), (180, 0), (172, 5), (-171, 0)]
)
def test_after_saving_point_aims_truly(twist_deg, tilt_deg, at):
    bench = bench_with(ROTATOR + FLIPS, at=at)
    visit = Visit(bench, twist_deg=twist_deg, tilt_deg=tilt_deg).run()
    assert worst_miss_deg(visit) < 1.5


@pytest.mark.parametrize(
    "wrong",
    [
        "azimuth_offset_deg = 20\nelevation_offset_deg = -4",
        "azimuth_offset_deg = 170",
        "wire_offset_deg = 180\nazimuth_range_deg = [-180, 180]",
    ],
)
def test_wrong_settings_are_put_right(wrong):
    visit = Visit(bench_with(ROTATOR + wrong), twist_deg=5).run()
    assert worst_miss_deg(visit) < 1.5


@pytest.mark.parametrize("travel_deg", [360, 450])
def test_a_south_stop_keeps_the_physical_limits_and_the_parking_place(travel_deg):
    config = f"{ROTATOR}azimuth_range_deg = [0, {travel_deg}]\npark_deg = [30, 10]"
    bench = bench_with(config, (0, travel_deg), at=(0, 0))
    Visit(bench, {BEARING: "south"}, twist_deg=180).run()
    assert saved(bench).wire_offset_deg == 180
    assert saved(bench).azimuth_range_deg == (-180, travel_deg - 180)
    assert saved(bench).azimuth_offset_deg == 0
    obey(bench, "park")
    assert bench.mast.position == (30, 10)


@pytest.mark.parametrize("at", [(-170, 0), (0, 0), (175, 0)])
def test_a_controller_that_counts_from_a_configured_south_stop(at):
    config = f"{ROTATOR}azimuth_range_deg = [-180, 180]\npark_deg = [-90, 0]"
    bench = bench_with(config, (-180, 180), at, wire_offset_deg=180)
    visit = Visit(bench, {SOUTH_STOP: "y"}).run()
    assert visit.swept_deg("azimuth") < 45
    assert saved(bench).azimuth_range_deg == (-180, 180)
    assert worst_miss_deg(visit) < 1.5
    obey(bench, "park")
    assert bench.mast.position == (90, 0)  # where 270 on the wire has always led


def test_a_stop_that_is_configured_at_south_but_lies_at_north():
    bench = bench_with(ROTATOR + "azimuth_range_deg = [-180, 180]", (-180, 180))
    visit = Visit(bench, {SOUTH_STOP: "n"}, twist_deg=180).run()
    assert saved(bench).azimuth_range_deg == (0, 360)
    assert worst_miss_deg(visit) < 1.5


def test_a_stop_whose_place_is_unknown_is_not_guessed():
    bench = bench_with(ROTATOR + "azimuth_range_deg = [-180, 180]", (-180, 180))
    assert Visit(bench, twist_deg=180).run().asked(SAVE) == 0


@pytest.mark.parametrize("reply", ["e", "East", "ese", "east-south-east", "105°", "104,5"])
def test_an_answer_that_agrees_as_well_as_it_can_changes_nothing(reply):
    visit = Visit(bench_with(ROTATOR, at=(105, 20)), {BEARING: reply}).run()
    assert visit.finding("azimuth alignment").result == "ok"
    assert visit.asked(SAVE) == 0


def test_an_elevation_too_far_off_for_an_offset_fails():
    bench = bench_with(ROTATOR, at=(100, 0))
    assert Visit(bench, tilt_deg=40).run().finding("elevation alignment").result == "failed"
    assert saved(bench).elevation_offset_deg == 0


def test_saving_keeps_the_comments_and_a_backup(home):
    config = f"# On the roof\n{ROTATOR}azimuth_range_deg = [0, 360]  # measured\n"
    Visit(bench_with(config), twist_deg=180).run()
    assert "# On the roof" in (home / "config.toml").read_text()
    assert "# measured" in (home / "config.toml").read_text()
    assert (home / "config.toml.1.bak").read_text() == config


@pytest.mark.parametrize(
    "config",
    [
        '[rotator.azimuth]\nprotocol = "gs232b"  # the old box\nport = "rotator"\n',
        '[rotator]\n[station]\n[rotator.azimuth]\nprotocol = "gs232b"  # the old box\n'
        'port = "rotator"\n',
        '[rotator]\nazimuth = { protocol = "gs232b", port = "rotator" }  # the old box\n',
        '[rotator]\nazimuth.protocol = "gs232b"  # the old box\nazimuth.port = "rotator"\n',
    ],
)
def test_a_south_stop_is_saved_with_the_azimuths_own_controller(home, config):
    bench = bench_with(config, at=(100, 0))
    visit = Visit(bench, twist_deg=180).run()
    obey(bench, "point 10 0")
    assert visit.sky()[0] == 10
    assert saved(bench).azimuth.wire_offset_deg == 180
    assert "# the old box" in (home / "config.toml").read_text()
