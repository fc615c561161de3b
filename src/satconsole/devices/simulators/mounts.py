"""Real mounts by name. docs/hardware.md says which figures are published and which assumed."""

from dataclasses import replace
from typing import NamedTuple

from satconsole.devices.simulators.flaws import FLAWLESS, DriveFlaws, MountFlaws, TurnChoice
from satconsole.pointing.mount import Mount


class NamedMount(NamedTuple):
    mount: Mount  # as its owner would configure it
    controller: str  # the simulator that it usually comes with
    flaws: MountFlaws


def _mount(
    azimuth_range_deg: tuple[float, float], azimuth_deg_s: float, elevation_deg_s: float
) -> Mount:
    return Mount(
        azimuth_range_deg=azimuth_range_deg,
        elevation_range_deg=(0, 180),
        azimuth_speed_deg_s=azimuth_deg_s,
        elevation_speed_deg_s=elevation_deg_s,
    )


_G5500 = _mount((0, 450), azimuth_deg_s=6.2, elevation_deg_s=2.7)
_G5500_DRIVE = DriveFlaws(
    spin_up_s=0.25,
    coast_s=0.2,
    start_delay_s=0.15,
    reversal_dwell_s=0.5,
    dead_band_deg=2.0,
    cut_off_deg=1.0,
    sensor_noise_deg=0.25,
    sensor_bow_deg=1.0,
)
_G5500_FLAWS = MountFlaws(azimuth=_G5500_DRIVE, elevation=_G5500_DRIVE)
_K3NG_FLAWS = MountFlaws(
    azimuth=replace(_G5500_DRIVE, dead_band_deg=3.0, cut_off_deg=3.0, reversal_dwell_s=0.0),
    elevation=replace(_G5500_DRIVE, dead_band_deg=0.1, cut_off_deg=0.1, reversal_dwell_s=0.0),
    turn_choice=TurnChoice.NEARER_UP_TO_360,
    reports_bearing=True,
    rounds_down=True,
    boot_s=5.0,
)
_SPID_FLAWS = MountFlaws(turn_choice=TurnChoice.SHORTER_WAY).with_drives(
    spin_up_s=0.3,
    coast_s=0.1,
    start_delay_s=0.2,
    reversal_dwell_s=0.5,
    dead_band_deg=0.5,
    cut_off_deg=0.2,
)
_MD01_FLAWS = FLAWLESS.with_drives(
    spin_up_s=2.0, coast_s=2.0, start_delay_s=0.1, dead_band_deg=0.15
)
_SATNOGS_FLAWS = MountFlaws(boot_s=12.0, is_mute_while_booting=True).with_drives(
    spin_up_s=2.0, coast_s=2.0
)

MOUNTS = {
    "ideal": NamedMount(_mount((0, 450), 4.5, 4.5), "gs232b", FLAWLESS),
    "g5500": NamedMount(_G5500, "gs232b", _G5500_FLAWS),
    "g5500-50hz": NamedMount(_G5500, "gs232b", _G5500_FLAWS.with_drives(speed_factor=50 / 60)),
    "g5500-slow": NamedMount(_G5500, "gs232b", _G5500_FLAWS.with_drives(speed_factor=0.7)),
    "g5500-k3ng": NamedMount(_G5500, "k3ng", _K3NG_FLAWS),
    "g5500-short": NamedMount(
        _G5500, "gs232b", _G5500_FLAWS.with_drives(dead_band_deg=3.0, cut_off_deg=3.0)
    ),
    "g5500-pi": NamedMount(
        _G5500, "rotctld", _G5500_FLAWS.with_drives(dead_band_deg=1.0, cut_off_deg=-0.5)
    ),
    "g5500-worn": NamedMount(
        _G5500, "gs232b", replace(_G5500_FLAWS, flicker_deg=2.0, wild_chance=0.01)
    ),
    "g5500-late": NamedMount(_G5500, "gs232b", replace(_G5500_FLAWS, reply_delay_s=0.8)),
    "g5500-jammed": NamedMount(_G5500, "gs232b", _G5500_FLAWS.with_drives(jams_after_deg=60.0)),
    "spid-12v": NamedMount(_mount((-180, 540), 3.0, 3.0), "spid", _SPID_FLAWS),
    "spid-md01-soft": NamedMount(_mount((-180, 540), 4.0, 4.0), "md01", _MD01_FLAWS),
    "satnogs": NamedMount(_mount((0, 360), 13.3, 13.3), "easycomm", _SATNOGS_FLAWS),
}
