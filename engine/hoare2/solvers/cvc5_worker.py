"""cvc5 as a program, since its wheel ships none. It is run by its path and imports nothing of ours.

Input comes in batches of commands. A batch ends with an `echo` line, and may start with a `(reset)` line.
"""

import sys

import cvc5


def serve() -> None:
    batch: list[str] = []
    for line in sys.stdin:
        if line == "(reset)\n":
            terms = cvc5.TermManager()
            solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
            solver.setOption("incremental", "false")
        elif line.startswith("(echo "):
            run("".join(batch), solver, symbols)
            print(line.removeprefix("(echo ").removesuffix(")\n"), flush=True)
            batch.clear()
        else:
            batch.append(line)


def run(commands: str, solver: cvc5.Solver, symbols: cvc5.SymbolManager) -> None:
    parser = cvc5.InputParser(solver, symbols)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, commands, "query")
    try:
        while not (command := parser.nextCommand()).isNull():
            reply = command.invoke(solver, symbols)
            # The library adds its reason to "unknown", which the standard does not allow.
            sys.stdout.write("unknown\n" if reply.startswith("unknown (") else reply)
    except RuntimeError as error:
        print('(error "{}")'.format(str(error).replace('"', '""')))


if __name__ == "__main__":
    serve()
