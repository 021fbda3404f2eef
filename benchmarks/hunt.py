"""How soon a hunt reaches each target, from several seeds, counting the start of its process.

Each target's first seed starts with an empty cache of kernels, as after a fresh install.

Run: python benchmarks/hunt.py [--quick]
"""

import os
import re
import subprocess
import sys
import tempfile
import time

import adaptgap as ag

GREEDY = ["greedy_best <= (1 + ln(Q)) * opt", "--space", "adaptive-submodular", "--goal", "1"]
TARGETS = [  # The hunt, the items, the ratio to pass, and the seconds allowed.
    (GREEDY, 4, 1.15, 30),
    (GREEDY, 10, 1.35, 120),
    (["opt(2) <= 1.05 * opt"], 7, 1, 30),
]


def seconds_to(ratio, arguments, cache):
    """When the hunt first reports an exactly checked ratio above this one, or None if it never does."""
    command = [sys.executable, "-m", "adaptgap", "hunt", *map(str, arguments), "--shrink-seconds", "0"]
    environment = {**os.environ, "ADAPTGAP_CACHE": cache, "PYTHONIOENCODING": "utf-8"}
    started = time.perf_counter()
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(command, env=environment, **pipes) as process:
        for line in process.stderr:
            if (match := re.match(r"best ratio so far:.* ([\d.]+) with", line)) and float(match[1]) > ratio:
                process.kill()
                return time.perf_counter() - started
    return None


def main(quick):
    met = True
    print("| hunt | items | ratio | seconds, by seed | slowest, against the target |\n|---|---|---|---|---|")
    for hunt, items, ratio, allowed in TARGETS[: 2 if quick else None]:
        with tempfile.TemporaryDirectory() as cache:
            flags = [*hunt, "--items", items, "--seconds", allowed]
            times = [seconds_to(ratio, [*flags, "--seed", seed], cache) for seed in range(1 if quick else 8)]
        shown = " ".join("never" if t is None else f"{t:.1f}" for t in times)
        slowest = max(float("inf") if t is None else t for t in times)
        met &= slowest <= allowed
        print(
            f"| {hunt[0]} | {items} | {ratio} | {shown} | {slowest / allowed:.0%} of {allowed} s |",
            flush=True,
        )
    record = next(record for record in ag.records() if record.name == "greedy-q1")
    print(f"\nThe greedy-q1 record is {float(record.ratio):.5f}, against a target of 1.5.")
    return met and record.ratio > 1.5


if __name__ == "__main__":
    sys.exit(0 if main("--quick" in sys.argv) else 1)
