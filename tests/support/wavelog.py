"""A logbook on loopback that answers as Wavelog's `Api.php` does."""

import contextlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import adif_io

from tests.support.web import serving

KEY = "wl5f3a9c0ffee77"
STATION_ID = 3


class Logbook:
    def __init__(self):
        self.url = ""
        self.contacts = []
        self.forms = []
        self.offers = 0
        self.own_call = "DL0FN"
        self.override = None  # a status and a body, for every request
        self.loses_answers = False
        self.may_answer = threading.Event()
        self.may_answer.set()

    @property
    def calls(self):
        return [contact["CALL"] for contact in self.contacts]

    def config(self, key=KEY):
        return f'[logbook]\nurl = "{self.url}"\nkey = "{key}"\nstation_id = {STATION_ID}\n'

    def answer(self, path, body):
        if self.override:
            return self.override
        try:
            fields = json.loads(body)
        except ValueError:
            return 200, {"status": "failed", "reason": "wrong JSON"}
        if fields.get("key") != KEY:
            return 401, {"status": "failed", "reason": "missing or wrong api key"}
        if path == "/index.php/api/radio":
            self.forms.append(fields)
            return 200, {"status": "success"}
        if path != "/index.php/api/qso":
            return 404, "<h1>404 Page Not Found</h1>"
        if fields["station_profile_id"] != str(STATION_ID):
            reason = "station id does not belong to the API key owner."
            return 401, {"status": "failed", "reason": reason}
        return self._take(fields)

    def _take(self, fields):
        self.offers += 1
        [contact], _ = adif_io.read_from_string(fields["string"])
        complaint = self._complaint(contact)
        if complaint:
            return 400, {"status": "abort", "type": "adif", "messages": ["", complaint]}
        self.contacts.append(contact)
        return 201, {"status": "created", "type": "adif", "adif_count": 1, "messages": [""]}

    def _complaint(self, contact):
        if contact.get("STATION_CALLSIGN", self.own_call) != self.own_call:
            return f"Wrong station callsign <b>{contact['STATION_CALLSIGN']}</b>: SKIPPED<br>"
        identity = ("CALL", "QSO_DATE", "TIME_ON", "BAND", "MODE")
        for known in self.contacts:
            if all(known.get(name) == contact.get(name) for name in identity):
                return (
                    f"Date/Time: {contact['QSO_DATE']} Callsign: {contact['CALL']} "
                    f"Band: {contact['BAND']} Duplicate for {self.own_call}<br>"
                )
        return ""


@contextlib.contextmanager
def wavelog():
    logbook = Logbook()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = self.rfile.read(int(self.headers["Content-Length"]))
            logbook.may_answer.wait()
            status, answer = logbook.answer(self.path, request)
            if logbook.loses_answers:
                return
            body = (answer if isinstance(answer, str) else json.dumps(answer)).encode()
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Location", f"{logbook.url}/elsewhere")
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server, serving(server):
        logbook.url = f"http://127.0.0.1:{server.server_port}/index.php"
        try:
            yield logbook
        finally:
            logbook.may_answer.set()
