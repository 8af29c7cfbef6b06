"""Proves the optima and finds the baselines that a store lacks: side by side, and saved one by one."""

import json
import sqlite3
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import nullcontext

from bpso.problems.contract import Problem
from bpso.problems.reference import Proof
from bpso.solving.solver import Turn
from bpso.studies.plan import Plan
from bpso.support.children import called_off_by

PROOF_SECONDS = 30


def prepare_instances(
    database: sqlite3.Connection, plan: Plan, workers: int, report: Callable[[int, int], object], turn: Turn
) -> None:
    """`report` gets how many are done, and of how many. If it raises, the proofs under way are ended."""
    pending = dict(database.execute("SELECT name, pending FROM instances WHERE pending IS NOT NULL"))
    instances, called_off = [one for one in plan.instances if one.name in pending], threading.Event()

    def prove(instance: Problem) -> Proof | None:
        with turn() if instance.can_prove else nullcontext(), called_off_by(called_off):
            return None if called_off.is_set() else instance.prove(PROOF_SECONDS)

    pool = ThreadPoolExecutor(workers)
    try:
        left = {pool.submit(prove, instance): instance for instance in instances}
        while left:
            report(len(instances) - len(left), len(instances))
            for future in wait(left, 0.25, FIRST_COMPLETED).done:
                instance = left.pop(future)
                _save(database, instance, future.result(), pending[instance.name] == "baselines")
    finally:
        called_off.set()
        pool.shutdown(wait=False, cancel_futures=True)  # a thread may still be in a server's queue


def _save(database: sqlite3.Connection, instance: Problem, proof: Proof | None, with_baselines: bool) -> None:
    levels = instance.baselines(proof) if with_baselines else {}
    with database:
        database.execute(
            "UPDATE instances SET levels = ?, pending = NULL WHERE name = ?", [json.dumps(levels), instance.name]
        )
        # Runs keep the reference that they were first measured against.
        database.execute(
            "UPDATE instances SET reference = ? WHERE name = ? AND NOT EXISTS "
            "(SELECT 1 FROM runs JOIN cells c ON c.id = cell WHERE c.instance = instances.id)",
            [json.dumps(instance.reference(proof).to_dict()), instance.name],
        )
