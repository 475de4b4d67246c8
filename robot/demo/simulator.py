"""A seeded contest: stations that work each other by the rules, and known errors in their logs.

What each line deserves is recorded as it is made, without the scorer's help.
"""

import random
import string
from dataclasses import dataclass, field, replace

from robot.contests import Contest, Edition
from robot.contests.rulebook.schema import Category
from robot.contests.scoring.statuses import OK, Status
from robot.demo.made_up import RUSSIAN, MadeUpPeople, fields_sent, made_up, miscopied
from robot.logs.bands import BANDS
from robot.logs.times import to_datetime

_MODES = {"phone": ("PH", "59"), "cw": ("CW", "599"), "digital": ("RY", "599")}
ERRORS = (
    Status.BUSTED_EXCHANGE,
    Status.BUSTED_CALL,
    Status.NOT_IN_LOG,
    Status.TIME_MISMATCH,
    Status.BAND_MISMATCH,
    Status.DUPE,
)


@dataclass(slots=True)
class SimulatedQso:
    minute: int
    band: str
    mode: str
    sent: str
    call: str
    received: str
    status: Status = OK
    planted: bool = False
    """Whether an error in this QSO, on either side, decides the status."""


@dataclass
class SimulatedStation:
    callsign: str
    category: Category
    born: int
    values: dict[str, str]
    """The parts of its exchange that never change."""
    kinds: set[str]
    sends_log: bool
    lines: list[SimulatedQso] = field(default_factory=list)
    serial: int = 0
    last_heard: str = "0"
    wrong_bands: int = 0


