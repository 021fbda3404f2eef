"""A real LaTeX for the tests, and names that try to be markup."""

import shutil
import subprocess

import pytest

import adaptgap as ag

MARKUP = "#1_a & 50% [bold]$x^<b>\\"
NAMES = [MARKUP, "=SUM(A1)", "$a$ | }{ --~", "\\input{x} ^^M", "Erdős 東 α≤2", "</td>\n<i>"]

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def marked_up():
    """Its optimal policy tries every item in turn."""
    coins = [ag.Item(name, k, [("1/2", ["<e>"]), ("1/2", [])]) for k, name in enumerate(NAMES, 1)]
    return ag.Instance(coins, name="</p>%$\n\\end{document}", backstop=True)


def compiled(folder, name):
    """LaTeX's log, after a run without an error."""
    command = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", name]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=300)
    assert run.returncode == 0 and "Output written" in run.stdout, run.stdout[-2000:]
    return run.stdout


def in_document(folder, package, body):
    source = (
        f"\\documentclass{{article}}\\usepackage{{{package}}}\\begin{{document}}\n{body}\n\\end{{document}}\n"
    )
    (folder / "paper.tex").write_text(source, encoding="ascii")
    return compiled(folder, "paper.tex")
