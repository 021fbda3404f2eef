"""cvc5, which shares no code with z3."""

import cvc5


def cvc5_answer(script):
    solver = cvc5.Solver()
    solver.setOption("tlimit-per", "120000")  # Milliseconds. A test then fails, and does not hang.
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "export")
    printed = ""
    while not (command := parser.nextCommand()).isNull():
        printed += command.invoke(solver, parser.getSymbolManager())
    return printed.strip()
