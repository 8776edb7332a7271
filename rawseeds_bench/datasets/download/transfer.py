"""One HTTP download through pooch, with the retries, limits and progress that pooch lacks."""

import ipaddress
import os
from collections.abc import Mapping
from http import HTTPStatus
from pathlib import Path
from time import sleep
from typing import TYPE_CHECKING, BinaryIO, Self
from urllib.parse import urljoin, urlsplit

from rawseeds_bench.core import reporter

if TYPE_CHECKING:
    from requests import RequestException

BACK_OFF_S = (0.5, 1.0, 2.0)
TIMEOUT_S = (10.0, 30.0)  # To connect, and between two packets.
_LONGEST_WAIT_S = 30.0
_SLACK_BYTES = 1 << 20  # Enough to see that a surplus is an error page.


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


def download(url: str, target: Path, size_bytes: int) -> None:
    """Write `url` to `target`, trying again after a fault that may pass."""
    for wait_s in BACK_OFF_S:
        try:
            return _attempt(url, target, size_bytes)
        except SourceError as error:
            if error.retry_after_s is None:
                raise
            wait_s = max(wait_s, min(error.retry_after_s, _LONGEST_WAIT_S))
            reporter().note(f"{target.name}: {error}. Trying again in {wait_s:g} s.")
            sleep(wait_s)
    return _attempt(url, target, size_bytes)


def _attempt(url: str, target: Path, size_bytes: int) -> None:
    import pooch
    import requests

    headers: list[Mapping[str, str]] = []

    def inspect(response: requests.Response, **_: object) -> None:
        headers.append(response.headers)
        following = urljoin(response.url, response.headers.get("location", ""))
        elsewhere = urlsplit(following).hostname != urlsplit(url).hostname
        if elsewhere and is_offline() and not is_loopback(following):
            raise SourceError(f"it redirects to {following}, and RAWSEEDS_BENCH_OFFLINE is set")

    no_proxy = dict.fromkeys(("http", "https", "all")) if is_loopback(url) else {}
    downloader = pooch.HTTPDownloader(
        chunk_size=1 << 16, timeout=TIMEOUT_S, hooks={"response": inspect}, proxies=no_proxy
    )
    try:
        with target.open("wb") as file, _Meter(file, f"Downloading {target.name}", size_bytes) as meter:
            downloader(url, meter, None)
    except requests.RequestException as error:
        cause, retry_after_s = _explain(error)
        raise SourceError(cause, retry_after_s=retry_after_s) from error
    # Unless the answer says where it ends, a dropped connection looks like the end of the file.
    delimited = any(name in headers[-1] for name in ("content-length", "transfer-encoding"))
    if not delimited and meter.done < size_bytes and "html" not in headers[-1].get("content-type", ""):
        raise SourceError("the connection was dropped", retry_after_s=0.0)


def _explain(error: "RequestException") -> tuple[str, float | None]:
    """The cause in plain words, and the wait that the server asks for: None if trying again cannot help."""
    from requests import exceptions

    if error.response is not None:
        status, asked = error.response.status_code, error.response.headers.get("retry-after", "")
        passing = status >= 500 or status in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
        wait_s = float(asked) if asked.isdecimal() else 0.0
        return f"the server answered {status} {error.response.reason}", wait_s if passing else None
    if isinstance(error, exceptions.SSLError):
        return "no secure connection could be made (check the certificates)", None
    if "NameResolutionError" in str(error):
        return "the host's name cannot be resolved", None
    if isinstance(error, exceptions.Timeout):
        return "the server did not answer in time", 0.0
    if isinstance(error, exceptions.ConnectionError | exceptions.ChunkedEncodingError):
        return "the connection failed or was dropped", 0.0
    return str(error), None


class _Meter:
    """A file for pooch to write to, which reports progress and stops a download that does not end."""

    def __init__(self, file: BinaryIO, task: str, size_bytes: int) -> None:
        self.done = 0
        self.flush = file.flush
        self._file, self._task, self._size_bytes = file, task, size_bytes

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.done:
            reporter().progress(self._task, 1, 1)

    def write(self, chunk: bytes) -> None:
        self.done += len(chunk)
        if self.done > self._size_bytes + _SLACK_BYTES:
            raise SourceError(f"it is far longer than the {self._size_bytes:,} bytes expected", damaged=True)
        self._file.write(chunk)
        reporter().progress(self._task, min(self.done / self._size_bytes, 0.999), 1)
