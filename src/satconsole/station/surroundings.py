"""Where and when a Station is, and what it knows to be in the sky."""

from dataclasses import dataclass

from satconsole.catalog.catalog import Catalog
from satconsole.environment.clock import Clock
from satconsole.orbits.site import Site


@dataclass(kw_only=True)
class Surroundings:
    """One is shared by all parts of a Station, so that each sees a new catalogue at once."""

    site: Site
    floor_deg: float
    clock: Clock
    catalog: Catalog
