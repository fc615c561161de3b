import contextlib
import socket

from tests.support.commands import eventually, free_port, process


@contextlib.contextmanager
def daemon(program, model, device, *options):
    """Yield the port to configure. Hamlib is told the device and address, lest it pick its own."""
    port = free_port()

    def listening():
        assert running.poll() is None, running.stderr.read()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with process(
        [program, "-m", model, "-r", device, *options, "-T", "127.0.0.1", "-t", port]
    ) as running:
        eventually(listening)
        yield f"tcp://127.0.0.1:{port}"
