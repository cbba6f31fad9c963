"""The short code beside what was learnt. It fits only as long as nobody has changed that."""

import zlib


def seal_of(text: str, digits: int = 4) -> str:
    return f"{zlib.crc32(text.encode()) % 16**digits:0{digits}x}"
