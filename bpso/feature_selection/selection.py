"""The whole job: search on some rows, then judge on the others."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from bpso.algorithms.setting import Setting
from bpso.feature_selection.held_back import HeldBack, baseline_label, judge
from bpso.feature_selection.search import EVALUATIONS, RunRecord, Search, search_setting, subsets_to_try
from bpso.problems.features.problem import FeatureSelection
from bpso.support.text import counted

RUNS = 5


@dataclass(frozen=True, eq=False)
class Selection:
    """`cv_score` is the best of many and so biased upwards. `held_back` has the scores to trust."""

    problem: FeatureSelection
    setting: Setting
    wanted_runs: int
    features: list[str]
    cv_score: float
    cv_score_all_features: float
    held_back: HeldBack
    frequencies: dict[str, float]  # the share of the runs whose best subset has each feature
    scores_by_size: dict[int, float]
    runs: list[RunRecord]
    scored: int  # different subsets
    is_exhaustive: bool
    share_done: float

    @property
    def verdict(self) -> str:
        """What the held-back rows show, in a sentence or two."""
        held, count, total = self.held_back, len(self.features), len(self.problem.features)
        chosen = f"the {counted(count, 'chosen feature')}" if count > 1 else "the one chosen feature"
        versus = held.over_all_features
        if count == total:
            text = f"The search kept all {total} features, so the selection is no better than keeping everything."
        elif versus.is_clear:
            side = "better" if versus.value > 0 else "worse"
            text = f"On the held-back rows the score is clearly {side} with {chosen} than with all {total}."
            text += " The selection is no better than keeping everything." * (versus.value < 0)
        else:
            side = "higher than" if versus.value > 0 else "lower than" if versus.value else "the same as"
            doubt = ", but that may be chance" if versus.value else ""
            text = (
                "As far as the held-back rows can tell, the selection is no better than keeping everything, only "
                f"smaller: the score with {chosen} is {side} with all {total}{doubt}."
            )
        if held.over_baseline.value <= 0 or not held.over_baseline.is_clear:
            guess = baseline_label(self.problem).replace("Always", "always guessing")
            text += f" It is not clearly better than {guess}, so do not rely on these features."
        return text

    def reduced(self) -> pd.DataFrame:
        """Every row of the table, with the chosen features and the target."""
        return self.problem.data.frame[[*self.features, self.problem.target]]

    def to_dict(self) -> dict[str, Any]:
        """What `bpso select --json` prints."""
        problem, held = self.problem, self.held_back
        scores = {"": held.chosen, "_all_features": held.all_features, "_baseline": held.baseline}
        return {
            "features": self.features,
            "cv_score": self.cv_score,
            **{f"test_score{key}": score.value for key, score in scores.items()},
            **{f"test_interval{key}": [score.low, score.high] for key, score in scores.items()},
            "cv_score_all_features": None if np.isnan(self.cv_score_all_features) else self.cv_score_all_features,
            "gain_over_all_features": asdict(held.over_all_features),
            "gain_over_baseline": asdict(held.over_baseline),
            "verdict": self.verdict,
            "frequencies": self.frequencies,
            "scores_by_size": {str(size): score for size, score in self.scores_by_size.items()},
            "problem": {"name": problem.name, **problem.choices},
            "rows": {"searched": len(problem.cases.searched), "held_back": len(problem.cases.held_back)},
            "setting": self.setting.to_dict(),
            "runs": len(self.runs),
            "exhaustive": self.is_exhaustive,
            "subsets_scored": self.scored,
            "notes": problem.notes,
        }


def select_features(
    problem: FeatureSelection,
    schedule: Any = None,
    *,
    evaluations: int = EVALUATIONS,
    runs: int = RUNS,
    n_jobs: int | None = None,
    **parameters: Any,
) -> Selection:
    """Search and judge. `schedule` and `parameters` are as in `bpso.solve`, and the seed is the problem's."""
    search = start_search(problem, search_setting(schedule, evaluations, **parameters), runs, n_jobs)
    search.run()
    return conclude(problem, search)


def start_search(problem: FeatureSelection, setting: Setting, runs: int, n_jobs: int | None = None) -> Search:
    return Search(problem.subsets, problem.cases.cross_validation(n_jobs), setting, runs, problem.seed)


def conclude(problem: FeatureSelection, search: Search) -> Selection:
    """Also of a search that was cut short."""
    chosen, score = search.best()
    features = [name for name, is_chosen in zip(problem.features, chosen, strict=True) if is_chosen]
    return Selection(
        problem=problem,
        setting=search.setting,
        wanted_runs=search.wanted_runs,
        features=features,
        cv_score=score,
        cv_score_all_features=float(search.folds.scores(np.ones((1, len(chosen)), bool), shortcut=False)[0]),
        held_back=judge(problem, features),
        frequencies=dict(zip(problem.features, search.frequencies().tolist(), strict=True)),
        scores_by_size=dict(sorted(search.best_by_size.items())),
        runs=[run for run in search.runs if run.improvements],
        scored=len(search.folds.known),
        is_exhaustive=search.is_exhaustive,
        share_done=search.share,
    )


def estimated_seconds(problem: FeatureSelection, evaluations: int, runs: int) -> float:
    """On one core. Subsets that come up again take no time, so the search is often quicker."""
    return problem.seconds_per_evaluation() * subsets_to_try(problem.subsets, evaluations * runs)
