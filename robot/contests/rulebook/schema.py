"""The keys of a rules file. `docs/rules.md` explains each of them."""

from datetime import date, datetime, time
from operator import attrgetter
from typing import Annotated, Literal

from msgspec import Meta, field

from robot.common.tomlfile import Table
from robot.logs.times import to_datetime, to_minute

Count = Annotated[int, Meta(ge=0, le=1_000_000)]
Positive = Annotated[int, Meta(ge=1, le=1_000_000)]
Length = Annotated[int, Meta(ge=1, le=12)]
Hour = Annotated[int, Meta(ge=0, le=23)]
Word = Annotated[str, Meta(min_length=1, max_length=200)]
Mode = Literal["phone", "cw", "digital"]
Choices = Word | int | Annotated[tuple[Word | int, ...], Meta(min_length=1)]
Days = Annotated[int, Meta(ge=0, le=366)]
Hours = Annotated[float, Meta(gt=0, le=744)]
Month = Annotated[int, Meta(ge=1, le=12)]
MonthAndDay = Annotated[str, Meta(pattern=r"^\d\d-\d\d$")]
Scope = Literal["band", "mode"]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
Fined = Literal["busted-call", "busted-exchange", "not-in-log", "time-mismatch", "band-mismatch"]
Wording = dict[Literal["en", "ru"], Word]

OF_THE_ENTRY = ("club", "district")
"""What a standing can group stations by, besides their traits."""


class Bounds(Table, frozen=True, kw_only=True):
    none_of: Choices | None = field(default=None, name="not")
    min: Count | None = None
    max: Count | None = None


Wanted = Choices | bool | Bounds
"""What a trait must be. `true` and `false` ask only whether it has a value."""
Side = dict[str, Wanted]


class Condition(Table, frozen=True, kw_only=True):
    """Holds when all of its keys do."""

    mine: Side = {}
    theirs: Side = {}
    same: tuple[Word, ...] = ()
    different: tuple[Word, ...] = ()
    bands: tuple[Word, ...] = ()
    modes: tuple[Mode, ...] = ()
    hours: tuple[Hour, ...] = ()
    categories: tuple[Word, ...] = ()

    @property
    def is_conditional(self) -> bool:
        return any(_CONDITION_KEYS(self))

    @property
    def traits(self) -> set[str]:
        return {*self.mine, *self.theirs, *self.same, *self.different}


_CONDITION_KEYS = attrgetter(*Condition.__struct_fields__)


class PointsClause(Condition, frozen=True, kw_only=True):
    worked: Word | None = None
    place: Literal["own-country", "own-continent", "other-continent"] | None = None
    two_sided: bool | None = None
    within_km: Count | None = None
    points: Count = 0
    plus_field: Word | None = None
    plus_distance: Word | None = None
    km_per_point: Positive = 1
    plus_table: Word | None = None
    table: dict[str, dict[str, Count]] = {}


class Factor(Condition, frozen=True, kw_only=True):
    times: Positive


class Counted(Condition, frozen=True, kw_only=True):
    each: Word
    per: tuple[Literal["band", "mode", "period"], ...] = ()


class Multiplier(Counted, frozen=True, kw_only=True):
    weight: Positive = 1


class Bonus(Counted, frozen=True, kw_only=True):
    points: Positive


class Derived(Table, frozen=True, kw_only=True):
    """A trait made from others. Of several with one name, the first to give a value is taken."""

    name: Word
    of: Annotated[tuple[Word, ...], Meta(min_length=1)]
    only: Side = {}
    keep: Literal["letters", "digits"] | None = None
    first: Length | None = None
    last: Length | None = None
    table: dict[str, Choices] = {}


def listed(choices: Choices) -> list[str]:
    """Return one value, or a list of them, as a list of texts."""
    return [str(choice) for choice in (choices if isinstance(choices, tuple) else [choices])]


