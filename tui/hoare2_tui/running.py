"""`hoare2 run` and `hoare2 test`."""

from __future__ import annotations

import json
import shutil
import sys
import textwrap
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from threading import Event, Timer
from typing import TYPE_CHECKING

from hoare2.elaborate.program import Program
from hoare2.logic.declarations import CHECKED
from hoare2.logic.sorts import Sort
from hoare2.logic.terms import Declaration
from hoare2.readers import load
from hoare2.report import FORMAT
from hoare2.search.checker import Checker
from hoare2.semantics.display import show_draw, show_value
from hoare2.semantics.execution import SAMPLES, STEPS, Phrase, Result, execute, phrase, settings
from hoare2.semantics.readings import pattern, read
from hoare2.semantics.reals import approximately
from hoare2.semantics.values import Value
from hoare2.solvers import Cancelled
from hoare2.syntax.diagnostics import InputError, counted, harmless, suggestion
from hoare2.threads import deeply
from hoare2.verdicts.prover import Prover
from hoare2_tui import plots
from hoare2_tui.checking import prover_for

if TYPE_CHECKING:
    from hoare2.semantics.falsification import Finding, Start

_SECONDS_TO_CHECK, _MOST_STARTS = 2.0, 8
_MOST_SAMPLES = 1_000_000
_HISTOGRAMS, _EXAMPLES = 3, 3


def _screen() -> tuple[int, bool]:
    """The width, and whether block characters can be written."""
    return shutil.get_terminal_size().columns, (sys.stdout.encoding or "").lower().startswith("utf")


def run(options: Namespace) -> int:
    return deeply(lambda: _run(options))


def _run(options: Namespace) -> int:
    program = load(options.file, options.search_path)
    expression, given = phrase(program, options.expression), settings(program, options.param)
    seed, samples, steps = options.seed, options.samples or SAMPLES, options.steps or STEPS
    if samples > _MOST_SAMPLES:
        raise InputError(None, f"--samples is at most {_MOST_SAMPLES:,}")
    result = execute(expression, given, exact=options.exact, samples=samples, seed=seed, steps=steps)
    if options.json:
        print(json.dumps({"format": FORMAT, "kind": result.kind, **_result_json(result, seed)}))
    else:
        print("\n".join(_result_lines(result, seed, *_screen())))
        if result.estimated:
            print(f"An expectation was estimated from {counted(samples, 'sample')}, with seed {seed}.")
            print("That takes it to be finite; one that is not is 0.")
    return int(result.kind in ("stopped", "diverges"))


def _result_json(result: Result, seed: int) -> dict[str, object]:
    kind, content, estimated = result
    if kind == "value":
        return {"value": show_draw(content) if estimated else show_value(content), "estimated": estimated}
    if kind == "samples":
        return {"seed": seed, "samples": list(map(show_draw, content))}
    if kind == "distribution":
        outcomes = plots.in_order(list(content))
        return {"outcomes": [{"value": show_value(v), "probability": show_value(content[v])} for v in outcomes]}
    return {"reason": content} if content else {}


def _result_lines(result: Result, seed: int, width: int, unicode: bool) -> Iterator[str]:
    kind, content, estimated = result
    if kind == "value":
        yield show_draw(content) if estimated else show_value(content)
    elif kind == "distribution":
        rows = [(show_value(v), float(content[v]), show_value(content[v])) for v in plots.in_order(list(content))]
        yield from plots.bars(rows, width, unicode)
    elif kind == "samples":
        yield f"{counted(len(content), 'sample')}, with seed {seed}"
        yield from _sample_lines(content, width, unicode)
    elif kind == "diverges":
        yield "It never finishes: a call needs its own result."
    else:
        advice = "; it may never finish, or need a higher --steps" if "steps" in content else ""
        yield f"Stopped without a result: {content}{advice}."


def _sample_lines(draws: list[Value], width: int, unicode: bool) -> Iterator[str]:
    """A bar for each value if they are few; otherwise a histogram for each of the first numbers in them."""
    counts, readings = Counter(draws), list(map(read, draws))
    if len(draws) <= _EXAMPLES:
        yield from map(show_draw, draws)
        return
    shapes = Counter(reading.shape for reading in readings)
    examples = {reading.shape: draw for reading, draw in zip(readings, draws, strict=True)}
    places = [
        (shape, place) for shape, _ in shapes.most_common() for place in range(len(read(examples[shape]).numbers))
    ]
    if len(counts) <= plots.ROWS or not places:
        yield from plots.histogram({value: hits / len(draws) for value, hits in counts.items()}, width, unicode)
        return
    if readings[0].shape:
        yield from (f"  such as {show_draw(draw)}" for draw in draws[:_EXAMPLES])
    for shape, place in places[:_HISTOGRAMS]:
        if shape:
            yield from ("", f"x_{place + 1} in {show_value(pattern(examples[shape]))}")
        seen = Counter(round(approximately(each.numbers[place]), 9) for each in readings if each.shape == shape)
        yield from plots.histogram({x: hits / len(draws) for x, hits in seen.items()}, width, unicode)


def test(options: Namespace) -> int:
    return deeply(lambda: _test(options))


def _test(options: Namespace) -> int:
    from hoare2.semantics.falsification import falsify  # NumPy is slow to load, and `run` does without it

    program = load(options.file, options.search_path)
    declaration, given = _declaration(program, options.name), settings(program, options.param)
    with closing(prover_for(options)) as prover:
        scope = [other for other in program.everything if other.visible_in(declaration)]
        starts = partial(_counterexamples, program, declaration, options)
        finding = falsify(declaration, options.seed, given=given, attempt=prover.attempt, scope=scope, starts=starts)
    print(json.dumps(_finding_json(finding)) if options.json else "\n".join(report(finding, *_screen())))
    return int(finding.refuted)


