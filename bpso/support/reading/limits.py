"""The limits on a file."""

from bpso.support.errors import InputError

MAX_BYTES = 64_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_VALUES = 8_000_000  # numbers or cells in one file
MAX_ROWS = 200_000
MAX_NESTING = 20


def check_bytes(data: bytes, limit: int = MAX_BYTES) -> None:
    if len(data) > limit:
        raise InputError(f"The file is larger than the limit of {limit / 1e6:.0f} MB.")


def check_values(count: int) -> None:
    if count > MAX_VALUES:
        raise InputError(f"The file holds more than the limit of {MAX_VALUES:,} numbers or cells.")
