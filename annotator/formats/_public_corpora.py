"""Public corpora and word lists, downloaded from pinned commits, checked and cached."""

import hashlib
import http.client
import json
import os
import re
import ssl
import urllib.error
import urllib.request
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Literal

import truststore

from annotator._errors import AnnotatorError
from annotator._files import atomic_write
from annotator._folders import user_folder
from annotator._i18n import language, number, tr, translatable
from annotator._progress import Progress, portion, silent
from annotator._resources import RESOURCES

HOST = "https://raw.githubusercontent.com"
MIRROR_VARIABLE = "ANNOTATOR_MIRROR"
TIMEOUT_SECONDS = 20.0
LARGEST_FILE = 200 * 2**20
# The titles and licences in the list that are not names.
translatable("Modern Portuguese words")
translatable("No formal licence; its holders call it free for research")


@dataclass(frozen=True)
class PublicCorpus:
    """`files` gives each part (train, dev, test) its path and git blob id.

    Its `kind` says what it teaches: tags, modern spellings, or which words are modern.
    """

    name: str
    title: str
    about: dict[str, str]
    tagsets: list[str]
    credit: str
    licence: str
    repository: str
    commit: str
    files: dict[str, tuple[str, str]]
    kind: Literal["tags", "spellings", "words"] = "tags"

    @property
    def description(self) -> str:
        return self.about.get(language(), self.about["en"])

    def to_use(self, paths: dict[str, Path]) -> list[Path]:
        """Of the fetched files, all but those that are for scoring."""
        return [path for part, path in paths.items() if not part.startswith(("dev", "test"))]

    def cached_path(self, part: str) -> Path:
        return (
            user_folder("cache") / "corpora" / self.name / PurePosixPath(self.files[part][0]).name
        )


@cache
def public_corpora() -> dict[str, PublicCorpus]:
    entries = json.loads((RESOURCES / "public_corpora.json").read_text(encoding="utf-8"))
    return {entry["name"]: PublicCorpus(**entry) for entry in entries}


def public_corpus(name: str) -> PublicCorpus:
    corpus = public_corpora().get(re.sub("[-_ ]", "", name.lower()))
    if corpus is None:
        raise AnnotatorError(
            tr("There is no public corpus called “{name}”.", name=name)
            + " "
            + tr("Choose one of: {names}.", names=", ".join(public_corpora()))
        )
    return corpus


def blob_id(content: bytes) -> str:
    """How git names a file's content."""
    return hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest()


def fetch(corpus: PublicCorpus, progress: Progress = silent) -> dict[str, Path]:
    """The file of each part, downloaded unless a sound copy is in the cache."""
    paths, size = {}, len(corpus.files)
    for index, (part, (remote, expected)) in enumerate(corpus.files.items()):
        path = paths[part] = corpus.cached_path(part)
        if path.is_file() and blob_id(path.read_bytes()) == expected:
            continue
        host = os.environ.get(MIRROR_VARIABLE, HOST).rstrip("/")
        url = f"{host}/{corpus.repository}/{corpus.commit}/{remote}"
        content = _download(url, path.name, portion(progress, index / size, (index + 1) / size))
        if blob_id(content) != expected:
            raise AnnotatorError(
                tr(
                    "The download of {name} does not match the published file, so it was"
                    " discarded. This network may be blocking it or asking you to log in; try"
                    " another network.",
                    name=path.name,
                )
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as stream:
            stream.write(content)
    return paths


def _download(url: str, name: str, progress: Progress) -> bytes:
    progress(0, tr("Connecting"))
    content = bytearray()
    # The system's certificates: python.org's macOS builds have none, and a campus may add its own.
    trust = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS, context=trust) as response:
            declared = response.length or 0
            while block := response.read1(1 << 16):
                content += block
                if max(declared, len(content)) > LARGEST_FILE:
                    raise AnnotatorError(
                        tr("{name} is far larger than the published file.", name=name)
                    )
                size = number(len(content) / 2**20, 1)
                progress(
                    len(content) / declared if declared else 0,
                    tr("Downloading {name}: {size} MB", name=name, size=size),
                )
            if len(content) < declared:
                raise ConnectionError(tr("the connection was cut"))
    except urllib.error.HTTPError as error:
        error.close()
        raise AnnotatorError(
            tr(
                "The site answered with error {code} for {url}. Try again later.",
                code=error.code,
                url=url,
            )
        ) from error
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = getattr(error, "reason", error)
        if isinstance(cause, ssl.SSLCertVerificationError):
            raise AnnotatorError(
                tr(
                    "Cannot download {name}: this computer does not trust the server's certificate "
                    "({cause}). Check the computer's date. If a proxy or a log-in page is in the "
                    "way, try another network, or get {url} elsewhere and import it.",
                    name=name,
                    cause=getattr(cause, "verify_message", cause),
                    url=url,
                )
            ) from error
        if isinstance(cause, TimeoutError):
            cause = tr("no answer in {seconds} seconds", seconds=number(TIMEOUT_SECONDS))
        raise AnnotatorError(
            tr(
                "Cannot download {name} ({cause}). You may be offline: check the connection and "
                "try again, or get {url} elsewhere and import it.",
                name=name,
                cause=getattr(cause, "strerror", None) or cause,
                url=url,
            )
        ) from error
    return bytes(content)
