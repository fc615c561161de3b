"""The Station: takes commands, runs the devices, and publishes status and events."""

import asyncio
import functools
import math
from collections import deque
from collections.abc import Awaitable, Callable
from typing import Any, Literal, Self

import msgspec

from satconsole.catalog.catalog import Catalog
from satconsole.common.errors import InputError
from satconsole.common.times import lateness
from satconsole.devices.links import PortOpener, open_link
from satconsole.devices.manager import Devices
from satconsole.devices.simulators.flaws import FLAWLESS
from satconsole.devices.supervisor import LinkStatus
from satconsole.devices.timebase import Wakeup, loop_time_s
from satconsole.environment import demo
from satconsole.environment.environment import Environment
from satconsole.orbits.bodies import Body, Satellite
from satconsole.orbits.passes import Pass
from satconsole.station import commands
from satconsole.station.radio_desk import RadioDesk
from satconsole.station.records.hooks import Hooks
from satconsole.station.records.journal import Journal
from satconsole.station.records.journal_files import JOURNAL_FOLDER
from satconsole.station.records.marks import MARKS_FOLDER, append_mark, marks_path
from satconsole.station.records.mount_memory import MOUNT_FILE, LearntMount, MountMemory
from satconsole.station.records.preferences import PREFERENCES_FILE, Preferences
from satconsole.station.records.stored import DiskWorker, Stored
from satconsole.station.refresher import Refresher
from satconsole.station.scheduler import SCHEDULE_FILE, Scheduler
from satconsole.station.snapshot import rotator_warnings, snapshot
from satconsole.station.status import Event, Listener, Status
from satconsole.station.timetable import Schedule
from satconsole.station.tracker import Tracker
from satconsole.tuning.frequency import megahertz

_HEARTBEAT_S = 10.0
_CLOCK_STEP_S = 1.0
_EVENTS_KEPT = 200


