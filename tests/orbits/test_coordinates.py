import pytest
from hypothesis import given
from hypothesis import strategies as st

from satconsole.common.errors import InputError
from satconsole.orbits.coordinates import locator, locator_centre, parse_place


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("47.665,9.447,400", (47.665, 9.447, 400)),
        ("47.665, -9.447", (47.665, -9.447, 0)),
        ("47,665 9,447", (47.665, 9.447, 0)),
        ("47,665, 9,447", (47.665, 9.447, 0)),
        ("47,665;9,447;400 m", (47.665, 9.447, 400)),
        ("47,9", (47, 9, 0)),
        ("33.5s 75w", (-33.5, -75, 0)),
        ("S 33.5, W 75", (-33.5, -75, 0)),
        ("47°39'54\"N 9°26′49.2″E", (47.665, 9.447, 0)),
        ("47 39.9 N, 9 26.82 W, 400", (47.665, -9.447, 400)),
        ("-0:30:00,−0:15", (-0.5, -0.25, 0)),
        ("jn47", (47.5, 9, 0)),
    ],
)
def test_places_as_people_write_them(text, place):
    assert parse_place(text) == pytest.approx(place)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "91,0",
        "0,181",
        "9E,47N",
        "-33S,10",
        "47,665,9,447",
        "47°61',9",
        "nan,0",
        "ZZ99",
        "1,2,1e9",
    ],
)
def test_doubtful_places_are_refused(text):
    with pytest.raises(InputError):
        parse_place(text)


def test_a_published_locator():
    assert locator(28.24, 31.38) == "KL58qf"


@given(st.floats(-90, 90), st.floats(-180, 179.999))
def test_a_place_lies_in_its_own_square(latitude_deg, longitude_deg):
    centre = locator_centre(locator(latitude_deg, longitude_deg))
    assert (
        abs(centre[0] - latitude_deg) <= 1.26 / 60 and abs(centre[1] - longitude_deg) <= 2.51 / 60
    )
