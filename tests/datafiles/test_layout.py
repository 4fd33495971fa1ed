"""Finding the table: separators, titles, headings, and lines that are no readings."""

import json

import pytest

from knudsen.engine.datafiles import Wanted

RISE = [(0, 1.5), (30, 2.5), (60, 3.25)]

SAME_TABLE = {
    "plain": "t,p\n0,1.5\n30,2.5\n60,3.25",
    "old Mac line ends": "t,p\r0,1.5\r30,2.5\r60,3.25\r",
    "double spaced": "t,p\r\r\n0,1.5\r\r\n30,2.5\r\r\n60,3.25\r\r\n",
    "semicolons": "T;P\n0;1,5\n30;2,5\n60;3,25\n;\n",
    "declared separator": "sep=;\nt;p\n0;1,5\n30;2,5\n60;3,25\n",
    "quoted decimal commas": '"t","p"\n"0","1,5"\n"30","2,5"\n"60","3,25"\n',
    "commas padded with tabs": "t,\tp\n0,\t1.5\n30,\t2.5\n60,\t3.25\n",
    "runs of tabs": "t\t\t\tp\n0\t\t1.5\n30\t2.5\n60\t\t3.25\n",
    "empty cells between tabs": "t\tq\tp\n0\t\t1.5\n30\t7\t2.5\n60\t\t3.25\n",
    "a column that is always empty": "t\tq\tp\n0\t\t1.5\n30\t\t2.5\n60\t\t3.25\n",
    "markdown": "| t | p |\n|---|---|\n| 0 | 1.5 |\n| 30 | 2.5 |\n| 60 | 3.25 |\n",
    "single blanks": "t p\n0 1.5\n30 2.5\n60 3.25\n",
    "blanks and decimal commas": "t p\n0,0 1,5\n30,0 2,5\n60,0 3,25\n",
    "gnuplot": "# run 7\n# t (s) p (Pa)\n0 1.5\n# 15 9.9\n30 2.5\n60 3.25\n",
    "aligned, gaps": " t    q     p\n--  ---  ----\n 0        1.5\n30  7.5   2.5\n45  7.5\n60       3.25\n",
    "aligned, a gap in every row": "t   q    p\n0        1.5\n10  7.5\n30       2.5\n60       3.25\n",
    "aligned, words": "t   state       p\n0   valve open  1.5\n30  shut        2.5\n60  shut again  3.25\n",
    "blanks, dashes": "t q p\n0 - 1.5\n30 - 2.5\n60 - 3.25\n",
    "powers of ten": "t p\n0 15 x 10^-1\n30 25 x 10^-1\n60 325 E-2\n",
    "blanks, remarks": "t p\n0 1.5\n30 2.5 valve shut\n60 3.25\n",
    "settings": "Rise, run 2\nSerial,1234\nGain,2\nRange,3\nMode,4\n\nt,p\n0,1.5\n30,2.5\n60,3.25\n",
    "a count of points above": "3,2\nt,p\n0,1.5\n30,2.5\n60,3.25\n",
    "a note below the headings": "t,p\nStarted,09:00\n0,1.5\n30,2.5\n60,3.25\n",
    "row of units": "t,p\ns,Pa\n0,1.5\n30,2.5\n60,3.25\n",
    "four heading rows": "TOA5,x\nt,n,p\ns,RN,Pa\n,,Smp\n0,1,1.5\n30,2,2.5\n60,3,3.25\n",
    "numbers as headings": "t,28,p\n0,7,1.5\n30,7,2.5\n60,7,3.25\n",
    "unnamed index": ",t,p\n0,0,1.5\n1,30,2.5\n2,60,3.25\n",
    "margin": ",,\n,t,p\n,0,1.5\n,30,2.5\n,60,3.25\n",
    "comma in a heading's brackets": "t,q (a, b),p\n0,7,1.5\n30,7,2.5\n60,7,3.25\n",
    "heading on two lines": '"t\n(s)","p\n(Pa)"\n0,1.5\n30,2.5\n60,3.25\n',
    "remark on two lines": 't,note,p\n0,"a, ""b""\nc",1.5\n30,,2.5\n60,d; e,3.25\n',
    "ditto marks": 't,p,note\n0,1.5,open\n30,2.5,"\n60,3.25,"\n',
    "remark in an extra cell": "t,p\n0,1.5\n30,2.5,valve shut\n60,3.25\n",
    "commented-out row": "n,t,p\n1,0,1.5\n#2,15,9\n3,30,2.5\n4,60,3.25\n",
    "labelled summary": "name,t,p\na,0,1.5\nb,30,2.5\nc,60,3.25\nMean,30,2.4\nSD,30,0.9\n",
    "summary in the middle": "n,t,p\n1,0,1.5\n2,30,2.5\nTotal,30,4\n3,60,3.25\n",
    "first rows without readings": "t,p\n-20,OFF\n-10,\n0,1.5\n30,2.5\n60,3.25\n",
    "two files joined": "\ufefft,p\n0,1.5\n\ufefft,p\n30,2.5\n60,3.25\n",
    "zeros after a power cut": "t,p\n0,1.5\n30,2.5\n60,3.25\n" + "\0" * 500,
    "end-of-file mark": "t,p\n0,1.5\n30,2.5\n60,3.25\n\x1a",
}


