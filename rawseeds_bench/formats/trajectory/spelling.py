"""Rows as Python prints them, and dates as stamps, rewritten as plain rows of numbers."""

import re
from datetime import UTC, datetime
from pathlib import Path

from rawseeds_bench.core import InputError

_SAMPLE_CHARACTERS = 2000
_CALL = r"(?:\b(?:np|numpy|torch)\.)?\b(?:float\d*|int\d*|array|tensor|Decimal)\("
_DATE_TIME = (
    r"(?<![\d.])(?P<a>\d{4}|\d\d?)(?P<mark>[-/.])(?P<b>\d\d?)(?P=mark)(?P<c>\d{4}|\d\d?)(?P<gap>[T _,;\t]|, )"
    r"(?P<hour>\d\d?):(?P<minute>\d\d):(?P<second>\d\d)(?P<part>\.\d+|,\d{3}(?=[ ;\t\"]))?"
    r"(?: ?(?P<half>[AP]M))?(?P<zone>Z| ?UTC|[-+]\d\d:?\d\d(?![\d.]))?"
)


def _middle(text: str) -> str:
    """Clear of titles and headers."""
    return text[len(text) // 2 : len(text) // 2 + _SAMPLE_CHARACTERS]


def as_plain_rows(path: Path, text: str) -> str:
    """From tuples, lists, arrays, dictionaries and `x=1 y=2`, each on a line or all on one."""
    sample = _middle(text)
    if not any(mark in sample for mark in "([{=:"):
        return text
    if re.search(r"(?m)^ ?\.\.\.,?$|, \.\.\.,|\d \.\.\. ", text):
        fix = "Save it with numpy.savetxt or DataFrame.to_csv."
        raise InputError(path, "was printed with `...` in place of some of its values", fix)
    if len(re.findall(r"[A-Za-z]\w*['\"]? ?[=:] ?(?:[\w.]+\()?[-+]?\d", sample)) > 3 * max(
        1, sample.count("\n") - 1
    ):
        return _from_named_values(text)
    if re.search(r"\d\.? *[\])]+,?\s*(?:[\[(]|array|tensor)", sample) or "\n" not in text.strip():
        text = re.sub(r", dtype=[\w.]+|, device='[\w:]+'", "", text)
        if text.count("\n") < 3:
            text = re.sub(r"(?<=[\])]), (?=\(|\[|array|tensor)", "\n", text)
    if re.search(r"(?m)^ *[\[(].*\d|\([-\d\[]", _middle(text)) or text.startswith(("[", "(")):
        text = re.sub(
            r"(?m)^( *(?:array\()?\[[^\]\n]*(?:\n[^\[\]\n]*)+\])", lambda row: " ".join(row[0].split()), text
        )
        return re.sub(r"(?m)^[^#%\n]*\d[^\n]*", lambda row: _without_parentheses(row[0]), text)
    return text


def _without_parentheses(row: str) -> str:
    """Those around a lone number stay, to be refused: they are a spreadsheet's minus sign."""
    return re.sub(rf"((?<!\w)\( *\d+(?:[.,]\d+)? *\))|{_CALL}|[()]", lambda part: part[1] or "", row)


def _from_named_values(text: str) -> str:
    """A header from the first row's names. A row with other names is kept as it is, to be reported."""
    pair = re.compile(
        rf"([A-Za-z][\w.]*)['\"]? ?[=:] ?(?:{_CALL})?([-+]?(?:\d[\d.]*(?:[eE][-+]?\d+)?|nan|inf|NaN))"
    )
    lines = (
        re.findall(r"\{[^{}]*\}", text) if text.lstrip().startswith("[") and "{" in text else text.split("\n")
    )
    rows = [pair.findall(line) for line in lines]
    names = [name for name, _ in max(rows[:100], key=len)]
    body = (
        ",".join(value for _, value in row) if [name for name, _ in row] == names else line
        for row, line in zip(rows, lines, strict=True)
    )
    return "\n".join([",".join(names), *body, ""])


def with_unix_times(path: Path, text: str) -> tuple[str, float | None]:
    """The text with Unix seconds for dates with times; and the first of these, if it names no time zone."""
    if ":" not in (sample := _middle(text)) or not re.search(_DATE_TIME, sample):
        return text, None
    found = list(re.finditer(_DATE_TIME, text))
    day_first = _is_day_first(path, found)

    def seconds(match: re.Match[str]) -> str:
        a, b, c, hour, minute, second = map(int, match.group("a", "b", "c", "hour", "minute", "second"))
        year, month, day = (a, b, c) if len(match["a"]) == 4 else (c, b, a) if day_first else (c, a, b)
        hour = hour % 12 + 12 * (match["half"] == "PM") if match["half"] else hour
        try:
            whole = int(datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp())
        except ValueError:
            return match[0]
        if (zone := match["zone"] or "")[:1] in ("+", "-"):
            whole -= int(f"{zone[0]}1") * (3600 * int(zone[1:3]) + 60 * int(zone[-2:]))
        return f"{whole}.{(match['part'] or '.0')[1:]}"

    head, body = text[: found[0].start()], text[found[0].start() :]
    if found[-1]["gap"] not in "T_":  # The date and the time may have had a column each.
        head = re.sub(r"(?i)\bdate\"?[,;\t ]+\"?(?=time\b)", "", head)
    first = seconds(found[0])
    is_local = found[0]["zone"] is None and first != found[0][0]
    return head + re.sub(_DATE_TIME, seconds, body), float(first) if is_local else None


def _is_day_first(path: Path, dates: list[re.Match[str]]) -> bool:
    """For dates that end in the year."""
    unclear = [date for date in dates if len(date["a"]) < 4]
    if any(date["mark"] == "." or int(date["a"]) > 12 for date in unclear):
        return True
    if any(int(date["b"]) > 12 for date in unclear) or all(date["a"] == date["b"] for date in unclear):
        return False
    cause = f"the date in {unclear[0][0]!r} may have the day or the month first"
    raise InputError(path, cause, "Write dates as 2024-12-31, or times as Unix seconds.")
