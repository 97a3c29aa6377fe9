"""Every file format and layout. What is read, what can be uploaded and what can be exported follow from this list."""

from itertools import chain

from elicitation.tables.formats import csv_files, excalibur, isograph, openpsa, own_tables, workbooks, zips
from elicitation.tables.formats.base import Format

# A source goes to the first format that recognises it.
FILE_FORMATS = (
    csv_files.FORMAT,
    workbooks.FORMAT,
    zips.FORMAT,
    own_tables.FORMAT,
    isograph.FORMAT,
    excalibur.FORMAT,
    openpsa.FORMAT,
)

READERS = tuple(each.reader for each in FILE_FORMATS if each.reader)
WRITERS = tuple(each.writer for each in FILE_FORMATS if each.writer)
READABLE = tuple(chain.from_iterable(each.suffixes for each in FILE_FORMATS))
# The files that can hold one table on its own.
SHEET_SUFFIXES = tuple(chain.from_iterable(each.suffixes for each in FILE_FORMATS if each.sheets))

_UNKNOWN = Format()


def format_of(suffix: str) -> Format:
    """The format of files with this suffix. For an unknown suffix, one that can do nothing."""
    for file_format in FILE_FORMATS:
        if suffix.lower() in file_format.suffixes:
            return file_format
    return _UNKNOWN
