"""Enters a plan into a store: refuses what contradicts it, and adds what is new."""

import json
import sqlite3
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from bpso.algorithms.setting import Setting
from bpso.problems.contract import Problem
from bpso.schedules.points import Function
from bpso.solving.engines import engine_name
from bpso.solving.solver import with_budget
from bpso.studies.plan import Contender, Plan
from bpso.studies.store import pack_instance
from bpso.studies.tasks import Cell
from bpso.support.errors import InputError
from bpso.support.machine import versions


def enter_plan(database: sqlite3.Connection, plan: Plan) -> list[Cell]:
    """Nothing is written unless the whole plan agrees with the store. Nothing slow happens before it is written."""
    with database:
        engines = {one.name: _engine_if_contender_agrees(database, one) for one in plan.contenders}
        database.execute("INSERT OR IGNORE INTO versions VALUES (?)", [json.dumps(versions())])
        for instance in plan.instances:
            _enter_instance(database, instance, plan.baselines)
        for contender in plan.contenders:
            row = contender.name, json.dumps(_described(contender.setting)), contender.seed, engines[contender.name]
            database.execute("INSERT OR IGNORE INTO settings (name, json, seed, engine) VALUES (?, ?, ?, ?)", row)
        return [_cell(database, instance, contender, engines[contender.name]) for instance, contender in plan.cells()]


def _enter_instance(database: sqlite3.Connection, instance: Problem, baselines: bool) -> None:
    if not _is_stored(database, instance):
        stated = instance.reference()
        row = instance.name, instance.fingerprint, instance.items, json.dumps(stated.to_dict()), pack_instance(instance)
        database.execute(
            "INSERT INTO instances (name, fingerprint, items, reference, data, levels, pending) "
            "VALUES (?, ?, ?, ?, ?, '{}', ?)",
            [*row, "reference" if stated.value is None else None],
        )
    if baselines:
        database.execute("UPDATE instances SET pending = 'baselines' WHERE name = ? AND levels = '{}'", [instance.name])


def with_stored_budget(database: sqlite3.Connection, cell: Cell, announce: Callable[[str], object]) -> Cell:
    """A budget in seconds is timed once for each cell, so that all of its runs get the same evaluations."""
    if not cell.setting.seconds or cell.setting.evaluations:
        return cell
    setting = replace(cell.setting, iterations=None)
    if database.execute("SELECT 1 FROM runs WHERE cell = ? LIMIT 1", [cell.id]).fetchone():
        (budget,) = database.execute("SELECT particles * iterations FROM cells WHERE id = ?", [cell.id]).fetchone()
        return replace(cell, setting=replace(setting, evaluations=budget).resolved(cell.problem))
    announce(cell.problem.name)
    setting, _ = with_budget(cell.problem, setting, cell.running_on, workers=1)
    with database:
        database.execute("UPDATE cells SET iterations = ? WHERE id = ?", [setting.iterations, cell.id])
    return replace(cell, setting=setting)


def _described(setting: Setting) -> dict[str, Any]:
    """A function is stored as its table: for its own T, or for 3000, which holds both default budgets."""
    if isinstance(setting.schedule, Function):
        setting = setting.changed(schedule=setting.schedule.resolved(setting.iterations or 3000))
    return json.loads(json.dumps(setting.to_dict()))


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
    stored = _described(Setting.from_dict(json.loads(row[0]))) | {"seed": row[1], "engine": row[2]}
    wanted |= {"seed": contender.seed, "engine": row[2] if contender.engine == "auto" else contender.engine}
    for key in wanted | stored:
        if stored.get(key) != (value := wanted.get(key)):
            was, now = (str("the default" if v is None else v)[:60] for v in (stored.get(key), value))
            raise _contradiction(f"{key} of the setting {contender.name!r} was {was} and is now {now}")
    return engine_name(row[2])


def _is_stored(database: sqlite3.Connection, instance: Problem) -> bool:
    query = "SELECT name, fingerprint FROM instances WHERE name = ? OR fingerprint = ?"
    for name, fingerprint in (found := database.execute(query, [instance.name, instance.fingerprint]).fetchall()):
        if fingerprint != instance.fingerprint:
            raise _contradiction(f"the instance {name} had other numbers, or another version")
        if name != instance.name:
            raise _contradiction(f"the instance {instance.name} was named {name}")
    return bool(found)


def _cell(database: sqlite3.Connection, instance: Problem, contender: Contender, engine: str) -> Cell:
    setting, runs = contender.setting.resolved(instance), contender.runs_for(instance.name)
    ids = database.execute(
        "SELECT i.id, s.id FROM instances i, settings s WHERE i.name = ? AND s.name = ?",
        [instance.name, contender.name],
    ).fetchone()
    database.execute(
        "INSERT INTO cells (instance, setting, runs, particles, iterations) VALUES (?, ?, ?, ?, ?) "
        "ON CONFLICT (instance, setting) DO UPDATE SET runs = excluded.runs WHERE excluded.runs > runs",
        [*ids, runs, *setting.shape],
    )
    (cell_id,) = database.execute("SELECT id FROM cells WHERE instance = ? AND setting = ?", ids).fetchone()
    return Cell(instance, setting, engine, runs, cell_id, setting.seed_for(instance, contender.seed))
