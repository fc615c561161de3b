from satconsole.common.errors import SatconsoleError


class DeviceError(SatconsoleError):
    """A device or its link failed. The link is closed and opened again."""


class NoAnswerError(DeviceError):
    pass


class RefusedError(DeviceError):
    """The device understood, and said no."""


class UnsupportedError(DeviceError):
    """The device can never do this, so trying again is pointless."""


class TransmittingError(DeviceError):
    """This must wait until the operator releases PTT."""
