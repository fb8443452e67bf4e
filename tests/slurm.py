"""A Slurm cluster of one node on 127.0.0.1, with its own daemons, ports and files."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

PROGRAMS = ("munged", "slurmctld", "slurmd", "srun", "sbatch", "scancel", "sinfo", "squeue")
SEARCH_PATH = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"])
CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
TmpFS={folder}
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
SlurmdParameters=config_overrides
KillWait=5
NodeName={host} NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def free_ports(count):
    with ExitStack() as held:
        servers = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [server.getsockname()[1] for server in servers]


def soon(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(0.1)
    return met


@contextmanager
def slurm_cluster():
    """The variables that lead Slurm's commands to it. Skips the test where it cannot run."""
    paths = {name: shutil.which(name, path=SEARCH_PATH) for name in PROGRAMS}
    if not all(paths.values()) or os.geteuid() != 0:
        pytest.skip("this needs root, and Debian's slurmctld, slurmd, slurm-client and munge")
    with ExitStack() as cleanup:
        # pytest's own folders are too deep for the path of a socket.
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(None, "slurm-", "/tmp")))
        folder.chmod(0o755)
        host = socket.gethostname().partition(".")[0]
        text = CONFIGURATION.format(host=host, ports=free_ports(2), folder=folder)
        (folder / "slurm.conf").write_text(text)
        (folder / "key").touch(0o600)
        (folder / "key").write_bytes(os.urandom(128))
        variables = {"SLURM_CONF": str(folder / "slurm.conf"), "SLURM_PMIX_DIRECT_CONN": "false"}
        env = {k: v for k, v in os.environ.items() if not k.startswith("SLURM_")} | variables
        log = cleanup.enter_context((folder / "log").open("wb"))

        def start(name, *arguments):
            command = [paths[name], *arguments]
            daemon = subprocess.Popen(command, env=env, cwd=folder, stdout=log, stderr=log)
            cleanup.enter_context(daemon)
            cleanup.callback(daemon.terminate)

        def ask(name, *arguments):
            command = [paths[name], *arguments]
            return subprocess.run(command, env=env, capture_output=True, text=True).stdout.strip()

        files = {
            "socket": "munge.socket",
            "key-file": "key",
            "pid-file": "pid",
            "seed-file": "seed",
        }
        start("munged", "--foreground", *(f"--{k}={folder}/{name}" for k, name in files.items()))
        if soon((folder / "munge.socket").exists, 10):
            start("slurmctld", "-D")
            start("slurmd", "-D")
            if soon(lambda: ask("sinfo", "--noheader", "--format=%t") == "idle", 20):
                cleanup.callback(soon, lambda: not ask("squeue", "--noheader"), 20)
                cleanup.callback(ask, "scancel", "--partition=all")
                yield variables
                return
        pytest.skip(f"Slurm does not start here: {(folder / 'log').read_text()[-1000:]}")
