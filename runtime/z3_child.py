"""The only code that calls z3. It runs as a script, in a process of its own, which can be killed.

Each line of its input is a JSON request: SMT-LIB `scripts`, and the `effort` that each may take. For real
arithmetic, it also names a `tactic` and its `options`. Each line of output has, for each script, the answer
and for "sat" the rational and truth values of a model. The steps of a proof need no model. If the first few
assertions are `optional`, the answer "unsat" comes with the `core` of those that it needed.
"""

import json
import os
import sys
import threading
import time
from typing import Any

import psutil
import z3


def main() -> None:
    sys.set_int_max_str_digits(0)
    threading.Thread(target=_leave_with, args=(int(sys.argv[1]),), daemon=True).start()
    for request in map(json.loads, sys.stdin):
        print(json.dumps([_answer(script, request) for script in request["scripts"]]), flush=True)


def _answer(script: str, request: dict[str, Any]) -> dict[str, object]:
    # In a context of its own, and with effort counted in z3's own steps, an answer depends neither on the
    # questions before it nor on the load of the machine.
    context = z3.Context()
    if "optional" in request:
        return _with_core(z3.parse_smt2_string(script, ctx=context), request, context)
    is_step = request["effort"] and "tactic" not in request
    if "tactic" in request:
        solver = z3.With(request["tactic"], **request["options"], ctx=context).solver()
    else:
        solver = _for_steps(context) if is_step else z3.Solver(ctx=context)
    solver.set("rlimit", request["effort"])
    solver.from_string(script)
    answer = str(solver.check())
    return {"answer": answer, "model": _values(solver.model()) if answer == "sat" and not is_step else {}}


def _with_core(assertions: z3.AstVector, request: dict[str, Any], context: z3.Context) -> dict[str, object]:
    solver = z3.SimpleSolver(ctx=context)
    solver.set("rlimit", request["effort"])
    switches = {place: z3.Bool(place, context) for place in range(request["optional"])}
    for place, assertion in enumerate(assertions):
        simple = z3.simplify(assertion, som=True, elim_to_real=True, arith_lhs=True)
        solver.add(z3.Implies(switches[place], simple) if place in switches else simple)
    answer = str(solver.check(*switches.values()))
    needed = {switch.get_id() for switch in solver.unsat_core()} if answer == "unsat" else set()
    return {"answer": answer, "model": {}, "core": [p for p, s in switches.items() if s.get_id() in needed]}


def _for_steps(context: z3.Context) -> z3.Solver:
    """Products are multiplied out, and comparisons of whole numbers made so, before the search begins."""
    simplify = z3.With("simplify", som=True, elim_to_real=True, arith_lhs=True, ctx=context)
    return z3.Then(simplify, "smt", ctx=context).solver()


def _values(model: z3.ModelRef) -> dict[str, list[str]]:
    values = {}
    for symbol in model.decls():
        value = model[symbol]
        value = value.approx(30) if z3.is_algebraic_value(value) else value
        if z3.is_rational_value(value):
            values[symbol.name()] = [hex(value.numerator_as_long()), hex(value.denominator_as_long())]
        elif z3.is_int_value(value):
            values[symbol.name()] = [hex(value.as_long()), "1"]
        elif z3.is_true(value):
            values[symbol.name()] = ["1", "1"]
    return values


def _leave_with(parent: int) -> None:
    """If the parent is killed, nobody else would stop z3."""
    while psutil.pid_exists(parent) and (os.name == "nt" or os.getppid() == parent):
        time.sleep(0.2)
    os._exit(1)


if __name__ == "__main__":
    main()
