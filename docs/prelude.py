"""Prints docs/prelude.md from prelude.h2: `python docs/prelude.py > docs/prelude.md`."""

import re

from hoare2.elaborate.prelude import PATH
from hoare2.syntax.comments import with_comment
from hoare2.syntax.decoding import read_source
from hoare2.syntax.parser import parse_file
from hoare2.syntax.trees import Definition, TypeDefinition

INTRODUCTION = """\
# The prelude

<!-- Printed by docs/prelude.py from prelude.h2. -->

Every `.h2` file starts with these names, and may shadow them. A `val` is a primitive: its type is trusted, and a proof
that uses it says so under "rests on". All else is checked like your own code. Recursive bodies are left out here; they
are in [prelude.h2](../engine/hoare2/prelude.h2), and `show NAME` in the explorer prints one.

Built in besides are `abs`, `min`, `max`, `fst`, `snd`, the type `string`, and `extended = Finite real | Infinite`,
whose `Infinite` is also written `∞`.
"""
GROUPS = {
    "Types": "same option",
    "Mechanisms": "lap lap_int lap_acc gauss normal subsample expmech respond",
    "Other draws": "flip bernoulli repeat mapM",
    "Neighbouring inputs": "dist hamming adjacent neighbours differ_by_one",
    "Lists": "length sum append map nth filter count mem take drop fold_left fold_right zip rev insert sort",
    "Numbers": "clamp pow log exp sqrt",
    "Expectation": "integrable expect expect_scaled mean mean01",
    "Infinity": "inf finite xle xlt xmin xmax xadd xreal xmul xscale",
}


def entry(item: Definition | TypeDefinition) -> str:
    span = with_comment(item.span)
    if isinstance(item, Definition) and item.body and re.search(rf"\b{item.name.data}\b", item.body.span.text):
        return span._replace(end=span.source.text.rindex("=", span.start, item.body.span.start)).text.rstrip()
    return span.text


def page() -> str:
    """A name that is in no group is a KeyError."""
    titles = {name: title for title, names in GROUPS.items() for name in names.split()}
    entries: dict[str, list[str]] = {title: [] for title in (*GROUPS, "Lemmas")}
    for item in parse_file(read_source(PATH)):
        assert isinstance(item, Definition | TypeDefinition)
        lemma = isinstance(item, Definition) and item.kind == "lemma"
        text = entry(item)
        entries["Lemmas" if lemma else titles[item.name.data]].append(f"\n{text}\n" if "\n" in text else text)
    blocks = {title: "\n".join(texts).replace("\n\n\n", "\n\n").strip() for title, texts in entries.items()}
    return "\n".join([INTRODUCTION, *(f"## {title}\n\n```ocaml\n{block}\n```\n" for title, block in blocks.items())])


if __name__ == "__main__":
    print(page(), end="")
