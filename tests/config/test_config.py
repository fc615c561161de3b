import msgspec
import pytest

from satconsole.common.errors import InputError
from satconsole.config.reading import load_config, parse_config
from satconsole.config.schema import Config

FULL = """
[station]
name = "Universität"
latitude = 47.665
longitude = 9.447
altitude_m = 400

[rotator]
protocol = "gs232a"
port = "/dev/rotator"
baud = 9600
azimuth_range_deg = [-180, 180]
elevation_range_deg = [0, 180]
park_deg = [270, 90]

[radio]
protocol = "ic9100"
port = "tcp://192.0.2.10:4001"
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_config_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    (tmp_path / "config.toml").write_bytes(FULL.replace("\n", line_end).encode(encoding))
    config = load_config(tmp_path / "config.toml")
    assert str(config.station.site()) == "Universität 47.665°N 9.447°E (JN47rp)"
    assert config.rotator.park == (-90, 90)
    assert config.real_ports == ["/dev/rotator", "tcp://192.0.2.10:4001"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("baud =", "buad =", r"unknown key 'buad' in \[rotator\]. Did you mean 'baud'\?"),
        ("[radio]", "[raido]", "unknown key 'raido'. Did you mean 'radio'"),
        ("gs232a", "GS-232A", "rotator.protocol cannot be 'GS-232A'. Did you mean 'gs232a'"),
        ("baud = 9600", 'model = "G-5500"', "model cannot be 'G-5500'. Did you mean 'g5500'"),
        ("9600", '"fast"', "rotator.baud: expected a whole number, got text"),
        ('port = "/dev/rotator"', "", "rotator: `port` is missing"),
        ('protocol = "ic9100"', "", "radio: missing key `protocol`"),
        ("tcp://192.0.2.10:4001", "192.0.2.10:4001", "radio: port must look like"),
        ("[-180, 180]", "[180, -180]", r"azimuth_range_deg must be \[lowest, highest\]"),
        ("[-180, 180]", "[-180, 540]", "GS-232 turns at most 450"),
        ("[0, 180]", "[0, nan]", r"rotator.elevation_range_deg\[1\]: expected a number"),
        ("[270, 90]", "[0, 200]", "park_deg lies outside"),
        ("47.665", "97.665", "is not a latitude"),
        ("47.665", "47,665", "not valid TOML.*line 4.*decimal point"),
        ("longitude = 9.447", "", "both `latitude` and `longitude`"),
        ("altitude_m = 400", 'time_zone = "Europe/Berlim"', "time zone 'Europe/Berlim' is unknown"),
        ("[station]", "version = 2\n[station]", "newer satconsole"),
    ],
)
def test_a_mistake_is_named_with_file_key_and_remedy(old, new, message):
    with pytest.raises(InputError, match=f"^my.toml.*{message}"):
        parse_config(FULL.replace(old, new), "my.toml")


def test_an_empty_config_has_no_devices_and_no_position():
    config = parse_config("", "my.toml")
    assert (config.rotator, config.radio, config.station.site()) == (None, None, None)


def test_a_model_gives_travel_and_speeds():
    rotator = parse_config('[rotator]\nmodel = "g5500"', "my.toml").rotator
    assert rotator.azimuth_range_deg == (0, 450)
    assert rotator.elevation_range_deg == (0, 180)
    assert rotator.azimuth_speed_deg_s == 6.2
    assert rotator.elevation_speed_deg_s == 2.7


@pytest.mark.parametrize(
    ("key", "general_default"), [("azimuth_range_deg", (0, 360)), ("azimuth_speed_deg_s", 4.5)]
)
def test_a_key_beside_the_model_wins_even_with_the_general_default(key, general_default):
    config = msgspec.convert({"rotator": {"model": "g5500", key: general_default}}, Config)
    assert getattr(config.rotator, key) == general_default
    assert config.rotator.elevation_range_deg == (0, 180)


def test_the_models_travel_is_checked_like_any_other():
    text = '[rotator]\nmodel = "spid-12v"\nprotocol = "gs232b"\nport = "/dev/rotator"'
    with pytest.raises(InputError, match="GS-232 turns at most 450"):
        parse_config(text, "my.toml")
