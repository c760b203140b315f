"""What the annotations need, at run time too: `typing.get_type_hints` evaluates them."""

import sys

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack

__all__ = ["Unpack"]
