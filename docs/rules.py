"""Prints docs/rules.md from the kernel's figures: `python docs/rules.py > docs/rules.md`."""

from hoare2.kernel.rule import RULES, Rule

INTRODUCTION = """\
# The rules

<!-- Printed by docs/rules.py from the kernel's docstrings. -->

| goal | meaning |
| --- | --- |
| `G ⊢ e1 ~ e2 :: T` | in the context `G`, the type `T` relates the program of run 1 to that of run 2 |
| `G ⊢ T ≤ U` | two values that `T` relates are related by `U` |
| `G ⊨ φ` | an obligation: a solver must show that the assertion follows from `G` |

`J` stands for any goal, and `⟦T⟧` for a type read as an assertion. A premise that holds by
reflexivity, or that asks only for a simple type, is left out of a derivation.

Let, BindM, BindC, Sub and Sub-Trans take a type. Search supplies one for the first three, and
`apply BindM M[eps] (same real)` gives your own. Either way it is checked. Retype takes a function and
a type, Shift its cases, and the Tail rules a chance.

`M[ε, δ]` in a figure stands for a grade of any kind, with these exceptions. Ways and Sub-Concentrate
need one that goes both ways. The Tail rules and Enumerate refuse `zcdp`, and Sub-Approximate leads out
of it. `oneway` in Pointwise stands for `otherway` too.

[grades.md](grades.md) has the meaning of each grade and the argument for each rule on `M`.
[induction.md](induction.md) has those for Retype, Mirror, ARec, Induction and Lemma.

Search takes Case when its side condition is proved, and ACase otherwise. A conditional that is not
in tail position stays a term, or gets a joined type in `M`, so the rest of the program is checked
once. Only the last two conditional draws of a sequence are followed branch by branch.
"""
GROUPS = {
    "synchronous": "Synchronous rules",
    "asynchronous": "Asynchronous rules",
    "coupling": "Couplings",
    "reduction": "Reduction",
    "subtyping": "Subtyping",
    "logic": "Into the logic",
    "hint": "Hints",
}


def section(rule: Rule) -> str:
    summary, premises, conclusion = rule.figure
    bar = "─" * max(map(len, (*premises, conclusion)))
    return "\n".join((f"### {rule.name}", "", summary, "", "```", *premises, bar, conclusion, "```", ""))


def page() -> str:
    parts = {group: [f"## {title}\n"] for group, title in GROUPS.items()}
    for rule in sorted(RULES.values(), key=lambda rule: rule.name):
        parts[rule.group].append(section(rule))
    return "\n".join([INTRODUCTION, *(part for group in parts.values() for part in group)])


if __name__ == "__main__":
    print(page(), end="")
