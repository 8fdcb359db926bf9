"""Reading a password or token from a file, or from a credential that systemd passes."""

import os
from pathlib import Path

from acqd.errors import AcqdError

LONGEST_BYTES = 65535  # MQTT's limit for a password


def read_secret(file: Path | None, credential: str | None, key: str) -> str | None:
    """`key` is the start of the two keys that name these, such as mqtt.password."""
    what = key.rpartition(".")[2]
    if file:
        return _read(file, f"{key}_file", what)
    if not credential:
        return None
    if folder := os.environ.get("CREDENTIALS_DIRECTORY"):
        return _read(Path(folder, credential), f"{key}_credential", what)
    raise AcqdError(
        f"{key}_credential needs LoadCredential= in the systemd unit; outside the service, "
        "set CREDENTIALS_DIRECTORY to the folder that holds the file"
    )


def _read(path: Path, key: str, what: str) -> str:
    """Messages name the key and not the path, in case the secret was typed in its place."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device might never answer
            raise AcqdError(f"{key} must name an ordinary file")
        secret = path.read_text(encoding="utf-8-sig").rstrip("\n")
    except OSError as error:
        raise AcqdError(f"{key} cannot be read: {error.strerror}") from None
    except ValueError:
        raise AcqdError(f"{key} must name a file of UTF-8 text") from None
    if "\n" in secret or not 0 < len(secret.encode()) <= LONGEST_BYTES:
        raise AcqdError(f"{key} must name a file that holds the {what} alone, on one line")
    return secret
