import threading

import pytest

import bpso
from bpso.dashboard.server import limits
from bpso.dashboard.server.visitors import Visitor
from bpso.reports.bundle import read_bundle
from bpso.solving.race import RacePlan
from tests.dashboard.test_server import INSTANCE, until
from tests.helpers import story


def raced(guest, seed=1, instance=INSTANCE, schedule="up"):
    setting = bpso.Setting(schedule, iterations=3).resolved(instance)
    kept = guest.races.start(RacePlan(instance, {"Up": setting}, 2, seed, "numpy"))
    until(lambda: not kept.active)
    return kept


def stories(race):
    return [story(run) for run in race.results["Up"].runs]


def numbers(guest):
    return [kept.number for kept in guest.races]


def test_every_race_and_its_name_outlive_a_restart_and_few_stay_in_memory():
    guest = Visitor("a")
    made = [stories(guest.races.race_of(raced(guest, seed, schedule=bpso.Up(rho=0.5)))) for seed in range(8)]
    first = next(iter(guest.races))
    guest.races.rename(first, "a much longer name")
    guest.races.rename(first, " ../Zoë\n1 ")
    assert sum(kept.race is not None for kept in guest.races) == 4
    again = Visitor("a").races
    assert [stories(again.race_of(kept)) for kept in again] == made
    assert [kept.label for kept in again] == [kept.label for kept in guest.races]
    assert first.label == (
        f"Race 1 (../Zoë 1): {INSTANCE.name}; ρ = 0.5, iterations = 3; Up; 2 runs each, seed 0, numpy engine"
    )
    assert stories(read_bundle(first.path.read_bytes())) == made[0] and not numbers(Visitor("b"))


def test_a_deletion_can_be_undone_also_after_a_double_click():
    guest = Visitor("a")
    for seed in range(3):
        raced(guest, seed)
    for _ in range(2):
        guest.races.delete([1, 3])
    assert numbers(guest) == numbers(Visitor("a")) == [2]
    for _ in range(2):
        guest.races.undo()
    assert numbers(guest) == numbers(Visitor("a")) == [1, 2, 3]


def test_two_servers_on_one_folder_lose_nothing():
    for seed, guest in enumerate([Visitor("a"), Visitor("a")]):
        raced(guest, seed)
    assert numbers(Visitor("a")) == [1, 2]


def test_a_damaged_file_is_named_and_can_be_deleted():
    raced(Visitor("a")).path.write_bytes(b"PK")
    history = Visitor("a").races
    (kept,) = history
    assert "damaged" in kept.label
    with pytest.raises(bpso.InputError, match="damaged"):
        history.race_of(kept)
    history.delete([1])
    assert not numbers(Visitor("a"))


def test_a_race_that_cannot_be_saved_says_so_and_stays(home):
    guest = Visitor("a")
    home.write_text("a file in place of the folder")
    kept = raced(guest)
    guest.races.free_memory(0)
    assert "Cannot write" in kept.job.error and guest.races.race_of(kept).iterations == 3


def test_an_optimum_that_is_proven_after_the_race_is_saved_too(monkeypatch):
    go, tiny = threading.Event(), bpso.Instance([9, 6, 5], [[4, 3, 2]], [5], name="tiny")
    prove = bpso.Instance.prove
    monkeypatch.setattr(bpso.Instance, "prove", lambda *arguments: go.wait() and prove(*arguments))
    kept = raced(Visitor("a"), instance=tiny)
    assert not read_bundle(kept.path.read_bytes()).known.is_optimum
    go.set()
    until(lambda: read_bundle(kept.path.read_bytes()).known.value == 11)


def test_a_shared_server_refuses_a_race_that_it_has_no_room_for_and_drops_none(monkeypatch):
    monkeypatch.setenv("BPSO_SHARED", "1")
    monkeypatch.setattr(limits, "_SHARED", limits.Limits(race_bytes=100))
    raced(guest := Visitor("a"))
    with pytest.raises(bpso.InputError, match="Delete some"):
        raced(guest, 2)
    assert numbers(guest) == [1]
    guest.races.delete([1])
    assert raced(guest, 2).number == 2
