"""How a call ends."""

from enum import IntEnum

from slicectl.model import errors


class Code(IntEnum):
    SUCCESS = 0
    BAD_ARGUMENTS = 1
    ERROR = 2
    FORBIDDEN = 3
    BAD_VERSION = 4
    TOO_BIG = 6
    REFUSED = 7
    TIMED_OUT = 8
    DATABASE_ERROR = 9
    UNAVAILABLE = 11
    NOT_FOUND = 12
    UNSUPPORTED = 13
    BUSY = 14
    EXPIRED = 15
    ALREADY_EXISTS = 17
    INSUFFICIENT_BANDWIDTH = 25


class Denial(errors.SlicectlError):
    def __init__(self, code: Code, message: str, value: object = 0) -> None:
        super().__init__(message)
        self.code, self.value = code, value


_CODES = {  # the first that matches
    errors.Unknown: Code.NOT_FOUND,
    errors.Forbidden: Code.FORBIDDEN,
    errors.TooLarge: Code.TOO_BIG,
    errors.BadInput: Code.BAD_ARGUMENTS,
    errors.NameTaken: Code.ALREADY_EXISTS,
    errors.Conflict: Code.BUSY,
    errors.Busy: Code.BUSY,
    errors.TimedOut: Code.TIMED_OUT,
    errors.StoreFailure: Code.DATABASE_ERROR,
}


def denial_of(error: errors.SlicectlError) -> Denial:
    if isinstance(error, Denial):
        return error
    if isinstance(error, errors.CannotRenew):
        return Denial(Code.REFUSED, str(error), error.document()["latest"])
    return Denial(
        next((code for kind, code in _CODES.items() if isinstance(error, kind)), Code.ERROR), error.for_callers()
    )
