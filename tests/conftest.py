import json
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from adaptgap.runtime import defined

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def own_names():
    """What one test defines with a decorator is unknown to the next."""
    with defined.scope(program=True):
        yield


@pytest.fixture
def cli(capsys):
    """Run a command line in this process: `cli("solve", path, "--json").json`."""
    from adaptgap.cli.main import execute

    def run(*arguments):
        capsys.readouterr()
        status = execute([str(argument) for argument in arguments])
        return Result(status, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def usual_recursion_limit():
    """A large solve raises the limit, and a later test of endless recursion could then overflow the stack."""
    limit = sys.getrecursionlimit()
    yield
    sys.setrecursionlimit(limit)
