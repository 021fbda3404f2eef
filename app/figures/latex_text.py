"""Any text as LaTeX that prints it, in any font encoding and with no package."""

import unicodedata

from adaptgap.runtime.errors import printable

_TEXT = {
    **{letter: "\\" + letter for letter in "#%&_"},
    # After \\ these would be read as its arguments, and the others make ligatures or are active in babel.
    **{letter: "{" + letter + "}" for letter in "[]*'"},
    "^": r"\^{}",
    "~": r"\~{}",
    "`": r"\`{}",
    '"': r"\texttt{\char34}",
    "…": r"\dots{}",
    "–": "--{}",
    "—": "---{}",
    "‘": "`{}",
    "’": "'{}",
    "“": "``{}",
    "”": "''{}",
    **dict(zip("ßæÆœŒøØłŁı", (rf"\{n}{{}}" for n in "ss ae AE oe OE o O l L i".split()), strict=True)),  # noqa: SIM905
}
_SIGNS = r"""
    \ \backslash  { \{  } \}  $ \mathdollar  < <  > >  | |  − -  ≤ \le  ≥ \ge  ≠ \ne  ≈ \approx  × \times
    · \cdot  ± \pm  → \to  ← \leftarrow  ⇒ \Rightarrow  ⇔ \Leftrightarrow  ∈ \in  ∉ \notin  ⊆ \subseteq
    ⊂ \subset  ⊇ \supseteq  ∪ \cup  ∩ \cap  ∖ \setminus  ∅ \emptyset  ∞ \infty  ∑ \sum  ∏ \prod  √ \surd
    ⌈ \lceil  ⌉ \rceil  ⌊ \lfloor  ⌋ \rfloor  ′ {}'  ∧ \wedge  ∨ \vee  ¬ \neg  ∀ \forall  ∃ \exists  ⋯ \cdots
    ° {}^\circ  µ \mu  λ \lambda  Λ \Lambda  ε \varepsilon  Γ \Gamma  Δ \Delta  Θ \Theta  Ξ \Xi  Π \Pi
    Σ \Sigma  Φ \Phi  Ψ \Psi  Ω \Omega  α \alpha  β \beta  γ \gamma  δ \delta  ζ \zeta  η \eta  θ \theta
    ι \iota  κ \kappa  μ \mu  ν \nu  ξ \xi  π \pi  ρ \rho  σ \sigma  τ \tau  υ \upsilon  φ \varphi  χ \chi
    ψ \psi  ω \omega  ↦ \mapsto  ↔ \leftrightarrow  ≡ \equiv  ⊕ \oplus  ∘ \circ  ⟨ \langle  ⟩ \rangle
    ϵ \epsilon  ϕ \phi  ϑ \vartheta  ℓ \ell
""".split()  # noqa: SIM905
_MATH = dict(zip(_SIGNS[::2], _SIGNS[1::2], strict=True))
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING, "`'^~=u.\"rHvc", strict=True))


def escaped(words: str) -> str:
    """A letter that plain LaTeX cannot set is shown by its code."""
    spelt = "".join(map(_letter, unicodedata.normalize("NFC", printable(words))))
    return spelt if "--" not in words and ",," not in words else spelt.replace("-", "-{}").replace(",", ",{}")


def _letter(letter: str) -> str:
    if letter in _TEXT:
        return _TEXT[letter]
    if letter in _MATH:
        return rf"\ensuremath{{{_MATH[letter]}}}"
    if letter.isascii():
        return letter
    base, *accents = list(unicodedata.normalize("NFKD", letter))
    script = {"<sub>": "_", "<super>": "^"}.get(unicodedata.decomposition(letter).partition(" ")[0])
    if script and not accents:
        return rf"\ensuremath{{{script}{{{_letter(base)}}}}}"
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    return f"{{[}}U+{ord(letter):04X}{{]}}"
