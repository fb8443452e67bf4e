"""A file as a table. The libraries for workbooks and Parquet are slow to import."""

from mwis.reading.tables.delimited import TextTable
from mwis.reading.tables.table import Table
from mwis.reading.text.compression import container_of, is_json
from mwis.reading.text.source import Source


def open_table(source: Source, format: str | None = None, of_weights: bool = False) -> Table:
    container = format if format in ("xlsx", "parquet") else container_of(source.head)
    if container == "xlsx":
        from mwis.reading.tables.workbook import read_sheet

        return read_sheet(source, of_weights)
    if container == "parquet":
        try:
            from mwis.reading.tables.arrow import ParquetTable
        except ImportError as error:
            raise source.error(f"cannot load pyarrow; is memory short? ({error})") from None
        return ParquetTable(source)
    if format is None and is_json(source.head):
        from mwis.reading.tables.documents import read_json_table

        return read_json_table(source, of_weights)
    return TextTable(source)
