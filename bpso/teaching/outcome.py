"""What happened in a lesson's race, from the race's own numbers."""

import numpy as np

from bpso.analysis.significance import standing
from bpso.solving.race import Race
from bpso.teaching.lesson import Lesson


def what_happened(lesson: Lesson, race: Race, prediction: str | None) -> list[str]:
    """How the prediction fared, then the figures that decide it, then the other measure."""
    (samples,) = race.outcomes.samples.values()
    measured = {
        "gap": {name: sample.gaps for name, sample in samples.items()},
        "diversity": {name: np.array([run.diversity[-1] for run in own.runs]) for name, own in race.results.items()},
    }
    end, measure = lesson.answer.split()
    reference = race.reference
    gap = f"The gap (how far a run's best {reference.noun} fell short of the {reference.label.lower()})"
    figures = {
        "gap": _means(gap, measured["gap"], "{:.2f}" + "%" * (reference.value != 0)),
        "diversity": _means(
            f"The diversity at the end (in how many of the {race.plan.instance.items:,} bits two particles differ)",
            measured["diversity"],
            "{:.1f}",
        ),
    }
    losses = {name: values if end == "lowest" else -values for name, values in measured[measure].items()}
    return [_judged(losses, lesson.answer, prediction), figures.pop(measure), *figures.values()]


def _means(label: str, values: dict[str, np.ndarray], form: str) -> str:
    parts = [f"{form.format(own.mean())} for {name}" for name, own in values.items()]
    return f"{label} was, on average, {', '.join(parts)}."


def _judged(losses: dict[str, np.ndarray], answer: str, prediction: str | None) -> str:
    """A lead that chance could explain proves no prediction wrong, and none right."""
    found = standing(losses)
    if found.not_beaten:
        level = [found.best, *found.not_beaten]
        said = f"These runs cannot tell {' and '.join(level)} apart for the {answer}."
        fared = "which is among the leaders" if prediction in level else "but the race says otherwise"
    else:
        said = f"{found.best} had the {answer}."
        fared = "and you were right" if prediction == found.best else "but the race says otherwise"
    return f"You predicted {prediction}, {fared}. {said}" if prediction in losses else said
