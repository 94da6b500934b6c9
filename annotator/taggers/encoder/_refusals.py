"""Why a download failed, in words that say what to do."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from huggingface_hub import HfApi, constants, errors
from huggingface_hub.utils import build_hf_headers, httpx

from annotator._errors import AnnotatorError
from annotator._files import cannot_write
from annotator._i18n import tr
from annotator.taggers.encoder._finding import MAIN, HubName, MissingEncoder

_TOKENS_PAGE = "https://huggingface.co/settings/tokens"


@contextmanager
def explained(name: str, folder: Path) -> Iterator[None]:
    repository, revision = HubName.of(name)
    try:
        if not re.fullmatch("[ -~]*", build_hf_headers().get("authorization", "")):
            raise AnnotatorError(_wrong_token())  # It could not even be sent.
        yield
    except errors.HFValidationError as error:
        raise AnnotatorError(_wrong_name(repository)) from error
    except errors.RevisionNotFoundError as error:
        raise MissingEncoder(
            tr(
                "Hugging Face has no revision {revision} of {name}. Check it. If a model was "
                "trained with it, copy the encoder from the computer that did so, or train again.",
                revision=revision or MAIN,
                name=repository,
            )
        ) from error
    except errors.HfHubHTTPError as error:
        raise AnnotatorError(_refusal(repository, error)) from error
    except (httpx.HTTPError, ConnectionError) as error:
        switched_off = isinstance(error, errors.OfflineModeIsEnabled)
        raise AnnotatorError(
            tr(
                "Cannot download the encoder {name} ({cause}). You may be offline: check the "
                "connection and try again. What has arrived is kept.",
                name=name,
                cause="HF_HUB_OFFLINE=1" if switched_off else str(error) or type(error).__name__,
            )
        ) from error
    except OSError as error:
        raise AnnotatorError(cannot_write(folder, error)) from error


def _refusal(name: str, error: errors.HfHubHTTPError) -> str:
    """The order matters: the client takes a gate, and an expired token, for a missing model."""
    reply = error.response
    code, said = reply.status_code, reply.headers.get("X-Error-Message", "")
    has_token = "authorization" in reply.request.headers
    if code == 401 and has_token and _is_token_refused(said):
        return _wrong_token()
    if isinstance(error, errors.GatedRepoError):
        return _gated(name, has_token)
    if isinstance(error, errors.DisabledRepoError):
        return tr("Hugging Face has disabled the model {name}. Choose another.", name=name)
    if isinstance(error, errors.RepositoryNotFoundError) or code == 401:
        return _wrong_name(name)
    if code == 403 and has_token:
        return tr(
            "Your Hugging Face access token is not allowed to read {name}. At {page},"
            " let it read this model and restricted ones, or make a token of the type"
            " Read.",
            name=name,
            page=_TOKENS_PAGE,
        )
    url = reply.url.copy_with(query=None)
    return tr("The site answered with error {code} for {url}. Try again later.", code=code, url=url)


def _is_token_refused(said: str) -> bool:
    if re.search("invalid credentials|token.*expired", said, re.IGNORECASE):
        return True
    try:
        HfApi().whoami()
    except errors.HfHubHTTPError as error:
        return error.response.status_code == 401
    except (httpx.HTTPError, OSError, ValueError):
        pass
    return False


def _wrong_token() -> str:
    variables = filter(os.environ.get, ("HF_TOKEN", "HUGGING_FACE_HUB_TOKEN"))
    return tr(
        "Hugging Face does not accept the access token in {place}: it is wrong or"
        " has expired. Replace it with a new one from {page}, or remove it, as a"
        " public model needs none.",
        place=next(variables, constants.HF_TOKEN_PATH),
        page=_TOKENS_PAGE,
    )


def _gated(name: str, has_token: bool) -> str:
    page = f"https://huggingface.co/{name}"
    if has_token:
        return tr(
            "The model {name} has restricted access, and your account has not been given"
            " it yet. Accept its terms at {page}, and try again once its owner has let"
            " you in.",
            name=name,
            page=page,
        )
    return tr(
        "The model {name} has restricted access. Log in at {page} and accept its"
        " terms. Then make an access token at {tokens}, put it in the variable"
        " HF_TOKEN, and start annotator again.",
        name=name,
        page=page,
        tokens=_TOKENS_PAGE,
    )


def _wrong_name(name: str) -> str:
    missing = tr(
        "Hugging Face has no public model named {name}, and there is no such folder. "
        "Check the name.",
        name=name,
    )
    hint = tr("A private model needs an access token that may read it, in the variable HF_TOKEN.")
    return f"{missing} {hint}"
