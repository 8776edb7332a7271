import time
from email.utils import formatdate

import pytest

from rawseeds_bench.core.errors import UnavailableError
from rawseeds_bench.core.progress import Reporter, reporting_to
from rawseeds_bench.datasets.download import transfer
from rawseeds_bench.datasets.download.fetching import fetch
from tests.datasets.fakes import answer, remote_file, serving

DATA = b"1235603336.014442, 0.1, 0.2, 0.3\n" * 5000
PAGE = b"<!DOCTYPE html><html><body>Sign in</body></html>"


@pytest.fixture(autouse=True)
def waits(monkeypatch, empty_home):
    monkeypatch.delenv("RAWSEEDS_BENCH_MIRROR", raising=False)
    slept = []
    monkeypatch.setattr(transfer, "sleep", slept.append)
    return slept


def downloaded(home):
    return [path for path in (home / "downloads").rglob("*") if path.is_file() or path.name.startswith(".")]


@pytest.mark.parametrize(
    "fault",
    [
        answer(DATA, sent=1000),
        answer(DATA, sent=1000, Content_Length=None),
        answer(status=503),
        lambda _: None,
    ],
    ids=["dropped", "dropped without a length", "503", "no answer"],
)
def test_a_passing_fault_is_retried(fault):
    with serving(fault, answer(DATA)) as (address, requested):
        assert fetch(remote_file(DATA, url=f"{address}/f")).read_bytes() == DATA
    assert len(requested) == 2


def test_retries_back_off_obey_the_server_and_end(waits):
    with serving(answer(status=429, Retry_After=7), answer(status=503)) as (address, requested):
        remote = remote_file(DATA, url=f"{address}/f")
        with pytest.raises(UnavailableError, match="503"):
            fetch(remote)
    assert waits == [7, 1, 2]
    assert len(requested) == 4


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (answer(status=404), "404"),
        (answer(PAGE, Content_Type="text/html"), "an HTML page"),
        (answer(DATA.replace(b"0.1", b"0.2")), "wrong hash"),
        (answer(b"version https://git-lfs.github.com/spec/v1\n"), "LFS pointer"),
        (answer(DATA * 8), "far longer"),
    ],
)
def test_a_lasting_fault_is_one_clear_error_and_the_next_run_succeeds(fault, cause, empty_home):
    with serving(fault, answer(DATA)) as (address, requested):
        remote = remote_file(DATA, url=f"{address}/f")
        with pytest.raises(UnavailableError, match=rf"(?s)fake/file\.csv.*{cause}"):
            fetch(remote)
        assert len(requested) == 1
        assert downloaded(empty_home) == []
        assert fetch(remote).read_bytes() == DATA


def test_a_corrupt_mirror_copy_gives_way_to_the_second_source(tmp_path, monkeypatch):
    (tmp_path / "fake").mkdir()
    (tmp_path / "fake/file.csv").write_bytes(DATA[:-1])
    monkeypatch.setenv("RAWSEEDS_BENCH_MIRROR", str(tmp_path))
    notes, listener = [], Reporter()
    listener.note = notes.append
    with serving(answer(DATA)) as (address, _), reporting_to(listener):
        assert fetch(remote_file(DATA, url=f"{address}/f")).read_bytes() == DATA
    assert "wrong hash" in notes[0]


def test_a_mirror_may_be_an_address_and_is_asked_once(monkeypatch):
    with serving(answer(DATA)) as (address, requested):
        monkeypatch.setenv("RAWSEEDS_BENCH_MIRROR", f"{address}/mirror/")
        remote = remote_file(DATA, "a/GraphSLAM Laser.csv", f"{address}/public")
        assert fetch(remote) == fetch(remote)
    assert requested == ["/mirror/a/GraphSLAM%20Laser.csv"]


def test_a_damaged_download_is_fetched_again_and_progress_ends():
    steps, listener = [], Reporter()
    listener.progress = lambda task, done, total: steps.append(done / total)
    with serving(answer(DATA)) as (address, _), reporting_to(listener):
        remote = remote_file(DATA, url=f"{address}/f")
        fetch(remote).write_bytes(DATA[::-1])
        assert fetch(remote).read_bytes() == DATA
    assert 0 < steps[0] < steps[-1] == 1


def test_offline_only_loopback_is_requested(monkeypatch):
    with serving(answer(DATA)) as (address, requested):
        monkeypatch.setattr("rawseeds_bench.datasets.download.fetching.is_loopback", lambda _: False)
        with pytest.raises(UnavailableError, match="RAWSEEDS_BENCH_OFFLINE"):
            fetch(remote_file(DATA, url=f"{address}/f"))
    assert requested == []


