"""Control groups, as trees of files that the tests make."""

import sys

import pytest

from mwis.errors import InputError
from mwis.system import cgroups
from mwis.system.environment import usable_cores
from mwis.system.memory import available_bytes, require_bytes
from tests.cli.processes import call

MIB = 2**20
SIXTEEN = set(range(16))


@pytest.fixture
def machine(tmp_path, monkeypatch):
    def lay_out(membership, mounts, files):
        point = str(tmp_path / "fs cgroup").replace(" ", r"\040")
        lines = [f"3 2 0:1 {root} {point}/{name} rw - {kind}\n" for root, name, kind in mounts]
        (tmp_path / "cgroup").write_text(membership)
        (tmp_path / "mountinfo").write_text("1 0 8:1 / / rw - ext4 /dev/a rw\n" + "".join(lines))
        for name, content in files.items():
            (tmp_path / "fs cgroup" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "fs cgroup" / name).write_text(f"{content}\n")

    monkeypatch.setattr(cgroups, "PROCESS", tmp_path)
    cgroups.cpu_quota.cache_clear()
    yield lay_out
    cgroups.cpu_quota.cache_clear()


def test_the_tightest_limit_on_the_path_counts_with_what_others_hold(machine):
    files = {
        "jobs/cpu.max": "350000 100000",
        "jobs/7/cpu.max": "800000 100000",
        "jobs/7/step/cpu.max": "max 100000",
        "jobs/8/cpu.max": "100000 100000",
        "jobs/memory.max": 300 * MIB,
        "jobs/memory.stat": f"anon {90 * MIB}\nfile {200 * MIB}\nshmem {10 * MIB}\nanon_thp 5",
        "jobs/7/step/memory.max": "max",
    }
    machine("0::/jobs/7/step\n", [("/", "", "cgroup2 cgroup2 rw")], files)
    assert (usable_cores(SIXTEEN), usable_cores({0, 5})) == (3, 2)
    assert (available_bytes(), available_bytes(4)) == (200 * MIB, 50 * MIB)
    with pytest.raises(InputError, match="does not fit"):
        require_bytes(201 * MIB, "the graph")


def test_version_1_in_a_container_that_sees_only_its_own_part(machine):
    mounts = [
        ("/box", "cpuset", "cgroup cgroup rw,cpuset"),
        ("/box", "cpu", "cgroup cgroup rw,cpu,cpuacct"),
        ("/box", "memory", "cgroup cgroup rw,memory"),
        ("/", "unified", "cgroup2 cgroup2 rw"),
    ]
    files = {
        "cpu/cpu.cfs_quota_us": 50_000,
        "cpu/cpu.cfs_period_us": 100_000,
        "cpu/a/cpu.cfs_quota_us": -1,
        "cpu/a/cpu.cfs_period_us": 100_000,
        "memory/memory.limit_in_bytes": 2**63 - 4096,
        "memory/b/memory.limit_in_bytes": 100 * MIB,
        "memory/b/memory.stat": f"rss 1\nshmem 1\ntotal_rss {30 * MIB}\ntotal_rss_huge 7",
    }
    machine("4:memory:/box/b\n3:cpuset:/box\n2:cpu,cpuacct:/box/a\n0::/\n", mounts, files)
    assert (usable_cores(SIXTEEN), available_bytes()) == (1, 70 * MIB)


def test_without_control_groups_all_cores_count(machine):
    assert usable_cores(SIXTEEN) == 16


WITHOUT_POSIX = """
import os, signal, socket, sys
import psutil  # it has its own part for each system
sys.modules.update(dict.fromkeys("resource fcntl pwd grp termios".split()))
for module, names in {
    signal: "SIGHUP SIGKILL SIGBUS SIGPIPE SIGALRM SIGUSR1 pthread_sigmask setitimer",
    socket: "AF_UNIX send_fds recv_fds",
    os: "fork killpg getuid sched_getaffinity sched_yield pread pwrite",
}.items():
    for name in names.split():
        delattr(module, name)
from mwis.cli.main import main
main()
"""


@pytest.mark.parametrize("algorithm", ["auto", "rnpa"])
def test_one_rank_needs_nothing_that_windows_lacks(tmp_path, algorithm):
    graph, output = tmp_path / "path.edges", tmp_path / "set"
    graph.write_text("".join(f"{v} {v + 1}\n" for v in range(200_000)))  # its memory is checked
    done = call(sys.executable, "-c", WITHOUT_POSIX, "run", graph, "-a", algorithm, "-o", output)
    assert done.status == 0, done.stderr
    assert len(output.read_text().split()) == 100_001


def test_the_peak_of_memory_follows_each_allocation():
    program = """
from mwis.system.memory import peak_memory
peaks = [peak_memory(), peak_memory()]
block = b"x" * 2**25
print((peak_memory() - max(peaks)) // 2**24)
"""
    assert call(sys.executable, "-c", program).stdout in ("1\n", "2\n")
