"""Land is told from sea."""

import pytest
from rich.color import ColorSystem

from satconsole.orbits.earth import floats
from satconsole.tui.drawing.earth import is_land
from satconsole.tui.drawing.theme import ColourTheme, Ink

PLACES = {
    "Prague": (50.1, 14.4, True),
    "Alice Springs": (-23.7, 133.9, True),
    "the South Pole": (-90, 0, True),
    "Chukotka, past the date line": (67, -177, True),
    "Greenland": (72, -40, True),
    "the North Pole": (90, 0, False),
    "the Caspian Sea": (42, 50.5, False),
    "the Pacific, on the date line": (0, 180, False),
    "the Gulf of Guinea": (0, 0, False),
    "Hudson Bay": (60, -85, False),
}


@pytest.mark.parametrize("name", PLACES)
def test_what_is_land(name):
    latitude_deg, longitude_deg, expected = PLACES[name]
    assert is_land(floats(latitude_deg), floats(longitude_deg)).tolist() == [expected]


@pytest.mark.parametrize("name", ["dark", "light", "night", "contrast"])
@pytest.mark.parametrize(("sea", "land"), [(Ink.DAY, Ink.LAND), (Ink.NIGHT, Ink.NIGHT_LAND)])
def test_they_differ_in_256_colours_too(home, name, sea, land):
    theme = ColourTheme(name, home)

    def number(paper):
        return theme.style(Ink.TEXT, paper).bgcolor.downgrade(ColorSystem.EIGHT_BIT).number

    assert number(sea) != number(land)


def test_a_users_light_sea_gets_a_light_land(home):
    (home / "mine.toml").write_text('day = "#ffffff"\ncoast = "#009b00"')
    assert ColourTheme("mine", home).style(Ink.TEXT, Ink.LAND).bgcolor.name == "#b2e1b2"
