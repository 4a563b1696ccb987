"""Excel files, old and new, with several sheets."""

import io

import openpyxl
import xlwt


def xlsx(hidden=(), **sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.active = next(index for index, name in enumerate(sheets) if name not in hidden)
    book.save(data)
    return data.getvalue()


def xls(hidden=(), **sheets):
    book, data = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                sheet.write(row, column, value)
    book.save(data)
    return data.getvalue()


def write_xls(heading, rows):
    return xls(Plan=[heading, *rows])
