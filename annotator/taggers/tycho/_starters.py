"""The rules that ship for a tagset."""

from typing import Literal

from annotator._resources import RESOURCES
from annotator.corpus._tagset import Tagset

STARTER = "starter"  # as an option's value, it stands for the shipped rules


def starter_rules(tagset: Tagset, stage: Literal["pre", "post", "refiner"]) -> str:
    """Their text; empty if the tagset has none."""
    for path in (RESOURCES / "rules").glob(f"*.{stage}.rules"):
        if path.name == f"{tagset.name}.{stage}.rules":
            return path.read_text(encoding="utf-8")
    return ""
