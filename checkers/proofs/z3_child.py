"""The only code that calls z3. It runs as a script, in a process of its own, which can be killed.

It reads SMT-LIB on standard input, and writes JSON: the answer, and for "sat" a rational model.
"""

import json
import os
import sys
import threading
import time


def main() -> None:
    import z3

    sys.set_int_max_str_digits(0)
    threading.Thread(target=_leave_with, args=(int(sys.argv[1]),), daemon=True).start()
    solver = z3.Solver()
    solver.from_string(sys.stdin.read())
    answer, values = str(solver.check()), {}
    if answer == "sat":
        model = solver.model()
        for symbol in model.decls():
            value = model[symbol]
            value = value.approx(30) if z3.is_algebraic_value(value) else value
            if z3.is_rational_value(value):
                values[symbol.name()] = [hex(value.numerator_as_long()), hex(value.denominator_as_long())]
    json.dump({"answer": answer, "model": values}, sys.stdout)


def _leave_with(parent: int) -> None:
    """If the parent is killed, nobody else would stop z3."""
    import psutil

    while psutil.pid_exists(parent) and (os.name == "nt" or os.getppid() == parent):
        time.sleep(0.2)
    os._exit(1)


if __name__ == "__main__":
    main()
