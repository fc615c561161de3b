import pytest

from satconsole.common.errors import InputError
from satconsole.tuning.frequency import parse_frequency, parse_shift


@pytest.mark.parametrize(
    ("text", "frequency_hz"),
    [
        ("145,850 MHz", 145_850_000),
        ("436,795MHz", 436_795_000),
        ("29,400 MHz", 29_400_000),
        ("21,435 MHz", 21_435_000),
        ("50,200 MHz", 50_200_000),
        ("10,489 GHz", 10_489_000_000),
        ("1296,500 MHz", 1_296_500_000),
        ("10,489.55 MHz", 10_489_550_000),
        ("10.489,55 MHz", 10_489_550_000),
        ("10 489 MHz", 10_489_000_000),
        ("10'489.55 MHz", 10_489_550_000),
        ("10,489,550 kHz", 10_489_550_000),
        ("435.648.719", 435_648_719),
        ("7.100 MHz", 7_100_000),
        ("4.368e+08", 436_800_000),
    ],
)
def test_a_frequency_is_read_as_it_was_meant(text, frequency_hz):
    assert parse_frequency(text) == frequency_hz


@pytest.mark.parametrize(
    "text", ["1,296 MHz", "2,400M", "5,840 mhz", "24,048 MHz", "47,088 MHz", "145,850 kHz"]
)
def test_a_comma_that_could_mark_thousands_is_refused(text):
    with pytest.raises(InputError, match="could mark thousands or decimals"):
        parse_frequency(text)


def test_the_refusal_offers_both_spellings():
    with pytest.raises(InputError, match=r"as 10489 or 10\.489\."):
        parse_frequency("10,489 MHz")


@pytest.mark.parametrize("text", ["1,29,6 MHz", "145 85 MHz", "145.850.00 MHz", "145 furlongs"])
def test_a_malformed_frequency_is_refused(text):
    with pytest.raises(InputError, match="is not a frequency"):
        parse_frequency(text)


@pytest.mark.parametrize(("text", "shift_hz"), [("-1,5 kHz", -1500), ("+0,250k", 250)])
def test_a_shift_may_have_a_decimal_comma(text, shift_hz):
    assert parse_shift(text) == shift_hz