class Station:
    """Lives on the clock's event loop, between `async with` and its end. Not for other threads."""

    def __init__(
        self,
        environment: Environment,
        listener: Listener | None = None,
        open_port: PortOpener = open_link,
        owns_state: bool = True,
        keeps_schedule: bool = True,
    ) -> None:
        """Without the profile's lock it must not `own_state`; a script's schedule ends with the script."""
        self.environment = environment
        self.config, self.site, self.clock = environment.config, environment.site, environment.clock
        self.catalog = environment.catalog
        self.listeners = [listener] if listener else []
        self.watchers: list[Callable[[], None]] = []  # told whenever the status may have changed
        self.recent_events: deque[Event] = deque(maxlen=_EVENTS_KEPT)
        self.has_failed = False  # a device let us down at some point
        self.stops = 0
        self.finished = asyncio.Event()
        self._wakeup = Wakeup()
        self._disk = DiskWorker(lambda message: self.emit("warning", message))
        self._chores: set[asyncio.Future[object]] = set()
        self._clock_offset_s = self.clock.now_s() - loop_time_s()
        self._warnings_given: set[str] = set()

        learnt = Stored(environment.state_file(MOUNT_FILE), LearntMount, self._disk)
        self._mount_memory = MountMemory(learnt, self.config.rotator, self.emit)
        self.devices = Devices(
            rotator=self.config.rotator,
            radio=self.config.radio,
            open_port=open_port,
            remembered=self._mount_memory.remembered,
            simulated_flaws=demo.MOUNT.flaws if environment.options.demo else FLAWLESS,
        )
        floor_deg = environment.floor_deg()
        self.tracker = Tracker(
            self.devices.rotator, self.site, floor_deg, self.clock, self.emit, self._wakeup.set
        )
        self.preferences = Stored(environment.state_file(PREFERENCES_FILE), Preferences, self._disk)
        self.desk = RadioDesk(
            self.devices.radios,
            self.config.radio,
            self.preferences,
            lambda: self.catalog,
            self.tracker.range_rate_km_s,
            self.emit,
        )
        schedule_path = (
            environment.state_file(SCHEDULE_FILE) if owns_state and keeps_schedule else None
        )
        self.scheduler = Scheduler(
            self, Stored(schedule_path, Schedule, self._disk), self._wakeup.set
        )
        self.tracker.on_release, self.tracker.another_follows = (
            self._release,
            lambda: self.scheduler.next_is_due,
        )
        self._journal = self._hooks = None
        if (folder := environment.state_file(JOURNAL_FOLDER)) and self.config.journal.max_mb:
            self._journal = Journal(self, folder, self._disk)
        if folder:
            self._hooks = Hooks(
                self.config.hooks, folder.parent, self.status, self.emit, owns_state
            )
        self.listeners += [each for each in (self._journal, self._hooks) if each]
        self.refresher = Refresher(environment, self.emit, self._adopt_catalog)

    async def __aenter__(self) -> Self:
        if self.mode == "rehearsal":
            self.emit(
                "notice",
                "Rehearsal: the clock is not the real time, but the devices are real and will move.",
            )
        if self.devices.rotator:
            self.devices.rotator.on_fault = lambda message: self.emit(
                "error", message, device="rotator"
            )
        for device in self.devices.named():
            device.on_change, device.on_link = self.publish, self._link_changed
            device.connect()
        self._start_chore(self.refresher.run())
        self._main = asyncio.create_task(self._run())
        self._main.add_done_callback(lambda _: self.finished.set())
        return self

    async def __aexit__(self, *exception: object) -> None:
        self._main.cancel()
        for chore in self._chores:
            chore.cancel()
        self.tracker.stop()
        self.desk.disengage()
        await self.devices.disconnect()
        if self.devices.rotator and any(
            each.owes_a_stop for each in self.devices.rotator.controllers
        ):
            self.emit(
                "error",
                "The stop could not be delivered: the rotator may run on to its last target.",
            )
        if self._hooks:
            await self._hooks.close()
        await self._disk.close()
        await asyncio.sleep(
            0.1 if self.config.real_ports else 0
        )  # the last bytes are still on their way
        if not self._main.cancelled():
            self._main.result()

    @property
    def mode(self) -> Literal["live", "rehearsal", "simulation", "demo"]:
        if self.environment.options.demo:
            return "demo"
        if self.config.real_ports:
            return "live" if self.clock.is_real else "rehearsal"
        return "live" if self.clock.is_real and not self.devices.named() else "simulation"

    @property
    def expects_a_pass(self) -> bool:
        return self.tracker.body is not None or self.scheduler.is_active

    @property
    def has_work(self) -> bool:
        return self.expects_a_pass or self.tracker.is_moving

    def start_pass(
        self, body: Body, pass_: Pass | None = None, transponder_name: str | None = None
    ) -> None:
        self.tracker.track(body, pass_)
        if pass_:  # a scheduled one: what the operator tuned by hand was not meant for it
            self.desk.disengage()
            if self.devices.rotator and self.devices.rotator.fault:
                self.emit(
                    "warning",
                    f"The antenna will not follow {body.name}. {self.devices.rotator.fault}",
                )
        self.desk.engage(body, transponder_name)

    def execute(self, command: commands.Command) -> None:
        """Takes effect at once. Raises InputError, having changed nothing, if the command cannot be obeyed."""
        if self.finished.is_set() and not isinstance(command, commands.Stop | commands.Shutdown):
            raise InputError("The Station is shutting down. Start it again.")
        match command:
            case commands.Track(satellite):
                self.start_pass(self.catalog.find(satellite))
                self._clear_fault()
            case commands.Stop():
                self.stops += 1
                self.tracker.stop()
                self.desk.disengage()
                self.scheduler.pause()  # or the next scheduled pass would undo the stop
            case commands.Auto() | commands.ChoosePass():
                self.scheduler.obey(command)
                if isinstance(command, commands.Auto) and command.arms and self.scheduler.is_active:
                    self._clear_fault()
            case commands.Park():
                self.tracker.park()
            case commands.Point(azimuth_deg, elevation_deg):
                self.tracker.point(azimuth_deg, elevation_deg)
            case commands.Nudge(azimuth_deg, elevation_deg):
                self.tracker.nudge(azimuth_deg, elevation_deg)
            case commands.Connect(kind, wanted):
                self._connect(kind, wanted)
            case commands.SetTiming(satellite, late_s):
                self._set_timing(satellite, late_s)
            case commands.Mark():
                self._mark()
            case commands.ReportStatus():
                status = self.status()
                details = msgspec.structs.asdict(status)
                del details["time_s"]
                self.emit("status", status.describe(), **details)
            case commands.Shutdown():
                self.finished.set()
            case _:
                self.desk.obey(command)
        self._step()
        self._wakeup.set()

    def emit(self, event: str, message: str, /, **details: Any) -> None:
        self.has_failed |= event == "error"
        published = Event(self.clock.now_s(), event, message, details)
        self.recent_events.append(published)
        for listener in list(self.listeners):
            listener(published)

    def status(self) -> Status:
        return snapshot(self)

    async def until(self, condition: Callable[[], object]) -> None:
        met = asyncio.Event()

        def check() -> None:
            if condition():
                met.set()

        self.watchers.append(check)
        try:
            check()
            await met.wait()
        finally:
            self.watchers.remove(check)

    async def devices_tried(self) -> None:
        await self.until(lambda: self.devices.are_tried)

    async def _run(self) -> None:
        while True:
            due_s = self._step()
            await self._wakeup.wait(min(due_s - self.clock.now_s(), _HEARTBEAT_S))

    def _step(self) -> float:
        now_s = self.clock.now_s()
        step_s, self._clock_offset_s = (
            now_s - loop_time_s() - self._clock_offset_s,
            now_s - loop_time_s(),
        )
        if abs(step_s) > _CLOCK_STEP_S:
            self.emit("notice", f"The clock stepped by {step_s:+.0f} s.", step_s=step_s)
            self.scheduler.clock_stepped(step_s)
            if self.tracker.body:
                self.tracker.refresh(self.tracker.body, "the clock stepped")
        due_s, body = self.tracker.step(now_s), self.tracker.body
        due_s = min(
            due_s,
            self.scheduler.step(now_s),
            self._journal.step(now_s) if self._journal else math.inf,
        )
        if self.tracker.body is not body:  # the scheduler has started a pass
            due_s = now_s
        self.desk.save_calibration()
        self._report_on_rotator()
        self.publish()
        return due_s

    def publish(self) -> None:
        for watcher in list(self.watchers):
            watcher()

    def _clear_fault(self) -> None:
        if self.devices.rotator:
            self.devices.rotator.fault = ""

    def _release(self) -> None:
        self.desk.disengage()
        self.scheduler.working = None

    def _link_changed(self, link: LinkStatus) -> None:
        self.has_failed |= link.has_failed
        if link.state != "off" or not self._main.done():
            message = f"{link.device.capitalize()} {link.state}" + (
                f": {link.detail}" if link.detail else ""
            )
            self.emit("device", message, **msgspec.structs.asdict(link))
        self._report_on_rotator()
        self.publish()
        self._wakeup.set()

    def _report_on_rotator(self) -> None:
        rotator = self.devices.rotator
        if rotator is None:
            return
        self._mount_memory.note(rotator.habits)
        for warning in rotator_warnings(rotator):
            if warning not in self._warnings_given:
                self._warnings_given.add(warning)
                self.emit("warning", warning)

    def _connect(self, kind: str, wanted: bool) -> None:
        if not self.devices.named(kind):
            raise InputError(
                f"No {'device' if kind == 'all' else kind} is configured. Add it to the config."
            )
        if wanted:
            for device in self.devices.named(kind):
                device.connect()
        else:
            if kind != "radio" and self.tracker.is_moving:
                self.tracker.stop()
            self._start_chore(self.devices.disconnect(kind))

    def _set_timing(self, satellite: str, late_s: float) -> None:
        norad, timing = self.catalog.timing_for(satellite, late_s)
        if self.environment.keeps_state:
            self._disk.submit(functools.partial(self.environment.store.set_timing, norad, timing))
        self.environment.catalog = self.catalog.with_timing(norad, timing)
        self._adopt_catalog(self.environment.catalog)
        self.emit("notice", f"{self.catalog.name(norad)} runs {lateness(late_s)}.")

    def _mark(self) -> None:
        now_s, body, heard_hz = self.clock.now_s(), self.tracker.body, self.desk.heard_hz()
        where = "not kept"
        if folder := self.environment.state_file(MARKS_FOLDER):
            where = f"in {(path := marks_path(folder, body.norad if body else None, now_s))}"
            self._disk.submit(functools.partial(append_mark, path, now_s, heard_hz, self.site))
        self.emit("mark", f"Marked {megahertz(heard_hz)}, {where}", frequency_hz=heard_hz)

    def _start_chore(self, work: Awaitable[object]) -> None:
        chore = asyncio.ensure_future(work)
        self._chores.add(chore)
        chore.add_done_callback(self._chores.discard)

    def _adopt_catalog(self, catalog: Catalog) -> None:
        self.catalog, body = catalog, self.tracker.body
        if (
            isinstance(body, Satellite)
            and body.norad in catalog
            and catalog.satellite(body.norad).elements != body.elements
        ):
            self.tracker.refresh(catalog.satellite(body.norad), "new elements")
        self.scheduler.replan()
        self._wakeup.set()
