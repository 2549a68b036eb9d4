"""Narrows the rules of an infeasible problem down to a set from which none can be dropped."""

from collections.abc import Callable

from hybridray.problems.core.problem import Problem

# Whether a solution keeps only these rules, given by their places. None if that is not known.
Feasibility = Callable[[list[int]], bool | None]
MOST_NAMED = 40


def irreducible(count: int, is_feasible: Feasibility) -> tuple[list[int], bool]:
    """The rules that clash, and whether each was shown to be needed.

    It drops runs of rules for as long as the rest stay infeasible, and halves a run that it cannot.
    """
    kept, runs, is_sure = set(range(count)), [range(count)], True
    while runs:
        run = runs.pop()
        verdict = is_feasible(sorted(kept.difference(run)))
        if verdict is False:
            kept.difference_update(run)
        elif len(run) > 1:
            runs += [run[: len(run) // 2], run[len(run) // 2 :]]
        else:
            is_sure &= bool(verdict)
    return sorted(kept), is_sure


def explanation(problem: Problem, is_feasible: Feasibility) -> str | None:
    if not (rules := problem.rule_texts()):
        return problem.conflict()
    kept, is_sure = irreducible(len(rules), is_feasible)
    texts = [rules[place] for place in kept[: None if is_sure else MOST_NAMED]]
    texts += [f"and {len(kept) - len(texts):,} more"] * (len(texts) < len(kept))
    head = "these rules cannot all be kept" if len(kept) > 1 else "this rule cannot be kept"
    doubt = "" if is_sure else ". Time ran out, so this list may be larger than needed"
    remark = problem.with_rules(kept).conflict() if is_sure else None
    return f"{head}: {'; '.join(texts)}{doubt}" + (f" ({remark})" if remark else "")
