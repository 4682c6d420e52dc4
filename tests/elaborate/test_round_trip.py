"""Whole files, with every declaration replaced by what the printer makes of it, mean the same."""

from hoare2.elaborate.loader import Loader
from hoare2.logic.binding import canonical
from hoare2.logic.terms import subterms
from hoare2.printing.printer import show, show_block
from hoare2.syntax.parser import parse_file
from hoare2.syntax.trees import Definition


def printed(declaration, item, write):
    if declaration.is_statement:
        return f"{item.kind} {declaration.name} : {write(declaration.claim)}"
    claim, binders = declaration.claim, ""
    code = [declaration.measure, declaration.body, declaration.right]
    for _ in range(sum(len(binder.data.names) for binder in item.binders)):
        variable, rest = claim.args[1].args
        colon = "::" if claim.data == "related" else ":"
        binders += f" ({'ghost ' * (claim.data == 'ghost')}{show(variable)} {colon} {write(claim.args[0])})"
        claim, code = rest, [part and part.args[0].args[1] for part in code]
    result = "prop" if item.claim.data == "prop" else write(claim)
    rest = "".join(f" {word} ({write(part)})" for word, part in zip(("decreases", "=", "~"), code, strict=True) if part)
    return f"{item.kind}{' rec' * (item.kind == 'let' and item.recursive)} {declaration.name}{binders} : {result}{rest}"


def content(declaration):
    parts = [declaration.claim, declaration.measure, declaration.body, declaration.right]
    terms = [canonical(part) for part in parts if part]
    return repr(terms), {repr(term.sort) for term in subterms(*terms)}, declaration.recursion, declaration.doubled


def test_every_example_and_case(programs, load):
    count = 0
    for path in programs:
        program = Loader().load(path)
        for write in (show, lambda term: "\n".join(show_block(term, unicode=True, width=40))):
            text = "\n".join(
                printed(program.lookup(item.name.data), item, write) if isinstance(item, Definition) else item.span.text
                for item in parse_file(program.source)
            )
            for before, after in zip(program.declarations, load(text, path).declarations, strict=True):
                assert content(after) == content(before), after.span.text
                count += 1
    assert count > 400
