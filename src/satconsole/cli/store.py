"""`update`, `import` and `timing`: the commands that change the store."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from satconsole.cli.output import print_note, progress, say
from satconsole.cli.shared import command
from satconsole.common.errors import InputError
from satconsole.common.text import counted, plain
from satconsole.common.times import lateness, parse_offset

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment


@command("update", example="update")
def update_command(environment: "Environment") -> int:
    """Download elements and transponders. Each source is asked at most once in two hours."""
    if environment.options.elements or environment.options.demo:
        raise InputError(
            "Nothing is downloaded with --elements or --demo. Leave that out to update the store."
        )
    failed = False
    with progress("Downloading") as report:
        for outcome in environment.updater().run(progress=report):
            report(1)
            if outcome.result == "updated":
                environment.report(list(outcome.problems))
            is_bad = outcome.result == "failed" or (
                outcome.result == "waiting" and bool(outcome.problems)
            )
            failed |= is_bad
            if is_bad:
                say(outcome.message)
            if environment.options.json or not is_bad:
                print_note(
                    outcome.message,
                    source=outcome.source,
                    result=outcome.result,
                    count=outcome.count,
                )
    return int(failed)


@command("import", example="import my-launch.tle")
@click.argument(
    "names", nargs=-1, required=True, metavar="FILE... | gpredict [DIR] | satpc32 [DIR]"
)
@click.option(
    "--forget", is_flag=True, help="The arguments are satellites: drop what was imported for them."
)
def import_command(environment: "Environment", names: tuple[str, ...], forget: bool) -> None:
    """Add element files or SatNOGS transmitter lists to the store. Updates leave them alone.

    `gpredict` takes over its station, devices, modules, elements and transponders; `satpc32` its
    Doppler.SQF, SubTone.SQF and AmsatNames.txt. A config is copied before it is changed.
    """
    _refuse_demo(environment)
    if names[0].lower() in ("gpredict", "satpc32") and not forget:
        _migrate(environment, names[0].lower(), [Path(name) for name in names[1:]])
    elif forget:
        for body in [environment.catalog.find(name) for name in names]:
            if not environment.store.forget_imported(body.norad):
                raise InputError(
                    f"Nothing was imported for {body.name}, so there is nothing to drop."
                )
            print_note(f"Dropped what was imported for {body.name}.", norad=body.norad)
    else:
        _import_files(environment, [Path(name) for name in names])


def _refuse_demo(environment: "Environment") -> None:
    if environment.options.demo:
        raise InputError("The demo keeps nothing. Leave out --demo.")


def _migrate(environment: "Environment", program: str, paths: list[Path]) -> None:
    from satconsole.catalog.gpredict import find_folder, read_gpredict
    from satconsole.catalog.satpc32 import read_satpc32
    from satconsole.setup.migration import take_over_gpredict, take_over_satpc32

    folders = list(dict.fromkeys(path.parent if path.is_file() else path for path in paths))
    if len(folders) > 1:
        raise InputError(f"Name one folder: satconsole import {program} DIR.")
    if program == "gpredict":
        notes = take_over_gpredict(
            read_gpredict(folders[0] if folders else find_folder()), environment
        )
    else:
        notes = take_over_satpc32(
            read_satpc32(folders[0] if folders else Path(), environment.catalog), environment
        )
    for note in notes:
        print_note(plain(f"{'Took' if note.taken else 'Left'} {note.message}."), taken=note.taken)


def _import_files(environment: "Environment", paths: list[Path]) -> None:
    from satconsole.catalog.element_files import read_elements
    from satconsole.catalog.satnogs import is_satnogs, read_satnogs
    from satconsole.common.files import read_text

    # All are read before any is stored, so a wrong name changes nothing.
    texts = {str(path): read_text(path) for path in paths}
    transmitter_lists = [
        read_satnogs(text, name) for name, text in texts.items() if is_satnogs(text)
    ]
    element_files = [
        read_elements(text, name) for name, text in texts.items() if not is_satnogs(text)
    ]
    for transmitters in transmitter_lists:
        environment.store.import_satnogs(transmitters.records)
    if element_files:
        environment.store.import_elements(
            each for loaded in element_files for each in loaded.records
        )
    for noun, files in (("transponder", transmitter_lists), ("element set", element_files)):
        for loaded in files:
            environment.report(loaded.problems)
            count = len(loaded.records)
            print_note(
                f"{loaded.source}: {counted(count, noun)}.",
                source=loaded.source,
                count=count,
                skipped=len(loaded.problems),
            )


@command("timing", example="timing ISS +4s", context_settings={"ignore_unknown_options": True})
@click.argument("satellite", metavar="SAT")
@click.argument("offset", required=False, metavar="[+4s | -4s | 0]")
def timing_command(environment: "Environment", satellite: str, offset: str | None) -> None:
    """Set or show how late (+) or early (-) a satellite runs against its elements. New elements clear it."""
    catalog = environment.catalog
    norad, timing = catalog.timing_for(satellite, parse_offset(offset or "0"))
    if offset:
        _refuse_demo(environment)
        environment.store.set_timing(norad, timing)
    late_s = timing.late_s if offset else catalog.late_s(norad)
    print_note(f"{catalog.name(norad)} runs {lateness(late_s)}.", norad=norad, late_s=late_s)
