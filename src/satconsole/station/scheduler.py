"""Works the timetable: starts each pass in time, and explains each one it leaves."""

import asyncio
import copy
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from msgspec.structs import asdict

from satconsole.catalog.catalog import Catalog, find_transponder
from satconsole.common.errors import InputError
from satconsole.common.times import DAY_S, HOUR_S, local
from satconsole.orbits.passes import Pass
from satconsole.station import commands
from satconsole.station.records.stored import Stored
from satconsole.station.status import ScheduleStatus
from satconsole.station.timetable import Entry, PassChoice, Schedule, Slot, make_timetable
from satconsole.station.tracker import pass_to_track

if TYPE_CHECKING:
    from satconsole.station.station import Station

SCHEDULE_FILE = "schedule.json"
MOST_SATELLITES = 100
_HORIZON_S, _REPLAN_S = DAY_S + 3 * HOUR_S, 3 * HOUR_S
_MEMORY_S = 12 * HOUR_S  # passes just over still count, so that planning again changes no decision
_SETTLING_S = 20.0
_SMALL_STEP_S = 120.0
_WORTH_JOINING_S = 10.0


def entries_for(command: commands.Auto, catalog: Catalog) -> tuple[Entry, ...]:
    if len(command.wishes or ()) > MOST_SATELLITES:
        raise InputError(f"A schedule holds at most {MOST_SATELLITES} satellites. Name fewer.")
    entries: dict[int, Entry] = {}
    for wish in command.wishes or ():
        body = catalog.find(wish.satellite)
        name = (
            wish.transponder
            and find_transponder(wish.transponder, catalog.transponders(body.norad), body.name).name
        )
        entries.setdefault(body.norad, Entry(body.norad, wish.min_peak_deg, name))
    return tuple(entries.values())


