"""Logs contacts, with all that the Station knows filled in.

A contact belongs to the pass that was up when the operator began it. For ten minutes after LOS it
still goes to the pass that has ended, with that pass's last time and frequencies, unless another
has risen. Before any AOS it goes to the satellite that is awaited.

What always holds:

- A contact is confirmed only once it is on disk. If that fails, the message holds all of it.
- Only a live Station writes the real log or talks to a logbook.
"""

import asyncio
import functools
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from msgspec.structs import replace

from satconsole.common.errors import InputError, SatconsoleError
from satconsole.common.setbacks import cause_of
from satconsole.common.times import MINUTE_S, local
from satconsole.contacts.contact import Contact, Exchange, correction_message, deletion_message
from satconsole.contacts.worked import Novelty
from satconsole.environment.environment import Environment
from satconsole.orbits.sun_moon import SUN
from satconsole.station import commands, events
from satconsole.station.contact_setting import contact_setting
from satconsole.station.logbook_link import LogbookLink
from satconsole.station.radio_desk import RadioDesk
from satconsole.station.status import StationMode, TuningStatus
from satconsole.station.surroundings import Surroundings
from satconsole.station.targets import NO_PASS
from satconsole.station.tracker import Tracker

_AFTER_LOS_S = 10 * MINUTE_S
_FORM_INTERVAL_S = 2.0
_Work = Callable[[], list[events.Happening]]


