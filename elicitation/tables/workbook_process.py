"""Reads a workbook from standard input and writes its sheets, pickled, to standard output.

It runs as a process of its own because the reader allocates a sheet's whole rectangle: a tiny file with one far-off
cell can take gigabytes. It imports nothing of Riskpanel, so that it starts quickly.
"""

import io
import pickle
import sys

from python_calamine import CalamineWorkbook

MEMORY = 1_500_000_000
MAX_CELLS = 20_000_000
UNREADABLE = 3


def main() -> None:
    if sys.platform == "linux":
        import resource

        _, allowed = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY if allowed < 0 else min(MEMORY, allowed), allowed))
    sheets, cells = {}, 0
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            if cells > MAX_CELLS:
                raise MemoryError
            sheets[name] = sheet.to_python(skip_empty_area=False)
    except MemoryError:
        sys.exit(1)
    except BaseException as error:  # a damaged file can make the Rust reader panic, which is no Exception
        sys.exit(1 if "limit exceeded" in str(error) else UNREADABLE)
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main()
