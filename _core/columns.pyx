"""The loops over every byte of a data file: cells, their numbers and their shapes."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport NAN, fma
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy

import numpy as np

cdef enum:
    SPACE = 32
    QUOTE = 34
    PLUS = 43
    COMMA = 44
    MINUS = 45
    POINT = 46
    ZERO = 48
    LOWER_E = 101
    TAB = 9
    LINE_FEED = 10
    RETURN = 13
    LARGEST_POWER = 200
    LONGEST_SHAPE = 80

cpdef enum Mark:
    NO_MARK
    DECIMAL_POINT
    DECIMAL_COMMA
    DOUBTFUL_POINT
    DOUBTFUL_COMMA

cdef struct Cell:
    Py_ssize_t begin, end, following

# Each power of ten as the sum of two doubles.
cdef double[2 * LARGEST_POWER + 1] TEN_HIGH, TEN_LOW


cdef void tabulate_powers():
    for power in range(-LARGEST_POWER, LARGEST_POWER + 1):
        above, below = int("1" + "0" * max(power, 0)), int("1" + "0" * max(-power, 0))
        high = above / below
        top, bottom = high.as_integer_ratio()
        TEN_HIGH[power + LARGEST_POWER] = high
        TEN_LOW[power + LARGEST_POWER] = (above * bottom - top * below) / (below * bottom)


tabulate_powers()


cdef inline const char* find(const char* at, const char* end, int byte) noexcept nogil:
    cdef const char* found = <const char*>memchr(at, byte, end - at)
    return found if found else end


def with_line_feeds(bytes text):
    """The text with a line feed in place of each CR LF and each lone CR."""
    cdef const char* at = text
    cdef const char* end = at + len(text)
    cdef const char* found
    cdef Py_ssize_t size = len(text)
    if find(at, end, RETURN) == end:
        return text
    while (at := find(at, end, RETURN) + 1) < end:
        size -= at[0] == LINE_FEED
    cdef bytes result = PyBytes_FromStringAndSize(NULL, size)
    cdef char* to = result
    at = text
    while at < end:
        found = find(at, end, RETURN)
        memcpy(to, at, found - at)
        to, at = to + (found - at), found + 1
        if found < end and at[0] != LINE_FEED:
            to[0] = LINE_FEED
            to += 1
    return result


def line_starts(bytes text, Py_ssize_t most):
    """0, and the position after each line feed. None if there are more than ``most`` of them."""
    cdef const char* begin = text
    cdef const char* end = begin + len(text)
    cdef const char* at = begin
    cdef Py_ssize_t count = 0
    found = np.zeros(min(most, len(text)) + 1, np.int32)
    cdef int32_t[::1] starts = found
    while (at := find(at, end, LINE_FEED) + 1) <= end:
        count += 1
        if count > most:
            return None
        starts[count] = <int32_t>(at - begin)
    return found[:count + 1]


cdef inline bint is_padding(uint8_t byte, uint8_t separator) noexcept nogil:
    return (byte == SPACE or byte == TAB) and byte != separator


cdef inline bint is_digit(uint8_t byte) noexcept nogil:
    return <uint8_t>(byte - ZERO) < 10


cdef inline Cell next_cell(
    const uint8_t* text, Py_ssize_t at, Py_ssize_t stop, uint8_t separator
) noexcept nogil:
    """The cell at ``at`` without its padding and quotes. A quote that is never closed is only text."""
    cdef Cell cell
    cdef Py_ssize_t closing, after
    while at < stop and is_padding(text[at], separator):
        at += 1
    cell.begin, cell.end = at, -1
    if at < stop and text[at] == QUOTE:
        closing = at + 1
        while closing < stop and (text[closing] != QUOTE or text[closing + 1] == QUOTE):
            closing += 2 if text[closing] == QUOTE else 1
        after = closing + 1
        while after < stop and is_padding(text[after], separator):
            after += 1
        if closing < stop and (after == stop or text[after] == separator):
            cell.begin, cell.end, at = at + 1, closing, after
    if cell.end < 0:
        while at < stop and text[at] != separator:
            at += 1
        cell.end = at
    cell.following = at + 1
    while cell.begin < cell.end and is_padding(text[cell.begin], 0):
        cell.begin += 1
    while cell.begin < cell.end and is_padding(text[cell.end - 1], 0):
        cell.end -= 1
    return cell


def cells(bytes line, uint8_t separator):
    """The cells of one line."""
    cdef Cell cell
    cdef list found = []
    cell.following = 0
    while cell.following <= len(line):
        cell = next_cell(line, cell.following, len(line), separator)
        found.append(line[cell.begin:cell.end])
    return found


def split(bytes text, const int32_t[::1] starts, uint8_t separator, list columns):
    """Each line's count of cells, and where the cells of distinct ``columns`` begin and end.

    Line i runs from ``starts[i]`` to the line feed before ``starts[i + 1]``. A cell that it lacks is empty.
    """
    cdef Py_ssize_t lines = starts.shape[0] - 1, line, count, stop
    cdef const uint8_t* letters = text
    cdef Cell cell
    slot_of_column = np.full(max(columns) + 1, -1, np.int32)
    slot_of_column[columns] = range(len(columns))
    counted, spans = np.empty(lines, np.int32), np.zeros((len(columns), lines, 2), np.int32)
    cdef int32_t[::1] counts = counted, slots = slot_of_column
    cdef int32_t[:, :, ::1] span = spans
    with nogil:
        for line in range(lines):
            cell.following, stop, count = starts[line], starts[line + 1] - 1, 0
            while cell.following <= stop:
                cell = next_cell(letters, cell.following, stop, separator)
                if count < slots.shape[0] and slots[count] >= 0:
                    span[slots[count], line, 0] = <int32_t>cell.begin
                    span[slots[count], line, 1] = <int32_t>cell.end
                count += 1
            counts[line] = <int32_t>count
    return counted, spans


cdef inline double scaled(uint64_t digits, int power) noexcept nogil:
    """digits × 10^power, correctly rounded, or NaN if it lies too near a tie to tell.

    The product is formed in pairs of doubles, to a relative error below 2^-102. If both ends of an interval
    of ±1e-29 about it round to the same double, so does the exact product (Ziv's rounding test).
    """
    cdef double high = <double>digits, low = <double><int64_t>(digits - <uint64_t>high)
    cdef double ten = TEN_HIGH[power + LARGEST_POWER], product = high * ten
    cdef double rest = fma(high, ten, -product) + (high * TEN_LOW[power + LARGEST_POWER] + low * ten)
    cdef double lower = product + (rest - product * 1e-29), upper = product + (rest + product * 1e-29)
    return lower if lower == upper else NAN


cdef inline const uint8_t* take_digits(const uint8_t* at, const uint8_t* end, uint64_t* total) noexcept nogil:
    """Append a run of digits to ``total``, and return the place at which it stops or would overflow."""
    cdef uint64_t digits = total[0]
    while at < end and is_digit(at[0]) and digits < 1000000000000000000ULL:
        digits = 10 * digits + (at[0] - ZERO)
        at += 1
    total[0] = digits
    return at


cdef inline double number(const uint8_t* at, const uint8_t* end, uint8_t* mark) noexcept nogil:
    cdef uint64_t digits = 0
    cdef int whole, decimals = 0, exponent = 0, exponent_sign = 1
    cdef double sign = 1
    cdef uint8_t point = 0
    if at < end and (at[0] == MINUS or at[0] == PLUS):
        sign = -1 if at[0] == MINUS else 1
        at += 1
    cdef const uint8_t* first = at
    at = take_digits(at, end, &digits)
    whole = at - first
    if at < end and (at[0] == POINT or at[0] == COMMA):
        point = at[0]
        at = take_digits(at + 1, end, &digits)
        decimals = at - first - whole - 1
    if whole + decimals == 0 or (point == COMMA and decimals == 0):
        return NAN
    cdef bint doubtful = decimals == 3 and at == end and 1 <= whole <= 3 and first[0] != ZERO
    if end - at >= 2 and at[0] | 32 == LOWER_E:
        at += 1
        if end - at >= 2 and (at[0] == MINUS or at[0] == PLUS):
            exponent_sign = -1 if at[0] == MINUS else 1
            at += 1
        while at < end and is_digit(at[0]) and exponent < 1000:
            exponent = 10 * exponent + (at[0] - ZERO)
            at += 1
    exponent = exponent_sign * exponent - decimals
    if at < end or not -LARGEST_POWER <= exponent <= LARGEST_POWER:
        return NAN
    if point == POINT:
        mark[0] = DOUBTFUL_POINT if doubtful else DECIMAL_POINT
    elif point == COMMA:
        mark[0] = DOUBTFUL_COMMA if doubtful else DECIMAL_COMMA
    return sign * (scaled(digits, exponent) if exponent else <double>digits)


def numbers(bytes text, const int32_t[:, ::1] spans):
    """The number in each cell and its Mark. A mark that could also separate thousands is doubtful.

    NaN stands for whatever is not a plain number of at most 19 digits, and is left to the caller.
    """
    cdef const uint8_t* letters = text
    cdef Py_ssize_t row
    found, marked = np.empty(spans.shape[0]), np.zeros(spans.shape[0], np.uint8)
    cdef double[::1] values = found
    cdef uint8_t[::1] marks = marked
    with nogil:
        for row in range(spans.shape[0]):
            values[row] = number(letters + spans[row, 0], letters + spans[row, 1], &marks[row])
    return found, marked


def shapes(bytes text, const int32_t[:, ::1] spans):
    """The distinct cells once every digit is written 0, and which of them each cell is.

    A cell of more than 80 bytes has the empty shape.
    """
    cdef const uint8_t* letters = text
    cdef const uint8_t* cell
    cdef uint8_t[LONGEST_SHAPE] shape
    cdef bytes latest = None
    cdef dict known = {}
    cdef Py_ssize_t row, size, at
    cdef int32_t index = 0
    found = np.empty(spans.shape[0], np.int32)
    cdef int32_t[::1] indices = found
    for row in range(spans.shape[0]):
        size = spans[row, 1] - spans[row, 0]
        size = size if size <= LONGEST_SHAPE else 0
        cell = letters + spans[row, 0]
        for at in range(size):
            shape[at] = ZERO if is_digit(cell[at]) else cell[at]
        if latest is None or size != len(latest) or memcmp(shape, <const char*>latest, size):
            latest = (<char*>shape)[:size]
            index = known.setdefault(latest, len(known))
        indices[row] = index
    return list(known), found


def digits(bytes text, const int32_t[::1] begins, const Py_ssize_t[:, ::1] runs):
    """The number in each run of digits, given as offset and length, of cells that have one shape."""
    cdef const uint8_t* letters = text
    cdef Py_ssize_t row, run, at
    cdef int32_t total
    found = np.empty((runs.shape[0], begins.shape[0]), np.int32)
    cdef int32_t[:, ::1] values = found
    with nogil:
        for row in range(begins.shape[0]):
            for run in range(runs.shape[0]):
                total = 0
                for at in range(begins[row] + runs[run, 0], begins[row] + runs[run, 0] + runs[run, 1]):
                    total = 10 * total + letters[at] - ZERO
                values[run, row] = total
    return found
