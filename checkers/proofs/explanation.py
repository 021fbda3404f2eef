"""A proof as text or LaTeX. It is printed from the facts that were checked, and so says nothing else."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from adaptgap.checkers.proofs import checking, latex
from adaptgap.checkers.proofs.kernel.inference import Fact
from adaptgap.checkers.proofs.kernel.syntax import (
    TRUTH,
    Node,
    Symbol,
    applied,
    bind,
    every_node,
    make,
    rebuilt,
    variables,
)
from adaptgap.checkers.proofs.lemmas import Lemma
from adaptgap.checkers.proofs.notation import variables_in
from adaptgap.checkers.proofs.printing import named_body, shown
from adaptgap.checkers.proofs.terms import truth

_WIDTH = 110
_CONJUNCT = 3  # How tightly ∧ binds.
_LONG = 28  # A term with more characters than this gets a name, if it occurs again.
_LETTERS = {"real": "g", "whole": "n", "set": "S", "element": "e", "vector": "X", "law": "L", "function": "f"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_CONVENTIONS = {
    "1[": ("1[p]", "1 if p holds, and 0 if not"),
    "E{": ("E{X ~ D}[h]", "the expectation of h when X is drawn from the law D, and Pr is alike"),
    "mix(": ("mix(A, Y, X)", "the realization that agrees with Y on the items of A, and with X elsewhere"),
    ":=": ("F[f := g]", "F with g in place of f"),
}


class _Line(NamedTuple):
    """A label, and then words and formulas in turn."""

    label: str
    parts: list[str]


def as_text(lemma: Lemma) -> str:
    lines = []
    for label, parts in _listing(lemma):
        indent = " " * (len(label) + 4) if label.strip() else label + "    "
        wrapped = textwrap.wrap(
            "".join(parts), _WIDTH, initial_indent=label, subsequent_indent=indent, break_on_hyphens=False
        )
        lines += wrapped or [""]
    return "\n".join(lines)


def as_latex(lemma: Lemma) -> str:
    paragraphs = []
    for label, parts in _listing(lemma):
        words = " ".join((latex.formula if k % 2 else latex.sentence)(part) for k, part in enumerate(parts))
        if label:
            paragraphs.append(rf"\noindent\hangindent=5em\makebox[3em][l]{{{label.strip()}}}{words}\par")
        elif words:
            paragraphs.append(rf"\medskip\noindent\textbf{{{words}}}\par")
    return "\n".join([r"\begin{flushleft}", *paragraphs, r"\end{flushleft}"])


def _listing(lemma: Lemma) -> list[_Line]:
    """The statement, its steps, its auxiliary lemmas, what it takes on trust, and its notation."""
    parts = checking.closure(lemma, True)
    facts = checking.own_facts(lemma)
    lines = list(_proof(lemma))
    for part in reversed(parts[:-1]):
        lines += [_Line("", []), *_proof(part)]
    kinds = ("postulated definition", "postulated specification")
    trusted = dict.fromkeys(fact for fact in facts if fact.inference in kinds)
    lines += _section(
        "On trust, for all values of their variables:",
        [[f"{_cited(f)}: ", shown(f.formula)] for f in trusted],
    )
    printed = [fact.formula for fact in facts if fact.name and fact.inference != "postulated rule"]
    notation = [*_letters(lemma.formula), *_abbreviations([*(part.formula for part in parts), *printed])]
    text = "".join("".join(each) for each in (*(line.parts for line in lines), *notation))
    notation += [["", head, f"  is  {words}"] for sign, (head, words) in _CONVENTIONS.items() if sign in text]
    return lines + _section("Notation:", list(map(list, dict.fromkeys(map(tuple, notation)))))


def _section(title: str, entries: list[list[str]]) -> list[_Line]:
    return [_Line("", []), _Line("", [title]), *(_Line("  ", parts) for parts in entries)] if entries else []


def _proof(lemma: Lemma) -> Iterator[_Line]:
    yield _Line(
        "", [f"{'Auxiliary lemma ' * lemma.auxiliary}{lemma.id}{': ' * bool(lemma.text)}{lemma.text}"]
    )
    for number, line in enumerate(_packed(_conjuncts(lemma.hypotheses.node))):
        yield _Line("  and    " if number else "  Given  ", ["", line])
    for number, formula in enumerate(_conjuncts(truth(lemma.shows).node)):
        yield _Line("  and    " if number else "  Shows  ", ["", shown(formula)])
    *steps, conclusion = sorted(
        (step for step in checking.steps(lemma.fact, lemma.argument.used) if step.name),
        key=lambda s: s.serial,
    )
    supposed = [sorted(step.assumptions - {lemma.hypotheses.node}, key=shown) for step in steps]
    stated = [
        make("=>", make("and", *a), s.formula) if a else s.formula
        for a, s in zip(supposed, steps, strict=True)
    ]
    formulas, names = _with_names(stated)
    for number, (name, term) in enumerate(names):
        yield _Line("  and    " if number else "  Let    ", ["", f"{shown(name)} = {shown(term)}"])
    numbers: dict[Fact, int] = {}
    for step, claim in zip([*steps, conclusion], [*formulas, None], strict=True):
        grounds = _grounds(step, lemma, numbers)
        numbers[step] = len(numbers) + 1
        yield _Line(f"  {numbers[step]:>2}. ", [step.name + f"  [{grounds}]" * bool(grounds)])
        if claim is not None:
            yield _Line(" " * 8, ["", shown(claim)])
    for twin in lemma.twins:
        yield _Line("  ", [f"False twin, for which this proof must fail: {twin.words}."])


def _with_names(formulas: list[Node]) -> tuple[list[Node], list[tuple[Node, Node]]]:
    """The formulas with a name for each long term that repeats, and each name with its term."""
    names: list[Node] = []
    count = len(formulas)
    while True:
        parts = [pair for formula in formulas for pair in _parts(formula, frozenset())]
        repeats = Counter(node for node, _ in parts if node.sort != TRUTH and node.parts)
        saved = {n: (times - 1) * len(shown(n)) for n, times in repeats.items() if len(shown(n)) > _LONG}
        term = max(saved, key=saved.__getitem__, default=None)
        if term is None or not saved[term]:
            return formulas[:count], list(zip(names, formulas[count:], strict=True))
        # The name takes as arguments the letters that are bound around the term.
        bound = frozenset[Node]().union(*(around for node, around in parts if node is term))
        xs = sorted(variables_in([term]), key=lambda x: x not in bound)
        name = _LETTERS.get(term.sort.name, "t") + str(len(names) + 1).translate(_SUBSCRIPTS)
        symbol = Symbol(name, term.sort, tuple(xs), term, {"shown": len(bound & variables(term))})
        names.append(applied(symbol, *xs))
        formulas = [*(_replaced(formula, term, names[-1]) for formula in formulas), term]


def _parts(node: Node, bound: frozenset[Node]) -> Iterator[tuple[Node, frozenset[Node]]]:
    """Each part that is printed on its own, each time, with the variables that are bound around it."""
    yield node, bound
    if node.operator == "λ":
        x, body = named_body(node)
        yield from _parts(body, bound | {x})
        return
    for part in node.parts:
        inner = list(_parts(part, bound))
        yield from inner[part.operator == "λ" and node.operator != "symbol" :]


def _replaced(node: Node, term: Node, name: Node) -> Node:
    if node is term:
        return name
    if node.operator == "λ":
        x, body = named_body(node)
        return bind(x, _replaced(body, term, name))
    return rebuilt(node, (_replaced(part, term, name) for part in node.parts))


def _packed(formulas: Iterable[Node]) -> list[str]:
    """Their conjunction, with as many of them on a line as fit."""
    lines: list[str] = []
    for words in (shown(formula, _CONJUNCT) for formula in formulas):
        if lines and len(f"  Given  {lines[-1]} ∧ {words}") <= _WIDTH:
            lines[-1] += f" ∧ {words}"
        else:
            lines.append(words)
    return lines


def _conjuncts(formula: Node) -> Iterable[Node]:
    return formula.parts if formula.operator == "and" else [formula]


def _grounds(step: Fact, lemma: Lemma, numbers: dict[Fact, int]) -> str:
    """The numbered steps, named hypotheses, lemmas and postulates that are nearest below the step."""
    used = lemma.argument.used
    between = checking.below(step, {*numbers, *used})
    reached = [premise for fact in between for premise in fact.premises]
    names = [f"({number})" for number in sorted({numbers[fact] for fact in reached if fact in numbers})]
    universals = (fact.formula.parts[0] for fact in between if fact.inference == "instance")
    names += [shown(each) for each in universals if each.operator == "symbol" and len(shown(each)) < 20]
    names += [used[fact].id for fact in reached if fact in used]
    names += [_cited(fact) for fact in between if fact.inference.startswith("postulated")]
    return ", ".join(dict.fromkeys(names))


def _cited(fact: Fact) -> str:
    kind = fact.inference.removeprefix("postulated ")
    return fact.name if kind == "rule" else f"{kind} of {fact.name}"


def _letters(statement: Node) -> Iterator[list[str]]:
    """What the statement's own variables stand for, those in the context of its symbols too."""
    for x in variables_in([statement]):
        if "meaning" in x.data.notes:
            yield ["", x.data.name, f"  is  {x.data.notes['meaning']}"]


def _abbreviations(formulas: Iterable[Node]) -> Iterator[list[str]]:
    """What each symbol in the formulas stands for, and so on for the symbols in that."""
    seen: set[Symbol] = set()
    queue = list(formulas)
    for formula in queue:  # The queue grows meanwhile.
        for symbol in (node.data for node in every_node([formula]) if node.operator == "symbol"):
            if symbol in seen:
                continue
            seen.add(symbol)
            head, meaning = shown(applied(symbol, *symbol.parameters)), symbol.notes.get("meaning", "")
            if symbol.body is not None:
                queue.append(symbol.body)
                yield ["", head, "  is  ", shown(symbol.body), f", {meaning}" * bool(meaning)]
            elif meaning:
                yield ["", head, f"  is  {meaning}"]
