"""The web interface of Wavelog and Cloudlog."""

import html
import re
from typing import Any, NamedTuple

import httpx
import msgspec

from satconsole.catalog.route import Route
from satconsole.common.errors import SatconsoleError
from satconsole.common.passwords import hide_passwords_of
from satconsole.common.text import decode, excerpt, plain
from satconsole.contacts.adif import adif_record
from satconsole.contacts.contact import Contact
from satconsole.contacts.settings import LogbookSettings

_TIMEOUT_S = 15.0
_LONGEST_ANSWER_BYTES = 100_000
_LONGEST_REASON = 200
_RADIO_NAME = "satconsole"
# The word for it is translated, but what stands before that is not.
_DUPLICATE = re.compile(r"^Date/Time: .* Callsign: |duplicate", re.IGNORECASE)
_REMEDIES = {
    401: "check `key` and `station_id` in [logbook], and that the key may write",
    404: "check `url` in [logbook]; some servers need /index.php at its end",
}


class LogbookError(SatconsoleError):
    """The logbook cannot be used at present, through no fault of what was sent."""


class _Answer(NamedTuple):
    code: int
    status: str
    reason: str


class Wavelog:
    """No text that comes from here holds the key."""

    def __init__(self, settings: LogbookSettings) -> None:
        self._settings = settings

    def send(self, contact: Contact) -> str:
        """Return why the contact was refused, or nothing if the logbook has it now."""
        fields = {
            "station_profile_id": str(self._settings.station_id),
            "type": "adif",
            "string": adif_record(contact, only_ascii=True),
        }
        answer = self._post("qso", fields)
        is_about_the_contact = answer.status == "created" or (answer.code == 400 and answer.status)
        if not is_about_the_contact:
            raise _unusable(answer)
        if _DUPLICATE.search(answer.reason):  # an earlier answer was lost on its way
            return ""
        if answer.status == "created" and "SKIPPED" not in answer.reason:
            return ""
        return answer.reason or "it gave no reason"

    def fill_form(self, setting: Contact) -> None:
        """Put the satellite and the frequencies in the logbook's entry form."""
        mode = setting.submode if setting.mode == "MFSK" else setting.mode
        fields = {
            "radio": _RADIO_NAME,
            "frequency": setting.uplink_hz or setting.downlink_hz,
            "mode": mode,
            "frequency_rx": setting.downlink_hz,
            "mode_rx": mode,
            "prop_mode": setting.propagation,
            "sat_name": setting.satellite,
        }
        answer = self._post("radio", fields)
        if answer.status != "success":
            raise _unusable(answer)

    def _post(self, path: str, fields: dict[str, Any]) -> _Answer:
        """Redirects are not followed, since they would hand the key to another address."""
        url = f"{self._settings.url.rstrip('/')}/api/{path}"
        body = {"key": self._settings.key, **fields}
        route = Route(_TIMEOUT_S)
        try:
            with (
                route.client(follows_redirects=False) as client,
                client.stream("POST", url, json=body) as response,
            ):
                text = self._without_secrets(decode(_start_of(response)))
        except (SatconsoleError, httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
            cause = route.hide_passwords(plain(str(error))) or type(error).__name__
            raise LogbookError(self._without_secrets(cause)) from None
        status, reason = _status_and_reason(text)
        return _Answer(
            response.status_code, status, self._without_secrets(reason)[:_LONGEST_REASON]
        )

    def _without_secrets(self, text: str) -> str:
        return hide_passwords_of(self._settings.url, text.replace(self._settings.key, "***"))


def _start_of(response: httpx.Response) -> bytes:
    content = b""
    for chunk in response.iter_bytes():
        content += chunk
        if len(content) > _LONGEST_ANSWER_BYTES:
            break
    return content


def _status_and_reason(text: str) -> tuple[str, str]:
    # PHP may print its warnings before the answer.
    _, start, rest = text.partition('{"')
    try:
        answer = msgspec.json.decode(start + rest, type=dict[str, Any])
    except msgspec.DecodeError:
        return "", f"it says {excerpt(text)}"
    messages = answer.get("messages") or answer.get("reason") or ""
    if isinstance(messages, list):
        messages = " ".join(map(str, messages))
    without_markup = html.unescape(re.sub(r"<[^<>]*>", " ", str(messages)))
    return str(answer.get("status", "")), plain(without_markup)


def _unusable(answer: _Answer) -> LogbookError:
    remedy = _REMEDIES.get(answer.code, "check `url` in [logbook]")
    if httpx.codes.is_redirect(answer.code):
        remedy = "put the address that it redirects to in `url` in [logbook]"
    elif httpx.codes.is_server_error(answer.code):
        remedy = "look at the server's log"
    return LogbookError(f"HTTP {answer.code}, {answer.reason.rstrip('.')}; {remedy}")
