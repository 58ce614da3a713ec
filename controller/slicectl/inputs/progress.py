"""How far the reading of a large file has come."""

import io
from collections.abc import Callable
from typing import IO, Any, BinaryIO


class _Watched(io.RawIOBase):
    def __init__(self, file: IO[bytes], size: int, doing: str, tell: Callable[[str], None]) -> None:
        self._file, self._size, self._doing, self._tell, self._position = file, size, doing, tell, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if (offset, whence) != (0, io.SEEK_CUR):  # a download can only say where it is
            self._position = self._file.seek(offset, whence)
        return self._position

    def readinto(self, buffer: Any) -> int:
        data = self._file.read(len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        self._tell(
            f"{self._doing}: {self._position / 2**20:,.0f}{f' of {self._size / 2**20:,.0f}' if self._size else ''} MiB"
        )
        return len(data)

    def close(self) -> None:
        self._file.close()
        super().close()


def watched(file: IO[bytes], size: int, doing: str, tell: Callable[[str], None]) -> BinaryIO:
    """The size is 0 where it is not known."""
    return io.BufferedReader(_Watched(file, size, doing, tell), 2**20)
