"""Instances with known answers, from a solver written apart from this one."""

import json
from pathlib import Path

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "tests" / "data" / "reference"
EXPECTED = json.loads((REFERENCE / "expected.json").read_text())
SMALL = [name for name in EXPECTED if not name.startswith("bench")]
