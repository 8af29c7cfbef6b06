"""Enters a plan into a store: refuses what contradicts it, and adds what is new."""

import json
import sqlite3
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from bpso.algorithms.setting import Setting
from bpso.algorithms.swarm.engines import engine_name
from bpso.problems.knapsack.baselines import baseline_levels
from bpso.problems.knapsack.instance import Instance
from bpso.problems.knapsack.proof import prove_optimum, reference_of
from bpso.problems.reference import Reference
from bpso.schedules.points import Function
from bpso.studies.plan import Contender, Plan
from bpso.studies.store import pack_instance
from bpso.support.errors import InputError
from bpso.support.machine import versions

PROOF_SECONDS = 30


@dataclass(frozen=True)
class Cell:
    """One setting on one instance."""

    id: int
    instance: Instance
    setting: Setting  # resolved
    runs: int
    seed: int
    engine: str


def enter_plan(database: sqlite3.Connection, plan: Plan, announce: Callable[[str], object]) -> list[Cell]:
    """Nothing is written unless the whole plan agrees with the store."""
    engines = {contender.name: _engine_if_contender_agrees(database, contender) for contender in plan.contenders}
    stored = {instance.name: _stored_if_instance_agrees(database, instance) for instance in plan.instances}
    known = {}
    for instance in plan.instances:
        row = stored[instance.name]
        if row is None or (plan.baselines and row == "{}"):
            announce(instance.name)
            known[instance.name] = _reference_and_baselines(instance, plan.baselines)
    with database:
        database.execute("INSERT OR IGNORE INTO versions VALUES (?)", [json.dumps(versions())])
        for instance in plan.instances:
            if instance.name in known:
                reference, levels = known[instance.name]
                database.execute(
                    "INSERT INTO instances VALUES (NULL, ?, ?, ?, ?, ?, ?) "
                    "ON CONFLICT (name) DO UPDATE SET levels = excluded.levels",
                    [
                        instance.name,
                        instance.fingerprint,
                        instance.items,
                        json.dumps(asdict(reference)),
                        json.dumps(levels),
                        pack_instance(instance),
                    ],
                )
        for contender in plan.contenders:
            row = contender.name, json.dumps(_described(contender.setting)), contender.seed, engines[contender.name]
            database.execute("INSERT OR IGNORE INTO settings VALUES (NULL, ?, ?, ?, ?)", row)
        return [_cell(database, instance, contender, engines[contender.name]) for instance, contender in plan.cells()]


def _reference_and_baselines(instance: Instance, baselines: bool) -> tuple[Reference, dict[str, float]]:
    needed = baselines or reference_of(instance, None).value is None
    proof = prove_optimum(instance, PROOF_SECONDS) if needed else None
    return reference_of(instance, proof), baseline_levels(instance, proof) if baselines else {}


def _described(setting: Setting) -> dict[str, Any]:
    """A function is stored as its table: for its own T, or for 3000, which holds both default budgets."""
    if isinstance(setting.schedule, Function):
        points = setting.schedule._resolved(setting.iterations or 3000)
        return Setting(**{**vars(setting), "schedule": points}).to_dict()
    return setting.to_dict()


def _contradiction(what: str) -> InputError:
    return InputError(
        f"The plan contradicts the stored study: {what}. Undo that change, or start a study of another name."
    )


def _engine_if_contender_agrees(database: sqlite3.Connection, contender: Contender) -> str:
    wanted = _described(contender.setting)
    if database.execute("SELECT 1 FROM outside WHERE name = ? LIMIT 1", [contender.name]).fetchone():
        raise _contradiction(f"{contender.name!r} is the name of results added from a file")
    row = database.execute("SELECT json, seed, engine FROM settings WHERE name = ?", [contender.name]).fetchone()
    if row is None:
        return engine_name(contender.engine)
    # By way of Setting, a parameter that the store is too old to name takes its default.
    stored = Setting.from_dict(json.loads(row[0])).to_dict() | {"seed": row[1], "engine": row[2]}
    wanted |= {"seed": contender.seed, "engine": row[2] if contender.engine == "auto" else contender.engine}
    for key, value in wanted.items():
        if stored.get(key) != value:
            was, now = (str("the default" if v is None else v)[:60] for v in (stored.get(key), value))
            raise _contradiction(f"{key} of the setting {contender.name!r} was {was} and is now {now}")
    return engine_name(row[2])


def _stored_if_instance_agrees(database: sqlite3.Connection, instance: Instance) -> Any:
    """The stored baselines as JSON, or None for a new instance."""
    query = "SELECT name, fingerprint, levels FROM instances WHERE name = ? OR fingerprint = ?"
    for name, fingerprint, levels in database.execute(query, [instance.name, instance.fingerprint]).fetchall():
        if fingerprint != instance.fingerprint:
            raise _contradiction(f"the instance {name} had other numbers")
        if name != instance.name:
            raise _contradiction(f"the instance {instance.name} was named {name}")
        return levels
    return None


def _cell(database: sqlite3.Connection, instance: Instance, contender: Contender, engine: str) -> Cell:
    setting = contender.setting.resolved(instance)
    ids = database.execute(
        "SELECT i.id, s.id FROM instances i, settings s WHERE i.name = ? AND s.name = ?",
        [instance.name, contender.name],
    ).fetchone()
    database.execute(
        "INSERT INTO cells VALUES (NULL, ?, ?, ?, ?, ?) "
        "ON CONFLICT (instance, setting) DO UPDATE SET runs = excluded.runs WHERE excluded.runs > runs",
        [*ids, contender.runs, *setting.shape],
    )
    (cell_id,) = database.execute("SELECT id FROM cells WHERE instance = ? AND setting = ?", ids).fetchone()
    return Cell(cell_id, instance, setting, contender.runs, setting._seed_for(instance, contender.seed), engine)
