"""The driver of any algorithm on any problem. It repairs, scores, counts, keeps the best and the traces, and stops."""

from collections.abc import Sequence

import numpy as np

from bpso.algorithms.diversity import diversity
from bpso.algorithms.setting import Setting
from bpso.problems.contract import Problem, checked_scores, lowest
from bpso.support.errors import InputError


class Driver:
    """A block of runs. Its clock counts evaluations, and every `particles` of them make an iteration of the traces."""

    block_bits = 260_000  # large enough to hide numpy's cost per call, small enough to stay in the cache
    bits_per_worker = 100_000  # below this, threads spend more on the interpreter lock than they gain

    def __init__(self, problem: Problem, setting: Setting, seeds: Sequence[int]) -> None:
        runs, (particles, iterations) = len(seeds), setting.shape
        self.problem, self.seeds, self.clock = problem, seeds, 0
        self._particles, self._budget, self._stop_at = particles, setting.budget, setting.stop_at
        self._repair = problem.repair if setting.constraints == "repair" else None
        self.search = setting.algorithm.start_runs(setting, problem.items, seeds)
        self.selections, self.spent = np.zeros((runs, problem.items), bool), np.zeros(runs, int)
        self.best, self.diversity = np.empty((runs, iterations)), np.empty((runs, iterations))
        weights = getattr(self.search, "inertia", None)
        self.inertia = weights.trace if weights else np.broadcast_to(np.nan, self.best.shape)
        self._running, self._all_running = np.ones(runs, bool), True
        self._answers: list[np.ndarray] = []  # the scores so far of what the search has asked
        self._answered = 0
        self._scored: list[tuple[np.ndarray, np.ndarray]] = []  # the selections and scores so far of this iteration
        self._take_question()

    @property
    def done(self) -> bool:
        return self.clock >= self._budget or not (self._all_running or self._running.any())

    def advance(self, start: int, stop: int) -> None:
        while self.clock < stop * self._particles and not self.done:
            bits = self.ask()
            self.tell(checked_scores(self.problem, self.problem.scores(bits), len(bits)))

    def ask(self) -> np.ndarray:
        """The rows to score next, of all runs that still go on. They end with the iteration and with the budget."""
        count = min(self._particles - self.clock % self._particles, self._budget - self.clock)
        self._asked = self.positions[:, self._answered : self._answered + count]
        bits = (self._asked if self._all_running else self._asked[self._running]).reshape(-1, self.problem.items)
        bits.flags.writeable = False  # a selection must earn the score that it is reported with
        return bits

    def tell(self, scores: np.ndarray) -> None:
        """The scores of what `ask` gave."""
        runs, count = self._asked.shape[:2]
        if not self.clock:
            self.best, self._best = np.empty_like(self.best, scores.dtype), np.full(runs, lowest(scores.dtype))
        elif scores.dtype != self._best.dtype:
            raise InputError(f"The scores of {self.problem.name} must be all whole numbers or all floats.")
        scores = self._of_all_runs(scores.reshape(-1, count))
        self.clock, self._answered = self.clock + count, self._answered + count
        self._answers.append(scores)
        self._scored.append((self._asked, scores))
        if self._stop_at is not None:
            self._stop_runs(scores, self._stop_at)
        if self.clock % self._particles == 0 or self.done:
            self._record()
            self._scored = []
        if self._answered == self.positions.shape[1]:
            self.search.tell(self.positions.copy(), _joined(self._answers).copy())
            self._take_question()

    def _take_question(self) -> None:
        bits = self.search.ask()
        self.positions = bits.astype(bool)  # a copy, which the search cannot change
        if self._repair:
            self.positions[:] = np.reshape(self._repair(self.positions.reshape(-1, bits.shape[2])), bits.shape)
        self._answers, self._answered = [], 0

    def _of_all_runs(self, scores: np.ndarray) -> np.ndarray:
        if self._all_running:
            return scores
        filled = np.full((len(self.seeds), scores.shape[1]), lowest(scores.dtype))
        filled[self._running] = scores
        return filled

    def _stop_runs(self, scores: np.ndarray, stop_at: float) -> None:
        values, feasible = self.problem.values(scores.max(axis=1))
        if (reached := feasible & (values <= stop_at if self.problem.minimise else values >= stop_at)).any():
            self._record()
            self._running &= ~reached
            self._all_running = False

    def _record(self) -> None:
        """Bring the best and the traces up to the clock. A run that has stopped keeps its own."""
        bits, scores = (_joined(parts) for parts in zip(*self._scored, strict=True))
        t, top, running = (self.clock - 1) // self._particles, scores.max(axis=1), self._running
        if (better := top > self._best).any():
            self.selections[better], self._best[better] = bits[better, scores[better].argmax(axis=1)], top[better]
        self.best[:, t] = self._best
        np.copyto(self.diversity[:, t], diversity(bits), where=running)
        self.spent[running] = self.clock


def _joined(parts: Sequence[np.ndarray]) -> np.ndarray:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
