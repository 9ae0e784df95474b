"""Removal estimates (Carle and Strub 1978)."""

from collections.abc import Iterator

from bradan.plugins.field_records import carle_strub
from bradan.validation.check import Check, checks

# Catches, fish and the chance of capture, as the tests of the R package FSA quote them.
_EXAMPLES = {
    "Carle and Strub (1978), quoted by FSA": ((38, 26, 12), 91, 0.444),
    "Cowx (1983), page 77, quoted by FSA": ((72, 56, 46, 30, 24), 298, 0.250),
}


@checks()
def removals() -> Iterator[Check]:
    """Two worked examples of the estimator."""
    for source, (catches, fish, probability) in _EXAMPLES.items():
        found, passes = carle_strub(catches), ", ".join(map(str, catches))
        yield Check(source, f"Fish at a site with catches of {passes}", fish, found.fish)
        yield Check(source, "Their chance of capture", probability, found.capture_probability, 5e-4)
