"""What a download lacks, what was lost of it on disk, and what must not be printed of its URL."""

import asyncio
import json

import pytest

from satconsole.catalog.store import Store
from satconsole.catalog.updates import Updater, UpdateSettings
from satconsole.common.times import DAY_S
from tests.support.bench import ROTATOR, Bench
from tests.support.commands import ON_DEMO_ELEMENTS, run
from tests.support.data import DEMO_ELEMENTS
from tests.support.web import web_server

pytestmark = pytest.mark.slow

LINES = DEMO_ELEMENTS.read_text().splitlines(keepends=True)
SETS = {int(LINES[at + 1][2:7]): "".join(LINES[at : at + 3]) for at in range(0, len(LINES), 3)}
WHOLE = "".join(SETS.values())
SO_50 = 27607


def without(*norads):
    return "".join(text for norad, text in SETS.items() if norad not in norads)


def beacons(norads):
    return json.dumps([{"norad_cat_id": norad, "downlink_low": 435e6} for norad in norads])


@pytest.fixture
def server(home):
    with web_server() as server:
        server.answers["/e"] = (200, WHOLE.encode(), {})
        server.answers["/t"] = (200, beacons(SETS).encode(), {})
        server.config = (
            f'[updates]\nelements = ["{server.url}/e"]\ntransponders = ["{server.url}/t"]\n'
        )
        (home / "config.toml").write_text(server.config)
        assert run("update").status == 0
        yield server


def update_with(home, server, text, path="/e"):
    server.answers[path] = (200, text.encode(), {})
    (home / "data/downloads.json").unlink()
    return run("update")


def listed():
    return {each["norad"] for each in run("list", "--json").records}


def write(path, document):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(document))


@pytest.mark.parametrize(
    ("name", "document"),
    [
        ("data/groups.json", {"groups": {"Favourites": [SO_50]}}),
        ("state/schedule.json", {"entries": [{"norad": SO_50}]}),
        ("state/profiles/portable/schedule.json", {"entries": [{"norad": SO_50}]}),
        ("state/schedule.json", {"requests": [{"norad": SO_50, "time_s": 0, "take": True}]}),
        ("state/last-run.json", {"tracked": SO_50}),
    ],
)
def test_a_wanted_satellite_keeps_its_last_elements_with_a_warning(home, server, name, document):
    write(home / name, document)
    outcome = update_with(home, server, without(SO_50))
    assert outcome.status == 0
    assert "(27607) is no longer in any source" in outcome.err
    assert SO_50 in listed()


def test_one_that_nobody_wants_goes_quietly(home, server):
    assert update_with(home, server, without(SO_50)).err == ""
    assert listed() == SETS.keys() - {SO_50}


@pytest.mark.parametrize("command", ["track SO-50", "auto SO-50"])
@pytest.mark.parametrize("loss", ["download", "damage"])
def test_a_running_station_keeps_it_and_warns_once(home, server, command, loss):
    bench = Bench(ROTATOR + server.config, elements=None)

    async def scenario():
        await bench.script(f"{command}; wait 1s")
        if loss == "download":
            update_with(home, server, without(SO_50))
        else:
            (home / "data/elements.json").write_bytes(b"")
        await asyncio.sleep(20)
        await bench.script("track SO-50; wait aos")

    bench.run(scenario)
    assert sum("no longer in any source" in warning for warning in bench.said("warning")) == 1


def test_a_scheduled_satellite_without_elements_is_reported(home):
    write(home / "state/schedule.json", {"armed_s": 0, "entries": [{"norad": 99999}]})
    [warning] = Bench(ROTATOR).run_script("wait 1min").said("warning")
    assert "99999 is scheduled, but has no elements" in warning


@pytest.mark.parametrize(
    "cut_off",
    [WHOLE[: len(WHOLE) // 2], WHOLE[:-30], "".join(LINES[:-3]), "".join(LINES[:3])],
    ids=["halfway", "in the last line", "before the last set", "after the first set"],
)
def test_a_download_that_ends_early_never_shrinks_the_store(home, server, cut_off):
    assert "may be cut off" in update_with(home, server, cut_off).err
    assert listed() == SETS.keys()
    update_with(home, server, cut_off)
    assert listed() == SETS.keys()


def test_nor_does_a_list_of_transponders(home, server):
    assert "may be cut off" in update_with(home, server, beacons([SO_50]), "/t").err
    [table] = Store(home / "data", pytest.fail).downloaded_transponders([f"{server.url}/t"])
    assert table.keys() == SETS.keys()


def test_a_source_that_really_has_shrunk_is_believed_after_a_week(home, server):
    first, second, *others = SETS
    server.answers["/e"] = (200, without(second, *others).encode(), {})
    settings = UpdateSettings(elements=(f"{server.url}/e",), transponders=())
    for days, expected in ((0, SETS.keys()), (6, SETS.keys()), (8, {first, second})):
        store = Store(home / "data", pytest.fail)
        list(Updater(store, settings, lambda days=days: days * DAY_S, lambda: {second}).run())
        assert listed() == expected


@pytest.mark.parametrize(
    ("name", "asked"),
    [("elements.json", ["/e"]), ("transponders.json", ["/t"]), ("downloads.json", ["/e", "/t"])],
)
def test_a_damaged_cache_heals_at_once_and_the_wait_then_holds_again(home, server, name, asked):
    (home / "data" / name).write_bytes(b"{")
    server.requests.clear()
    healed = run("update")
    assert healed.status == 0
    assert f"{name} is damaged" in healed.err
    run("update")
    assert server.requests == asked
    assert listed() == SETS.keys()
    assert (home / "data" / f"{name}.damaged").read_bytes() == b"{"


@pytest.mark.parametrize(
    "url",
    [
        "http://ann:hunter2@{host}/e",
        "http://ann:hunter2@{host}/refused",
        "http://ann:hunter2@{dead_end}/e",
        "http://ann:hunter2@more@{host}/e",
        "http://127.0.0.1:hunter2/more@{host}/e",
        "http://ann:hunter2 more@{host}/e",
        "http://{host}/refused?identity=ann&password=hunter2",
        "ftp://ann:hunter2@{host}/e",
    ],
)
def test_a_password_in_a_source_is_never_printed(home, server, dead_end, url):
    refusal = (401, b"hunter2 is not the password", {})
    server.answers["/refused"] = refusal
    server.answers["/refused?identity=ann&password=hunter2"] = refusal
    hosts = {"host": server.url[len("http://") :], "dead_end": dead_end[len("http://") :]}
    config = f'[updates]\nelements = ["{url.format(**hosts)}"]\ntransponders = []'
    (home / "config.toml").write_text(config)
    for arguments in (["update"], ["update", "--json"]):
        outcome = run(*arguments)
        assert outcome.out + outcome.err
        assert "hunter2" not in outcome.out + outcome.err


@pytest.mark.parametrize("scheme", ["tcp", "rfc2217"])
def test_nor_is_one_in_a_devices_port(home, dead_end, scheme):
    port = dead_end.replace("http://", f"{scheme}://ann:hunter2@")
    (home / "config.toml").write_text(f'[rotator]\nprotocol = "gs232b"\nport = "{port}"')
    outcome = run("--headless", "-c", "status", "--json", *ON_DEMO_ELEMENTS)
    assert "ann:***@" in outcome.err
    assert "hunter2" not in outcome.out + outcome.err