@pytest.mark.parametrize("text", SAME_TABLE.values(), ids=SAME_TABLE)
def test_each_way_of_saving_gives_the_same_rows(rows, text):
    assert rows(text) == RISE


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(rows, encoding):
    content = "t (µs),p (°C)\r\n0,1.5\r\n30,2.5\r\n".encode(encoding)
    assert rows(content, units=("µs", "K")) == [(0, 274.65), (30, 275.65)]


def test_another_code_page_can_be_named(rows, refusal):
    content = "Время,p\n0,1.5\n30,2.5\n60,3.25\n".encode("cp1251")
    assert rows(content, t="время", encoding="cp1251") == RISE
    assert "--encoding" in refusal(content, encoding="klingon")


def test_columns_without_headings_are_found_by_number(rows, refusal):
    text = "My log\n0,9,1.5\n30,9,2.5\n60,9,3.25\n"
    assert rows(text, 1, 3) == RISE
    assert "by number, with --column" in refusal(text)


def test_case_tells_headings_apart_only_where_it_must(rows):
    assert rows("T (K),t (s),P\n7,0,1.5\n7,30,2.5\n7,60,3.25\n") == RISE


def test_every_line_left_out_is_accounted_for(read):
    text = "Title\nt,p\n0,1.5\n10,OVER\n20,OVER\n# pause\n25,9.9e9\n30,2.5\n40,\n60,3.25\n90,4\n"
    table = read(text, window="..60")
    record = json.loads(json.dumps(table.understood.as_json()))
    assert [tuple(group.values()) for group in record["left_out"]] == [
        (1, 1, "above the table"),
        (4, 5, "p is 'OVER', not a number"),
        (6, 6, "a comment"),
        (7, 7, "p is 9.9e9, which stands for no reading"),
        (9, 9, "p is empty"),
        (11, 11, "outside the window"),
    ]
    assert (record["rows"], table.lines.tolist()) == (3, [3, 8, 10])
    assert "  left out lines 4 to 5: p is 'OVER', not a number" in table.understood.lines()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,p\n0,0,1,5\n30,0,2,5\n", "log:1: there are 2 headings but 4 cells in a row"),
        ("t,p,note\n0,1,5,ok\n30,2,5,ok\n", "commas may stand inside numbers"),
        ("t,p\n09:00:00,500,1.5\n09:00:01,000,2.5\n", "commas may stand inside numbers"),
        ("t,p\n0,1,020.5\n30,1,030.5\n", "commas may stand inside numbers"),
        ("t,p\n0,1\n1,2\n\nV,I\n5,6\n7,8\n", "log:5: another table seems to start here"),
        ("t,p\n0,1\n1,2\np,t\n3,2\n4,3\n", "--lines ..3 or --lines 4.."),
        ("t,p\n0,1\n1,2\n2,3\nt,p\n0,4\n1,5\n", "log:6: t starts again here"),
        ("t,p\n", "no numbers were found"),
        ("", "no numbers were found"),
    ],
)
def test_doubtful_layouts_are_refused(refusal, text, message):
    assert message in refusal(text, 1, 2)


def test_one_of_two_tables_can_be_chosen(rows):
    assert rows("V,I\n5,6\n7,8\n\nt,p\n0,1.5\n30,2.5\n60,3.25\n", lines="5..") == RISE


def test_messages_quote_the_callers_option(refusal):
    asked = Wanted("presure", column_option="--column rise.p=HEADING")
    message = refusal("t,Pressure (Pa)\n0,1\n1,2\n", p=asked)
    assert "did you mean 'Pressure'" in message
    assert message.endswith("--column rise.p=HEADING")
    assert "columns 2 and 3 are each called 'p'" in refusal("t,p,p\n0,1,2\n1,2,3\n")


@pytest.mark.parametrize("line", ["45,1,020.5", "45,2.760,3.1", "45"])
def test_a_misshapen_row_is_left_out_with_a_warning(read, line):
    table = read(f"t,p\n0,1.5\n30,2.5\n{line}\n60,3.25\n")
    assert table.columns["t"].tolist() == [0, 30, 60]
    assert table.understood.warnings[0].startswith("line 4: this line is left out")


@pytest.mark.parametrize("cut", ["2", "2.8", "2.83e", "2.83e-", "2.83e-0"])
def test_a_last_line_cut_short_is_no_reading(read, cut):
    table = read(f"t,p\n0,1.02e-03\n30,1.61e-03\n60,2.19e-03\n90,{cut}")
    assert table.columns["t"].tolist() == [0, 30, 60]
    assert table.understood.warnings


def test_a_short_last_number_that_is_in_line_is_kept(rows):
    assert rows("t,p\n0,1.25\n1,2.25\n2,3.25\n3,4")[-1] == (3, 4)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("t,p\n0,1\n1,2\n2,3\n0,4\n1,5\n", "line 5: t goes back"),
        ("t,gauge,p\n0,A,1\n0,B,7\n1,A,2\n1,B,8\n", "line 3: many rows share a time"),
        ("t,p\n0,1\nUnit changed to Torr\n1,2\n", "line 3: this remark speaks of a unit"),
        ("t,p\n0,1\n1,2\n2,3\n\n3,6\n", "line 6: this row stands apart"),
    ],
)
def test_warnings(read, text, warning):
    assert read(text).understood.warnings[0].startswith(warning)
