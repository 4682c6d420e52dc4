"""What `write` would do: a declaration's steps as source text, kept only as far as the new text is proved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from difflib import unified_diff
from threading import Event
from typing import NamedTuple

from hoare2.elaborate.loader import Loader
from hoare2.kernel.derivation import Derivation, Path
from hoare2.logic.terms import Declaration
from hoare2.sessions.arguments import first_word, typed
from hoare2.sessions.placement import Proof, shortfall
from hoare2.sessions.recorded import Recorded
from hoare2.sessions.records import Step
from hoare2.syntax.decoding import decode, source_of
from hoare2.syntax.diagnostics import InputError, counted
from hoare2.workspace.annotating import Annotator, Form
from hoare2.workspace.proofs import Proofs
from hoare2.workspace.splicing import bytes_of, spliced


class Writing(NamedTuple):
    name: str
    before: bytes
    after: bytes
    written: tuple[Step, ...] = ()
    lemmas: int = 0
    """How many that search found are written."""

    dropped: tuple[Step, ...] = ()
    """The steps that leave the session: those written, and those that only served them."""

    kept: tuple[Step, ...] = ()
    alone: bool = False
    """Whether the new text is proved without the session."""

    @property
    def change(self) -> list[str]:
        old, new = (
            source_of("", decode(data)).written.removesuffix("\n").split("\n") for data in (self.before, self.after)
        )
        return list(unified_diff(old, new, n=2, lineterm=""))[2:]

    @property
    def account(self) -> Iterator[str]:
        yield from (f"`{step.text}` has no form in the source that does its job, and stays" for step in self.kept)
        if self.alone:
            yield f"{self.name} is proved without the session"

    @property
    def contents(self) -> str:
        parts = [counted(len(self.written), "step")] * bool(self.written)
        return " and ".join(parts + [counted(self.lemmas, "found lemma")] * bool(self.lemmas)) or "nothing"


class _Choice(NamedTuple):
    path: Path
    step: Step | None
    """None for a lemma that search found."""

    forms: list[Form]


_Chosen = list[tuple[_Choice, Form]]


class Writer:
    """It changes nothing, and may solve. Raises InputError."""

    def __init__(
        self, proofs: Proofs, declaration: Declaration, search_path: Sequence[str], cancel: Event | None
    ) -> None:
        recorded = self._recorded = proofs.recorded
        source = recorded.program.source
        if source.path.lower().endswith((".rlc", ".fz")):
            raise InputError(None, "only a .h2 file can hold hints; the session keeps those of this one")
        if declaration not in proofs.verdicts:
            raise InputError(None, f"{declaration.name} is not checked yet; `check` goes on where it was cancelled")
        self._declaration, self._proof = declaration, proofs.replayed[declaration]
        self._search_path, self._cancel, self._before = search_path, cancel, bytes_of(source)
        own, strays = recorded.steps_of(declaration, recorded.session.steps.values())
        self._steps = [*own, *(step for step in strays if step.id in self._proof.ids)]

    def writing(self, lemmas: bool) -> Writing:
        choices = list(self._choices(lemmas))
        proved = self._proof.derivation.status == "proved"
        baseline = (self._proof if proved or not choices else self._replayed([]) or self._proof).derivation
        chosen = [(choice, choice.forms[0]) for choice in choices]
        if choices and not self._as_good(chosen, baseline):
            chosen = []
            for group in self._by_step(choices):
                for rank in range(max(len(choice.forms) for choice in group)):
                    more = [(choice, choice.forms[min(rank, len(choice.forms) - 1)]) for choice in group]
                    if self._as_good([*chosen, *more], baseline):
                        chosen += more
                        break
        chosen = self._without_repeats(chosen, baseline)
        dropped = self._dropped(chosen)
        written = tuple(dict.fromkeys(choice.step for choice, _ in chosen if choice.step))
        kept = tuple(s for s in self._steps if s not in dropped and s.id in self._proof.ids and _chooses(s))
        last = self._replayed(chosen, unaided=True) if chosen and kept else None
        alone = bool(chosen) and (last.derivation if last else baseline).status == "proved"
        found = len({form for choice, form in chosen if not choice.step})
        return Writing(self._declaration.name, self._before, self._text(chosen), written, found, dropped, kept, alone)

    def _without_repeats(self, chosen: _Chosen, baseline: Derivation) -> _Chosen:
        """A hint that was given at several goals may need to be written only once."""
        for index, (choice, _) in enumerate(chosen):
            if choice.step and sum(bool(f and c.step and c.step.text == choice.step.text) for c, f in chosen) > 1:
                fewer = [*chosen[:index], (choice, ()), *chosen[index + 1 :]]
                chosen = fewer if self._as_good(fewer, baseline) else chosen
        return chosen

    def _choices(self, lemmas: bool) -> Iterator[_Choice]:
        proof = self._proof
        annotator = Annotator(self._recorded.program, self._declaration, proof.derivation)
        steps = [(p.path, p.step) for p in proof.placed if p.step.guides and p.step.id not in proof.blamed]
        for path, step in [*steps, *((path, None) for path in proof.found_lemmas() if lemmas)]:
            node = proof.derivation.at(path)
            doubtful = node.rule in ("Have", "Lemma") and any(p.status != "proved" for p in node.premises[:-1])
            argument = first_word(typed(step.argument))[1].text if step else ""
            if not doubtful and (forms := list(annotator.forms(path, argument))):
                yield _Choice(path, step, forms)

    @staticmethod
    def _by_step(choices: list[_Choice]) -> list[list[_Choice]]:
        """A step that stands at several goals is written at all of them or at none."""
        groups: dict[object, list[_Choice]] = {}
        for choice in choices:
            groups.setdefault(choice.step or choice.path, []).append(choice)
        return list(groups.values())

    def _text(self, chosen: _Chosen) -> bytes:
        def order(pair: tuple[_Choice, Form]) -> Path:
            """What the proof of a `have` needs comes before it."""
            path = pair[0].path
            return (*path, len(self._proof.derivation.at(path).premises) - 1)

        forms = dict.fromkeys(form for _, form in sorted(chosen, key=order))
        return spliced(self._before, (edit for form in forms for edit in form))

    def _dropped(self, chosen: _Chosen) -> tuple[Step, ...]:
        gone = list(dict.fromkeys(choice.step for choice, _ in chosen if choice.step))
        for step in gone:  # what they replaced would else come back
            gone += [other for other in self._steps if other.id in step.replaces and other not in gone]
        served = gone and not any(_chooses(s) and s.id in self._proof.ids for s in self._steps if s not in gone)
        idle = [step for step in self._steps if served and step not in gone and not _chooses(step)]
        replaced = {id_ for step in idle for id_ in step.replaces}
        return tuple(step for step in self._steps if step in gone or step in idle or step.id in replaced)

    def _replayed(self, chosen: _Chosen, unaided: bool = False) -> Proof | None:
        """The proof that `check` would make of the new text. None if the text is refused."""
        old = self._recorded
        try:
            source = source_of(old.program.source.path, decode(self._text(chosen)))
            new = Recorded(Loader(self._search_path).load_source(source), old.prover, old.session)
        except (InputError, UnicodeError):
            return None
        declaration, dropped = new.own[old.keys[self._declaration]], self._dropped(chosen)
        steps = [] if unaided else [step for step in self._steps if step not in dropped]
        return new.replay(declaration, steps, new.tactics(self._cancel)).with_search()

    def _as_good(self, chosen: _Chosen, baseline: Derivation) -> bool:
        proof = self._replayed(chosen)
        if proof is None or shortfall(proof.derivation) > shortfall(baseline):
            return False
        # A lemma that is written where it does not help is found again.
        written = sum(not choice.step for choice, _ in chosen)
        return not written or len(proof.found_lemmas()) <= len(self._proof.found_lemmas()) - written


def _chooses(step: Step) -> bool:
    return step.guides or step.action == "solver"
