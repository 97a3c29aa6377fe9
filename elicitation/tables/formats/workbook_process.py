"""Reads a workbook from standard input and writes its sheets, pickled, to standard output.

It runs as a process of its own because the reader allocates a sheet's whole rectangle: a tiny file with one far-off
cell can take gigabytes. It imports nothing of Riskpanel, so that it starts quickly.
"""

import io
import pickle
import sys
from collections.abc import Sequence

from python_calamine import CalamineWorkbook

MAX_BYTES_OF_MEMORY = 1_500_000_000
MAX_CELLS = 20_000_000
# Exit codes.
TOO_LARGE = 1
UNREADABLE = 3


def main() -> None:
    _limit_memory()
    try:
        sheets = _read_sheets(sys.stdin.buffer.read())
    except MemoryError:
        sys.exit(TOO_LARGE)
    except BaseException as error:  # a damaged file can make the Rust reader panic, which is no Exception
        sys.exit(TOO_LARGE if "limit exceeded" in str(error) else UNREADABLE)
    pickle.dump(sheets, sys.stdout.buffer)


def _limit_memory() -> None:
    if sys.platform == "linux":
        import resource

        _, hard_limit = resource.getrlimit(resource.RLIMIT_AS)
        unlimited = hard_limit < 0
        limit = MAX_BYTES_OF_MEMORY if unlimited else min(MAX_BYTES_OF_MEMORY, hard_limit)
        resource.setrlimit(resource.RLIMIT_AS, (limit, hard_limit))


def _read_sheets(content: bytes) -> dict[str, Sequence[Sequence[object]]]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets: dict[str, Sequence[Sequence[object]]] = {}
    cells = 0
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if cells > MAX_CELLS:
            raise MemoryError
        # With the empty area kept, a row has the number that the spreadsheet shows.
        sheets[name] = sheet.to_python(skip_empty_area=False)
    return sheets


if __name__ == "__main__":
    main()
