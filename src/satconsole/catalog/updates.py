"""Brings the store up to date, within the services' rule of one attempt a source in two hours."""

import functools
from collections.abc import Callable, Iterator
from typing import Annotated, Literal
from urllib.parse import urlsplit

import msgspec

from satconsole.catalog.element_files import read_elements
from satconsole.catalog.records import joined
from satconsole.catalog.satnogs import read_satnogs
from satconsole.catalog.store import Store
from satconsole.common.errors import SatconsoleError
from satconsole.common.files import Versioned, editing_document, load_document
from satconsole.common.text import counted
from satconsole.common.times import HOUR_S, local

SHORTEST_INTERVAL_S = 2 * HOUR_S
_CELESTRAK = "https://celestrak.org/NORAD/elements/gp.php?GROUP={}&FORMAT=json"
_Url = Annotated[str, msgspec.Meta(pattern=r"^https?://[\w\[]")]


class UpdateSettings(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    elements: tuple[_Url, ...] = (
        _CELESTRAK.format("amateur"),
        _CELESTRAK.format("stations"),
    )
    transponders: tuple[_Url, ...] = ("https://db.satnogs.org/api/transmitters/?format=json",)
    automatic: bool = True
    interval_hours: Annotated[float, msgspec.Meta(ge=2, le=720)] = 12.0


class Outcome(msgspec.Struct, frozen=True):
    """What became of one source in an update."""

    source: str
    result: Literal["updated", "waiting", "failed"]
    message: str
    count: int = 0
    problems: tuple[str, ...] = ()


class _Attempt(msgspec.Struct):
    time_s: float
    failure: str = ""  # empty after a success


class _Attempts(Versioned, kw_only=True):
    sources: dict[str, _Attempt] = msgspec.field(default_factory=dict)


class Updater:
    """An updater downloads each source in turn. Its log of attempts is shared by all processes."""

    def __init__(self, store: Store, settings: UpdateSettings, now_s: Callable[[], float]) -> None:
        self._store = store
        self._settings = settings
        self._now_s = now_s
        self._attempts_file = store.folder / "downloads.json"

    def run(
        self,
        interval_s: float = SHORTEST_INTERVAL_S,
        progress: Callable[[float], None] = lambda share: None,
    ) -> Iterator[Outcome]:
        """Yield the outcome for each source. One that was tried within `interval_s` has to wait."""
        urls = self._urls_in_turn()
        refusing_hosts: set[str] = set()

        def report(urls_done: int, share_of_next: float) -> None:
            progress((urls_done + share_of_next) / len(urls))

        for urls_done, url in enumerate(urls):
            if urlsplit(url).netloc in refusing_hosts:
                message = f"{url}: not asked, because that server has just answered with an error."
                yield Outcome(url, "waiting", message)
                continue
            held_back = self._claim(url, interval_s)
            if held_back:
                yield held_back
            else:
                yield self._update(url, refusing_hosts, functools.partial(report, urls_done))

    def _urls_in_turn(self) -> list[str]:
        """Return each source once, with those that failed last time at the end.

        An error stops all requests to its host, so a failing source in front would starve the rest.
        """
        attempts = load_document(self._attempts_file, _Attempts)
        failed = {url for url, attempt in attempts.sources.items() if attempt.failure}
        urls = dict.fromkeys([*self._settings.elements, *self._settings.transponders])
        return sorted(urls, key=lambda url: url in failed)

    def _claim(self, url: str, interval_s: float) -> Outcome | None:
        """Note an attempt and return None, or return why it is too early for one.

        The note comes before the attempt, so that neither a crash nor a second process repeats it.
        """
        # Usually it is too early, and finding that out needs no lock and no write.
        attempts = load_document(self._attempts_file, _Attempts)
        held_back = self._held_back(url, attempts, interval_s)
        if held_back:
            return held_back
        with editing_document(self._attempts_file, _Attempts) as attempts:
            held_back = self._held_back(url, attempts, interval_s)
            if not held_back:
                attempts.sources[url] = _Attempt(self._now_s(), failure="it was interrupted")
        return held_back

    def _held_back(self, url: str, attempts: _Attempts, interval_s: float) -> Outcome | None:
        last = attempts.sources.get(url)
        # An attempt far in the future was made by a wrong clock, and must not block us until then.
        if last is None or abs(self._now_s() - last.time_s) >= interval_s:
            return None
        advice = f"Try again after {local(last.time_s + SHORTEST_INTERVAL_S)}."
        if last.failure:
            message = f"{url}: the last attempt failed: {last.failure}. {advice}"
            return Outcome(url, "waiting", message, problems=(last.failure,))
        return Outcome(url, "waiting", f"{url}: fetched at {local(last.time_s)}. {advice}")

    def _update(
        self, url: str, refusing_hosts: set[str], progress: Callable[[float], None]
    ) -> Outcome:
        """Download and store one source. A host that refuses is added to `refusing_hosts`."""
        # httpx is slow to import, and every command loads this module for its settings.
        from satconsole.catalog.download import DownloadError, fetch_pages

        failure = ""
        was_sent = True
        try:
            outcome = self._keep(url, fetch_pages(url, progress))
        except SatconsoleError as error:
            words = str(error).rstrip(".").split()
            failure = " ".join(words)
            outcome = Outcome(url, "failed", f"{url}: {failure}. The stored data stays in use.")
            if isinstance(error, DownloadError):
                was_sent = error.was_sent
                if error.was_refused:
                    refusing_hosts.add(urlsplit(url).netloc)
        with editing_document(self._attempts_file, _Attempts) as attempts:
            if was_sent:
                attempts.sources[url] = _Attempt(self._now_s(), failure)
            else:  # the service saw nothing, so there is no reason to wait
                attempts.sources.pop(url, None)
        return outcome

    def _keep(self, url: str, pages: Iterator[str]) -> Outcome:
        if url in self._settings.elements:
            element_sets, problems = joined(read_elements(page, "the answer") for page in pages)
            self._store.replace_elements(url, element_sets)
            count = len(element_sets)
            noun = "element set"
        else:
            transponders, problems = joined(read_satnogs(page, "the answer") for page in pages)
            self._store.replace_transponders(url, transponders)
            count = len(transponders)
            noun = "transponder"
        return Outcome(
            source=url,
            result="updated",
            message=f"{url}: {counted(count, noun)}.",
            count=count,
            problems=tuple(problems),
        )
