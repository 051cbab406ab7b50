"""A file's times: their unit, their precision, and the grid that they lie on."""

import re
import warnings
from typing import Any, NamedTuple

import numpy as np

from xfads.io.readers import note
from xfads.io.readers.options import ReadOptions
from xfads.support.errors import InputError

JITTER = 0.2  # of a step, by which a time may be off the grid
REPEATS = 0.02  # the share of times that may repeat, and still be slips of the clock
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0}
SPELLINGS = {
    "s": "s|secs?|seconds?",
    "ms": "ms|msecs?|millis|milliseconds?",
    "us": "[uµμ]s|usecs?|microseconds?",
    "min": "mins?|minutes?",
}
HOUR, YEAR = 3600, 365 * 86400
SPREADSHEET_DAYS = (34_700, 51_100)  # the years 1995 to 2039, as a spreadsheet counts them
LOGGING_STEPS = np.outer([1, 60], [1, 2, 5, 10, 15, 20, 30, 60]).ravel()  # in seconds
DAY_AND_MONTH = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.]\d{4}(?!\S)")  # in either order, and a year
WRITE_DATES = (
    "Write dates as in 2019-06-24 15:30:00 (ISO 8601). In a spreadsheet, give the column the "
    "format yyyy-mm-dd hh:mm:ss."
)
ASK_UNIT = (
    "Say which, with --time-unit s, ms or us, or for samples or bins with --sampling-rate HZ."
)


def named_unit(name: str) -> str | None:
    """From names such as `time_ms`, `Time (s)` and `spikeTimesMs`."""
    words = re.split(
        r"[\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z]*$)", " ", name).lower().strip(" )]")
    )
    return next((u for u, spelt in SPELLINGS.items() if re.fullmatch(spelt, words[-1])), None)


def scale_of(name: str, options: ReadOptions) -> float | None:
    """The seconds in one unit of these times, if a flag or their name says."""
    if options.sampling_rate:
        return 1 / options.sampling_rate
    unit = options.time_unit or named_unit(name)
    return SECONDS[unit] if unit else None


def widened(times: np.ndarray) -> np.ndarray:
    """As float64. A float32 becomes the shortest decimal that it stands for: 0.02, not 0.0199…"""
    wide = np.asarray(times, np.float64)
    if np.asarray(times).dtype != np.float32:
        return wide
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        size, found = np.floor(np.log10(np.abs(wide))), wide
        for digits in (8, 7, 6):
            power = 10.0 ** (digits - 1 - size)
            short = np.round(wide * power) / power
            found = np.where(short.astype(np.float32) == times, short, found)
    return found


def check_precision(name: str, times: np.ndarray, bin_size: float, scale: float = 1) -> None:
    if times.dtype == np.float32 and (known := times[np.isfinite(times)]).size:
        step = float(np.spacing(np.abs(known).max())) * scale
        if step > bin_size:
            raise InputError(
                f"'{name}' is stored as float32, which at its size tells only {step:.2g} s apart. "
                "Use wider bins, or export it as float64."
            )
        if step > bin_size / 10:
            note(f"'{name}' is float32, so its late times are only right to {step:.2g} s.")


def check_not_serial_dates(name: str, times: np.ndarray) -> None:
    """A spreadsheet date without its format is a number of days, which looks like seconds."""
    known = times[np.isfinite(times)]
    if not SPREADSHEET_DAYS[0] < known.min(initial=np.inf) < SPREADSHEET_DAYS[1]:
        return
    distinct = np.unique(known)
    if len(distinct) < 2:
        return
    step = np.median(np.diff(distinct)) * 86400
    if np.isclose(step, [*LOGGING_STEPS, 86400], rtol=1e-3).any():
        raise InputError(
            f"'{name}' starts at {distinct[0]:g}, so it may hold a spreadsheet's dates as numbers "
            f"of days, {step:.0f} s apart. {WRITE_DATES} If it is in seconds, pass --time-unit s."
        )


