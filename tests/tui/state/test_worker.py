import threading

from satconsole.tui.state.worker import Worker
from tests.support.commands import eventually


class Bench:
    def __init__(self):
        self.now_s = 0.0
        self.is_broken = True
        self.tried_s = []
        self.said = []
        self._idle = threading.Event()
        self.worker = Worker(self._idle.set, self.said.append, self.said.append, lambda: self.now_s)

    def compute(self):
        self.tried_s.append(self.now_s)
        if self.is_broken:
            raise ValueError("a planted bug")
        return "the answer"

    def ask(self, topic="passes", compute=None):
        self._idle.clear()
        answer = self.worker.get(topic, compute or self.compute, subject=1, moment=1)
        if not self.worker.is_idle:
            assert self._idle.wait(30)
        return answer

    def ask_each_second(self, seconds):
        for _ in range(seconds):
            answer = self.ask()
            self.now_s += 1
        return answer


def test_a_failure_is_reported_once_retried_with_back_off_and_a_fault_until_it_works():
    bench = Bench()
    assert bench.ask_each_second(20) is None
    assert bench.tried_s == [0, 1, 3, 7, 15]
    assert list(bench.worker.faults()) == bench.said
    assert "ValueError: a planted bug" in bench.said[0]

    bench.ask("path", lambda: "another answer")
    assert bench.ask("path") == "another answer"

    bench.is_broken = False
    assert bench.ask_each_second(20) == "the answer"
    assert bench.worker.faults() == ()
    assert bench.said[1:] == ["Working out the passes works again."]
    bench.worker.close()


def test_what_is_no_longer_asked_for_is_no_longer_a_fault():
    bench = Bench()
    bench.ask_each_second(2)
    bench.now_s += 60
    assert bench.worker.faults() == ()
    bench.is_broken = False
    assert bench.ask_each_second(2) == "the answer"
    bench.worker.close()


def test_a_pause_holds_up_a_computation_where_it_gives_way():
    worker = Bench().worker
    steps = []

    def compute():
        worker.pause()
        steps.append("paused")
        worker.give_way()
        steps.append("went on")

    worker.get("overview", compute, subject=1, moment=1)
    eventually(lambda: steps)
    steps.append("resumed")
    worker.resume()
    eventually(lambda: worker.is_idle)
    assert steps == ["paused", "resumed", "went on"]
    worker.close()


def test_closing_ends_a_pause():
    worker = Bench().worker
    worker.pause()
    worker.close()
    worker.give_way()
