"""Where Hamlib's back ends differ in ways that matter, by model number."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class HamlibModel:
    is_half_duplex: bool = False
    names_bands_a_and_b: bool = False  # though it is full duplex
    toggles: bool = False  # only the active VFO can be trusted, and the other is toggled in
    copies: bool = False  # modes and tones reach only VFO A, from which B is copied
    direct_protocol: str = ""  # ours, for a radio whose satellite mode Hamlib cannot set right


_OLD_YAESU = HamlibModel(is_half_duplex=True, toggles=True)
_MODELS = {
    1020: _OLD_YAESU,  # FT-817
    1022: _OLD_YAESU,  # FT-857
    1023: _OLD_YAESU,  # FT-897
    1041: _OLD_YAESU,  # FT-818
    1043: _OLD_YAESU,  # FT-897D
    1035: HamlibModel(is_half_duplex=True, copies=True),  # FT-991 and FT-991A
    2014: HamlibModel(direct_protocol="ts2000"),
    2034: HamlibModel(names_bands_a_and_b=True),  # TM-D710
    3085: HamlibModel(is_half_duplex=True),  # IC-705
}


def hamlib_model(number: int | None) -> HamlibModel:
    return _MODELS.get(number or 0, HamlibModel())
