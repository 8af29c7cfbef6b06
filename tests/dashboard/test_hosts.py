from pathlib import Path

from bpso.dashboard.server import limits


def test_a_fork_on_community_cloud_is_shared_unless_it_says_otherwise(monkeypatch):
    assert not limits.is_shared()
    monkeypatch.setattr(limits, "shipped", lambda: Path("/mount/src/my-fork"))
    assert limits.is_shared()
    monkeypatch.setenv("BPSO_SHARED", "0")
    assert not limits.is_shared()
