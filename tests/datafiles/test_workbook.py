import pytest


def row(*cells):
    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        style, number = value if isinstance(value, tuple) else (0, value)
        return f'<c s="{style}"><v>{number!r}</v></c>'

    return f"<row>{''.join(map(cell, cells))}</row>"


def ods_row(*cells, repeated=1):
    return f'<table:table-row table:number-rows-repeated="{repeated}">{"".join(cells)}</table:table-row>'


def ods_cell(kind, value):
    if kind == "string":
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    attribute = "value" if kind == "float" else f"{kind}-value"
    return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"/>'


TABLE = row("Run 7") + row("t", "p") + row(0, 1.234) + row(30, 100) + row(60, "3,5") + row("Mean", 35)


def test_numbers_and_text_in_cells(read, xlsx):
    table = read(xlsx(Notes=row("nothing", 1), Data=TABLE))
    assert table.columns["p"].tolist() == [1.234, 100, 3.5]
    assert table.lines.tolist() == [3, 4, 5]
    assert table.understood.format == "xlsx, sheet 'Data'"


@pytest.mark.parametrize(("style", "start"), [(1, 45_356), (2, 0)])
def test_date_and_duration_cells(read, xlsx, style, start):
    days = [start + 1 - 30 / 86_400, start + 1, start + 1 + 30.5 / 86_400]
    times = read(xlsx(A=row("t", "p") + "".join(row((style, day), 1.5) for day in days))).columns["t"]
    assert (times - times[0]).tolist() == [0, 30, 60.5]


def test_one_of_several_sheets_must_be_chosen(rows, refusal, xlsx):
    book = xlsx(Monday=TABLE, Tuesday=row("t", "p") + row(1, 2) + row(3, 4))
    assert "'Monday' and 'Tuesday' hold tables; choose with --sheet" in refusal(book)
    assert rows(book, sheet="tuesday") == rows(book, sheet="2") == [(1, 2), (3, 4)]
    assert "did you mean Tuesday" in refusal(book, sheet="Tusday")


def test_ods_with_the_empty_rows_that_fill_a_sheet(rows, ods):
    book = ods(
        ods_row(ods_cell("string", "t"), ods_cell("string", "p"))
        + ods_row(ods_cell("date", "2024-03-05T09:00:00"), ods_cell("float", 1.5))
        + ods_row(ods_cell("date", "2024-03-05T09:00:30"), ods_cell("float", 2.5))
        + ods_row('<table:table-cell table:number-columns-repeated="1024"/>', repeated=1_048_000)
    )
    assert rows(book) == [(0, 1.5), (30, 2.5)]


def test_small_files_that_would_fill_the_memory_are_refused(refusal, xlsx, ods):
    far_cell = xlsx(A=TABLE + '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>')
    long_text = xlsx(f"<si><t>{'x' * 10**6}</t></si>", A='<row><c t="s"><v>0</v></c></row>' * 300)
    repeats = ods(ods_row(ods_cell("float", 1) * 10, repeated=10**6))
    for book in (far_cell, long_text, repeats):
        assert "more than the limit of 5000000 cells" in refusal(book)


def test_a_workbook_that_unpacks_too_far_is_refused(refusal, xlsx):
    assert "unpacks to more than 100 MB" in refusal(xlsx(A=" " * 100_000_001))


def test_damaged_and_old_workbooks(refusal, xlsx):
    assert "damaged" in refusal(xlsx(A=TABLE)[:-30])
    assert "damaged" in refusal(xlsx(A="<row>"))
    assert "xls workbook" in refusal(b"\xd0\xcf\x11\xe0" + bytes(600))