def named_values(wanted: Wanted) -> list[str]:
    """Return the values that a test names, whether it asks for them or forbids them."""
    if isinstance(wanted, Bounds):
        return [] if wanted.none_of is None else listed(wanted.none_of)
    return [] if isinstance(wanted, bool) else listed(wanted)


class Organizer(Table, frozen=True, kw_only=True):
    """For people to read: the robot never writes to these addresses."""

    name: Wording = {}
    email: Word | None = None
    address: Word | None = None
    site: Word | None = None
    time_zone: Word = "UTC"


class Calendar(Table, frozen=True, kw_only=True):
    every: Literal["year", "month", "week"] = "year"
    month: Month | None = None
    weekday: Weekday | None = None
    nth: Annotated[int, Meta(ge=1, le=4)] | Literal["last"] | None = None
    full_weekend: bool = False
    day: Annotated[int, Meta(ge=1, le=31)] | None = None
    days_after: Annotated[int, Meta(ge=0, le=6)] = 0
    start: time
    hours: Hours
    deadline_on: MonthAndDay | None = None
    months: tuple[Month, ...] = ()
    first_day: date | None = None
    last_day: date | None = None
    skip: tuple[date, ...] = ()


class Season(Table, frozen=True, kw_only=True):
    best: Positive | None = None
    starts: MonthAndDay = "01-01"


class PublishedEdition(Table, frozen=True, kw_only=True):
    start: datetime
    end: datetime
    deadline: date | None = None
    special_stations: dict[str, Count] | None = None

    @property
    def first_day(self) -> date:
        """The day in UTC on which it begins."""
        return to_datetime(to_minute(self.start)).date()

    def id_in(self, rules: "Rules") -> str:
        """Return the id that it has in this contest."""
        return str(self.first_day if rules.is_series else self.first_day.year)


class Period(Table, frozen=True, kw_only=True):
    after_hours: Annotated[float, Meta(ge=0, le=744)] = 0
    hours: Hours
    bands: tuple[Word, ...] = ()
    modes: tuple[Mode, ...] = ()


class Segment(Table, frozen=True, kw_only=True):
    low: Annotated[float, Meta(gt=0)]
    high: Annotated[float, Meta(gt=0)]
    mode: Mode | None = None


class Field(Condition, frozen=True, kw_only=True):
    name: Word
    type: Literal["report", "number", "letters", "code", "word", "words", "square", "locator"]
    instead_of: Word | None = None
    optional: bool = False
    length: Length | None = None
    shortest: Length | None = None
    longest: Length | None = None
    min: Count | None = None
    max: Count | None = None
    values: tuple[Word, ...] = ()
    spellings: dict[Word, Word] = {}
    shape: Annotated[str, Meta(pattern="^[*#]{1,12}(-[*#]{1,12}){0,2}$")] | None = None
    columns: Annotated[str, Meta(pattern="^[A-Z]+$")] | None = None

    @property
    def is_text(self) -> bool:
        return self.type in ("word", "words")


class Kind(Table, frozen=True, kw_only=True):
    name: Word
    field: Word
    min: Count | None = None
    max: Count | None = None
    values: tuple[Word, ...] = ()


class Chain(Table, frozen=True, kw_only=True):
    field: Word
    repeats: Word


class Repeats(Table, frozen=True, kw_only=True):
    once_per: tuple[Literal["band", "mode", "hour", "round", "period"], ...] | None = None
    round_minutes: Positive | None = None
    gap_minutes: Count = 0
    gap_per: tuple[Scope, ...] = ()
    portable_is_same: bool = False


class Listeners(Table, frozen=True, kw_only=True):
    both_callsigns: bool = True
    credit_only: Word | None = None
    points: tuple[PointsClause, ...] = ()
    repeats: Repeats | None = None
    bonuses: bool = False


class DivisionClass(Table, frozen=True, kw_only=True):
    code: Annotated[str, Meta(max_length=40)]
    title: Wording = {}
    words: tuple[Word, ...] = ()
    bands: tuple[Word, ...] = ()
    mode: Mode | None = None


