"""A QSO as a contest reads it."""

from dataclasses import dataclass, field

import msgspec

from robot.contests.rulebook.exchange import Exchange
from robot.logs import Problem
from robot.logs.repairs import Repair


class Contact(msgspec.Struct, gc=False, array_like=True):
    """One line. For a listener, `call` and `received` are of the station heard."""

    line: int
    text: str
    minute: int
    band: str
    khz: float | None
    mode: str
    call: str
    sent: Exchange
    """For a listener, the other side's exchange, if it was copied."""
    received: Exchange
    flaw: str = ""
    """What makes the line unreadable, if anything."""
    excluded: bool = False
    partner: str = ""
    """For a listener, the station that the one heard was working."""


@dataclass
class Contacts:
    """A log's contacts in file order, and what was odd in reading them."""

    items: list[Contact] = field(default_factory=list)
    repairs: list[Repair] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    transmitters: dict[int, str] = field(default_factory=dict)
    """The transmitter's number, by the lines that end in one."""
    other_own_calls: dict[int, str] = field(default_factory=dict)
    """The entrant's callsign, by the lines that give another than the header."""
    two_readings: set[int] = field(default_factory=set)
    """The lines in which another word could be the callsign."""
