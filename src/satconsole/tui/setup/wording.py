"""Messages that were written about the config, put in the words of the set-up screen."""

import re

from satconsole.tui.setup.form import FormKey

FIELD_NAMES: dict[FormKey, str] = {
    "azimuth_range_deg": "the azimuth travel",
    "elevation_range_deg": "the elevation travel",
    "azimuth_speed_deg_s": "the azimuth speed",
    "elevation_speed_deg_s": "the elevation speed",
    "beamwidth_deg": "the beam",
    "wire_offset_deg": "what north reads",
    "rotator_baud": "the controller's baud",
    "radio_baud": "the radio's baud",
}
# These are replaced in order, so a phrase stands before the words in it.
_WORDS = {
    "; for a slow controller, raise `timeout_s`": "",
    "; `satconsole doctor` lists the ports": "",
    "; set them in [rotator]": "; choose your rotator and antenna",
    "`read_position` is off": "it is set not to be read",
    "park_deg lies outside": "the park position in the config lies outside",
    "rotator.baud": FIELD_NAMES["rotator_baud"],
    "radio.baud": FIELD_NAMES["radio_baud"],
    "must be [lowest, highest], at most 720 apart": "cannot exceed 720°",
    "` in the config": "`",
    "`callsign`": "the callsign",
    "`protocol`": "the kind of device",
    "`port`": "the port",
    "`baud`": "the baud",
    "`civ_address`": "the CI-V address",
    " >= ": " of at least ",
    " <= ": " of at most ",
}
_PLACE_IN_CONFIG = re.compile(r"^The settings: ((station|rotator|radio): )?")


def in_screen_words(message: str) -> str:
    message = _PLACE_IN_CONFIG.sub("Cannot use this: ", message)
    for jargon, words in _WORDS.items():
        message = message.replace(jargon, words)
    for key, name in FIELD_NAMES.items():
        message = re.sub(rf"(rotator\.)?{key}(\[\d\])?", name, message)
    return message