class Category(Table, frozen=True, kw_only=True):
    code: Word
    title: Wording = {}
    operators: Literal["single", "multi", "listener"]
    aliases: tuple[Word, ...] = ()
    words: tuple[Word, ...] = ()
    max_age: Positive | None = None
    sends: Word | None = None
    licence: Word | None = None
    locations: tuple[Word, ...] = ()
    team: tuple[Positive, Positive] | None = None
    mode: Mode | None = None
    credit_only: Word | None = None
    optional_headers: tuple[Word, ...] = ()
    mine: Side = {}
    bands: tuple[Word, ...] = ()
    best_bands: Annotated[int, Meta(ge=1, le=5)] | None = None
    operating_hours: Annotated[int, Meta(ge=1, le=744)] | None = None
    break_minutes: Annotated[int, Meta(ge=1, le=1440)] = 60
    band_changes: Count | None = None
    hourly_band_changes: Count | None = None
    minutes_on_band: Annotated[int, Meta(ge=1, le=1440)] | None = None
    stay_in_mode: bool = False
    multiplier_band: bool = False
    warn_only: bool = False
    split_by: Annotated[tuple[Word, ...], Meta(max_length=4)] = ()


class Demands(Table, frozen=True, kw_only=True):
    subject: bool = False
    attachment: bool = False
    text_file: bool = False
    callsign_filename: bool = False
    joined_exchange: bool = False
    headers: tuple[Word, ...] = ()
    russian_headers: bool = False
    qso_in_period: bool = True


class PaperTable(Table, frozen=True, kw_only=True):
    utc_offset_hours: Annotated[int, Meta(ge=-12, le=14)] = 0


class CrossCheckRules(Table, frozen=True, kw_only=True):
    tolerance_minutes: Annotated[int, Meta(ge=0, le=1440)] = 3
    compare: tuple[Word, ...] | None = None
    void_both: tuple[Literal["call", "exchange"], ...] = ()
    busted_exchange_points: Count | None = None
    no_log: Literal["count", "void"] = "count"
    no_log_min_logs: Count = 0
    no_log_points: Count | None = None
    penalties: dict[Fined, Annotated[int, Meta(ge=0, le=100)]] = {}
    trust_chain: bool = True
    tie_break: tuple[Literal["confirmed-share", "confirmed", "fewer-qsos"], ...] = ()


class CategoryFilter(Table, frozen=True, kw_only=True):
    """Chooses stations by their category. With no key it takes all."""

    categories: tuple[Word, ...] = ()
    operators: Literal["single", "multi", "listener"] | None = None


class BestResults(CategoryFilter, frozen=True, kw_only=True):
    """So many of a team's best results of one kind."""

    count: Positive = 1


class Standing(CategoryFilter, frozen=True, kw_only=True):
    """A ranking beside the categories': of teams, of an overlay, or of a part of the world."""

    name: Annotated[str, Meta(min_length=1, max_length=40)]
    title: Wording = {}
    mine: Side = {}
    overlay: tuple[Word, ...] = ()
    max_age: Positive | None = None
    per: Annotated[tuple[Word, ...], Meta(max_length=4)] = ()
    apart: bool = False
    operating_hours: Annotated[int, Meta(ge=1, le=744)] | None = None
    team: Word | None = None
    best: tuple[BestResults, ...] = ()
    sum: Literal["scores", "places"] = "scores"
    min_members: Count = 0


class PlaceCondition(Condition, frozen=True, kw_only=True):
    """What a log must meet to get a place. `mine` and `categories` say whose log."""

    min_qsos: Positive | None = None
    max_lost_percent: Annotated[float, Meta(ge=0, le=100)] | None = None
    with_no_log: bool = False
    max_bad_serials_percent: Annotated[float, Meta(ge=0, le=100)] | None = None
    serial_field: Word = "serial"
    judges_decide: bool = False


