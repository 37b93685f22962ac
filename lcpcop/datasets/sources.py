"""Find a pinned file: in LCPCOP_DATA, in the cache, or by downloading it."""

import hashlib
import os
from pathlib import Path

from .._core.files import cache_folder
from .pins import FILES

# For connecting and for each read, so a dead network fails quickly and a slow one still works.
TIMEOUT_SECONDS = 10


class DataUnavailableError(FileNotFoundError):
    """A data file is missing, is not the pinned one, or cannot be downloaded."""


def fetch(name: str) -> Path:
    """The path of a file whose checksum has been verified."""
    checksum, address = FILES[name]
    local = os.environ.get("LCPCOP_DATA")
    folder = Path(local).expanduser() if local else cache_folder() / "data"
    file = folder / name
    if file.is_file() and hashlib.sha256(file.read_bytes()).hexdigest() == checksum:
        return file

    def unavailable(reason: str) -> DataUnavailableError:
        problem = "does not have the pinned checksum" if file.exists() else "is missing"
        return DataUnavailableError(
            f"{name} {problem}, and {reason}.\nSave {address}\nas {file} (SHA-256 {checksum}),\n"
            "or set LCPCOP_DATA to a folder that holds it. The data set 'eustocks' needs no file."
        )

    if local:
        raise unavailable("nothing is downloaded while LCPCOP_DATA is set")
    if os.environ.get("LCPCOP_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        raise unavailable("LCPCOP_OFFLINE forbids downloading it")

    import pooch

    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
    try:  # pooch writes to a scratch file, and moves it into place once the checksum holds
        pooch.retrieve(
            address, f"sha256:{checksum}", fname=name, path=folder, downloader=downloader
        )
    except ValueError:
        raise unavailable("the download had another checksum and was discarded") from None
    except OSError as error:
        raise unavailable(f"the download failed ({type(error).__name__})") from None
    return file
