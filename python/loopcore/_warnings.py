"""The categories of warnings."""


class AccuracyWarning(UserWarning):
    """Some point of a call missed the tolerance or has no value. The result's `ok` says which."""

    __module__ = "loopcore"


class NearMissWarning(UserWarning):
    """An invariant is suspiciously close to an infrared singularity, and was taken as given."""

    __module__ = "loopcore"
