"""One HTTP download, which goes on from the bytes that it has."""

import ipaddress
import os
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from pathlib import Path
from time import sleep
from typing import TYPE_CHECKING
from urllib.parse import urljoin, urlsplit

from rawseeds_bench.core import reporter

if TYPE_CHECKING:
    from requests import Response

BACK_OFF_S = (0.5, 1.0, 2.0)
TIMEOUT_S = (10.0, 30.0)  # To connect, and between two packets.
LONGEST_WAIT_S = 3600.0
_SLACK_BYTES = 1 << 20  # Enough to see that a surplus is an error page.
_DROPPED = "the connection failed or was dropped"


class SourceError(Exception):
    """Why one source did not deliver a file. Another may."""

    def __init__(self, cause: str, *, damaged: bool = False, retry_after_s: float | None = None) -> None:
        super().__init__(cause)
        self.damaged, self.retry_after_s = damaged, retry_after_s


def is_offline() -> bool:
    return os.environ.get("RAWSEEDS_BENCH_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def is_loopback(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def size_of(partial: Path) -> int:
    return partial.stat().st_size if partial.exists() else 0


def download(url: str, partial: Path, name: str, size_bytes: int) -> bool:
    """Complete `partial` from `url`, and say whether it came in pieces. Four fruitless attempts in a row end it."""
    furthest, failures = size_of(partial), 0
    while size_of(partial) < size_bytes:
        try:
            _attempt(url, partial, f"Downloading {name}", size_bytes)
            break
        except SourceError as error:
            has_advanced, furthest = size_of(partial) > furthest, max(furthest, size_of(partial))
            failures = 0 if has_advanced else failures + 1
            if error.retry_after_s is None or failures > len(BACK_OFF_S):
                raise
            if error.retry_after_s > LONGEST_WAIT_S:
                raise SourceError(
                    f"{error}, and asks to wait {error.retry_after_s / 3600:.1f} hours"
                ) from error
            if wait_s := max(error.retry_after_s, BACK_OFF_S[failures - 1] if failures else 0):
                reason = ", as it asks" if wait_s == error.retry_after_s else ""
                reporter().note(f"{name}: {error}. Trying again in {wait_s:.4g} s{reason}.")
                sleep(wait_s)
    return furthest > 0


def _attempt(url: str, partial: Path, task: str, size_bytes: int) -> None:
    import requests
    import urllib3

    def check_redirect(response: requests.Response, **_: object) -> None:
        following = urljoin(response.url, response.headers.get("location", ""))
        elsewhere = urlsplit(following).hostname != urlsplit(url).hostname
        if elsewhere and is_offline() and not is_loopback(following):
            raise SourceError(f"it redirects to {following}, and RAWSEEDS_BENCH_OFFLINE is set")

    have = size_of(partial)
    # A range counts the bytes as sent, so they must not be compressed on the way.
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={have}-"} if have else {})
    no_proxy = dict.fromkeys(("http", "https", "all"), "") if is_loopback(url) else {}
    hooks = {"response": check_redirect}
    try:
        with requests.get(
            url, headers=headers, stream=True, timeout=TIMEOUT_S, hooks=hooks, proxies=no_proxy
        ) as response:
            _receive(response, partial, _first_byte(response, partial), task, size_bytes)
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise _explained(error) from error


def _first_byte(response: "Response", partial: Path) -> int:
    """Where in the file the answer begins. A server may ignore the range, and send all of it."""
    status, have = response.status_code, size_of(partial)
    if status == HTTPStatus.PARTIAL_CONTENT:
        first = response.headers.get("content-range", "").removeprefix("bytes ").partition("-")[0]
        if first.isdecimal() and int(first) <= have:
            return int(first)
    if have and status in (HTTPStatus.PARTIAL_CONTENT, HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE):
        partial.unlink()
        raise SourceError("the server cannot go on from where the download stopped", retry_after_s=0.0)
    if status >= HTTPStatus.BAD_REQUEST:
        passing = status >= 500 or status in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
        wait_s = _asked_wait_s(response.headers.get("retry-after", "").strip()) if passing else None
        raise SourceError(f"the server answered {status} {response.reason}", retry_after_s=wait_s)
    return 0


def _receive(response: "Response", partial: Path, done: int, task: str, size_bytes: int) -> None:
    try:
        with partial.open("ab") as file:
            file.truncate(done)
            # `read1` hands over what has come, so that a dropped connection loses none of it.
            while chunk := response.raw.read1(1 << 16, decode_content=True):
                done += len(chunk)
                if done > size_bytes + _SLACK_BYTES:
                    raise SourceError(
                        f"it is far longer than the {size_bytes:,} bytes expected", damaged=True
                    )
                file.write(chunk)
                file.flush()
                reporter().progress(task, min(done / size_bytes, 0.999), 1)
    finally:
        if done:
            reporter().progress(task, 1, 1)
    # Unless the answer says where the file ends, a dropped connection looks like its end.
    is_delimited = "content-length" in response.headers or "transfer-encoding" in response.headers
    is_whole = is_delimited and response.status_code == HTTPStatus.OK
    if done < size_bytes and not is_whole and "html" not in response.headers.get("content-type", ""):
        raise SourceError(_DROPPED, retry_after_s=0.0)


def _asked_wait_s(retry_after: str) -> float:
    """The header holds seconds or a date."""
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        date = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0.0
    return max(0.0, (date.replace(tzinfo=date.tzinfo or UTC) - datetime.now(UTC)).total_seconds())


def _explained(error: Exception) -> SourceError:
    import requests
    from urllib3 import exceptions

    if isinstance(error, requests.exceptions.SSLError):
        return SourceError("no secure connection could be made (check the certificates)")
    if "NameResolutionError" in str(error):
        return SourceError("the host's name cannot be resolved")
    if isinstance(error, requests.Timeout | exceptions.TimeoutError):
        return SourceError("the server did not answer in time", retry_after_s=0.0)
    if isinstance(error, requests.ConnectionError | exceptions.ProtocolError | exceptions.SSLError):
        return SourceError(_DROPPED, retry_after_s=0.0)
    return SourceError(str(error))
