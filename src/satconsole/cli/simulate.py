"""`simulate`."""

import sys
from typing import TYPE_CHECKING

import click

from satconsole.cli.output import print_note, say
from satconsole.cli.shared import command
from satconsole.common.errors import InputError, suggest

if TYPE_CHECKING:
    from satconsole.station.environment import Environment

_PORT = click.IntRange(0, 65535)


@command("simulate", example="simulate --rotator spid --radio ic9700 --tcp")
@click.option(
    "--rotator", metavar="MODEL", help="gs232a, gs232b, k3ng, lvb, erc, spid, md01, easycomm, rc2800 or rotctld."
)
@click.option("--radio", metavar="MODEL", help="ic9100, ic9700 or ic910.")
@click.option("--tcp", is_flag=True, help="Listen on free loopback ports instead of pseudo-terminals.")
@click.option("--rotator-port", type=_PORT, help="Listen on this loopback port.")
@click.option("--radio-port", type=_PORT, help="Listen on this loopback port.")
def simulate_command(
    environment: "Environment",
    rotator: str | None,
    radio: str | None,
    tcp: bool,
    rotator_port: int | None,
    radio_port: int | None,
) -> None:
    """Serve simulated devices, by default a GS-232B and an IC-9100, and print the config that reaches them.

    The mount is the one in your config, or else 0 to 450° by 0 to 180°.
    """
    import asyncio
    import contextlib

    from satconsole.cli.running import on_signals, run_on_clock
    from satconsole.devices.radios.civ import MODELS
    from satconsole.devices.simulators.base import Simulator
    from satconsole.devices.simulators.icom import IcomSimulator
    from satconsole.devices.simulators.mast import Mast
    from satconsole.devices.simulators.models import ROTATORS
    from satconsole.devices.simulators.serving import on_loopback, on_pty
    from satconsole.pointing.mount import Mount

    if not (rotator or radio):
        rotator, radio = "gs232b", "ic9100"
    for name, models in ((rotator, ROTATORS), (radio, MODELS)):
        if name and name not in models:
            raise InputError(f"There is no simulator for '{name}'. {suggest(name, models)}")
    mount = environment.config.rotator or Mount(azimuth_range_deg=(0, 450), elevation_range_deg=(0, 180))
    devices: list[tuple[str, str, Simulator, int | None]] = []
    if rotator:
        protocol, make = ROTATORS[rotator]
        devices.append(("rotator", protocol, make(Mast(mount, environment.clock.now_s)), rotator_port))
    if radio:
        devices.append(("radio", radio, IcomSimulator(MODELS[radio]), radio_port))

    async def serve() -> None:
        done = asyncio.Event()
        on_signals(done.set, hang_up=True)
        async with contextlib.AsyncExitStack() as stack:
            for device, protocol, simulator, number in devices:
                listens = tcp or number is not None or protocol == "rotctld"
                port = await stack.enter_async_context(
                    on_loopback(simulator, number or 0) if listens else on_pty(simulator)
                )
                table = f'[{device}]\nprotocol = "{protocol}"\nport = "{port}"\n'
                for key in ("azimuth_range_deg", "elevation_range_deg") if device == "rotator" else ():
                    table += f"{key} = {list(getattr(mount, key))}\n"
                print_note(table, device=device, protocol=protocol, port=port)
            sys.stdout.flush()
            say("Simulating. Ctrl+C ends it.")
            await done.wait()

    run_on_clock(environment, serve())