class Simulation:
    def __init__(
        self,
        contest: Contest,
        edition: Edition,
        *,
        stations: int,
        qsos_each: int,
        seed: int = 1,
        error_rate: float = 0.04,
        silent_share: float = 0.1,
        cast: MadeUpPeople = RUSSIAN,
    ) -> None:
        """`stations` send a log; another `silent_share` of that number take part and send none."""
        self._rules, self._edition = contest.rules, edition
        self._contest, self._cast = contest, cast
        self._random = random.Random(seed)
        self._error_rate = error_rate
        self._calls: set[str] = set()
        self._last_met: dict[int, tuple[int, int]] = {}
        silent = round(stations * silent_share)
        everyone = [self._new_station(sends_log=n < stations) for n in range(stations + silent)]
        self.entrants = everyone[:stations]
        self._play(everyone, qsos_each)

    def log(self, entrant: SimulatedStation) -> tuple[str, dict[int, SimulatedQso]]:
        """Return the log's text, and its lines by number."""
        chance, cast = random.Random(entrant.callsign), self._cast
        team = entrant.category.team or (2, 2)
        size = team[0] if entrant.category.operators == "multi" else 1
        people = [
            f"{chance.choice(cast.surnames)}, {name}" for name in chance.sample(cast.names, size)
        ]
        head = [
            "START-OF-LOG: 3.0",
            f"CONTEST: {self._contest.code}",
            f"CALLSIGN: {entrant.callsign}",
            f"CATEGORY: {entrant.category.code}",
            f"NAME: {people[0].replace(',', '')}",
            f"CLUB: {cast.club}",
            f"ADDRESS: {cast.address}",
            *(f"OPERATORS: {person}, {entrant.born}" for person in people),
            *[f"OPERATORS: {cast.coach}"] * (size > 1),
        ]
        body = [self._cabrillo_line(entrant, line) for line in entrant.lines]
        text = "\n".join([*head, *body, "END-OF-LOG:", ""])
        return text, dict(enumerate(entrant.lines, len(head) + 1))

    def _cabrillo_line(self, entrant: SimulatedStation, line: SimulatedQso) -> str:
        """Return a simulated QSO as a Cabrillo line, on a frequency that the rules allow."""
        low, high = BANDS[line.band]
        segments = [s.low for s in self._rules.segments if low <= s.low <= high]
        usual = (low + high) // 2 if line.mode == "phone" else low + 20
        khz = int(segments[0] if segments else usual) + line.minute % 30
        return (
            f"QSO: {khz:>5} {_MODES[line.mode][0]} {to_datetime(line.minute):%Y-%m-%d %H%M} "
            f"{entrant.callsign:<10} {line.sent:<10} {line.call:<10} {line.received}"
        )

    def _new_station(self, *, sends_log: bool) -> SimulatedStation:
        """Return a station with a new callsign, and a random category, age and exchange."""
        chance, rules = self._random, self._rules
        stations = [c for c in rules.categories if c.operators != "listener"]
        category = chance.choice([c for c in stations if not c.bands] or stations)
        prefixes = self._cast.prefixes + (() if rules.entrants_from else self._cast.neighbours)
        # Where only some may work each other, both sides must be there.
        prefixes += tuple(
            f"{m.rstrip('0123456789*')}3" for group in rules.groups.values() for m in group[:1]
        ) * len(prefixes)
        while (call := chance.choice(prefixes) + self._letters(3)) in self._calls:
            pass
        self._calls.add(call)
        age = chance.randint(10, category.max_age) if category.max_age else chance.randint(25, 70)
        values = {f.name: made_up(f, age, chance) for f in fields_sent(self._contest, call)}
        kinds = set()
        for kind in rules.kinds:
            if kind.name == category.sends:
                kinds.add(kind.name)
                values[kind.field] = kind.values[0] if kind.values else str(age)
        return SimulatedStation(call, category, self._edition.year - age, values, kinds, sends_log)

    def _letters(self, count: int) -> str:
        return "".join(self._random.choices(string.ascii_uppercase, k=count))

    def _play(self, everyone: list[SimulatedStation], rounds: int) -> None:
        """Everybody is on one band at a time, which keeps band changes within any limit."""
        rules, edition = self._rules, self._edition
        period = edition.periods[0] if edition.periods else range(edition.start, edition.end)
        hours = [rules.window_hours, *(category.operating_hours for category in rules.categories)]
        # The last minutes are left free for the clocks that run fast.
        start, length = period.start, min([len(period), *(h * 60 for h in hours if h)]) - 15
        bands, order = rules.bands[:6], list(range(len(everyone)))
        for turn in range(rounds):
            minute, slot = start + turn * length // rounds, turn * len(bands) // rounds
            self._random.shuffle(order)
            for a, b in zip(order[::2], order[1::2], strict=False):
                pair = min(a, b) * len(everyone) + max(a, b)
                last_slot, last_minute = self._last_met.get(pair, (-1, 0))
                if last_slot != slot and minute - last_minute > rules.repeats.gap_minutes + 20:
                    self._last_met[pair] = slot, minute
                    self._work(everyone[a], everyone[b], minute, bands[slot])

    def _work(self, a: SimulatedStation, b: SimulatedStation, minute: int, band: str) -> None:
        """Put a QSO into both stations' logs, sometimes with an error."""
        modes = [m for m in self._rules.modes if {a.category.mode, b.category.mode} <= {m, None}]
        if not modes:
            return
        mode = self._random.choice(modes)
        sent_a, sent_b = self._next_exchange(a, mode), self._next_exchange(b, mode)
        a.last_heard, b.last_heard = str(b.serial), str(a.serial)
        ours = SimulatedQso(minute, band, mode, sent_a, b.callsign, sent_b)
        theirs = SimulatedQso(minute, band, mode, sent_b, a.callsign, sent_a)
        ours.status = self._expected_status(a, sent_a, b, sent_b)
        theirs.status = self._expected_status(b, sent_b, a, sent_a)
        a.lines.append(ours)
        b.lines.append(theirs)
        if ours.status == theirs.status == OK and self._random.random() < self._error_rate:
            self._add_error(self._random.choice(ERRORS), a, ours, b, theirs)

    def _next_exchange(self, entrant: SimulatedStation, mode: str) -> str:
        """Advance the station's serial number and return the exchange that it sends."""
        entrant.serial += 1
        chain, parts = self._rules.chain, []
        for part in self._rules.exchange:
            if part.name not in entrant.values:
                continue
            value = entrant.values[part.name]
            if part.type == "report":
                value = "" if part.optional else _MODES[mode][1]
            elif part.name == "serial":
                value = str(entrant.serial)
            elif chain and part.name == chain.field:
                value = entrant.last_heard
            if value:
                parts.append(value.zfill(part.length or 0) if part.type == "number" else value)
        return ("" if chain or self._rules.demands.joined_exchange else " ").join(parts)

    def _add_error(
        self,
        error: Status,
        a: SimulatedStation,
        ours: SimulatedQso,
        b: SimulatedStation,
        theirs: SimulatedQso,
    ) -> None:
        """Put the error into a's log, and note the status that each line should then get."""
        check = self._rules.cross_check
        statuses: tuple[Status, Status]
        keep_kind = bool(a.category.credit_only)
        if error == Status.BUSTED_EXCHANGE and (
            wrong := miscopied(ours.received, ours.mode, self._contest, keep_kind=keep_kind)
        ):
            ours.received = wrong
            statuses = error, Status.THEIR_ERROR if "exchange" in check.void_both else OK
        elif (
            error == Status.BUSTED_CALL
            and (wrong := ours.call[:-1] + self._letters(1)) not in self._calls
        ):
            ours.call = wrong
            statuses = error, Status.THEIR_ERROR if "call" in check.void_both else OK
        elif error == Status.NOT_IN_LOG:
            a.lines.pop()
            statuses = error, error
        elif error == Status.TIME_MISMATCH:
            ours.minute += check.tolerance_minutes + self._random.randint(1, 6)
            statuses = error, error
        elif error == Status.BAND_MISMATCH and self._may_misstate_band(a, b):
            a.wrong_bands += 1
            ours.band = next(band for band in self._rules.bands[5::-1] if band != ours.band)
            statuses = error, error
        elif error == Status.DUPE:
            status = Status.TOO_SOON if self._rules.repeats.once_per is None else Status.DUPE
            a.lines.append(replace(ours, status=status, planted=True))
            return
        else:
            return
        ours.status, theirs.status = statuses
        ours.planted, theirs.planted = True, theirs.status != OK

    def _may_misstate_band(self, entrant: SimulatedStation, other: SimulatedStation) -> bool:
        """Tell whether the entrant's last line can be given a wrong band.

        Else the wrong band would rightly be judged a repeat, or a band change too many.
        """
        if len(self._rules.bands) == 1 or entrant.wrong_bands == 2:
            return False
        return all(line.call != other.callsign for line in entrant.lines[:-1])

    def _expected_status(
        self, entrant: SimulatedStation, sent: str, other: SimulatedStation, received: str
    ) -> Status:
        """Return the status that judging should give a QSO that has no error."""
        if entrant.category.credit_only and entrant.category.credit_only not in other.kinds:
            return Status.NOT_ELIGIBLE
        fits, read = self._contest.traits.fits, self._contest.exchange.read
        if self._rules.eligible and not any(
            fits(way.mine)(entrant.callsign, read(sent, ""))
            and fits(way.theirs)(other.callsign, read(received, ""))
            for way in self._rules.eligible
        ):
            return Status.NOT_ELIGIBLE
        return OK if other.sends_log else Status.NO_LOG
