"""Files of bare numbers. A layout is taken only if the count, the shape of the lines and the words agree with it."""

import re
from functools import partial

from bpso.problems.knapsack.formats import words
from bpso.problems.knapsack.formats.draft import Cell, Column, Draft, ends_of
from bpso.problems.knapsack.formats.misfits import misfit, shape
from bpso.problems.knapsack.formats.number_layouts import Block, blocks_of, layouts, lists_of
from bpso.problems.knapsack.formats.reading import Answers, check_instances
from bpso.problems.knapsack.formats.tokens import Tokens, tokenise
from bpso.problems.knapsack.formats.trials import Trial
from bpso.problems.knapsack.instance import check_size
from bpso.support.errors import InputError, Question

_PROBLEM = re.compile(r"^[ \t]*problem[ \t]+([^\s,;]+?)(?:\.dat)?[ \t,;]*$", re.IGNORECASE | re.MULTILINE)
_NO_PART = words.OPTIMUM | words.ALSO_CAPACITY | words.TOTAL | {"best", "max", "maximum"}  # "the optimal value"


def number_drafts(text: str, name: str, answers: Answers) -> list[Draft]:
    headings = list(_PROBLEM.finditer(text))
    if not headings:
        return _drafts(tokenise(text, 1, answers.decimal), name, answers)
    check_instances(len(headings))
    drafts, line, seen = [], 1, 0
    for heading, end in zip(headings, [*(match.start() for match in headings[1:]), len(text)], strict=True):
        line, seen = line + text.count("\n", seen, heading.end()), heading.end()
        try:
            tokens = tokenise(text[heading.end() : end], line, answers.decimal)
            drafts += _drafts(tokens, heading[1].lower(), answers, usual="orlib-mn")
        except Question:
            raise
        except InputError as error:
            raise InputError(f"Problem {heading[1]}, from line {line}: {error}") from None
    if len(drafts) > 1 and drafts[-1].optimum is None and all(other.optimum for other in drafts[:-1]):
        raise InputError(f"Problem {headings[-1][1]}, from line {line}, lacks its optimum. Is the file cut off?")
    return drafts


def _drafts(tokens: Tokens, name: str, answers: Answers, usual: str | None = None) -> list[Draft]:
    wanted = [layout for layout in layouts(tokens.usual_width) if answers.format in (None, layout.format)]
    trials = [Trial(layout, blocks, tokens) for layout in wanted if (blocks := blocks_of(layout, tokens.values))]
    fitting = [trial for trial in trials if trial.fits]
    known = next((trial for trial in fitting if trial.layout.is_standard and trial.is_published()), None)
    trial = known or _choose(tokens, trials, fitting, answers, usual)
    check_instances(len(trial.blocks))
    names = [name] if len(trial.blocks) == 1 else [f"{name}-{k}" for k in range(1, len(trial.blocks) + 1)]
    drafts = [_draft(trial, block, own) for block, own in zip(trial.blocks, names, strict=True)]
    if not known and not trial.tidy_rows:
        drafts[0].notes.append("The lines do not end where the layout's rows do, so only the count speaks for it.")
    if not known:
        _look_for_doubt(drafts[0], trial, answers)
    return drafts


def _choose(tokens: Tokens, trials: list[Trial], fitting: list[Trial], answers: Answers, usual: str | None) -> Trial:
    standard = [t for t in fitting if t.layout.is_standard]
    standard = [t for t in standard if answers.format or t.layout.width != 3 or t.unwrapped or t.has_ids]
    # The other layouts have only their shape to show for them.
    near = [trial for trial in fitting if not trial.layout.is_standard and trial.first.items > 1]
    may_wrap = answers.format or (len(tokens.bands) > 1 and not _slipped(trials))
    near = [t for t in near if t.unwrapped] or [t for t in near if may_wrap and t.wrapped_alike]
    near = [trial for trial in near if trial.optimum_is_possible()] or near
    if answers.format:
        chosen = [t for t in standard if t.tidy_rows] or near or ([] if _slipped(trials) else standard)
    elif exact := [trial for trial in standard if trial.unwrapped]:
        chosen = exact + _better_optimum(exact, near)
    elif tidy := [trial for trial in standard if trial.tidy_rows]:
        rivals = [trial for trial in near if trial.unwrapped] or _better_optimum(tidy, near)
        chosen = rivals if rivals and answers.columns else tidy + rivals
    elif near:
        flowed = [t for t in standard if t.tidy_head and t.is_filled and t.first.constraints > 1]
        chosen = near + (flowed if near[0].unwrapped else [trial for trial in standard if trial.tidy_head])
    else:
        standard = [trial for trial in standard if trial.optimum_is_possible()] or standard
        chosen = [] if _slipped(trials) else [trial for trial in standard if trial.tidy_head] or standard
    if not chosen:
        raise misfit(tokens, trials, answers.format is not None)
    if all(trial.layout.is_standard for trial in chosen):
        chosen = [trial for trial in chosen if trial.layout.format == usual] or chosen
        chosen = [trial for trial in chosen if trial.optimum_is_possible()] or chosen
    formats = {trial.layout.format: trial for trial in reversed(chosen)}
    if len(formats) > 1:
        raise _which(tokens, [*formats.values()][::-1], "That fits more than one layout. Which is it?")
    if len(chosen) > 1 and chosen[0].layout.is_standard:
        raise InputError("The first number may or may not count the instances. Put each part on a line of its own.")
    if chosen[0].layout.is_standard and not answers.format and chosen[0].has_other_shape():
        raise _which(tokens, chosen, "The count fits a layout, but these lines do not. Is it that layout all the same?")
    return chosen[0]


