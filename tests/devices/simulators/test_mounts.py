"""The simulators have the faults that they claim, to figures worked out by hand."""

import statistics

import pytest

from satconsole.devices.simulators.flaws import FLAWLESS
from satconsole.devices.simulators.mast import Mast
from satconsole.devices.simulators.mounts import MOUNTS
from satconsole.pointing.course import Position
from satconsole.pointing.mount import Mount


class Yard:
    """A mast and the clock that runs it."""

    def __init__(self, mount, flaws, at=(100, 10), seed=0):
        self.now_s = 0.0
        self.mast = Mast(mount, lambda: self.now_s, Position(*at), flaws, seed)

    def azimuth_after(self, seconds, target_deg=None):
        if target_deg is not None:
            self.mast.go_to(target_deg)
        self.now_s += seconds
        return self.mast.position.azimuth_deg


def at_4_deg_s(**drive):
    return Yard(Mount(azimuth_speed_deg_s=4), FLAWLESS.with_drives(**drive))


def named(name, **circumstances):
    return Yard(MOUNTS[name].mount, MOUNTS[name].flaws, **circumstances)


def test_a_start_delay_and_half_the_spin_up_are_lost():
    assert at_4_deg_s(start_delay_s=1, spin_up_s=2).azimuth_after(10, 300) == pytest.approx(
        100 + 4 * 8, abs=0.2
    )


def test_it_cuts_off_short_and_coasts_for_half_its_ramp():
    assert at_4_deg_s(cut_off_deg=3, coast_s=0.5).azimuth_after(60, 200) == pytest.approx(
        200 - 3 + 1, abs=0.2
    )


def test_a_move_within_the_dead_band_starts_no_motor():
    yard = at_4_deg_s(dead_band_deg=3, cut_off_deg=0)
    assert (yard.azimuth_after(5, 103), yard.mast.starts) == (100, 0)
    assert (yard.azimuth_after(5, 104), yard.mast.starts) == (pytest.approx(104, abs=0.2), 1)


def test_it_dwells_before_it_reverses():
    yard = at_4_deg_s(reversal_dwell_s=2, cut_off_deg=0)
    turned_at_deg = yard.azimuth_after(5, 200)
    assert yard.azimuth_after(3, 0) == pytest.approx(turned_at_deg - 4, abs=0.2)


def test_a_stepper_runs_on_13_degrees_after_a_stop_and_comes_back():
    yard = named("satnogs")
    yard.azimuth_after(12)
    stopped_at_deg = yard.azimuth_after(5, 300)
    yard.mast.stop()
    assert yard.azimuth_after(2) == pytest.approx(stopped_at_deg + 13.3, abs=0.5)
    assert yard.azimuth_after(10) == stopped_at_deg


def test_a_k3ng_boots_deaf_takes_the_nearer_turn_and_reports_a_bearing():
    yard = named("g5500-k3ng", at=(300, 10))
    assert yard.azimuth_after(6, 30) == 300
    assert yard.azimuth_after(60, 30) == pytest.approx(390 - 3, abs=2)
    assert yard.mast.reading().azimuth_deg == pytest.approx(27, abs=2)


def test_a_spid_takes_the_shorter_way_and_reports_the_true_angle():
    yard = named("spid-12v", at=(0, 0))
    yard.azimuth_after(100, 250)
    assert yard.mast.reading().azimuth_deg == pytest.approx(-110, abs=0.5)


def test_a_worn_sensor_flickers_and_is_wild_once_in_a_hundred_the_same_for_the_same_seed():
    def readings_deg(seed):
        mast = named("g5500-worn", at=(225, 10), seed=seed).mast
        return [mast.reading().azimuth_deg for _ in range(5000)]

    tame_deg = [angle_deg for angle_deg in readings_deg(1) if abs(angle_deg - 225) < 4]
    assert 5000 - len(tame_deg) == pytest.approx(50, abs=20)
    assert statistics.stdev(tame_deg) == pytest.approx(2 / 3**0.5, abs=0.1)
    assert readings_deg(1) == readings_deg(1) != readings_deg(2)


def test_the_jammed_mount_jams():
    assert named("g5500-jammed").azimuth_after(60, 300) == pytest.approx(160, abs=0.5)
