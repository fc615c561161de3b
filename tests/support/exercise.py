"""The exercise on a bench, with an operator who answers from the simulator's ground truth."""

import asyncio

from satconsole.devices.simulators.mounts import MOUNTS
from satconsole.setup.exercise.session import Exercise
from tests.support.bench import Bench, run_on
from tests.support.mounts import config_for

MAY_MOVE = "may the antenna move"
TURNED = "Did it turn"
TILTED = "Did it tilt"
BEARING = "Where does it really point"
HEIGHT = "How high"
SOUTH_STOP = "fully anticlockwise"
MAY_TUNE = "May the radio"
RADIO_SHOWS = "radio set to"
SAVE = "Save "
_GLANCE_S = 0.1
_THINKING_S = 2.0


class Visit:
    """One run. A reply is a text, a list of texts to give in turn, or a function that gives one.

    The antenna is clamped `twist_deg` clockwise and `tilt_deg` upwards of the mast's own angles.
    """

    stop_keys = "X"

    def __init__(self, bench, replies=None, twist_deg=0, tilt_deg=0):
        self.bench = bench
        self.twist_deg = twist_deg
        self.tilt_deg = tilt_deg
        self.questions = []
        self.told = []
        self.path = []  # of the mast
        self._replies = {
            MAY_MOVE: "y",
            TURNED: self._say_if_it_turned,
            TILTED: self._say_if_it_tilted,
            BEARING: lambda: f"{self.sky()[0]:.1f}",
            HEIGHT: lambda: f"{self.sky()[1]:.1f}",
            MAY_TUNE: "y",
            RADIO_SHOWS: "y",
            SAVE: "y",
        } | (replies or {})

    def run(self, meanwhile=None):
        """`meanwhile` is a coroutine function, which is given the Exercise."""

        async def main():
            exercise = Exercise(self.bench.environment, self, self.bench.open_port)
            async with asyncio.TaskGroup() as group:
                watching = group.create_task(self._watch_mast())
                if meanwhile:
                    group.create_task(meanwhile(exercise))
                self.findings = await exercise.run()
                watching.cancel()

        run_on(self.bench.clock, main())
        return self

    def tell(self, message):
        self.told.append(message)

    async def answer(self, question):
        self.questions.append(question)
        await asyncio.sleep(_THINKING_S)
        reply = next((reply for words, reply in self._replies.items() if words in question), "")
        if isinstance(reply, list):
            return reply.pop(0)
        return reply() if callable(reply) else reply

    def sky(self, position=None):
        """Return the bearing and the elevation at which the antenna truly points."""
        azimuth_deg, elevation_deg = position or self.bench.mast.position
        azimuth_deg += self.twist_deg
        elevation_deg += self.tilt_deg
        if elevation_deg > 90:
            return (azimuth_deg + 180) % 360, 180 - elevation_deg
        return azimuth_deg % 360, elevation_deg

    def finding(self, check):
        return next(finding for finding in self.findings if finding.check == check)

    def asked(self, words):
        return sum(words in question for question in self.questions)

    @property
    def failures(self):
        return [finding for finding in self.findings if finding.result == "failed"]

    @property
    def report(self):
        with open(self.finding("report").message) as file:
            return file.read()

    def swept_deg(self, axis):
        angles_deg = [getattr(position, f"{axis}_deg") for position in self.path]
        return max(angles_deg) - min(angles_deg)

    async def _watch_mast(self):
        while hasattr(self.bench, "mast"):
            self.path.append(self.bench.mast.position)
            await asyncio.sleep(_GLANCE_S)

    def _say_if_it_turned(self):
        turn_deg = self.path[-1].azimuth_deg - self.path[0].azimuth_deg
        if "anticlockwise" in self.questions[-1]:
            turn_deg = -turn_deg
        return "y" if turn_deg > 5 else "n"

    def _say_if_it_tilted(self):
        rise_deg = self.sky()[1] - self.sky(self.path[0])[1]
        if "down" in self.questions[-1]:
            rise_deg = -rise_deg
        return "y" if rise_deg > 2 else "n"


def configured(config):
    """Return a bench whose config is on disk too, where it can be saved."""
    bench = Bench(config)
    bench.environment.config_path.write_text(config)
    return bench


def on_mount(name, at=None, seed=0, settings=""):
    """Return a bench with a named mount, whose config leaves the speeds at their defaults."""
    lines = config_for(MOUNTS[name], settings).splitlines()
    config = "\n".join(line for line in lines if "speed" not in line)
    return configured(config).fit(MOUNTS[name], at, seed)