def _slipped(trials: list[Trial]) -> bool:
    """With a number lost, a file can fit another layout by chance. Its line ends give that away."""
    return any(trial.layout.is_standard and trial.slip() is not None for trial in trials)


def _better_optimum(standard: list[Trial], near: list[Trial]) -> list[Trial]:
    """Layouts in which the stated optimum is possible, if it is not in a standard one."""
    place = standard[0].first.parts.get("optimum")
    if any(trial.optimum_is_possible() for trial in standard):
        return []
    rivals = [t for t in near if t.first.parts.get("optimum") == place and t.optimum_is_possible()]
    return rivals if standard[0].first.items > 1 and place and place[0] >= standard[0].first.body else []


def _which(tokens: Tokens, trials: list[Trial], question: str) -> Question:
    choices = {
        t.layout.format: f"{t.layout.description} (n = {t.first.items}, m = {t.first.constraints})" for t in trials
    }
    options = "; ".join(f"--format {key} for {text}" for key, text in choices.items())
    advice = f"Answer with {options} (format= in Python), or save the numbers as a table with a header."
    return Question(f"{shape(tokens)} {question}", advice, "format", choices)


def _draft(trial: Trial, block: Block, name: str) -> Draft:
    check_size(block.items, block.constraints)
    tokens, layout, lists = trial.tokens, trial.layout, lists_of(block, trial.layout)

    def cells(part: str) -> list[Cell]:
        return [Cell(tokens.values[k], tokens.place(k)) for k in block.parts.get(part, ())]

    columns = [
        Column(f"{'column' if layout.width else 'list'} {k}", trial.take(places), role, partial(_place, tokens, places))
        for k, (role, places) in enumerate(lists, 1)
    ]
    optimum = next((cell for cell in cells("optimum") if cell.value), None)  # 0 means unknown
    selection = trial.take(block.parts["selection"]) if "selection" in block.parts else None
    draft = Draft(name, layout.description, columns, cells("capacities"), optimum, selection, [*tokens.notes], False)
    if block.constraints > 1 and not layout.width:
        for column in draft.having("weight"):
            column.capacity = draft.capacities.pop(0)
    if layout.width:
        shown = ends_of(range(block.items))
        draft.own_rows = [(str(tokens.lines[lists[0][1][k]]), [column.cells[k] for column in columns]) for k in shown]
    return draft


def _place(tokens: Tokens, places: range, k: int) -> str:
    return tokens.place(places[k])


def _look_for_doubt(draft: Draft, trial: Trial, answers: Answers) -> None:
    """The count and the shape leave open which column is which. The file's own ids and words may speak against it."""
    layout, columns, bands = trial.layout, draft.columns, trial.tokens.bands
    if layout.width and len(bands) == 1 and len(answers.capacities) and not answers.format:
        line = bands[0].first_line
        question = f"Line {line} reads as n and a capacity, but a capacity was given too. Is that line an item?"
        advice = f"Answer with --row {line}=item or --row {line}=skip (rows= in Python)."
        draft.faults.append(Question(question, advice, "rows", {str(line): f"Line {line}: it may hold the sizes."}))
    if answers.format and layout.is_standard:
        return
    if layout.is_standard:
        draft.other_answer = f"To read it as it is, answer with --format {layout.format}."
    if layout.width > 2:
        numbering = [column for column in columns if trial.first.items > 2 and words.counts_up(column.cells)]
        is_numbered = columns[0] in numbering or (not numbering and layout.is_standard and trial.has_ids)
        if columns[0].role != "skip" or not is_numbered or trial.first.constraints > 1:
            draft.doubt = f"{shape(trial.tokens)} Nothing says which column holds the profits."
            rest = [column for column in columns if column not in numbering[:1]]
            for column in columns:
                column.role = "profit" if column is rest[0] else "weight" if column in rest else "skip"
    draft.doubt = draft.doubt or _contrary_words(draft, trial.tokens)


def _contrary_words(draft: Draft, tokens: Tokens) -> str:
    """Titles and comments that name the profits and weights in another order. The roles then follow the words."""
    read = [column for column in draft.columns if column.role != "skip"]
    first = read[0].role
    mentions: list[tuple[int, str]] = []
    for line, found in tokens.labels():
        found = [word for word in found if word not in words.NUMBERING - words.SIZES] or found
        roles = [words.suggested_role(word) for word in found]
        names_sizes = bool(words.SIZES.intersection(found))
        if _NO_PART.intersection(found) or (names_sizes and len(set(roles) - {None}) < 2):
            continue
        if (
            len(found) == len(read) == 2
            and roles.count(None) == 1
            and draft.own_rows
            and line <= int(draft.own_rows[0][0])
        ):
            other = "weight" if "profit" in roles else "profit"  # a title for each column, and one of them unknown
            roles = [role or other for role in roles]
        if len(found) > 1 or len(found[0]) > 1 or not draft.own_rows:
            mentions += [(line, role) for role in roles if role]
    order = [role for _, role in mentions]
    if len(set(order)) < 2 or any(role != first for role in order[order.index(first) :]):
        return ""
    if len(read) == 2 or first == "profit":
        for column in read:
            column.role = "weight"
        read[-1 if first == "profit" else 0].role = "profit"
    return f"Line {mentions[0][0]} names the {order[0]} before the {first}, but the layout that fits has it after."
