"""An instance inside a message."""

import json

from adaptgap.instances.files import to_dict
from adaptgap.runtime.errors import shown
from adaptgap.theory.model.instance import Instance


def sketch(x: object) -> str:
    """The instance as in a file, so that an error can be shown again. A large one is only named."""
    if not isinstance(x, Instance):
        return f"the case {shown(x)}"
    few = not x.symbolic and len(x.universe) <= 8 and sum(len(item.outcomes) for item in x.items) <= 20
    return json.dumps(to_dict(x)) if few and len(x.bits or x.scenarios or ()) <= 8 else repr(x)
