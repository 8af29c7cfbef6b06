"""A stored study, for reading."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bpso.algorithms.setting import Setting
from bpso.problems.contract import Problem
from bpso.problems.reference import Reference
from bpso.solving.curves import Traces
from bpso.solving.measures import Effort
from bpso.solving.outcomes import Outcomes
from bpso.solving.results import exact_column
from bpso.studies.plan import Contender, Plan
from bpso.studies.store import check_intact, reading, unpack_instance, unpack_trace
from bpso.support.errors import unknown_name

if TYPE_CHECKING:
    import pandas as pd

RUN_COLUMNS = ("instance", "setting", "run", "seed", "profit", "feasible", "gap_percent")
_CELLS = "cells c JOIN instances i ON i.id = c.instance JOIN settings s ON s.id = c.setting"
_OUTSIDE = "outside o JOIN instances i ON i.id = o.instance"


@dataclass(frozen=True)
class Added:
    """The results that were added under one name."""

    profits: dict[str, list[Any]]  # by instance
    files: list[str]


class Study:
    """The study in a store file. It shows the runs finished so far, even while more are being added."""

    def __init__(self, store: str | PathLike[str]) -> None:
        self.path = Path(store)
        with reading(self.path) as database:
            check_intact(database, self.path)

    def to_frame(self) -> pd.DataFrame:
        """A row per finished run, and per run that was added from a file."""
        import pandas as pd

        rows = list(self._runs())
        frame = pd.DataFrame([row[:-1] for row in rows], columns=RUN_COLUMNS)
        seeds, values, evaluations = (exact_column([row[k] for row in rows]) for k in (3, 4, -1))
        return frame.assign(seed=seeds, profit=values, value=values, evaluations=evaluations)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """The study's own runs in the order of the plan, then the added ones."""
        return (row[:-1] for row in self._runs())

    def _runs(self) -> Iterator[tuple[Any, ...]]:
        """The `RUN_COLUMNS`, and then the evaluations."""
        references = self.references()
        number = "row_number() OVER (PARTITION BY i.id, o.name ORDER BY o.rowid) - 1"
        added = self._select(f"SELECT i.name, o.name, {number}, seed, profit, NULL FROM {_OUTSIDE} ORDER BY o.rowid")
        for instance, setting, run, seed, profit, evaluations in chain(self._own_runs(), added):
            gap = None if references[instance].value is None else references[instance].gap(profit)
            yield instance, setting, run, seed, profit, profit is not None, gap, evaluations

    def _own_runs(self) -> Iterator[tuple[Any, ...]]:
        """A slow reader holds no lock between pages, so it never blocks the writer."""
        cells = self._select(f"SELECT c.id, i.name, s.name, particles * iterations FROM {_CELLS} ORDER BY i.id, s.id")
        query = "SELECT run, seed, profit, evaluations FROM runs WHERE cell = ? AND run > ? ORDER BY run LIMIT 10000"
        for cell, instance, setting, budget in cells:
            last = -1
            while True:
                page = self._select(query, cell, last)
                for last, seed, profit, evaluations in page:
                    yield instance, setting, last, seed, profit, evaluations or budget
                if len(page) < 10_000:
                    break

    def _select(self, query: str, *values: Any) -> list[Any]:
        with reading(self.path) as database:
            return database.execute(query, values).fetchall()

    def added(self) -> dict[str, Added]:
        """The results that were added from files, by name."""
        found: dict[str, Added] = {}
        query = f"SELECT i.name, o.name, profit, file FROM {_OUTSIDE} ORDER BY o.rowid"
        for instance, name, profit, file in self._select(query):
            own = found.setdefault(name, Added({}, []))
            own.profits.setdefault(instance, []).append(profit)
            if file and file not in own.files:
                own.files.append(file)
        return found

    def finished(self) -> dict[str, dict[str, int]]:
        """The number of finished runs, by setting and then by instance, wherever some are planned."""
        found: dict[str, dict[str, int]] = {}
        count = "SELECT count(*) FROM runs WHERE cell = c.id"
        for name, instance, runs in self._select(f"SELECT s.name, i.name, ({count}) FROM {_CELLS} ORDER BY s.id, i.id"):
            found.setdefault(name, {})[instance] = runs
        return found

    def references(self) -> dict[str, Reference]:
        own = "FROM runs JOIN cells c ON c.id = cell WHERE c.instance = ?1"
        added = "FROM outside WHERE instance = ?1"
        query = f"SELECT min(profit), max(profit) FROM (SELECT profit {own} UNION ALL SELECT profit {added})"
        with reading(self.path) as database:
            rows = database.execute("SELECT id, name, reference, levels FROM instances ORDER BY id").fetchall()
            return {
                name: Reference(**json.loads(known)).after(
                    *database.execute(query, [key]).fetchone(), *json.loads(levels).values()
                )
                for key, name, known, levels in rows
            }

    def counts(self) -> tuple[int, int]:
        """Runs done, and runs planned."""
        return self._select("SELECT (SELECT count(*) FROM runs), coalesce(sum(runs), 0) FROM cells")[0]

    def outcomes(self) -> Outcomes:
        with reading(self.path) as database:
            profits: dict[str, dict[str, list[Any]]] = {}
            references, levels = {}, {}
            for name, reference, own in database.execute("SELECT name, reference, levels FROM instances ORDER BY id"):
                profits[name], references[name] = defaultdict(list), Reference(**json.loads(reference))
                levels[name] = json.loads(own)
            settings = database.execute("SELECT name, json FROM settings ORDER BY id")
            schedules = {name: Setting.from_dict(json.loads(values)).method.name for name, values in settings}
            for cell, instance, setting in database.execute(f"SELECT c.id, i.name, s.name FROM {_CELLS}").fetchall():
                found = database.execute("SELECT profit FROM runs WHERE cell = ? ORDER BY run", [cell])
                profits[instance][setting] = [profit for (profit,) in found]
            query = f"SELECT i.name, o.name, profit FROM {_OUTSIDE} ORDER BY o.rowid"
            for instance, name, profit in database.execute(query):
                profits[instance][name].append(profit)
                schedules.setdefault(name, "")
            return Outcomes.from_profits(profits, references, schedules, levels)

    def traces(self, instance: str, settings: list[str] | None = None, most: int = -1) -> dict[str, Traces]:
        """By setting, for those with runs; of each, at most the first `most` runs."""
        found = {}
        with reading(self.path) as database:
            query = f"SELECT c.id, s.name, particles, iterations FROM {_CELLS} WHERE i.name = ? ORDER BY s.id"
            for cell, name, *shape in database.execute(query, [instance]).fetchall():
                if settings is None or name in settings:
                    query = "SELECT trace, evaluations FROM runs JOIN traces USING (id) WHERE cell = ? ORDER BY run"
                    if runs := database.execute(f"{query} LIMIT ?", [cell, most]).fetchall():
                        found[name] = _traces(runs, *shape)
        return found

    def efforts(self) -> dict[str, dict[str, Effort]]:
        """By instance and setting, for the settings that stop at a value."""
        found: dict[str, dict[str, Effort]] = defaultdict(dict)
        query = f"SELECT c.id, i.name, s.name, s.json, reference FROM {_CELLS} ORDER BY i.id, s.id"
        with reading(self.path) as database:
            for cell, instance, name, setting, reference in database.execute(query).fetchall():
                if (stop_at := json.loads(setting).get("stop_at")) is not None:
                    own = database.execute("SELECT profit, evaluations FROM runs WHERE cell = ?", [cell]).fetchall()
                    if own:
                        values, spent = zip(*own, strict=True)
                        minimise = Reference(**json.loads(reference)).minimise
                        found[instance][name] = Effort.of(values, spent, stop_at, minimise)
        return dict(found)

    def selections(self, instance: Problem, setting: str) -> list[list[int]]:
        query = f"SELECT selection FROM {_CELLS} JOIN runs r ON r.cell = c.id JOIN traces t ON t.id = r.id "
        with reading(self.path) as database:
            rows = database.execute(query + "WHERE i.name = ? AND s.name = ? ORDER BY run", [instance.name, setting])
            return [
                np.unpackbits(np.frombuffer(bits, np.uint8), count=instance.items).tolist() if bits else []
                for (bits,) in rows
            ]

    def sizes(self) -> dict[str, int]:
        return dict(self._select("SELECT name, items FROM instances ORDER BY id"))

    def versions(self) -> list[dict[str, str]]:
        with reading(self.path) as database:
            return [json.loads(text) for (text,) in database.execute("SELECT json FROM versions ORDER BY rowid")]

    def contenders(self) -> dict[str, Contender]:
        contenders = {}
        with reading(self.path) as database:
            (instances,) = database.execute("SELECT count(*) FROM instances").fetchone()
            settings = database.execute("SELECT id, name, json, seed, engine FROM settings ORDER BY id").fetchall()
            for key, name, values, seed, engine in settings:
                cells = dict(database.execute(f"SELECT i.name, runs FROM {_CELLS} WHERE s.id = ? ORDER BY i.id", [key]))
                only = tuple(cells) if len(cells) < instances else None
                most = max(cells.values())
                fewer = tuple((instance, runs) for instance, runs in cells.items() if runs < most)
                setting = Setting.from_dict(json.loads(values))
                contenders[name] = Contender(name, setting, most, seed, engine, only, fewer)
        return contenders

    def instance(self, name: str) -> Problem:
        """An instance, from the study's own copy."""
        with reading(self.path) as database:
            if row := database.execute("SELECT data FROM instances WHERE name = ?", [name]).fetchone():
                return unpack_instance(row[0])
        raise unknown_name("instance", name, self.sizes())

    def plan(self) -> Plan:
        """A plan that resumes this study with no other file."""
        (baselines,) = self._select("SELECT min(levels != '{}' OR pending IS 'baselines') FROM instances")[0]
        return Plan([self.instance(name) for name in self.sizes()], self.contenders(), baselines=bool(baselines))

    def __repr__(self) -> str:
        return "Study({!r}, {:,} of {:,} runs)".format(self.path.name, *self.counts())


def _traces(rows: list[tuple[bytes, int | None]], particles: int, iterations: int) -> Traces:
    """A run that stopped early has kept other iterations, so it is read off at those of the longest run."""
    runs = [unpack_trace(trace) for trace, _ in rows]
    kept = max((run[1] for run in runs), key=lambda own: own[-1])
    diversity, inertia = (np.array([np.interp(kept, run[1], run[k], right=np.nan) for run in runs]) for k in (2, 3))
    spent = [evaluations or particles * iterations for _, evaluations in rows]
    return Traces(particles, iterations, kept, [run[0] for run in runs], diversity, inertia, spent)