class Scheduler:
    def __init__(
        self, station: "Station", stored: Stored[Schedule], wake: Callable[[], None]
    ) -> None:
        self._station, self._stored, self._wake = station, stored, wake
        self.status = ScheduleStatus()
        self.working: Pass | None = None  # the scheduled pass that the tracker has now
        self._planning: asyncio.Future[list[Slot]] | None = None
        self._planned_s = -math.inf
        self._dealt_with: list[PassChoice] = []

    @property
    def is_active(self) -> bool:
        """Whether anything is still to come."""
        schedule, now_s = self._stored.value, self._station.clock.now_s()
        taken = any(each.take and each.time_s > now_s for each in schedule.requests)
        return schedule.armed_s is not None and bool(
            schedule.entries or taken or self._planning or self._next_slot(now_s)
        )

    @property
    def next_is_due(self) -> bool:
        now_s = self._station.clock.now_s()
        return (slot := self._next_slot(now_s)) is not None and now_s >= self._start_s(slot)

    def obey(self, command: commands.Auto | commands.ChoosePass) -> None:
        station, schedule, now_s = self._station, self._stored.value, self._station.clock.now_s()
        if isinstance(command, commands.ChoosePass):
            body = station.catalog.find(command.satellite)
            pass_ = pass_to_track(
                body, station.site, command.time_s or now_s, station.environment.floor_deg()
            )
            request = PassChoice(body.norad, pass_.tca_s, command.take)
            kept = [
                each
                for each in schedule.requests
                if not each.is_about(pass_) and each.time_s > now_s - DAY_S
            ]
            self._dealt_with = [
                each
                for each in self._dealt_with
                if not each.is_about(pass_) or pass_ is self.working
            ]
            # Taking one pass must not wake a whole list that the operator paused.
            arms = command.take and not schedule.entries and schedule.armed_s is None
            self._change(requests=(*kept, request), armed_s=now_s if arms else schedule.armed_s)
            paused = " The schedule is paused; `auto` resumes it." * (
                self._stored.value.armed_s is None and command.take
            )
            station.emit(
                "schedule",
                f"{'Taking' if command.take else 'Skipping'} {body.name}, peak at {local(pass_.tca_s)}.{paused}",
            )
        elif not command.arms:
            self._change(entries=entries_for(command, station.catalog))
        elif command.wishes == ():
            self._change(entries=(), requests=(), armed_s=None)
            station.emit("schedule", "The schedule is cleared.")
        else:
            entries = entries_for(command, station.catalog) or schedule.entries
            if not (entries or schedule.requests):
                raise InputError("The schedule is empty. Name satellites, as in `auto ISS SO-50`.")
            self._dealt_with = []
            self._change(entries=entries, armed_s=now_s)
            names = ", ".join(
                station.catalog.name(each.norad)
                for each in entries
                if each.norad in station.catalog
            )
            station.emit("schedule", f"The schedule is armed{': ' * bool(names)}{names}.")

    def pause(self) -> None:
        if self._stored.value.armed_s is not None:
            if self.is_active:
                self._station.emit("schedule", "The schedule is paused; `auto` resumes it.")
            self._change(armed_s=None)

    def clock_stepped(self, step_s: float) -> None:
        now_s = self._station.clock.now_s()
        if self.working and not self._start_s(Slot(self.working)) <= now_s < self.working.end_s:
            self._station.tracker.stop()
        if step_s < -_SMALL_STEP_S:  # what seemed to be done is still to come
            self._dealt_with = []
        self.status = ScheduleStatus(self.status.armed, self.status.entries)
        self.replan()

    def replan(self) -> None:
        station, schedule, now_s = (
            self._station,
            copy.copy(self._stored.value),
            self._station.clock.now_s(),
        )
        self._planned_s = now_s
        self._dealt_with = [each for each in self._dealt_with if each.time_s > now_s - DAY_S]
        self.status = ScheduleStatus(
            schedule.armed_s is not None, schedule.entries, self.status.slots
        )
        start_s = max(min(schedule.armed_s or now_s, now_s), now_s - _MEMORY_S)
        end_s = max(
            [
                now_s + _HORIZON_S,
                *(min(each.time_s, now_s + 10 * DAY_S) for each in schedule.requests),
            ]
        )
        mount = station.devices.rotator.mount if station.devices.rotator else None
        self._planning = asyncio.get_running_loop().run_in_executor(
            None,
            make_timetable,
            schedule,
            station.catalog,
            station.site,
            station.environment.floor_deg(),
            mount,
            start_s,
            end_s,
        )
        self._planning.add_done_callback(self._adopt)

    def step(self, now_s: float) -> float:
        """Returns the time at which something is next due."""
        if self.status.armed and not (
            self.is_active or self.working
        ):  # the last single pass is over
            self.pause()
        if now_s > self._planned_s + _REPLAN_S:
            self.replan()
        # A resumed pass should be planned from where the mount really is.
        if self._planning or not self.status.armed or not self._station.devices.are_tried:
            return math.inf
        tracker = self._station.tracker
        for slot in self.status.slots:
            pass_ = slot.pass_
            # A skip is explained with the pass that it gave way to.
            if now_s < self._start_s(slot) and not (
                slot.skipped and self.working and pass_.start_s < self.working.end_s
            ):
                return self._start_s(slot)
            if pass_.end_s < now_s or self._is_dealt_with(pass_):
                continue
            if slot.skipped:
                self._skip(pass_, slot.skipped)
            elif tracker.body is None and now_s < pass_.end_s - _WORTH_JOINING_S:
                self._mark(pass_)
                self._station.start_pass(
                    self._station.catalog.body(pass_.norad), pass_, slot.transponder
                )
                self.working = pass_
            elif (
                (rival := tracker.current_pass)
                and not self.working
                and rival.end_s > pass_.end_s - _WORTH_JOINING_S
            ):
                if PassChoice(pass_.norad, pass_.tca_s, True).is_about(rival):
                    self._mark(pass_)
                else:
                    self._skip(pass_, f"the operator is tracking {rival.name}")
        return math.inf

    def _skip(self, pass_: Pass, reason: str) -> None:
        self._mark(pass_)
        self._station.emit(
            "skip",
            f"Skipping {pass_.name}, peak at {local(pass_.tca_s)}: {reason}.",
            reason=reason,
            **asdict(pass_),
        )

    def _mark(self, pass_: Pass) -> None:
        if not self._is_dealt_with(pass_):
            self._dealt_with.append(PassChoice(pass_.norad, pass_.tca_s, True))

    def _is_dealt_with(self, pass_: Pass) -> bool:
        return any(each.is_about(pass_) for each in self._dealt_with)

    def _next_slot(self, now_s: float) -> Slot | None:
        coming = (
            slot
            for slot in self.status.slots
            if not slot.skipped and slot.pass_.end_s > now_s + _WORTH_JOINING_S
        )
        return next(
            (slot for slot in coming if self.status.armed and not self._is_dealt_with(slot.pass_)),
            None,
        )

    def _start_s(self, slot: Slot) -> float:
        rotator = self._station.devices.rotator
        return slot.pass_.start_s - _SETTLING_S - (rotator.settings.worst_slew_s if rotator else 0)

    def _change(self, **fields: Any) -> None:
        def change(schedule: Schedule) -> None:
            for name, value in fields.items():
                setattr(schedule, name, value)

        self._stored.edit(change)
        self.replan()

    def _adopt(self, future: asyncio.Future[list[Slot]]) -> None:
        if future is not self._planning:
            return
        self._planning = None
        if error := future.exception():
            self._station.emit("error", f"Cannot work out the schedule: {error}")
            return
        self.status = ScheduleStatus(self.status.armed, self.status.entries, tuple(future.result()))
        if self.working:
            working = PassChoice(self.working.norad, self.working.tca_s, True)
            if any(working.is_about(slot.pass_) and not slot.skipped for slot in self.status.slots):
                self._mark(self.working)
            else:
                self._dealt_with = [
                    each for each in self._dealt_with if not each.is_about(self.working)
                ]
                self._station.tracker.finish("no longer scheduled")
        self._wake()
