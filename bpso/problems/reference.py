"""The profit that Δ% is measured against, and how far it can be trusted."""

from dataclasses import dataclass

from bpso.problems.gap import beats
from bpso.support.text import shown_number


@dataclass(frozen=True)
class Reference:
    value: float | None = None
    is_optimum: bool = False  # else it is only the best value known
    upper_bound: float | None = None
    refuted: float | None = None  # a stated optimum that turned out to be wrong

    def after(self, best_profit: float | None) -> "Reference":
        """The reference once some search has reached `best_profit`."""
        if best_profit is None or (self.value is not None and not beats(best_profit, self.value)):
            return self
        if self.is_optimum:
            return Reference(best_profit, refuted=self.value)
        return Reference(best_profit, best_profit == self.upper_bound, self.upper_bound, self.refuted)

    @property
    def gap_label(self) -> str:
        return "Δ%" if self.is_optimum else "Δ% to best known"

    @property
    def label(self) -> str:
        return "Optimum" if self.is_optimum else "Best known"

    def caveat(self) -> str:
        """Empty where Δ% is simply against an optimum."""
        value, parts = shown_number(self.value), []
        if self.refuted is not None:
            truth = "the optimum is" if self.is_optimum else "the best selection found gives"
            parts.append(
                f"The file is wrong: it states an optimum of {shown_number(self.refuted)}, but {truth} {value}."
            )
        if not self.is_optimum and self.value is not None:
            parts.append(f"Δ% is measured against the best known value, {value}, which is not proven optimal.")
            if self.upper_bound is not None:
                parts.append(f"The upper bound is {shown_number(self.upper_bound)}.")
        return " ".join(parts)
