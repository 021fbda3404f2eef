"""Questions to z3."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from adaptgap.checkers.proofs.kernel.script import Script
from adaptgap.checkers.proofs.kernel.semantics import value_of
from adaptgap.checkers.proofs.kernel.syntax import TRUTH, Node, Symbol, subterms
from adaptgap.runtime.limits import checkpoint, reserve

PATIENCE = 120  # Seconds for one call of z3, unless a time limit comes first.
_UNKNOWN = "z3 answered unknown"
_CHILD = [sys.executable, "-P", str(Path(__file__).with_name("z3_child.py"))]


class Reply(NamedTuple):
    answer: str  # "sat", "unsat", or words that say why there is no answer.
    model: Mapping[Symbol, Any] = {}


def satisfy(formulas: Sequence[Node], seconds: float) -> Reply:
    """For formulas about numbers and truth values alone. A model is re-checked in exact arithmetic."""
    script = Script([formulas])
    [(answer, values)] = _replies([script.text], 0, seconds)
    if answer != "sat":
        return Reply(answer)
    # z3 leaves out the variables whose values do not matter.
    found = {x: values.get(name, ("0", "1")) for name, x in script.variables.items()}
    model: dict[Any, Any] = {}
    for x in (node for node in subterms(formulas) if node.operator == "variable"):
        above, below = found.get(x, ("0", "1"))
        number = Fraction(int(above, 16), int(below, 16))
        model[x.data] = bool(number) if x.sort == TRUTH else number
    if not all(value_of(formula, model) for formula in formulas):
        return Reply("z3 proposed values that exact rational arithmetic does not confirm")
    return Reply("sat", model)


def answers(scripts: Sequence[str], effort: int, seconds: float) -> list[str]:
    """The answer to each script, as in `Reply`. `effort` bounds z3's own count of its work on each."""
    return [answer for answer, _ in _replies(scripts, effort, seconds)] if scripts else []


def _replies(scripts: Sequence[str], effort: int, seconds: float) -> list[tuple[str, Any]]:
    replies = _run_z3(scripts, effort, seconds)
    if isinstance(replies, str):
        return [(replies, {})] * len(scripts)
    return [(r["answer"], r["model"]) if r["answer"] in ("sat", "unsat") else (_UNKNOWN, {}) for r in replies]


def _run_z3(scripts: Sequence[str], effort: int, seconds: float) -> Any:
    """z3 can overrun its own time-out, and takes Ctrl-C for "unknown". So it gets a process, apart from
    the terminal, and that is killed when its time is up or anything interrupts the wait."""
    deadline = time.monotonic() + seconds
    with tempfile.TemporaryFile() as source:
        source.write(json.dumps({"scripts": scripts, "effort": effort}).encode())
        source.seek(0)
        streams: dict[str, Any] = {"stdin": source, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen([*_CHILD, str(os.getpid())], **streams, start_new_session=True) as child:
            try:
                while time.monotonic() < deadline:
                    checkpoint()
                    with suppress(psutil.Error):
                        reserve(psutil.Process(child.pid).memory_info().rss)
                    with suppress(subprocess.TimeoutExpired):
                        reply, _ = child.communicate(timeout=0.1)
                        status = child.returncode
                        return json.loads(reply) if status == 0 else f"z3 stopped with the status {status}"
            finally:
                child.kill()
    return f"z3 gave no answer in {seconds:g} seconds"