class ContactDesk:
    def __init__(
        self,
        *,
        environment: Environment,
        surroundings: Surroundings,
        tracker: Tracker,
        radio_desk: RadioDesk,
        mode: StationMode,
        emit: events.Emit,
        wake: Callable[[], None],
    ) -> None:
        is_live = mode == "live" and not surroundings.is_dry
        logbook = environment.config.logbook if is_live else None
        profile = environment.options.profile
        self.failure = ""  # of the latest command
        self._surroundings = surroundings
        self._tracker = tracker
        self._radio_desk = radio_desk
        self._emit = emit
        self._wake = wake
        self._is_live = is_live
        self._log = environment.contact_log(is_live)
        self._station = Contact(
            time_s=0,
            call="",
            my_call=environment.config.station.callsign.upper(),
            my_grid=surroundings.site.locator,
            profile=profile,
            upload="waiting" if logbook else "",
        )
        self._link = LogbookLink(logbook, self._log, profile, emit) if logbook else None
        self._form_due_s = -math.inf
        self._last_ended: Contact | None = None
        self._logged_ids: list[int] = []  # only the writing thread touches these
        self._writer = ThreadPoolExecutor(1, thread_name_prefix="contacts")
        self._writes: set[asyncio.Future[list[events.Happening]]] = set()

    @property
    def is_writing(self) -> bool:
        return bool(self._writes)

    def open(self) -> None:
        if self._link:
            self._link.start()

    def satellite_to_log(self, now_s: float) -> str | None:
        """Return the name under which a contact would be logged now, or None if it would not."""
        setting = self._ended_pass(now_s) or self._present_pass(tuning=None)
        if setting is None:
            return None
        return setting.satellite or "Moon"

    def note_event(self, event: events.Event) -> None:
        if isinstance(event.what, events.Los):  # it comes before the radio lets go of the pass
            self._last_ended = self._present_pass(self._radio_desk.present_tuning())

    def obey(self, command: commands.ContactCommand) -> None:
        match command:
            case commands.LogContact(exchange, begun_s):
                setting = self._setting(begun_s or self._surroundings.clock.now_s())
                if setting is None:
                    raise InputError(NO_PASS)
                contact = exchange.applied_to(setting)
                what = f"{exchange} on {contact.satellite} at {local(contact.time_s)} is NOT logged"
                self._write(functools.partial(self._add, contact, exchange), failure=what)
            case commands.CorrectContact(exchange, contact_id):
                work = functools.partial(self._correct, contact_id, exchange)
                self._write(work, failure="The contact is not corrected")
            case commands.DeleteContact(contact_id):
                work = functools.partial(self._delete, contact_id)
                self._write(work, failure="The contact is not deleted")
            case _:
                raise NotImplementedError(f"The contact desk has no case for {command}")

    def step(self, now_s: float) -> float:
        """Tell the logbook where the radio is, and return the time at which to do so again."""
        if self._link is None or self._tracker.body is None:
            return math.inf
        is_ahead = 0 < self._form_due_s - now_s <= _FORM_INTERVAL_S  # the clock may step back
        if not is_ahead:
            self._form_due_s = now_s + _FORM_INTERVAL_S
            setting = self._setting(now_s)
            if setting and setting.downlink_hz:
                self._link.show(replace(setting, time_s=0))
        return self._form_due_s

    async def close(self) -> None:
        if self._writes:
            await asyncio.wait(self._writes)
        self._writer.shutdown()
        if self._link:
            await self._link.close()

    def _setting(self, time_s: float) -> Contact | None:
        """Return what is known of a contact that was begun at this time."""
        setting = self._ended_pass(time_s) or self._present_pass(self._radio_desk.present_tuning())
        if setting is None:
            return None
        return replace(setting, time_s=math.floor(min(time_s, setting.time_s)))

    def _ended_pass(self, time_s: float) -> Contact | None:
        """Return the setting at the last LOS, if a contact begun at this time belongs there."""
        pass_ = self._tracker.current_pass
        if pass_ and self._tracker.phase == "TRACKING" and time_s >= pass_.start_s:
            return None
        ended = self._last_ended
        if ended is None or abs(time_s - ended.time_s) > _AFTER_LOS_S:
            return None
        return ended

    def _present_pass(self, tuning: TuningStatus | None) -> Contact | None:
        body = self._tracker.body
        if body is None or body.norad == SUN.norad:
            return None
        now = replace(self._station, time_s=self._surroundings.clock.now_s())
        return contact_setting(now, body.norad, tuning, self._surroundings.catalog)

    def _write(self, work: _Work, failure: str) -> None:
        writing = asyncio.get_running_loop().run_in_executor(self._writer, work)
        self._writes.add(writing)
        writing.add_done_callback(functools.partial(self._written, failure))

    def _written(self, failure: str, writing: asyncio.Future[list[events.Happening]]) -> None:
        self._writes.discard(writing)
        self._wake()
        error = writing.exception()
        if error:
            cause = str(error) if isinstance(error, SatconsoleError) else cause_of(error)
            self.failure = f"{failure}. {cause}"
            self._emit(events.Failure(self.failure))
            return
        self.failure = ""
        for happening in writing.result():
            self._emit(happening)
        if self._link:
            self._link.upload_soon()

    def _add(self, contact: Contact, exchange: Exchange) -> list[events.Happening]:
        contact, worked = self._log.add(contact)
        self._logged_ids.append(contact.id)
        novelty = Novelty.of(exchange, worked, contact.my_grid)
        practice = "" if self._is_live else " for practice"
        message = f"Logged {exchange} on {contact.satellite or 'the Moon'}{practice}: {novelty}."
        logged = events.ContactLogged(
            message,
            id=contact.id,
            call=contact.call,
            grid=contact.grid or None,
            satellite=contact.satellite or None,
            new_call=novelty.is_new_call,
            new_grid=bool(novelty.new_squares),
            distance_km=novelty.distance_km,
        )
        if contact.uplink_band and contact.mode:
            return [logged]
        lack = (
            f"{contact.call} is logged without a band or mode, which logbooks want. Choose a "
            "transponder with an uplink, or type the mode after the callsign."
        )
        return [logged, events.Concern(lack)]

    def _correct(self, contact_id: int | None, exchange: Exchange) -> list[events.Happening]:
        contact = self._log.correct(contact_id or self._last_id(), exchange)
        return [events.ContactChanged(correction_message(exchange, contact), id=contact.id)]

    def _delete(self, contact_id: int | None) -> list[events.Happening]:
        contact = self._log.delete(contact_id or self._last_id())
        if contact.id in self._logged_ids:
            self._logged_ids.remove(contact.id)
        return [events.ContactChanged(deletion_message(contact), id=contact.id)]

    def _last_id(self) -> int:
        if not self._logged_ids:
            raise InputError(
                "None was logged since the Station started",
                remedy="`satconsole contacts` changes older ones.",
            )
        return self._logged_ids[-1]
