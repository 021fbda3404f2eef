"""A printed formula or sentence in LaTeX. It needs no package, and no name can become a command."""

import re
import unicodedata
from collections.abc import Iterator

_SIGNS = {
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "⊆": r"\subseteq",
    "⊇": r"\supseteq",
    "~": r"\sim",
    "∈": r"\in",
    "∉": r"\notin",
    "∪": r"\cup",
    "∩": r"\cap",
    "∖": r"\setminus",
    "∅": r"\emptyset",
    "∧": r"\wedge",
    "∨": r"\vee",
    "¬": r"\neg",
    "⇒": r"\Rightarrow",
    "⇔": r"\Leftrightarrow",
    "∀": r"\forall",
    "↦": r"\mapsto",
    "⌊": r"\lfloor",
    "⌋": r"\rfloor",
    "⌈": r"\lceil",
    "⌉": r"\rceil",
    "·": r"\cdot",
    "−": "-",
    "′": "{}'",
    "…": r"\ldots",
    "Σ": r"\sum",
    "²": "{}^2",
    "⁻": "{}^-",
    "¹": "{}^1",
    "\\": r"\backslash",
    "^": r"\hat{}",
    ",": r",\allowbreak",
    **{sign: "\\" + sign for sign in "{}$&#%_"},
    **{chr(ord("₀") + digit): f"{{}}_{digit}" for digit in range(10)},
}
_TOKEN = re.compile(r"[A-Za-z]{2,}(?:_[A-Za-z]+)*|.", re.DOTALL)
_CLOSING = {"(": ")", "{": "}", "[": "]"}
_OPERATORS = {"Σ": r"\sum", "E": r"\mathbf{E}", "Pr": r"\Pr"}  # Their range follows them, in braces.


def formula(text: str) -> str:
    return f"${''.join(_written(_TOKEN.findall(text)))}$"


def sentence(text: str) -> str:
    """A word that is no plain word is set as a formula."""
    words = text.split()
    return " ".join(
        word if re.fullmatch(r"[A-Za-z0-9.,:;'()\[\]-]+", word) else formula(word) for word in words
    )


def _written(tokens: list[str]) -> Iterator[str]:
    while tokens:
        token = tokens.pop(0)
        if token in _OPERATORS and tokens[:1] == ["{"]:
            yield f"{_OPERATORS[token]}_{{{''.join(_written(_bracketed(tokens)[1:-1]))}}}"
        elif token in ("_", "^") and tokens:
            yield f"{{}}{token}{{{''.join(_written(_script(tokens)))}}}"
        elif len(token) > 1:
            space = r"\ " * (token in ("if", "else", "given", "draw", "then"))
            yield space + r"\mathrm{" + token.replace("_", r"\_") + "}" + space
        else:
            yield _sign(token)


def _script(tokens: list[str]) -> list[str]:
    """Take a subscript or an exponent from the front: what is in parentheses, or a name and its arguments."""
    if tokens[0] in _CLOSING:
        group = _bracketed(tokens)
        return group[1:-1] if group[0] == "(" else group
    taken = [tokens.pop(0)]
    while tokens and (tokens[0] in ("(", "[", "′") or tokens[0].isdigit()):
        taken += _bracketed(tokens) if tokens[0] in _CLOSING else [tokens.pop(0)]
    return taken


def _bracketed(tokens: list[str]) -> list[str]:
    taken = [tokens.pop(0)]
    while tokens and taken.count(taken[0]) > taken.count(_CLOSING[taken[0]]):
        taken.append(tokens.pop(0))
    return taken


def _sign(sign: str) -> str:
    if sign in _SIGNS:
        return _SIGNS[sign] + " "
    if re.fullmatch("[α-ξπρσ-ωΓΔΘΛΞΠΦΨΩ]", sign):
        name = unicodedata.name(sign).split()[-1].replace("LAMDA", "LAMBDA").lower()
        return f"\\{name.capitalize() if sign.isupper() else name} "
    return sign if sign.isascii() and sign.isprintable() else rf"\mathrm{{U{ord(sign):04X}}}"