def _counterexamples(program: Program, declaration: Declaration, options: Namespace) -> Sequence[Start]:
    """Those that `check` finds in a moment. They may meet a narrow refinement, or hit a rare branch."""
    prover = Prover(options.solver, min(options.timeout, _SECONDS_TO_CHECK / 2), options.jobs)
    checker, cancel = Checker(program, prover), Event()
    timer = Timer(_SECONDS_TO_CHECK, cancel.set)
    timer.start()
    try:
        with suppress(Cancelled), closing(prover):
            checker.check(declaration, cancel)
    finally:
        timer.cancel()

    def start(values: dict[str, str], name: str, sort: Sort) -> tuple[Phrase, Phrase] | None:
        one, two = (values.get(f"{name}<{side}>", values.get(name)) for side in (1, 2))
        with suppress(InputError):
            return (phrase(program, one, sort), phrase(program, two, sort)) if one and two else None
        return None

    proof = checker.derivations.get(declaration)
    found = [attempt.counterexample for _, node in (proof.walk() if proof else ()) for attempt in node.attempts]
    return [partial(start, each.values) for each in found if each][:_MOST_STARTS]


def _declaration(program: Program, name: str) -> Declaration:
    found = program.lookup(name)
    if found is None:
        names = [each.name for each in program.declarations if each.kind in CHECKED]
        advice = suggestion(name, names) or (f"; it has {', '.join(names[:10])}" if names else "")
        raise InputError(None, f"there is no declaration `{name}`{advice}", program.source.path)
    if found.kind not in CHECKED and not (found.prelude and found.kind == "val"):
        raise InputError(found.span, f"the {found.kind} {name} is assumed; test a `let`, `relate`, `def` or `lemma`")
    return found


def _finding_json(finding: Finding) -> dict[str, object]:
    values = {}
    for name, *both in finding.inputs if finding.sentences else ():
        left, right = map(show_value, both)
        values.update({name: left} if left == right else {f"{name}<1>": left, f"{name}<2>": right})
    return {
        "format": FORMAT,
        "name": finding.declaration.name,
        "refuted": finding.refuted,
        "values": values,
        "explanation": _explanation(finding),
        "trials": {"exact": finding.exact, "sampled": finding.sampled, "undecided": finding.undecided},
    }


def report(finding: Finding, width: int = 80, unicode: bool = True) -> list[str]:
    """The verdict, the inputs run beside run, the event, and the two distributions over each other."""
    name = finding.declaration.name

    def wrapped(*sentences: str) -> list[str]:
        return [line for text in sentences for line in textwrap.wrap(harmless(text), width, break_on_hyphens=False)]

    if finding.refuted:
        blocks = [wrapped(f"{name} does not have its type." if finding.declaration.body else f"{name} is false.")]
        blocks += [_inputs(finding, width), wrapped(*_explanation(finding))]
    elif finding.sentences:
        blocks = [wrapped(f"{name} is false if what is assumed before it can hold.")]
        blocks += [_inputs(finding, width), wrapped(*_explanation(finding))]
    else:
        blocks = [wrapped(f"Nothing was found against {name}. That is no proof.", *_effort(finding))]
        blocks += (
            [["The trial that came closest:", *_inputs(finding, width)]] if finding.chart and finding.inputs else []
        )
    if finding.chart:
        subject, left, right, event, ends = finding.chart
        plot = plots.overlay(left, right, width, unicode, event, ends)
        blocks.append([*wrapped(f"The distribution of {subject}:"), *plot])
    return [line for block in blocks if block for line in ("", *block)][1:]


def _explanation(finding: Finding) -> list[str]:
    granted = [f"This takes for granted that the value given for {name} has its type." for name in finding.granted]
    unmet = [] if finding.refuted else [f"This refutes nothing, as {finding.doubt}."]
    return [*finding.sentences, *granted, *unmet] if finding.sentences else []


def _effort(finding: Finding) -> Iterator[str]:
    if finding.exact or finding.sampled:
        yield f"Inputs tried: {finding.exact} exactly, and {finding.sampled} by sampling."
    elif not finding.undecided:
        yield f"Nothing was run: {finding.doubt}."
    if finding.undecided:
        yield f"Inputs on which running could not tell: {finding.undecided}. On the first, {finding.doubt}."


def _inputs(finding: Finding, width: int) -> list[str]:
    rows = [[harmless(text) for text in (name, show_value(one), show_value(two))] for name, one, two in finding.inputs]
    names = max((len(name) for name, _, _ in rows), default=0)
    column = max([len("run 1"), *(len(left) for _, left, right in rows if left != right)])
    beside = names + 6 + column + max((len(right) for _, left, right in rows if left != right), default=0) <= width
    names += 0 if beside else len("<1>")
    lines = [f"  {'':{names}}  {'run 1':{column}}  run 2"] if beside and any(a != b for _, a, b in rows) else []
    for name, left, right in rows:
        if left == right or beside:
            lines.append(f"  {name:{names}}  {left:{column}}  {right if left != right else ''}".rstrip())
        else:
            lines += [f"  {f'{name}<{run}>':{names}}  {value}" for run, value in ((1, left), (2, right))]
    return lines
