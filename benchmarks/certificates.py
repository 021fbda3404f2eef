"""The size of certificates, and the CPU time to write and to verify them. `--quick` keeps to small ones."""

import sys
import tempfile
import time
from pathlib import Path

import adaptgap as ag

REFERENCE = Path(__file__).parent.parent / "tests" / "data" / "reference"
SMALL = [("sensors", 3), ("scenarios", 3), ("large-denominators", 3), ("cover-m8", 3)]
LARGE = [("bench-m12", 1), ("bench-m12", 3), ("bench-m14-hard", 0)]


def main():
    print("| instance | optima | states | prefixes | kB | writing, s | verifying over writing |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate.json")
        for name, most in SMALL if "--quick" in sys.argv else SMALL + LARGE:
            x, rounds = ag.load(REFERENCE / f"{name}.json"), range(1, most + 1)
            for r in (None, *rounds):  # Solved first, so that only the certificate is timed.
                ag.solve(x, r)
            started = time.process_time()
            certificate = ag.certify(x, rounds)
            certificate.save(path)
            written = time.process_time()
            assert ag.verify(path).valid
            ratio = (time.process_time() - written) / (written - started)
            tables = [
                t for at in certificate.proof["prefixes"].values() for by in at.values() for t in by.values()
            ]
            sizes = [
                len(certificate.proof["potentials"]),
                sum(map(len, tables)),
                round(path.stat().st_size / 1000),
            ]
            cells = [name, ", ".join(["OPT", *(f"OPT_{r}" for r in rounds)]), *(f"{n:,}" for n in sizes)]
            print("|", " | ".join([*cells, f"{written - started:.2f}", f"{ratio:.1f}"]), "|", flush=True)


if __name__ == "__main__":
    main()
