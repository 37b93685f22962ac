"""Printing that no file name or column name can turn into a terminal command, or make fail."""

import re
from typing import TextIO


def tell(text: str, stream: TextIO) -> None:
    inert = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)
    encoding = stream.encoding or "utf-8"
    print(inert.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
