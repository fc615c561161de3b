"""Commands, configs and scripts in the docs and `--help` are run. The references are complete."""

import re
import shlex
import signal
import subprocess
import sys

import click
import msgspec.inspect
import pytest

import satconsole
from satconsole.cli.main import satconsole as root_command
from satconsole.config.reading import parse_config
from satconsole.config.schema import Config
from satconsole.script.verbs import VERBS
from scripts import keys_page
from tests.support.bench import BEFORE_FO29
from tests.support.commands import PATIENCE_S, PROGRAM, eventually, process, run
from tests.support.data import DEMO_ELEMENTS, ROOT
from tests.support.terminal import terminal
from tests.support.web import web_server

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
STATION = (
    '[station]\nlocator = "JN47rp"\n[rotator]\nprotocol = "simulated"\n[updates]\n'
    "transponders = []\n"
)
AT = "--time", BEFORE_FO29
BEFORE_ISS = "2018-01-22T18:08"


def blocks(language):
    return [
        block
        for page in PAGES
        for block in re.findall(
            rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL
        )
    ]


def subcommands(group=root_command):
    for name in group.list_commands(context := click.Context(group)):
        yield (command := group.get_command(context, name))
        yield from subcommands(command) if isinstance(command, click.Group) else ()


HELP_EXAMPLES = [
    command.epilog.splitlines()[-1].strip() for command in (root_command, *subcommands())
]
SHOWN = sorted(
    {
        *HELP_EXAMPLES,
        *(
            line
            for block in blocks("sh")
            for line in block.splitlines()
            if line.startswith("satconsole")
        ),
    }
)


@pytest.fixture
def station(home, tmp_path, monkeypatch):
    """A configured station with elements, and a folder to work in."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    with web_server() as server:
        server.answers["/"] = 200, DEMO_ELEMENTS.read_bytes(), {}
        (home / "config.toml").write_text(f'{STATION}elements = ["{server.url}/"]')
        run("import", DEMO_ELEMENTS)
        yield tmp_path


def link_named_files(folder, words, request):
    """Each file that the docs name stands for one of the reference files."""
    launch = "doppler-2019-084"
    heard = f"{launch}/observations/2019-12-07T23-09-05_437.149_8650_44828.dat"
    reference = {
        "heard.dat": heard, "sites.txt": f"{launch}/sites.txt",
        "launch.tle": f"{launch}/candidates-2019-12-07.tle",
        "data.csv": "astropi/milliways-2020-04-21/data.csv", "SatPC32": "satpc32",
    }  # fmt: skip
    for name in reference.keys() & words:
        (folder / name).symlink_to(request.getfixturevalue("data") / reference[name])
    if "gpredict" in words:
        (folder / "Gpredict").symlink_to(request.getfixturevalue("data") / "gpredict/user-a")
    (folder / "my-launch.tle").symlink_to(DEMO_ELEMENTS)
    (folder / "old-log.adi").write_text("<CALL:3>K5Z<QSO_DATE:8>20170101<TIME_ON:4>1200<EOR>")
    (folder / "one-pass.txt").symlink_to(ROOT / "examples/one-pass.txt")


@pytest.mark.parametrize("line", SHOWN)
@pytest.mark.slow
def test_a_command_that_is_shown_works(station, request, line):
    words = shlex.split(line, comments=True)[1:]
    link_named_files(station, words, request)
    if words in ([], ["--demo"]):
        with terminal(*words, *AT) as console:
            console.expect("FO-29")
            console.press("q")
            eventually(console.has_exited)
            assert console.process.returncode == 0
    elif words[0] in ("serve", "simulate"):
        with process([*PROGRAM, *words, *AT]) as running:
            assert running.stdout.readline()
            running.send_signal(signal.SIGTERM)
            assert running.wait(PATIENCE_S) == 0
    elif words[0] in ("do", "status"):
        with process([*PROGRAM, "serve", *AT]) as running:
            running.stdout.readline()
            assert run(*words).status == 0
    else:
        if words[0] == "log":
            run("--headless", "-c", "track FO-29; wait 2min", *AT, "--speed", 1e6)
        if words[0] == "contacts":
            run("import", "old-log.adi")
            run("--headless", "-c", "track FO-29; qso K5Z", *AT)
        headless = ["--speed", 1e6, "--time", BEFORE_ISS] if "--headless" in words else AT
        outcome = run(*words, *headless)
        assert outcome.status == 0, outcome.err
        assert outcome.out or (station / words[-1]).read_text()


@pytest.mark.parametrize("text", blocks("toml"), ids=lambda text: text.splitlines()[0])
def test_a_config_that_is_shown_is_valid(text):
    assert parse_config(text, "the docs") != Config()


@pytest.mark.parametrize("text", blocks("script"), ids=lambda text: text.splitlines()[0])
@pytest.mark.slow
def test_a_script_that_is_shown_runs(station, text):
    assert "aos" in [
        each["event"] for each in run("--headless", "-c", text, "--dry-run", "--json", *AT).records
    ]


def config_keys(kind):
    for field in getattr(kind, "fields", ()):
        yield field.name
        yield from config_keys(field.type)
    for inner in (*getattr(kind, "types", ()), *filter(None, [getattr(kind, "item_type", None)])):
        yield from config_keys(inner)


def test_the_references_are_complete():
    docs = {page.name: page.read_text() for page in PAGES}
    assert [
        key
        for key in config_keys(msgspec.inspect.type_info(Config))
        if not re.search(rf"[`\[.\n]{key}\b", docs["config.md"])
    ] == []
    assert [verb for verb in VERBS if f"`{verb}" not in docs["scripting.md"]] == []
    assert [
        command.name
        for command in subcommands()
        if f" {command.name}" not in " ".join(blocks("sh"))
    ] == []
    assert docs["keys.md"].endswith(keys_page.MARKER + keys_page.tables())


def test_every_link_leads_somewhere():
    for page in PAGES:
        for target, _, anchor in (
            link.partition("#") for link in re.findall(r"\]\(([^)]+)\)", page.read_text())
        ):
            assert (page.parent / target).exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(), re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings
                ]


def test_version_and_shell_completion(monkeypatch):
    assert run("--version").out == f"satconsole {satconsole.__version__}\n"
    monkeypatch.setenv("_SATCONSOLE_COMPLETE", "bash_complete")
    for typed, offered in (
        ("satconsole pa", "passes"),
        ("satconsole fit d", "doppler"),
        ("satconsole plan --bea", "--beamwidth"),
    ):
        monkeypatch.setenv("COMP_WORDS", typed)
        monkeypatch.setenv("COMP_CWORD", str(typed.count(" ")))
        assert (
            subprocess.check_output([sys.executable, "-m", "satconsole"], text=True)
            == f"plain,{offered}\n"
        )
