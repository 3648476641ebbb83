"""How much memory is free, on made-up machines."""

import pytest

from ppcg._support import machine
from ppcg._support.peek import peek

GB = 10**9
NO_LIMIT_IN_V1 = 9223372036854771712


@pytest.fixture
def free_memory(tmp_path, monkeypatch):
    """Writes a /proc and a tree of groups, and gives what is free there. The system has 64 GB."""
    monkeypatch.setattr(machine, "_PROC", str(tmp_path / "proc"))

    def measure(memberships, files, version=2, top="/"):
        folder = str(tmp_path / "c groups").replace(" ", r"\040")
        kind = "cgroup2 cgroup2 rw" if version == 2 else "cgroup cgroup rw,cpu,memory"
        others = "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n" * 200
        texts = {
            "proc/meminfo": f"MemTotal: 99000000 kB\nMemAvailable:   {64 * GB // 1024} kB",
            "proc/self/cgroup": memberships,
            "proc/self/mountinfo": f"{others}36 22 0:33 {top} {folder} rw,relatime shared:9 - {kind}",
        }
        for name, text in (texts | {f"c groups/{name}": text for name, text in files.items()}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        return machine.free_memory()

    return measure


def test_without_a_limit_it_is_what_the_system_has(free_memory):
    assert free_memory("0::/a", {"a/memory.max": "max", "a/memory.current": GB}) == 64 * GB
    assert free_memory("0::/a", {"a/memory.max": 100 * GB}) == 64 * GB


def test_the_tightest_ancestor_counts_with_what_it_uses(free_memory):
    files = {
        "slurm/memory.max": 50 * GB,
        "slurm/job/memory.max": 8 * GB,
        "slurm/job/memory.current": 7 * GB,
        "slurm/job/step/memory.max": 4 * GB,
        "slurm/job/step/memory.current": GB,
        "slurm/job/step/task/memory.max": "max",
        "slurm/other/memory.max": 1,
    }
    assert free_memory("0::/slurm/job/step/task", files) == GB
    assert free_memory("0::/slurm/job/step/task", {"slurm/job/memory.current": 2 * GB}) == 3 * GB


def test_cached_files_are_free_but_shared_memory_is_not(free_memory):
    stat = f"anon {GB}\nfile {3 * GB}\nshmem {GB}\ninactive_file {GB}\nactive_file {GB}"
    files = {"a/memory.max": 4 * GB, "a/memory.current": 4 * GB, "a/memory.stat": stat}
    assert free_memory("0::/a", files) == 2 * GB


def test_the_limit_that_throttles_counts_and_can_be_passed(free_memory):
    assert free_memory("0::/a:b.scope", {"a:b.scope/memory.max": "max", "a:b.scope/memory.high": GB}) == GB
    assert free_memory("0::/a:b.scope", {"a:b.scope/memory.current": 2 * GB}) == 0


def test_version_1(free_memory):
    files = {
        "memory.limit_in_bytes": NO_LIMIT_IN_V1,
        "job/memory.limit_in_bytes": 8 * GB,
        "job/memory.usage_in_bytes": 5 * GB,
        "job/memory.stat": f"inactive_file 5\ntotal_inactive_file {2 * GB}",
        "job/step/memory.limit_in_bytes": NO_LIMIT_IN_V1,
        "elsewhere/memory.limit_in_bytes": 1,
    }
    assert free_memory("4:cpu,memory:/job/step\n3:pids:/elsewhere\n0::/", files, version=1) == 5 * GB


@pytest.mark.parametrize(
    ("group", "top", "free"),
    [("/", "/", 2 * GB), ("/docker/7", "/docker/7", 2 * GB), ("/docker/7/inner", "/docker/7", GB)],
)
def test_a_container_sees_only_its_branch(free_memory, group, top, free):
    assert free_memory(f"0::{group}", {"memory.max": 2 * GB, "inner/memory.max": GB}, top=top) == free


def test_a_process_that_is_moved_follows_its_group(free_memory):
    assert free_memory("0::/a", {"a/memory.max": GB, "b/memory.max": 2 * GB}) == GB
    assert free_memory("0::/b", {}) == 2 * GB


def test_files_that_make_no_sense_are_passed_over(free_memory):
    assert free_memory("nonsense\n0::/a", {"a/memory.max": "", "memory.max": "-"}) == 64 * GB


def test_a_system_without_proc_gets_a_guess(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "_PROC", str(tmp_path))
    assert 1e8 < machine.free_memory() < 1e14
    assert peek(str(tmp_path)) == ""
