"""Fetching one source over HTTP."""

import time
from collections.abc import Callable, Iterator

import httpx

from satconsole.common.errors import SatconsoleError
from satconsole.common.files import MAX_FILE_BYTES
from satconsole.common.text import decode, excerpt, plain
from satconsole.common.version import __version__

_TIMEOUT_S, _LONGEST_DOWNLOAD_S = 30.0, 600.0
_MOST_PAGES = 200
_ERROR_BODY_BYTES = 4000


class DownloadError(SatconsoleError):
    def __init__(self, cause: str, *, was_sent: bool = True, was_refused: bool = False) -> None:
        super().__init__(cause)
        self.was_sent, self.was_refused = was_sent, was_refused


def fetch_pages(url: str, progress: Callable[[float], None]) -> Iterator[str]:
    """The answer, and any further pages that it links to. Nothing is ever retried."""
    deadline_s = time.monotonic() + _LONGEST_DOWNLOAD_S
    try:
        with httpx.Client(
            headers={"User-Agent": f"satconsole/{__version__}"},
            timeout=_TIMEOUT_S,
            follow_redirects=True,
        ) as client:
            for _ in range(_MOST_PAGES):
                with client.stream("GET", url) as response:
                    yield decode(_body(response, deadline_s, progress))
                    if "next" not in response.links:
                        return
                    url = str(response.url.join(response.links["next"]["url"]))
        raise DownloadError(f"it runs to more than {_MOST_PAGES} pages")
    except httpx.ConnectError as error:
        raise DownloadError(
            f"cannot connect ({plain(str(error))}); check the network", was_sent=False
        ) from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise DownloadError(
            f"the transfer failed ({plain(str(error)) or type(error).__name__})"
        ) from None


def _body(response: httpx.Response, deadline_s: float, progress: Callable[[float], None]) -> bytes:
    announced = int(response.headers.get("Content-Length", 0))
    content = bytearray()
    too_large = DownloadError(f"the answer is above the limit of {MAX_FILE_BYTES / 1e6:g} MB")
    if announced > MAX_FILE_BYTES:
        raise too_large
    for chunk in response.iter_bytes():
        content += chunk
        if not response.is_success and len(content) > _ERROR_BODY_BYTES:
            break
        if len(content) > MAX_FILE_BYTES:
            raise too_large
        if time.monotonic() > deadline_s:
            raise DownloadError(f"the transfer took more than {_LONGEST_DOWNLOAD_S / 60:g} minutes")
        received = response.num_bytes_downloaded
        progress(min(0.99, received / (announced or received + 500_000)))
    if not response.is_success:
        raise DownloadError(
            f"HTTP {response.status_code}, saying {excerpt(decode(bytes(content)))}",
            was_refused=True,
        )
    return bytes(content)
