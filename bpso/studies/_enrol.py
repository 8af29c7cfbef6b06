"""Enters a plan into a store: refuses what contradicts it, and adds what is new."""

import json
import sqlite3
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from bpso._analysis.reference import Reference
from bpso._engines import engine_name
from bpso._errors import InputError
from bpso._knapsack import Instance
from bpso._library.baselines import baseline_levels
from bpso._library.proof import prove_optimum, reference_of
from bpso._machine import versions
from bpso._setting import Setting
from bpso.schedules._points import Function
from bpso.studies._plan import Arm, Plan
from bpso.studies._store import pack_instance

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


def enrol(database: sqlite3.Connection, plan: Plan, announce: Callable[[str], object]) -> list[Cell]:
    """Nothing is written unless the whole plan agrees with the store."""
    engines = {arm.name: _engine_if_arm_agrees(database, arm) for arm in plan._arms}
    stored = {instance.name: _stored_if_instance_agrees(database, instance) for instance in plan._instances}
    yardsticks = {}
    for instance in plan._instances:
        row = stored[instance.name]
        if row is None or (plan._baselines and row == "{}"):
            announce(instance.name)
            yardsticks[instance.name] = _yardsticks(instance, plan._baselines)
    with database:
        database.execute("INSERT OR IGNORE INTO versions VALUES (?)", [json.dumps(versions())])
        for instance in plan._instances:
            if instance.name in yardsticks:
                reference, levels = yardsticks[instance.name]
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
        for arm in plan._arms:
            row = arm.name, json.dumps(_described(arm.setting)), arm.seed, engines[arm.name]
            database.execute("INSERT OR IGNORE INTO settings VALUES (NULL, ?, ?, ?, ?)", row)
        return [_cell(database, instance, arm, engines[arm.name]) for instance, arm in plan._cells()]


def _yardsticks(instance: Instance, baselines: bool) -> tuple[Reference, dict[str, float]]:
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


def _engine_if_arm_agrees(database: sqlite3.Connection, arm: Arm) -> str:
    wanted = _described(arm.setting)
    if database.execute("SELECT 1 FROM outside WHERE name = ? LIMIT 1", [arm.name]).fetchone():
        raise _contradiction(f"{arm.name!r} is the name of results added from a file")
    row = database.execute("SELECT json, seed, engine FROM settings WHERE name = ?", [arm.name]).fetchone()
    if row is None:
        return engine_name(arm.engine)
    # By way of Setting, a parameter that the store is too old to name takes its default.
    stored = Setting.from_dict(json.loads(row[0])).to_dict() | {"seed": row[1], "engine": row[2]}
    wanted |= {"seed": arm.seed, "engine": row[2] if arm.engine == "auto" else arm.engine}
    for key, value in wanted.items():
        if stored.get(key) != value:
            was, now = (str("the default" if v is None else v)[:60] for v in (stored.get(key), value))
            raise _contradiction(f"{key} of the setting {arm.name!r} was {was} and is now {now}")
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


def _cell(database: sqlite3.Connection, instance: Instance, arm: Arm, engine: str) -> Cell:
    setting = arm.setting.resolved(instance)
    ids = database.execute(
        "SELECT i.id, s.id FROM instances i, settings s WHERE i.name = ? AND s.name = ?", [instance.name, arm.name]
    ).fetchone()
    database.execute(
        "INSERT INTO cells VALUES (NULL, ?, ?, ?, ?, ?) "
        "ON CONFLICT (instance, setting) DO UPDATE SET runs = excluded.runs WHERE excluded.runs > runs",
        [*ids, arm.runs, *setting._shape],
    )
    (cell_id,) = database.execute("SELECT id FROM cells WHERE instance = ? AND setting = ?", ids).fetchone()
    return Cell(cell_id, instance, setting, arm.runs, setting._seed_for(instance, arm.seed), engine)
