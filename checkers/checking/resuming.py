"""The folder of a check. Each result is saved under its method's fingerprint and the number of its part.

So a method that has not changed keeps its results, whatever is added, removed or edited around it.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adaptgap import __version__
from adaptgap.checkers.methods import Method
from adaptgap.checkers.sweeps.domains import Domain, Stream
from adaptgap.checkers.sweeps.sweep import Sweep
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.checkpoints import Checkpoint, another_job, save_job, saved_job
from adaptgap.runtime.errors import listed, notice
from adaptgap.runtime.lazy import lazy

if TYPE_CHECKING:
    from adaptgap.checkers import catalogue
else:
    catalogue = lazy("adaptgap.checkers.catalogue")

# Raise the format when the parts of a sweep, or their results, change.
JOB = {"command": "check", "results": 2}
_METHODS = "their code or their instances"


def open_folder(
    folder: PathLike, methods: Sequence[tuple[str, Method]], domain: Domain | None, own: Set[str]
) -> tuple[Path, list[str]]:
    """Where the results go, and the name under which each (id, method) saves them.

    A folder of other claims, or of other instances than the user chose, is refused. `own` has the ids
    of the user's claims.
    """
    ids = [id for id, _ in methods]
    prints = [_fingerprint(method) for _, method in methods]
    names = _names(ids, prints)
    old = saved_job(folder)
    if old is not None:
        if old.get("command") != "check" or not set(ids) & set(old.get("claims", ())):
            raise another_job(folder, ["claims"])
        # A stream's parts go by their content, and a space changes with an edit to its code.
        is_fixed = (
            not isinstance(domain, Stream) and not getattr(domain, "space", None) and _sweeps(prints, domain)
        )
        if is_fixed and not _sweeps(old.get(_METHODS, ()), domain):
            raise another_job(folder, ["instances"])
        kept = set(_names(old["claims"], old.get(_METHODS, ())))
        if "results" not in old:
            kept = _migrate(Path(folder), old, [method for _, method in methods], domain, own)
        changed = dict.fromkeys(id for id, name in zip(ids, names, strict=True) if name not in kept)
        if changed:
            notice(f"New or changed since {folder} was saved, and so checked afresh: {listed(changed)}.")
    save_job(folder, {**JOB, "claims": ids, _METHODS: prints})
    return Path(folder, "results"), names


def _fingerprint(method: Method) -> Any:
    """An inequality means the same in every release. What any other method does may change with one."""
    if isinstance(method, Sweep) and method.claim.inequality is not None:
        return _plain(method.fingerprint())
    parts = method.fingerprint() if isinstance(method, Sweep) else [method.fingerprint()]
    return _plain([*parts, __version__])


def _plain(value: Any) -> Any:
    return json.loads(json.dumps(value))


def _names(ids: Sequence[str], prints: Sequence[Any]) -> list[str]:
    """Two methods that look alike are told apart by their order."""
    texts = [json.dumps(pair) for pair in zip(ids, prints, strict=False)]
    numbered = [f"{text} {texts[:k].count(text)}" for k, text in enumerate(texts)]
    return [hashlib.sha256(text.encode()).hexdigest()[:24] for text in numbered]


def _sweeps(prints: Sequence[Any], domain: Domain | None) -> bool:
    """Whether one of the fingerprints is that of a sweep of the domain."""
    return domain is not None and any(each[2:3] == [_plain(domain.fingerprint())] for each in prints)


def _migrate(
    folder: Path, old: Mapping[str, Any], methods: Sequence[Method], domain: Domain | None, own: Set[str]
) -> set[str]:
    """Copy what release 0.1.0 saved for sweeps, and return the names of those that it could copy.

    That release numbered the parts of all the catalogue's methods in a row, in folder 0. Each sweep of a
    user's claim or instances came after those, in a folder of its own. Only an inequality's name is still
    the same: for a Python claim, it recorded neither the modules nor whether a float decided.
    """
    ids, prints = old["claims"], old[_METHODS]
    sweeps = [k for k, each in enumerate(prints) if each[0] in ("sweep", "witness", "cases")]
    apart = [k for k in sweeps if ids[k] in own or _sweeps([prints[k]], domain)]
    # The folders can be told apart only if the user's own claims and instances are those of that run.
    if not set(ids) <= {*own, *catalogue.statements()} or (folder / str(len(apart) + 1)).exists():
        return set()
    names = _names(ids, prints)
    by_domain = {json.dumps(m.fingerprint()[2:]): m for m in methods if isinstance(m, Sweep)}
    kept = set()
    with closing(Checkpoint(folder / "results", JOB)) as new:
        for number, group in enumerate([[k for k in sweeps if k not in apart], *([k] for k in apart)]):
            results = _old_results(folder / str(number), old)
            for k in group:
                alike = by_domain.get(json.dumps(prints[k][2:]))
                if alike is None:  # Its number of parts is unknown, and so is where the next one starts.
                    break
                kept.add(names[k])
                for (part, _), result in zip(enumerate(alike.parts()), results, strict=False):
                    new.write(f"{names[k]} {part}", result)
    return kept


def _old_results(folder: Path, job: Mapping[str, Any]) -> Iterator[Any]:
    """The sweeps' results, in order and up to the first gap. Those of other methods are lists."""
    with closing(Checkpoint(folder if folder.is_dir() else None, job)) as log:
        saved = log.read()
    for index in range(len(saved)):
        if saved.get(index) is None:
            return
        if isinstance(saved[index], dict):
            yield saved[index]
