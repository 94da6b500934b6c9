"""Where an encoder's files are on this computer. Nothing here uses the network.

A name on Hugging Face may end in `@REVISION`. Each revision is downloaded into a folder named by
its commit, as in the hub's own cache, and a small file says which commit a branch stood for.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from annotator._errors import AnnotatorError, InputError
from annotator._folders import user_folder
from annotator._i18n import tr
from annotator.taggers.encoder._checkpoint import (
    CONFIG,
    PICKLED_WEIGHTS,
    TOKENISER,
    TOKENISER_CONFIG,
    VOCABULARY,
    WEIGHTS,
    tokeniser_file,
    weight_files,
)

DEFAULT_ENCODER = "FacebookAI/xlm-roberta-base"
DEFAULT_SIZE = 1_124_664_985  # bytes to download
DEFAULT_LICENCE = "MIT"
MAIN = "main"
COMMIT = "[0-9a-f]{40}"

_HUB_NAME = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*(@\w[\w.-]*(/\w[\w.-]*)*)?", re.ASCII)


class MissingEncoder(AnnotatorError):
    """The encoder is not on this computer, or is not the one that a model was trained with."""


class HubName(NamedTuple):
    repository: str
    revision: str | None

    @classmethod
    def of(cls, name: str) -> "HubName":
        repository, _, revision = name.partition("@")
        return cls(repository, revision or None)


def is_hub_name(name: str) -> bool:
    return bool(_HUB_NAME.fullmatch(name)) and not Path(name).is_dir()


def is_commit(revision: str) -> bool:
    return bool(re.fullmatch(COMMIT, revision))


def settled_name(name: str) -> str:
    """A folder's name as it holds from any working directory; any other as it is."""
    with suppress(OSError, RuntimeError):
        if name and (folder := Path(name).expanduser()).is_dir():
            return str(folder.resolve())
    return name


def download_folder(name: str) -> Path:
    """It holds every revision. Version 0.3 left the files themselves here, with no revision."""
    return user_folder("cache") / "encoders" / HubName.of(name).repository.replace("/", "--")


def pointer(name: str) -> Path:
    """The file with the commit that was downloaded for this name."""
    return download_folder(name) / f"{quote(HubName.of(name).revision or MAIN, safe='')}.commit"


def _hub_cache(name: str) -> Path:
    """Where another program that uses Hugging Face has left the model."""
    from huggingface_hub import constants

    repository = HubName.of(name).repository
    return Path(constants.HF_HUB_CACHE) / f"models--{repository.replace('/', '--')}"


def _pointed_at(file: Path, among: Path) -> list[Path]:
    try:
        return [among / file.read_text(encoding="ascii").strip()]
    except (OSError, ValueError):
        return []


def _revisions_in(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if is_commit(path.name))
    except OSError:
        return []


def copies(name: str) -> list[Path]:
    """Every folder that may hold files of the encoder, in any revision."""
    if not is_hub_name(name):
        return [Path(name)]
    own, snapshots = download_folder(name), _hub_cache(name) / "snapshots"
    return [*_revisions_in(own), *_revisions_in(snapshots), own]


def _named(name: str) -> Iterator[Path]:
    """The folders that the name may mean, the likeliest first."""
    if not is_hub_name(name):
        yield Path(name)
        return
    own, revision = download_folder(name), HubName.of(name).revision
    yield from _pointed_at(pointer(name), own)
    if not revision or is_commit(revision):
        yield own / (revision or "")
    cache = _hub_cache(name)
    if revision and is_commit(revision):
        yield from filter(_has_its_settings, [cache / "snapshots" / revision])
    branch = _pointed_at(cache / "refs" / (revision or MAIN), cache / "snapshots")
    yield from filter(_has_its_settings, branch)
    if not revision:
        yield from _revisions_in(own)


def _has_its_settings(snapshot: Path) -> bool:
    """The hub's cache holds only what was asked for, and notes what it found not to exist."""
    absent = snapshot.parent.parent / ".no_exist" / snapshot.name / TOKENISER_CONFIG
    return any(map(Path.is_file, (snapshot / TOKENISER, snapshot / TOKENISER_CONFIG, absent)))


def _files(folder: Path) -> list[Path]:
    return [folder / CONFIG, tokeniser_file(folder), *weight_files(folder)]


def is_whole(folder: Path) -> bool:
    return all(map(Path.is_file, _files(folder)))


def find(name: str) -> Path | None:
    """The folder that holds the whole encoder, if any does."""
    return next(filter(is_whole, _named(name)), None)


def revision_in(name: str, folder: Path) -> str | None:
    return folder.name if is_hub_name(name) and is_commit(folder.name) else None


def require(name: str) -> Path:
    if folder := find(name):
        return folder
    if is_hub_name(name):
        raise not_here(name)
    if not (name and Path(name).is_dir()):
        raise MissingEncoder(
            tr(
                "The encoder '{name}' is neither a folder nor the name of a model on Hugging Face, "
                "such as {default}.",
                name=name,
                default=DEFAULT_ENCODER,
            )
        )
    absent = next(path.name for path in _files(Path(name)) if not path.is_file())
    if absent == WEIGHTS and any((Path(name) / file).is_file() for file in PICKLED_WEIGHTS):
        raise pickled(name, conversion_at_home(name))
    raise lacking(name, TOKENISER if absent == VOCABULARY else absent)


def not_here(name: str) -> MissingEncoder:
    return MissingEncoder(
        tr(
            "The encoder {name} is not on this computer. Download it with Tagger ▸ More ▸ "
            "Pretrained "
            "encoder, or with: annotator encoder {name}",
            name=name,
        )
    )


def lacking(name: str, file: str) -> InputError:
    return InputError(
        name,
        None,
        tr("This encoder has no {file}.", file=file),
        tr(
            "It needs config.json, model.safetensors, and tokenizer.json or vocab.txt. Weights in "
            "other formats can hold code, and are not read."
        ),
    )


def pickled(name: str, remedy: str) -> InputError:
    cause = tr(
        "This encoder has no model.safetensors, only pytorch_model.bin, which can hold code and "
        "is not read."
    )
    return InputError(name, None, cause, remedy)


def conversion_at_home(folder: str, source: HubName | None = None) -> str:
    """The tokeniser's files are left as they are: transformers may save them as lower-casing."""
    place = repr(Path(folder).as_posix())
    script = f"import transformers as t; t.AutoModel.from_pretrained({place})"
    script += f".save_pretrained({place})"
    if source:
        script = (
            f"import huggingface_hub as h; h.snapshot_download({source.repository!r}, "
            f"revision={source.revision!r}, local_dir={place}, "
            f"allow_patterns=['*.json', '*.txt', '*.bin']); {script}"
        )
    return tr(
        "To convert it on this computer, run {install} and then {convert} and give the folder "
        "{folder} as the encoder.",
        install="`pip install transformers torch`",
        convert=f'`python -c "{script}"`',
        folder=folder,
    )
