from serial.tools.list_ports_common import ListPortInfo

from satconsole.setup import ports


def test_ports_have_their_stable_names_and_plain_descriptions(tmp_path, monkeypatch):
    adapter = ListPortInfo(str(tmp_path / "ttyUSB0"))
    adapter.description = "CP2102\x1b[31m Bridge"
    built_in = ListPortInfo(str(tmp_path / "ttyS0"))
    stable = tmp_path / "by-id" / "usb-CP2102"
    stable.parent.mkdir()
    stable.symlink_to("../ttyUSB0")
    monkeypatch.setattr(ports, "_STABLE_NAMES", stable.parent)
    monkeypatch.setattr(ports.list_ports, "comports", lambda: [adapter, built_in])
    assert ports.serial_ports() == [
        (built_in.device, "ttyS0"),
        (str(stable), "ttyUSB0: CP2102 Bridge"),
    ]
