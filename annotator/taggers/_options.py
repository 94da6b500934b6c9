"""A tagger's options: declared once, then shown in the window and parsed from `--set`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from annotator._errors import AnnotatorError
from annotator._i18n import tr

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Option:
    """The type of `default` is the option's type. `help` is marked `translatable`."""

    name: str
    default: bool | int | float | str
    help: str
    choices: tuple[str, ...] = ()
    minimum: float = 0
    maximum: float = 1e9
    is_file: bool = False
    hidden: bool = False  # edited in a window of its own, not in the options form

    def parse(self, value: object) -> bool | int | float | str:
        text = str(value).strip()
        if isinstance(self.default, bool):
            if text.lower() not in _TRUTH:
                raise self._refusal(text, "true, false")
            return _TRUTH[text.lower()]
        if isinstance(self.default, str):
            if self.choices and text not in self.choices:
                raise self._refusal(text, ", ".join(self.choices))
            return text
        try:
            parsed = type(self.default)(text)
        except ValueError:
            parsed = float("nan")
        if self.minimum <= parsed <= self.maximum:
            return parsed
        low, high = f"{self.minimum:g}", f"{self.maximum:g}"
        if isinstance(self.default, int):
            raise self._refusal(text, tr("a whole number from {low} to {high}", low=low, high=high))
        raise self._refusal(text, tr("a number from {low} to {high}", low=low, high=high))

    def _refusal(self, value: str, allowed: str) -> AnnotatorError:
        return AnnotatorError(
            tr(
                "Option {name} cannot be '{value}'. It takes: {allowed}.",
                name=self.name,
                value=value,
                allowed=allowed,
            )
        )


def resolve_options(
    tagger: str, declared: Sequence[Option], given: Mapping[str, object]
) -> dict[str, Any]:
    """Every declared option's value: the given one, checked, or else its default."""
    by_name = {option.name: option for option in declared}
    for name in given:
        if name not in by_name:
            raise AnnotatorError(
                tr(
                    "Tagger {tagger} has no option '{name}'. Its options: {names}.",
                    tagger=tagger,
                    name=name,
                    names=", ".join(by_name) or tr("none"),
                )
            )
    return {
        name: option.parse(given[name]) if name in given else option.default
        for name, option in by_name.items()
    }
