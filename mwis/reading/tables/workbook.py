"""One sheet of a workbook, which calamine reads: xlsx, xlsb, xls or ods."""

import io
import re
import zipfile

import python_calamine

from mwis.errors import InputError
from mwis.problem.labels import excerpt
from mwis.reading.tables.table import HeldTable, Table
from mwis.reading.text.source import Source
from mwis.system.memory import require_bytes

BYTES_PER_UNPACKED_BYTE = 6
# calamine holds the whole rectangle around the cells, and so does Python.
BYTES_PER_CELL = 48
CELL_COLUMN = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})\d')
ROW_NUMBER = re.compile(rb'<(?:\w+:)?row [^>]*?r="(\d{1,9})"[^>/]*>')
SHEET_NAMES = {
    False: re.compile(r"(?i)edge|link|conflict|pair|matrix|kante|arête|arista"),
    True: re.compile(r"(?i)weight|node|vert|item|gewicht|knoten|poids|peso"),
}


def read_sheet(source: Source, of_weights: bool) -> Table:
    """The sheet whose name fits, else the first with several columns, else with any cell."""
    data = io.BytesIO(source.read(BYTES_PER_UNPACKED_BYTE))
    try:
        if zipfile.is_zipfile(data):
            require_room_for_cells(source, zipfile.ZipFile(data))
        data.seek(0)
        book = python_calamine.CalamineWorkbook.from_filelike(data)
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        filled = [name for name, sheet in sheets.items() if sheet.height]
        names = sorted(
            filled,
            key=lambda name: (not SHEET_NAMES[of_weights].search(name), sheets[name].width < 2),
        )
        rows = sheets[names[0]].to_python(skip_empty_area=False) if names else []
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        raise source.error(f"not a workbook that can be read: {excerpt(error, 200)}") from None
    table = HeldTable(source.name, rows)
    if names[1:]:
        others = excerpt(", ".join(names[1:]), 200)
        table.warn(f"read the sheet '{excerpt(names[0])}', and ignored: {others}")
    return table


def require_room_for_cells(source: Source, archive: zipfile.ZipFile) -> None:
    what = source.note("its content")
    require_bytes(
        sum(part.file_size for part in archive.infolist()) * BYTES_PER_UNPACKED_BYTE, what
    )
    cells = 0
    for name in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            sheet = archive.read(name)
            last = max(set(CELL_COLUMN.findall(sheet)), key=lambda x: (len(x), x), default=b"")
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(last[::-1]))
            cells += columns * max(map(int, ROW_NUMBER.findall(sheet)), default=0)
    require_bytes(cells * BYTES_PER_CELL, source.note(f"the area of its {cells:,} cells"))
