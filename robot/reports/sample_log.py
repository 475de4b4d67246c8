"""A sample log, made from a contest's rules file."""

import re

from robot.contests import Contest, Edition
from robot.contests.rulebook.schema import Field, Rules
from robot.contests.rulebook.values import example_of
from robot.logs.bands import BANDS
from robot.logs.times import clock_time, to_datetime
from robot.reports.texts import Texts

SAMPLE_CALL = "UA3XXX"
MODE_CODES = {"phone": "PH", "cw": "CW", "digital": "RY"}


def sample_log(contest: Contest, edition: Edition, say: Texts) -> str:
    """Return a short Cabrillo log that shows entrants what this contest expects."""
    rules = contest.rules
    category = next((c for c in rules.categories if c.operators == "single"), rules.categories[0])
    period = rules.periods[0] if rules.periods else rules
    mode = category.mode or (period.modes or rules.modes)[0]
    khz = _allowed_khz(rules, (category.bands or period.bands or rules.bands)[0], mode)
    born = edition.year - min(category.max_age or 30, 12 if category.max_age else 30)
    header = "rules.sample-header-ru" if rules.demands.russian_headers else "rules.sample-header"
    lines = [
        "START-OF-LOG: 3.0",
        f"CONTEST: {contest.code}",
        f"CALLSIGN: {SAMPLE_CALL}",
        f"CATEGORY: {category.code}",
        *say(header, born=born).splitlines(),
    ]
    if rules.window_hours:
        span = (clock_time(edition.start + hours * 60) for hours in (0, rules.window_hours))
        lines.append(f"X-SCORING-PERIOD: {'-'.join(span).replace(':', '')}")
    start = edition.periods[0].start if edition.periods else edition.start
    exchanges = rules.sample_exchanges or [
        _made_up_exchange(contest, mode, serial) for serial in (1, 4, 2, 7)
    ]
    samples = (_in_mode(contest, exchange, mode) for exchange in exchanges)
    qsos = zip(rules.sample_callsigns, samples, samples, strict=False)
    for number, (call, sent, received) in enumerate(qsos):
        moment = to_datetime(start + 2 + number * 3)
        front = f"QSO: {khz:.0f} {MODE_CODES[mode]} {moment:%Y-%m-%d %H%M}"
        lines.append(f"{front} {SAMPLE_CALL} {sent} {call} {received}")
    return "\n".join([*lines, "END-OF-LOG:"])


def usual_report(mode: str) -> str:
    """Return the signal report that most stations send in this mode."""
    return "59" if mode == "phone" else "599"


def _in_mode(contest: Contest, exchange: str, mode: str) -> str:
    """Return a sample exchange with a report of two digits on phone, and else of three."""
    if contest.rules.exchange[0].type != "report":
        return exchange
    return re.sub(r"^(\d\d)\d? ", lambda old: f"{old[1]}{usual_report(mode)[2:]} ", exchange)


def _made_up_exchange(contest: Contest, mode: str, serial: int) -> str:
    """Return an example of the exchange, for rules that give no `sample_exchanges`."""
    return " ".join(_made_up_value(column[0], mode, serial) for column in contest.exchange.columns)


def _made_up_value(field: Field, mode: str, serial: int) -> str:
    """Return a value that fits the field, for the sample's QSO number `serial`."""
    if field.values:
        return example_of(field.values[0])
    if field.shape:
        return field.shape.replace("*", "X").replace("#", "1")
    match field.type:
        case "report":
            return usual_report(mode)
        case "number":
            step = serial - 1 if field.name == "serial" else 0
            return str((field.min or 1) + step).zfill(field.length or 0)
        case "square":
            return f"{(field.columns or 'A')[0]}1"
        case "locator":
            return "KO85TS"[: field.longest or field.length]
    return "X" * (field.length or field.shortest or min(field.longest or 4, 4))


def _allowed_khz(rules: Rules, band: str, mode: str) -> float:
    low, high = BANDS[band]
    allowed = (s.low for s in rules.segments if low <= s.low <= high and s.mode in (None, mode))
    return next(allowed, low + (140 if mode == "phone" else 20))
