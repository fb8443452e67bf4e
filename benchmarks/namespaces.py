"""Two hosts on one machine: network namespaces joined by a link, with or without a delay.

Needs root and iproute2; a delay also needs vde-switch and vde-wirefilter. The namespaces have no
route to anywhere but each other.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mwis.algorithm import Clock
from mwis.system.interrupts import stopping

LINK = "wire"
ADDRESSES = ("10.213.7.1", "10.213.7.2")
# MPICH must not notice that the two ranks share a machine.
OVER_TCP = {
    "MPIR_CVAR_NOLOCAL": "1",
    "FI_PROVIDER": "tcp",
    "FI_TCP_IFACE": LINK,
    "UCX_TLS": "tcp,self",
    "UCX_NET_DEVICES": LINK,
}


def ip(*arguments: str) -> str:
    return subprocess.run(["ip", *arguments], check=True, capture_output=True, text=True).stdout


def link_of(host: str) -> Any:
    return json.loads(ip("-n", host, "-json", "-stats", "link", "show", LINK))[0]


def inside(host: str) -> list[str]:
    return ["ip", "netns", "exec", host]


def can_make_hosts() -> bool:
    try:
        with two_hosts():
            return True
    except (OSError, subprocess.CalledProcessError):
        return False


def can_delay() -> bool:
    return all(map(shutil.which, ["vde_switch", "wirefilter"])) and Path("/dev/net/tun").exists()


@dataclass(frozen=True)
class Hosts:
    names: tuple[str, str]

    def launcher(self) -> str:
        """A line for `mwis compare --launcher` that puts the ranks on the hosts in turn."""
        host = f"$([ $((PMI_RANK % 2)) = 0 ] && echo {self.names[0]} || echo {self.names[1]})"
        enter = ["sh", "-c", f'exec ip netns exec {host} "$@"', "sh"]
        variables = [f"{name}={value}" for name, value in OVER_TCP.items()]
        return shlex.join(["env", *variables, *self.starter(), "-n", "{ranks}", *enter])

    def starter(self) -> list[str]:
        mpiexec = [str(Path(sys.executable).parent / "mpiexec"), "-launcher", "fork"]
        return [*inside(self.names[0]), *mpiexec, "-localhost", "127.0.0.1", "-hosts", "127.0.0.1"]

    def mpiexec(self, *command: str, timeout: float = 300) -> str:
        """Run a rank of the command on each host; return stdout."""
        first, second = ([*inside(host), *command] for host in self.names)
        done = subprocess.run(
            [*self.starter(), "-n", "1", *first, ":", "-n", "1", *second],
            env=os.environ | OVER_TCP | {"MPIEXEC_TIMEOUT": str(int(timeout))},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        if done.returncode != 0:
            raise RuntimeError(f"the job across namespaces failed: {done.stdout}{done.stderr}")
        return done.stdout

    def bytes_carried(self) -> int:
        counts = link_of(self.names[0])["stats64"]
        return int(counts["rx"]["bytes"] + counts["tx"]["bytes"])


@contextmanager
def two_hosts(delay_ms: float = 0) -> Iterator[Hosts]:
    """The delay applies to each direction."""
    stem = f"mwis-{os.urandom(4).hex()}"
    first, second = names = f"{stem}-a", f"{stem}-b"
    with stopping(Clock()), ExitStack() as cleanup:  # SIGTERM must clean up too
        for host in names:
            ip("netns", "add", host)
            cleanup.callback(ip, "netns", "delete", host)
        if delay_ms:
            join_with_delay(names, delay_ms, cleanup)
        else:
            ip("-n", first, "link", "add", LINK, "type", "veth", "peer", LINK, "netns", second)
        for host, address in zip(names, ADDRESSES, strict=True):
            ip("-n", host, "address", "add", f"{address}/30", "dev", LINK)
            ip("-n", host, "link", "set", LINK, "up")
            ip("-n", host, "link", "set", "lo", "up")
        # MPI ignores a link until the kernel has noticed its carrier, which takes up to a second.
        deadline = time.monotonic() + 5
        while time.monotonic() < deadline and any(link_of(h)["operstate"] != "UP" for h in names):
            time.sleep(0.05)
        yield Hosts(names)


def join_with_delay(names: tuple[str, str], delay_ms: float, cleanup: ExitStack) -> None:
    """A wire in user space between two tap devices, since not every kernel has netem."""

    def start(host: str, *command: str) -> None:
        ip("-n", host, "tuntap", "add", LINK, "mode", "tap")
        # Both programs end with their standard input, so they cannot outlive this process.
        process = subprocess.Popen(
            [*inside(host), *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        cleanup.enter_context(process)
        cleanup.callback(process.kill)
        time.sleep(0.3)
        if process.poll() is not None:
            raise RuntimeError(f"{command[0]} did not start")

    hub = str(Path(cleanup.enter_context(tempfile.TemporaryDirectory())) / "hub")
    start(names[0], "vde_switch", "--hub", "--tap", LINK, "--sock", hub)
    start(names[1], "wirefilter", "-v", f"{hub}:tap://{LINK}", "-d", f"{delay_ms:g}")
