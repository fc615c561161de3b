"""Everything there is to say about where a satellite is, and what that does to its signal."""

from collections.abc import Iterator, Sequence

import numpy as np

from satconsole.common.export import Fields
from satconsole.common.times import DAY_S
from satconsole.orbits.bodies import Body, Fleet
from satconsole.orbits.coordinates import locator
from satconsole.orbits.coverage import central_angle_deg, ground_distance_km
from satconsole.orbits.earth import Floats, Integers, right_ascension_and_declination_deg, subpoint
from satconsole.orbits.revolutions import RevolutionCounter
from satconsole.orbits.site import Site
from satconsole.orbits.sun_moon import shadow_clearance_km
from satconsole.tuning.doppler import delay_ms, doppler_factor, path_loss_db

REFERENCE_HZ = 100e6  # as other trackers quote Doppler and loss, and easy to scale
Columns = dict[str, Floats]


class Observer:
    def __init__(
        self, bodies: Sequence[Body], site: Site, frequency_hz: float = REFERENCE_HZ
    ) -> None:
        self.bodies, self._site, self._frequency_hz = bodies, site, frequency_hz
        self._fleet = Fleet(bodies)
        self._counter = RevolutionCounter(self._fleet)

    def all_at(self, time_s: float) -> Columns:
        return self.columns(np.arange(len(self.bodies)), np.full(len(self.bodies), time_s))

    def columns(self, index: Integers, times_s: Floats) -> Columns:
        """For body `index[k]` at `times_s[k]`; NaN where it has decayed."""
        states = self._fleet.states(index, times_s)
        look = self._site.look(states)
        latitude_deg, longitude_deg, altitude_km = subpoint(states.position_km, times_s)
        from_site_km = states.position_km - self._site.position_km(times_s)
        right_ascension_deg, declination_deg = right_ascension_and_declination_deg(
            from_site_km, times_s
        )
        return {
            "time_s": times_s,
            "azimuth_deg": look.azimuth_deg,
            "elevation_deg": look.elevation_deg,
            "range_km": look.range_km,
            "range_rate_km_s": look.range_rate_km_s,
            "latitude_deg": latitude_deg,
            "longitude_deg": longitude_deg,
            "altitude_km": altitude_km,
            "footprint_km": 2 * ground_distance_km(central_angle_deg(altitude_km)),
            "speed_km_s": np.linalg.norm(states.velocity_km_s, axis=0),
            "right_ascension_deg": right_ascension_deg,
            "declination_deg": declination_deg,
            "frequency_hz": np.full(len(index), self._frequency_hz),
            "doppler_hz": self._frequency_hz * (doppler_factor(look.range_rate_km_s) - 1),
            "path_loss_db": path_loss_db(look.range_km, self._frequency_hz),
            "delay_ms": delay_ms(look.range_km),
            "orbit": self._counter.orbit_numbers(index, states),
            "phase_deg": self._counter.mean_anomalies_deg(index, times_s),
            "sunlit": np.heaviside(shadow_clearance_km(states), 0),
            "age_days": (times_s - self._counter.epochs_s[index]) / DAY_S,
        }

    def records(self, index: Integers, times_s: Floats) -> Iterator[Fields]:
        """The same as rows, in which anything unknown is None."""
        columns = self.columns(index, times_s)
        for number, *values in zip(
            index.tolist(), *(column.tolist() for column in columns.values()), strict=True
        ):
            body = self.bodies[number]
            row: Fields = {"norad": body.norad, "name": body.name}
            row |= {
                key: None if value != value else value
                for key, value in zip(columns, values, strict=True)
            }
            row["decayed"] = decayed = row["range_km"] is None
            row["locator"] = None if decayed else locator(row["latitude_deg"], row["longitude_deg"])
            row["orbit"] = None if row["orbit"] is None else int(row["orbit"])
            row["sunlit"] = None if decayed else bool(row["sunlit"])
            row["stale"] = body.is_stale(row["time_s"])
            yield row