def from_text(cells: np.ndarray) -> tuple[np.ndarray, str | None]:
    """Seconds, from dates or from hh:mm:ss, with NaN for other text; and their zero."""
    import pandas as pd

    if re.match(r"\d+:", cells[0]):
        return pd.to_timedelta(cells, errors="coerce").total_seconds().to_numpy(), None
    how: dict[str, Any] = {"format": "ISO8601"}
    if DAY_AND_MONTH.match(cells[0]):
        how = {"dayfirst": _is_day_first(cells)}
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # on its guess at a format
        moments = pd.to_datetime(cells, utc=True, errors="coerce", **how)
    if moments.isna().all():
        return np.full(len(cells), np.nan), None
    seconds = (moments - moments.min()).total_seconds().to_numpy()
    if not re.search(r":\d\d(\.\d+)? ?(Z|[-+]\d\d(:?\d\d)?)$", cells[0]):  # local times
        is_night = (moments.dayofweek == 6) & (moments.hour <= 3)
        seconds = _with_the_hour_that_repeats(seconds, is_night)
    return seconds, moments.min().isoformat()


def _is_day_first(cells: np.ndarray) -> bool:
    pairs = {match.groups() for match in map(DAY_AND_MONTH.match, cells) if match}
    first, second = np.array([*pairs], int).T
    if max(*first, *second) <= 12 and (first != second).any():
        raise InputError(f"'{cells[0]}' may have the day or the month first. {WRITE_DATES}")
    return bool(first.max() > 12)


def _with_the_hour_that_repeats(seconds: np.ndarray, is_sunday_night: np.ndarray) -> np.ndarray:
    """At the end of summer time a local clock goes back, while the rows go on at their pace."""
    steps = np.diff(seconds)
    usual = np.median(steps[steps > 0]) if (steps > 0).any() else 0
    goes_back = np.isclose(steps + HOUR, usual, rtol=0, atol=JITTER * usual) & is_sunday_night[1:]
    if not 0 < goes_back.sum() <= 1 + np.nanmax(seconds) / YEAR or usual > HOUR:
        return seconds
    note("Its clock goes back an hour on a Sunday night, which is taken as the end of summer time.")
    return seconds + HOUR * np.r_[0, goes_back.cumsum()]


def is_text_time(cell: str) -> bool:
    text = cell.strip()
    return bool(
        re.match(r"\d{4}([-/])\d\d\1\d\d($|[T ])|\d+:\d\d:\d\d", text) or DAY_AND_MONTH.match(text)
    )


class Grid(NamedTuple):
    step: float
    places: list[np.ndarray]  # each time's number of steps from the first of its group
    off: tuple[int, int] | None  # the group and the position of the first time that is not on it


def grid_of(groups: list[np.ndarray]) -> Grid:
    """Each group's times must rise, and one group must have at least two."""
    steps = np.concatenate([np.diff(times) for times in groups])
    single = steps[steps < 1.5 * steps.min()]
    step = float(f"{single.mean():.9g}")
    # On a clock that counts from 1970, float64 leaves an error that a round step does not have.
    slack = 4 * np.spacing(max(np.abs(times).max() for times in groups))
    if abs((rounded := float(f"{step:.4g}")) - step) <= slack:
        step = rounded
    places, off = [], None
    for group, times in enumerate(groups):
        span = (times - times[0]) / step
        # Each step is checked too: one late time would otherwise only stretch the estimate.
        errors = [x - x.round() for x in (span, np.diff(span, prepend=0))]
        if off is None and (late := np.abs(errors).max(0) > JITTER).any():
            off = group, int(late.argmax())
        places.append(span.round())
    return Grid(step, places, off)


def multiple(bin_size: float, own: float, tolerance: float = 1e-3) -> int | None:
    """How many of the file's bins make one of this size, if that is a whole number."""
    count = round(bin_size / own)
    return count if count and abs(bin_size / own / count - 1) <= tolerance else None


def not_a_multiple(bin_size: float, own: float) -> InputError:
    near = dict.fromkeys(f"{max(1, n(bin_size / own)) * own:.6g}" for n in (np.floor, np.ceil))
    unit = " If its times are in ms or us, pass --time-unit." * (own > 20 * bin_size)
    return InputError(
        f"its bins are {own:g} s wide, and --bin-size {bin_size:g} is not a whole multiple of "
        f"that. Bins can be joined but not divided: try --bin-size {' or '.join(near)}.{unit}"
    )