class Award(Table, frozen=True, kw_only=True):
    award: Word
    categories: tuple[Word, ...] = ()
    places: tuple[Positive, Positive] | None = None
    min_entrants: Count = 0
    to: Literal["station", "operators", "coaches", "members"] = "station"
    standing: Word | None = None
    within: Literal["category", "mode", "district", "foreign"] = "category"
    participation_from: Positive | None = None
    """From this place on, the diploma says "for taking part" and names no place."""


class Diploma(Table, frozen=True, kw_only=True):
    design: Literal["classic", "waves", "stars"] | None = None
    judge: Wording = {}
    """The name beside the signature."""


class Example(Table, frozen=True, kw_only=True):
    log: str
    score: Annotated[int, Meta(ge=0)]
    lines: tuple[int | Word, ...] = ()
    category: Word | None = None


class Rules(Table, frozen=True, kw_only=True):
    code: Annotated[str, Meta(pattern="^[A-Z0-9][A-Z0-9-]{1,39}$")]
    name: Wording = {}
    organizer: Organizer = Organizer()
    aliases: tuple[Word, ...] = ()
    bands: Annotated[tuple[Word, ...], Meta(min_length=1)]
    modes: Annotated[tuple[Mode, ...], Meta(min_length=1)]
    segments: tuple[Segment, ...] = ()
    deadline_days: Days | None = None
    calendar: Calendar | None = None
    editions: tuple[PublishedEdition, ...] = ()
    season: Season | None = None
    periods: tuple[Period, ...] = ()
    window_hours: Annotated[int, Meta(ge=1, le=744)] | None = None
    band_changes: Count | None = None
    entrants_from: tuple[Word, ...] = ()
    exchange: Annotated[tuple[Field, ...], Meta(min_length=1, max_length=8)]
    groups: dict[str, tuple[Word, ...]] = {}
    derived: tuple[Derived, ...] = ()
    kinds: tuple[Kind, ...] = ()
    chain: Chain | None = None
    points: Annotated[tuple[PointsClause, ...], Meta(min_length=1)]
    factors: tuple[Factor, ...] = ()
    eligible: tuple[Condition, ...] = ()
    bonuses: tuple[Bonus, ...] = ()
    multipliers: tuple[Multiplier, ...] = ()
    multiply_by_band: bool = False
    repeats: Repeats
    listeners: Listeners = Listeners()
    divisions: dict[
        str, Annotated[tuple[DivisionClass, ...], Meta(min_length=1, max_length=30)]
    ] = {}
    categories: Annotated[tuple[Category, ...], Meta(min_length=1)]
    demands: Demands = Demands()
    paper_table: PaperTable | None = None
    cross_check: CrossCheckRules = CrossCheckRules()
    place_conditions: tuple[PlaceCondition, ...] = ()
    standings: tuple[Standing, ...] = ()
    awards: tuple[Award, ...] = ()
    diploma: Diploma = Diploma()
    sample_exchanges: tuple[Word, ...] = ()
    sample_callsigns: tuple[Word, ...] = ("RA4YYY", "UA9ZZZ")
    examples: tuple[Example, ...] = ()

    @property
    def is_series(self) -> bool:
        """Whether the contest has several editions a year."""
        years = {edition.first_day.year for edition in self.editions}
        repeats = self.calendar is not None and self.calendar.every != "year"
        return repeats or self.season is not None or len(years) < len(self.editions)

    def field_names(self, *types: str) -> list[str]:
        """Return the names of the exchange's fields of these types, or of all its fields."""
        return [field.name for field in self.exchange if not types or field.type in types]

    def field_named(self, name: str) -> Field | None:
        return next((field for field in self.exchange if field.name == name), None)

    @property
    def kind_names(self) -> list[str]:
        return [kind.name for kind in self.kinds]

    @property
    def conditions(self) -> dict[str, tuple[Condition, ...]]:
        """Every list whose tables take conditions, by its key."""
        return {
            "exchange": self.exchange,
            "eligible": self.eligible,
            "points": self.points,
            "listeners.points": self.listeners.points,
            "factors": self.factors,
            "bonuses": self.bonuses,
            "multipliers": self.multipliers,
            "place_conditions": self.place_conditions,
        }
