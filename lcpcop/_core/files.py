"""The cache folder, and writes that either finish or leave no trace."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """Return LCPCOP_CACHE, or the user's cache folder. It may not exist yet."""
    return Path(
        os.environ.get("LCPCOP_CACHE") or platformdirs.user_cache_dir("lcpcop")
    ).expanduser()


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `target` once the block has ended without error."""
    target = Path(os.path.realpath(target))  # a link keeps pointing at the file
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
    try:
        yield scratch
        if target.is_file():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(target: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_path(target) as scratch:
        scratch.write_text(text, encoding="utf-8")
