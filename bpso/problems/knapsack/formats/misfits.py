"""Says what is in a file of bare numbers that fits no layout."""

from bpso.problems.knapsack.formats.number_layouts import size_at
from bpso.problems.knapsack.formats.tokens import Tokens
from bpso.problems.knapsack.formats.trials import Trial
from bpso.problems.knapsack.instance import MAX_ITEMS, check_size
from bpso.support.errors import InputError
from bpso.support.text import counted

_NEEDS = "An instance needs a profit and a weight for each item, and a capacity"


class Unlabelled(InputError):
    """The lines look like a table, which can be read once the user says what its columns are."""


def misfit(tokens: Tokens, trials: list[Trial], forced: bool) -> InputError:
    """A layout is named only if the user chose it, or if the file follows it up to one place."""
    bands = tokens.bands
    if not forced and len(bands) == 1 and 1 in (bands[0].lines, bands[0].width):
        return InputError(
            f"The file is one list of {counted(len(tokens.values), 'number')}, and does not start with sizes that "
            f"agree with it. {_NEEDS}. Put the lists side by side in one table, under the titles profit and weight."
        )
    if not forced and (len(bands) == 1 or (len(bands) == 2 and bands[0].lines == bands[0].width == 1 < bands[1].lines)):
        return Unlabelled(f"{shape(tokens)} It has no header.{_as_sizes(tokens)}")
    trials = [trial for trial in trials if forced or trial.layout.is_standard]
    slipped = [trial for trial in trials if trial.slip() is not None]
    is_wide = len(bands) > 1 and bands[1].width > 4  # as the lines of a long list are
    cut_off = [t for t in trials if t.tidy_rows and (t.surplus < 0 or len(t.blocks) < t.announced)]
    cut_off = [t for t in cut_off if t.tidy_rows > 2 or (is_wide and "m" in t.layout.head and not t.has_other_shape())]
    too_large = [t for t in trials if t.tidy_head and t.first.items > MAX_ITEMS and not t.layout.counted]
    if near := slipped or cut_off or too_large or (trials if forced else []):
        return _against(max(near, key=lambda t: (t.tidy_head, t.tidy_rows, -abs(t.surplus))))
    if not size_at(tokens.values, 0) and forced:
        return InputError(f"{tokens.place(0)}: the file must start with its sizes, as whole numbers of 1 or more.")
    return InputError(
        f"{shape(tokens)} No layout agrees with that and with the sizes that it starts with. {_NEEDS}. "
        "Save it as a table with a header, or read its lines as items with --columns, --capacity and --row 1=skip."
    )


def shape(tokens: Tokens) -> str:
    parts = [
        f"{band.width:,} on line {band.first_line}"
        if band.lines == 1
        else f"{band.width:,} on each of the {band.lines:,} lines from {band.first_line} to {band.last_line}"
        for band in tokens.bands[:5]
    ]
    more = ", and so on" * (len(tokens.bands) > 5)
    return f"The file has {counted(len(tokens.values), 'number')}: {', '.join(parts)}{more}."


def _as_sizes(tokens: Tokens) -> str:
    band, n = tokens.bands[0], size_at(tokens.values, 0)
    if band.width != 2 or not n:
        return ""
    try:
        check_size(n, 1)
    except InputError as error:
        return f" If line {band.first_line} is meant as n and the capacity: {error}"
    return (
        f" If line {band.first_line} is meant as n and the capacity, it announces {counted(n, 'item')}, "
        f"but too {'few' if n >= band.lines else 'many'} follow: {band.lines - 1:,}."
    )


def _against(trial: Trial) -> InputError:
    tokens, block = trial.tokens, trial.blocks[-1]
    layout = f'Read as "{trial.layout.description}"'
    if len(trial.blocks) == 1:
        try:
            check_size(block.items, block.constraints)
        except InputError as error:
            return InputError(f"{tokens.place(block.head)}: {error} ({layout}.)")
    if trial.surplus >= 0 and len(trial.blocks) < trial.announced:
        return InputError(
            f"{tokens.place(block.end)}: too few instances. {layout}, the file announces {trial.announced:,}, "
            f"but only {len(trial.blocks):,} can be read. Is it cut off, or is a number missing above?"
        )
    if trial.surplus == 0:
        return InputError(f"{tokens.place(block.end - 2)}: the last row does not end as the others do. ({layout}.)")
    at_end = trial.surplus < 0 and (trial.tidy_rows > 0 or trial.slip() is None)
    slip = None if at_end else trial.slip()
    which = f" (instance {len(trial.blocks)} of {trial.announced})" if trial.announced > 1 else ""
    return InputError(
        f"{tokens.place(block.end if slip is None else slip)}: too {'many' if trial.surplus > 0 else 'few'} numbers. "
        f"{layout}, with n = {block.items:,} and m = {block.constraints:,}{which}, "
        f"{block.end - block.head:,} are needed, but there are {trial.count - block.head:,}."
        + " Is the file cut off?"
        * at_end
    )
