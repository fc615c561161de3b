"""Proxies on loopback, which lead only to loopback."""

import contextlib
import select
import socket
import socketserver

from tests.support.web import serving


@contextlib.contextmanager
def proxy_server(converse):
    """Yield a server that calls `converse(connection, heard)` for each client."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with contextlib.suppress(OSError):
                converse(self.request, server.heard)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        server.heard = []
        server.address = f"127.0.0.1:{server.server_address[1]}"
        with serving(server):
            yield server


def socks5(client, heard):
    wants_password = client.recv(3)[-1] == 2
    client.sendall(b"\x05\x02" if wants_password else b"\x05\x00")
    if wants_password:
        heard.append(client.recv(1024))
        client.sendall(b"\x01\x00")
    request = client.recv(1024)
    heard.append(request)
    client.sendall(b"\x05\x00\x00\x01" + bytes(6))
    _join(client, port=int.from_bytes(request[-2:]))


def tunnel(client, heard):
    request = client.recv(4096)
    heard.append(request)
    client.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
    _, target, *_ = request.split()
    _join(client, port=int(target.split(b":")[-1]))


def silent(client, heard):
    while client.recv(4096):
        pass


def answering(answer):
    def converse(client, heard):
        heard.append(client.recv(4096))
        client.sendall(answer)

    return converse


def _join(client, port):
    with socket.create_connection(("127.0.0.1", port)) as server:
        other_end = {client: server, server: client}
        while True:
            (ready, *_), _, _ = select.select(list(other_end), [], [])
            data = ready.recv(65536)
            if not data:
                return
            other_end[ready].sendall(data)
