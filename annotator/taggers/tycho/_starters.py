"""The rules that ship for a tagset."""

from typing import Any, Literal

from annotator._i18n import translatable
from annotator._resources import RESOURCES
from annotator.corpus._tagset import Tagset

CORRECTORS = {"pre": translatable("Pre-corrector"), "post": translatable("Post-corrector")}
STARTER = "starter"  # as an option's value, it stands for the shipped rules


def starter_rules(tagset: Tagset, stage: Literal["pre", "post", "refiner"]) -> str:
    """Their text; empty if the tagset has none."""
    for path in (RESOURCES / "rules").glob(f"*.{stage}.rules"):
        if path.name == f"{tagset.name}.{stage}.rules":
            return path.read_text(encoding="utf-8")
    return ""


def corrector_text(options: dict[str, Any], tagset: Tagset, stage: Literal["pre", "post"]) -> str:
    text: str = options.get(f"{stage}_corrector", STARTER)
    return starter_rules(tagset, stage) if text == STARTER else text
