"""Walks through a script without running it, to find every mistake before anything moves."""

import math

from satconsole.catalog.catalog import find_transponder
from satconsole.common.errors import InputError
from satconsole.environment.environment import Environment
from satconsole.orbits.bodies import Body
from satconsole.script.language import Line, Step, Wait, parse_script
from satconsole.station import commands
from satconsole.station.scheduler import entries_for
from satconsole.station.tracker import pass_to_track, position_to_point

_MOST_FAULTS_SHOWN = 20


class ScriptChecker:
    """Remembers what came before, so a script arriving in pieces is checked like one given whole."""

    def __init__(self, environment: Environment, source: str) -> None:
        self._environment, self._source = environment, source
        self._next_line = 1
        self._time_s = -math.inf  # as far as the waits so far let us tell
        self._body: Body | None = None
        self._pass_s = (0.0, 0.0)
        self._is_tracking = self._is_tuned = self._has_schedule = self._is_armed = False
        self._transponder_name: str | None = None

    @property
    def _expects_passes(self) -> bool:
        return self._is_tracking or self._is_armed

    def check(self, text: str) -> list[Line]:
        lines, faults = parse_script(text, self._next_line)
        self._next_line += text.count("\n")
        self._time_s = max(self._time_s, self._environment.clock.now_s())
        for line in lines:
            try:
                self._check(line.step)
            except InputError as error:
                faults.append((line.number, str(error)))
        if faults:
            shown = sorted(faults)[:_MOST_FAULTS_SHOWN]
            raise InputError(
                "\n".join(f"{self._source}, line {number}: {fault}" for number, fault in shown)
            )
        return lines

    def _check(self, step: Step) -> None:
        environment = self._environment
        match step:
            case commands.Track(satellite):
                self._track(satellite)
            case commands.Point() | commands.Park() | commands.Nudge():
                self._check_move(step)
            case commands.Stop():
                self._let_go()
                self._is_armed = False
            case commands.Auto(wishes):
                self._has_schedule = bool(entries_for(step, environment.catalog)) or (
                    wishes is None and self._has_schedule
                )
                if wishes is None and not self._has_schedule:
                    raise InputError(
                        "The schedule is empty. Name satellites, as in `auto ISS SO-50`."
                    )
                self._is_armed = self._has_schedule
            case commands.ChoosePass(satellite, take, time_s):
                pass_to_track(
                    environment.catalog.find(satellite),
                    environment.site,
                    time_s or self._time_s,
                    environment.floor_deg(),
                )
                self._is_armed |= take and not self._has_schedule
                self._has_schedule |= take
            case commands.ChooseTransponder(name, satellite):
                body = environment.catalog.find(satellite) if satellite else self._body
                if body:
                    find_transponder(name, environment.catalog.transponders(body.norad), body.name)
                elif not self._expects_passes:
                    self._transponder_name = name
            case commands.Tune():
                self._is_tuned = True
            case commands.Shift() | commands.Calibrate() | commands.Arm() if not (
                self._is_tuned or self._expects_passes
            ):
                raise InputError("Nothing is tuned yet. Put `track` or `tune` before this.")
            case commands.SetTiming(satellite, late_s):
                environment.catalog.timing_for(satellite, late_s)
            case Wait():
                self._wait(step)

    def _track(self, satellite: str) -> None:
        environment = self._environment
        name, self._transponder_name = self._transponder_name, None
        self._body, self._is_tracking = (
            None,
            True,
        )  # one mistake here should not make every later line one
        body = environment.catalog.find(satellite)
        pass_ = pass_to_track(body, environment.site, self._time_s, environment.floor_deg())
        self._body, self._pass_s = body, (pass_.start_s, pass_.end_s)
        if name:
            find_transponder(name, environment.catalog.transponders(body.norad), body.name)

    def _check_move(self, step: Step) -> None:
        rotator = self._environment.config.rotator
        if not (rotator and rotator.controllers()):
            raise InputError("No rotator is configured. Add a [rotator] table to the config.")
        if isinstance(step, commands.Point):
            position_to_point(rotator, step.azimuth_deg, step.elevation_deg)
        if not isinstance(step, commands.Nudge):
            self._let_go()

    def _let_go(self) -> None:
        self._body, self._is_tracking, self._is_tuned = None, False, False

    def _wait(self, wait: Wait) -> None:
        if wait.kind in ("for", "until"):
            self._time_s = (
                self._time_s + wait.seconds
                if wait.kind == "for"
                else max(self._time_s, wait.seconds)
            )
        elif not self._expects_passes:
            raise InputError(
                f"There is no pass to wait for. Put `track` or `auto` before `wait {wait.kind}`."
            )
        elif self._body and wait.kind == "aos":
            self._time_s = max(self._time_s, self._pass_s[0])
        elif self._body and math.isinf(self._pass_s[1]):
            raise InputError(
                f"{self._body.name} does not set here. Wait for a time instead, as in `wait 30min`."
            )
        elif self._body:
            self._time_s = max(self._time_s, self._pass_s[1])
            self._let_go()
