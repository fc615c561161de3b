"""Brings the store up to date, within the services' rules: one attempt per source in two hours."""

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
    elements: tuple[_Url, ...] = (_CELESTRAK.format("amateur"), _CELESTRAK.format("stations"))
    transponders: tuple[_Url, ...] = ("https://db.satnogs.org/api/transmitters/?format=json",)
    automatic: bool = True
    interval_hours: Annotated[float, msgspec.Meta(ge=2, le=720)] = 12.0


class Outcome(msgspec.Struct, frozen=True):
    source: str
    result: Literal["updated", "waiting", "failed"]
    message: str
    count: int = 0
    problems: tuple[str, ...] = ()


class _Attempt(msgspec.Struct):
    time_s: float
    failure: str = ""


class _Attempts(Versioned, kw_only=True):
    sources: dict[str, _Attempt] = msgspec.field(default_factory=dict)


class Updater:
    def __init__(self, store: Store, settings: UpdateSettings, now_s: Callable[[], float]) -> None:
        self._store, self._settings, self._now_s = store, settings, now_s
        self._log = store.folder / "downloads.json"

    def run(
        self,
        interval_s: float = SHORTEST_INTERVAL_S,
        progress: Callable[[float], None] = lambda share: None,
    ) -> Iterator[Outcome]:
        attempts = load_document(self._log, _Attempts).sources
        # An error stops all requests to that host, so a source that failed goes last, or it would starve the rest.
        urls = sorted(
            dict.fromkeys((*self._settings.elements, *self._settings.transponders)),
            key=lambda url: url in attempts and bool(attempts[url].failure),
        )
        refusing_hosts: set[str] = set()

        def report(done: int, share: float) -> None:
            progress((done + share) / len(urls))

        for number, url in enumerate(urls):
            if urlsplit(url).netloc in refusing_hosts:
                yield Outcome(
                    url,
                    "waiting",
                    f"{url}: not asked, because that server has just answered with an error.",
                )
            else:
                yield self._claim(url, interval_s) or self._update(
                    url, refusing_hosts, functools.partial(report, number)
                )

    def _claim(self, url: str, interval_s: float) -> Outcome | None:
        """Note the attempt before making it, so that neither a crash nor a second process repeats it."""
        if held_back := self._held_back(url, load_document(self._log, _Attempts), interval_s):
            return held_back
        with editing_document(self._log, _Attempts) as attempts:
            if not (held_back := self._held_back(url, attempts, interval_s)):
                attempts.sources[url] = _Attempt(self._now_s(), "it was interrupted")
        return held_back

    def _held_back(self, url: str, attempts: _Attempts, interval_s: float) -> Outcome | None:
        last = attempts.sources.get(url)
        if last is None or abs(self._now_s() - last.time_s) >= interval_s:
            return None
        when = f"Try again after {local(last.time_s + SHORTEST_INTERVAL_S)}."
        if last.failure:
            return Outcome(
                url,
                "waiting",
                f"{url}: the last attempt failed: {last.failure}. {when}",
                problems=(last.failure,),
            )
        return Outcome(url, "waiting", f"{url}: fetched at {local(last.time_s)}. {when}")

    def _update(
        self, url: str, refusing_hosts: set[str], progress: Callable[[float], None]
    ) -> Outcome:
        from satconsole.catalog.download import DownloadError, fetch_pages

        failure, was_sent = "", True
        try:
            outcome = self._keep(url, fetch_pages(url, progress))
        except SatconsoleError as error:
            failure = " ".join(str(error).rstrip(".").split())
            outcome = Outcome(url, "failed", f"{url}: {failure}. The stored data stays in use.")
            if isinstance(error, DownloadError):
                was_sent = error.was_sent
                refusing_hosts.update([urlsplit(url).netloc] * error.was_refused)
        with editing_document(self._log, _Attempts) as attempts:
            attempts.sources[url] = _Attempt(self._now_s(), failure)
            if not was_sent:  # the service saw nothing, so there is no reason to wait
                del attempts.sources[url]
        return outcome

    def _keep(self, url: str, pages: Iterator[str]) -> Outcome:
        if url in self._settings.elements:
            element_sets, problems = joined(read_elements(page, "the answer") for page in pages)
            self._store.replace_elements(url, element_sets)
            count, noun = len(element_sets), "element set"
        else:
            transponders, problems = joined(read_satnogs(page, "the answer") for page in pages)
            self._store.replace_transponders(url, transponders)
            count, noun = len(transponders), "transponder"
        return Outcome(url, "updated", f"{url}: {counted(count, noun)}.", count, tuple(problems))