def test_offline_a_redirect_to_another_host_is_not_followed(monkeypatch):
    with serving(answer(DATA)) as (elsewhere, requested):
        monkeypatch.setattr(transfer, "is_loopback", lambda url: "localhost" not in url)
        redirect = answer(status=302, Location=elsewhere.replace("127.0.0.1", "localhost"))
        with serving(redirect) as (address, _), pytest.raises(UnavailableError, match="redirects"):
            fetch(remote_file(DATA, url=f"{address}/f"))
    assert requested == []


def test_loopback_is_told_by_the_host_alone():
    assert all(map(transfer.is_loopback, ["http://127.0.0.1:80/a", "http://[::1]/", "http://localhost/"]))
    assert not any(map(transfer.is_loopback, ["http://127.0.0.1.invalid/", "http://localhost@a.invalid/"]))


def ranged(body, most, ranges=None):
    """Honours Range, and hangs up after `most` bytes."""

    def respond(handler):
        first = int(handler.headers.get("Range", "bytes=0-")[6:-1])
        if ranges is not None:
            ranges.append(first)
        header = f"bytes {first}-{len(body) - 1}/{len(body)}"
        answer(body[first:], 206 if first else 200, most, Content_Range=header if first else None)(handler)

    return respond


def test_a_link_that_keeps_dropping_finishes_and_sends_each_byte_once(waits, empty_home):
    ranges = []
    with serving(ranged(DATA, 10_000, ranges)) as (address, _):
        path = fetch(remote_file(DATA, url=f"{address}/f"))
    assert path.read_bytes() == DATA
    assert ranges == list(range(0, len(DATA), 10_000))
    assert (waits, downloaded(empty_home)) == ([], [path])


@pytest.mark.parametrize("ending", [UnavailableError, KeyboardInterrupt])
def test_the_next_command_goes_on_where_the_last_ended(ending, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    if ending is KeyboardInterrupt:
        monkeypatch.setattr(transfer, "sleep", interrupt)
    with serving(ranged(DATA, 50_000), answer(status=503)) as (address, _), pytest.raises(ending):
        fetch(remote_file(DATA, url=f"{address}/f"))
    ranges = []
    with serving(ranged(DATA, None, ranges)) as (address, _):
        assert fetch(remote_file(DATA, url=f"{address}/f")).read_bytes() == DATA
    assert ranges == [50_000]


@pytest.mark.parametrize(
    "then",
    [
        [answer(DATA)],
        [answer(status=416), answer(DATA)],
        [answer(DATA[500:], 206, Content_Range=f"bytes 500-{len(DATA) - 1}/{len(DATA)}")],
        [answer(DATA[5000:], 206, Content_Range=f"bytes 5000-{len(DATA) - 1}/{len(DATA)}"), answer(DATA)],
        [answer(DATA[1000:2000], 206, Content_Range=f"bytes 1000-1999/{len(DATA)}"), ranged(DATA, None)],
    ],
    ids=["ignores the range", "refuses it", "begins earlier", "begins later", "ends sooner"],
)
def test_a_server_that_does_not_give_the_range_asked_for(then):
    with serving(answer(DATA, sent=1000), *then) as (address, requested):
        assert fetch(remote_file(DATA, url=f"{address}/f")).read_bytes() == DATA
    assert len(requested) == 1 + len(then)


def test_a_server_that_ignores_the_range_and_always_drops_is_given_up():
    with (
        serving(answer(DATA, sent=1000)) as (address, requested),
        pytest.raises(UnavailableError, match="dropped"),
    ):
        fetch(remote_file(DATA, url=f"{address}/f"))
    assert len(requested) == 5


def test_a_file_that_changes_between_pieces_is_never_stored_mixed(empty_home):
    other = DATA.replace(b"0.1", b"0.9")
    with serving(ranged(other, 1000), ranged(DATA, None)) as (address, _):
        fetch(remote_file(DATA, url=f"{address}/f")).unlink()
    with (
        serving(ranged(DATA, 1000), ranged(other, None)) as (address, _),
        pytest.raises(UnavailableError, match="wrong hash"),
    ):
        fetch(remote_file(DATA, url=f"{address}/f"))
    assert downloaded(empty_home) == []


@pytest.mark.parametrize("as_date", [False, True])
def test_a_long_wait_is_obeyed_and_announced(as_date, waits):
    asked = formatdate(time.time() + 300, usegmt=True) if as_date else 300
    notes, listener = [], Reporter()
    listener.note = notes.append
    with serving(answer(status=503, Retry_After=asked), answer(DATA)) as (address, _), reporting_to(listener):
        fetch(remote_file(DATA, url=f"{address}/f"))
    assert waits == [pytest.approx(300, abs=30)]
    assert "as it asks" in notes[0]


def test_a_wait_of_days_ends_the_command(waits):
    with (
        serving(answer(status=429, Retry_After=172_800)) as (address, _),
        pytest.raises(UnavailableError, match=r"48\.0 hours"),
    ):
        fetch(remote_file(DATA, url=f"{address}/f"))
    assert waits == []
