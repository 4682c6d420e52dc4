"""Reading a solver's output. Only the very reply that was asked for counts: anything more voids it."""

from __future__ import annotations

import re

from hoare2.solvers.child import excerpt
from hoare2.solvers.requests import Answer, Request, SolverError
from hoare2.solvers.sexpressions import SExpression, parse, without_lets

ASK_REASON = "(get-info :reason-unknown)\n"
_OUT_OF_RESOURCES = ("resource", "canceled")


def replies(output: str, count: int) -> list[SExpression]:
    try:
        found = [reply for reply in parse(output) if reply != "success"]
    except ValueError:
        raise _nonsense(output) from None
    for reply in found:
        # z3 drops a command that it rejects and goes on, so what it says next is about another query.
        match reply:
            case ("error", str(message)):
                # Its line numbers count from the start of the process, not of the query.
                message = re.sub(r"^line \d+ column \d+: ", "", message.strip('"'))
                raise SolverError(f"rejected the query: {excerpt(message)}")
    if len(found) != count:
        raise _nonsense(output)
    return found


def verdict(reply: SExpression) -> str:
    if reply not in ("sat", "unsat", "unknown"):
        raise _nonsense(str(reply))
    return str(reply)


def follow_up(request: Request, result: str) -> str:
    """The command that gets what the request wants besides this verdict, if anything."""
    if result == "sat" and request.values:
        return f"(get-value ({' '.join(request.values)}))\n"
    return "(get-unsat-core)\n" if result == "unsat" and request.core else ""


def completed(answer: Answer, request: Request, reply: SExpression) -> Answer:
    """The answer, with the reply to its follow-up or to `ASK_REASON`."""
    match answer.result, reply:
        case "sat", tuple(pairs) if len(pairs) == len(request.values) and all(map(_is_pair, pairs)):
            values = [without_lets(pair[1], {}) for pair in pairs]
            return answer._replace(values=dict(zip(request.values, values, strict=True)))
        case "unsat", tuple(names) if all(isinstance(name, str) for name in names):
            return answer._replace(core=tuple(map(str, names)))
        case "unknown", (":reason-unknown", reason):
            spent = any(word in str(reason) for word in _OUT_OF_RESOURCES)
            return answer._replace(reason="resource limit" if spent else excerpt(str(reason).strip('"()')))
    raise _nonsense(str(reply))


def _is_pair(reply: SExpression) -> bool:
    return isinstance(reply, tuple) and len(reply) == 2


def _nonsense(output: str) -> SolverError:
    return SolverError(
        f"printed something that is no answer: {excerpt(output)}" if output.strip() else "gave no answer"
    )
