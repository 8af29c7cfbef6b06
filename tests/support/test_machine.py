"""Containers, Slurm and ulimit; and BLAS builds that keep a limit for each thread."""

import os
import subprocess
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest
import threadpoolctl

import bpso
from bpso.support import blas, machine, quotas
from bpso.support.files import write_files

VERSION_2 = {
    "self": "0::/job/step\n",
    "job/cpu.max": "250000 100000\n",
    "job/memory.max": "1000000000\n",
    "job/memory.current": "900000000\n",
    "job/memory.stat": "anon 5\nactive_file 100000000\ninactive_file 200000000\n",
    "job/step/cpu.max": "max 100000\n",
    "job/step/memory.max": "max\n",
    "job/step/memory.current": "5\n",
}
VERSION_1 = {  # as in Docker, where the group's own folder is mounted as the root
    "self": "4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc\n1:name=systemd:/\n",
    "cpu/cpu.cfs_quota_us": "250000\n",
    "cpu/cpu.cfs_period_us": "100000\n",
    "memory/memory.limit_in_bytes": "1000000000\n",
    "memory/memory.usage_in_bytes": "900000000\n",
    "memory/memory.stat": "inactive_file 1\ntotal_inactive_file 300000000\n",
}


@pytest.fixture
def large_host(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=24.6e9))
    monkeypatch.setattr(quotas, "_MEMBERSHIP", tmp_path / "self")
    monkeypatch.setattr(quotas, "_CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "_core_limits", quotas.core_limits)
    return lambda files: write_files(tmp_path, files.items())


def test_the_refusal_gives_its_rule(large_host):
    large_host(VERSION_1 | {"cpu/cpu.cfs_quota_us": "-1\n", "memory/memory.limit_in_bytes": str(2**63)})
    assert machine.cores() == 64
    with pytest.raises(bpso.InputError, match=r"24\.0 GB.*take 17\.2 GB, which is 70% of the 24\.6 GB that is free\. "):
        machine.check_memory(24 * 10**9, "")


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2])
def test_a_containers_limits_count(large_host, files):
    large_host(files)
    assert machine.cores() == 3
    machine.check_memory(270 * 10**6, "")
    with pytest.raises(bpso.InputError, match="400 MB that is free under the limit of this container"):
        machine.check_memory(290 * 10**6, "")


@pytest.mark.parametrize("memory", [{"MEM_PER_NODE": 8000}, {"MEM_PER_CPU": 2000}])
def test_a_slurm_jobs_limits_count_without_cgroups(large_host, monkeypatch, memory):
    for name, value in (memory | {"CPUS_ON_NODE": 4}).items():
        monkeypatch.setenv(f"SLURM_{name}", str(value))
    assert machine.cores() == 4
    machine.check_memory(3 * 10**9, "")
    with pytest.raises(bpso.InputError, match="Slurm"):
        machine.check_memory(6 * 10**9, "")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_under_ulimit_a_large_job_is_refused():
    job = "solve uncorrelated-70x5-s1 --particles 40000 --runs 100 --iterations 1 --engine numpy"
    command = ["sh", "-c", f'ulimit -v 1500000; exec "$0" -m bpso {job}', sys.executable]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    assert done.returncode == 2 and "under `ulimit -v`" in done.stderr, done.stderr


class LimitPerThread(threading.local):
    """Like MKL, and OpenBLAS with OpenMP."""

    threads = 8

    def get_num_threads(self):
        return self.threads

    def set_num_threads(self, threads):
        self.threads = threads


@pytest.mark.parametrize("workers", [1, 2])
def test_blas_has_one_thread_wherever_a_swarm_moves(monkeypatch, workers):
    library, seen = LimitPerThread(), []
    real = threadpoolctl.ThreadpoolController().select(user_api="blas")
    libraries = [*real.lib_controllers, library]
    monkeypatch.setattr(blas, "_controller", lambda: SimpleNamespace(limit=real.limit, lib_controllers=libraries))
    before = [one.get_num_threads() for one in libraries]
    solver = bpso.Solver(
        bpso.load_instance("weak-50x1-s1"), "up", runs=2, particles=3000, engine="numpy", workers=workers
    )
    for block in solver.blocks:
        monkeypatch.setattr(block, "advance", lambda *_: seen.append([one.get_num_threads() for one in libraries]))
    solver.step(1)
    assert len(seen) >= workers and (np.array(seen) == 1).all()
    assert [one.get_num_threads() for one in libraries] == before
