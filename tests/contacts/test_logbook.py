"""Sending to Wavelog: once, later if need be, and never with the key in a message."""

import msgspec
import pytest

from satconsole.config.editing import save_config
from satconsole.contacts.contact import Contact, Exchange
from satconsole.contacts.log import CONTACTS_FILE, ContactLog
from satconsole.contacts.settings import LogbookSettings
from satconsole.station.logbook_link import LogbookFeeder
from tests.support.commands import run
from tests.support.wavelog import KEY, STATION_ID, wavelog

CONTACT = Contact(
    time_s=1.7e9, call="DL1ABC", mode="FM", uplink_band="2m", my_call="DL0FN", upload="waiting"
)


@pytest.fixture
def logbook():
    with wavelog() as server:
        yield server


@pytest.fixture
def log(home):
    return ContactLog(home / "data" / CONTACTS_FILE, pytest.fail)


def feeder_for(logbook, log, **settings):
    usual = {"url": logbook.url, "key": KEY, "station_id": STATION_ID}
    said = []
    feeder = LogbookFeeder(
        LogbookSettings(**usual | settings), log, "", lambda what: said.append(what.message)
    )
    return feeder, said


def uploads(log):
    return [contact.upload for contact in log.contacts()]


def test_a_contact_is_sent_once(logbook, log):
    log.add(CONTACT)
    feeder, said = feeder_for(logbook, log)
    feeder.step(feeder.step(0))
    assert (logbook.calls, logbook.offers, uploads(log)) == (["DL1ABC"], 1, ["sent"])
    assert said == ["The logbook has DL1ABC."]


def test_a_lost_answer_makes_no_second_contact(logbook, log):
    log.add(CONTACT)
    feeder, _ = feeder_for(logbook, log)
    logbook.loses_answers = True
    due_s = feeder.step(0)
    assert uploads(log) == ["waiting"]
    logbook.loses_answers = False
    feeder.step(due_s)
    assert (logbook.calls, uploads(log)) == (["DL1ABC"], ["sent"])


@pytest.mark.parametrize(
    ("answer", "told"),
    [
        ((200, {"status": "failed", "reason": "wrong JSON"}), "wrong JSON"),
        ((200, "<html>Please log in</html>"), "check `url`"),
        ((302, ""), "redirects"),
        ((401, {"status": "failed", "reason": f"{KEY} is read-only"}), "is read-only"),
        ((500, f"Fatal error near '{KEY}'"), "the server's log"),
    ],
)
def test_contacts_wait_while_the_logbook_is_of_no_use(logbook, log, answer, told):
    log.add(CONTACT)
    feeder, said = feeder_for(logbook, log)
    logbook.override = answer
    first_s = feeder.step(0)
    second_s = feeder.step(first_s)
    assert second_s - first_s > first_s
    [warning] = said
    assert told in warning
    assert KEY not in warning
    logbook.override = None
    feeder.step(second_s)
    assert logbook.calls == ["DL1ABC"]


def test_contacts_wait_while_there_is_no_server(logbook, log, dead_end):
    log.add(CONTACT)
    feeder, said = feeder_for(logbook, log, url=dead_end)
    feeder.step(0)
    assert "will be later" in said[0]
    assert uploads(log) == ["waiting"]


def test_a_refusal_is_shown_and_holds_up_no_other(logbook, log, home):
    log.add(msgspec.structs.replace(CONTACT, call="K5Z", my_call="DL0XX"))
    log.add(CONTACT)
    feeder, said = feeder_for(logbook, log)
    feeder.step(feeder.step(0))
    assert "refused K5Z: Wrong station callsign DL0XX" in said[0]
    assert (logbook.calls, logbook.offers) == (["DL1ABC"], 2)

    (home / "config.toml").write_text(logbook.config())
    assert "refused  Wrong station callsign DL0XX" in run("contacts").out
    assert run("contacts", "--upload").status == 1
    logbook.own_call = "DL0XX"
    assert run("contacts", "--upload").out == "The logbook has K5Z.\n"
    assert uploads(log) == ["sent", "sent"]


def test_a_correction_is_not_sent_as_a_second_contact(logbook, log):
    log.add(CONTACT)
    feeder, _ = feeder_for(logbook, log)
    due_s = feeder.step(0)
    assert "change it there too" in log.correct(1, Exchange("DL1ABD")).reminder
    feeder.step(due_s)
    assert logbook.calls == ["DL1ABC"]


def test_imported_contacts_and_another_profiles_are_not_sent(logbook, log):
    log.add(msgspec.structs.replace(CONTACT, upload=""))
    log.add(msgspec.structs.replace(CONTACT, profile="portable"))
    feeder, _ = feeder_for(logbook, log)
    feeder.step(0)
    assert logbook.offers == 0


@pytest.mark.parametrize(
    "table",
    [
        f'url = "https://example.org"\nkey = "{KEY}\nstation_id = 1',
        f'url = "https://example.org"\nkey = {KEY}\nstation_id = 1',
        f'url = "example.org"\nkey = "{KEY}"\nstation_id = 1',
        f'url = "https://example.org"\napi_key = "{KEY}"\nstation_id = 1',
        f'url = "https://example.org"\nkey = ["{KEY}"]\nstation_id = 1',
    ],
)
def test_a_mistake_in_the_config_does_not_quote_the_key(home, table):
    (home / "config.toml").write_text(f"[logbook]\n{table}\n")
    for outcome in (run("contacts"), run("doctor")):
        assert outcome.status != 0
        assert KEY not in outcome.out + outcome.err


def test_the_copy_of_a_private_config_is_private_too(home):
    path = home / "config.toml"
    path.write_text(f'[logbook]\nkey = "{KEY}"\n')
    path.chmod(0o600)
    assert save_config(path, "").stat().st_mode & 0o777 == 0o600
