"""`contacts`."""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

import click

from satconsole.cli.output import Column, ascii_only, print_note, print_rows, say, time_column
from satconsole.cli.shared import command, csv_option
from satconsole.common.errors import InputError
from satconsole.common.export import Fields

if TYPE_CHECKING:
    from satconsole.contacts.contact import Contact
    from satconsole.contacts.log import ContactLog
    from satconsole.environment.environment import Environment

_ID = click.IntRange(min=1, max=2**62)
_UNSHOWN = ("other_fields", "profile")


@command("contacts", example="contacts --adif")
@click.argument("words", nargs=-1, metavar="[TEXT]")
@csv_option
@click.option("--adif", "as_adif", is_flag=True, help="Print ADIF, for other loggers.")
@click.option("--practice", is_flag=True, help="Those of simulations and rehearsals instead.")
@click.option(
    "--correct", "correct_id", type=_ID, metavar="ID", help="Give it the CALL [GRID] [RST] in TEXT."
)
@click.option("--delete", "delete_id", type=_ID, metavar="ID", help="Take it out of the log.")
@click.option("--upload", is_flag=True, help="Send those that wait or were refused to the logbook.")
def contacts_command(
    environment: "Environment",
    words: tuple[str, ...],
    as_csv: bool,
    as_adif: bool,
    practice: bool,
    correct_id: int | None,
    delete_id: int | None,
    upload: bool,
) -> int:
    """The contact log, or the contacts whose callsign, grid or satellite holds TEXT."""
    if [environment.options.json, as_csv, as_adif].count(True) > 1:
        raise InputError("Give at most one of --json, --csv and --adif.")
    if sum(map(bool, [correct_id, delete_id, upload])) > 1:
        raise InputError("Give at most one of --correct, --delete and --upload.")
    log = environment.contact_log(is_real=not practice)
    text = " ".join(words)
    if correct_id:
        _correct(log, correct_id, text)
    elif delete_id:
        _delete(log, delete_id)
    elif upload:
        return _upload(environment, log, practice)
    elif as_adif:
        _print_adif(log.contacts(text))
    else:
        _print_contacts(environment, log.contacts(text), as_csv)
    return 0


def _correct(log: "ContactLog", contact_id: int, text: str) -> None:
    from satconsole.contacts.contact import correction_message, parse_exchange

    exchange = parse_exchange(text)
    contact = log.correct(contact_id, exchange)
    print_note(correction_message(exchange, contact), id=contact.id)


def _delete(log: "ContactLog", contact_id: int) -> None:
    from satconsole.contacts.contact import deletion_message

    contact = log.delete(contact_id)
    print_note(deletion_message(contact), id=contact.id)


def _upload(environment: "Environment", log: "ContactLog", practice: bool) -> int:
    from satconsole.contacts.uploads import upload
    from satconsole.contacts.wavelog import LogbookError, Wavelog

    settings = environment.config.logbook
    if practice or environment.options.demo:
        raise InputError("Contacts of a demo, a simulation or a rehearsal are never uploaded.")
    if settings is None:
        raise InputError("No logbook is configured. Add a [logbook] table to the config.")
    refusals = []
    try:
        for each in upload(
            log, Wavelog(settings), environment.options.profile, ("refused", "waiting")
        ):
            print_note(each.message, id=each.contact.id, refusal=each.refusal)
            refusals.append(each.refusal)
    except LogbookError as error:
        raise LogbookError(f"The logbook cannot be used: {error}", "The rest are kept.") from None
    if not refusals:
        say("No contact waits.")
    return 1 if any(refusals) else 0


def _print_adif(contacts: Iterable["Contact"]) -> None:
    from satconsole.contacts.adif import adif_lines

    sys.stdout.writelines(f"{line}\n" for line in adif_lines(contacts, ascii_only()))


def _print_contacts(
    environment: "Environment", contacts: Iterable["Contact"], as_csv: bool
) -> None:
    from satconsole.contacts.contact import Contact
    from satconsole.contacts.distance import distance_km

    def fields_of(contact: Contact) -> Fields:
        return _shown_fields(contact) | {"distance_km": distance_km(contact.my_grid, contact.grid)}

    columns = [
        Column("ID", "id"),
        time_column("Time", "time_s", environment.zone),
        Column("Call", "call", left=True),
        Column("Grid", "grid", left=True),
        Column("Sent", "rst_sent"),
        Column("Received", "rst_received"),
        Column("Satellite", "satellite", left=True),
        Column("Mode", "mode", left=True),
        Column("Up", "uplink_band"),
        Column("Down", "downlink_band"),
        Column("km", "distance_km", ".0f"),
    ]
    if environment.config.logbook:
        columns.append(Column("Logbook", "upload", left=True))
        columns.append(Column("Its reason", "upload_note", left=True))
    keys = fields_of(Contact(time_s=0, call=""))
    print_rows(map(fields_of, contacts), columns, as_csv=as_csv, if_empty="No contacts.", keys=keys)


def _shown_fields(contact: "Contact") -> Fields:
    """What is unknown is None, as in all other output."""
    fields = {}
    for key in contact.__struct_fields__:
        if key not in _UNSHOWN:
            value = getattr(contact, key)
            fields[key] = None if value == "" else value
    return fields
