"""A log's QSOs as contacts: who was worked, and what each side sent.

1. Each QSO gets its callsigns and exchanges. Named fields are taken as they are, and only free
   text is split (`split_line`).
2. If most free text does not read, its columns may stand in another order (`column_order`).
3. Exchanges that do not read lose their log's layout (`find_layout`) or a typo (`typos`).

Each change is a `Repair`.
"""

import re
from collections import Counter

from msgspec.structs import replace

from robot.contests.contacts.column_order import in_usual_order, with_own_half_first
from robot.contests.contacts.exchange_tokens import (
    TRANSMITTERS,
    WrittenExchange,
    is_nearly_all,
    is_sound,
    read_last_exchange,
)
from robot.contests.contacts.model import Contact, Contacts
from robot.contests.contacts.repair_exchanges import repair_exchanges
from robot.contests.contacts.split_line import split_line
from robot.contests.rulebook.contest import Contest
from robot.contests.rulebook.exchange import NO_EXCHANGE, Exchange, ExchangeForm
from robot.logs import Qso
from robot.logs.cabrillo import write_qso
from robot.logs.callsigns import as_callsign, is_listener_id, read_callsign, to_latin
from robot.logs.repairs import Reason, Repair, callsign_repairs


def read_contacts(
    qsos: list[Qso], own: str, contest: Contest, *, listener: bool, are_values: bool = False
) -> Contacts:
    """Return a contact for each QSO, with the repairs and the doubts of reading them.

    `are_values` says that the file kept numbers as values, as a spreadsheet does.
    """
    form = contest.exchange
    contacts, odd = _read_fields(qsos, own, contest, listener=listener)
    if odd:
        # One odd line shows no layout, so then the others need no second look.
        lines = contacts.items if len(odd) > 1 or are_values else odd
        _repair_exchanges(contacts, lines, contest, listener=listener, are_values=are_values)
    if listener:
        _drop_blank_numbers(contacts, form)
    elif contacts.transmitters:
        _drop_lone_transmitters(contacts, qsos, form)
    return contacts


def _read_fields(
    qsos: list[Qso], own: str, contest: Contest, *, listener: bool
) -> tuple[Contacts, list[Contact]]:
    """Return the contacts with their exchanges as written, and those of which one does not read."""
    form = contest.exchange
    read = _read_listener if listener else read_station
    contacts = read(qsos, own, contest)
    odd = _odd_lines(contacts.items, form)
    fields, reason = _reordered(qsos, contacts, len(odd), own, form, listener=listener)
    if not fields:
        return contacts, odd
    reordered = [replace(qso, fields=fields.get(qso.line, qso.fields)) for qso in qsos]
    contacts = read(reordered, own, contest)
    for qso in qsos:
        if qso.line in fields:
            before, after = " ".join(qso.fields), " ".join(fields[qso.line])
            contacts.repairs.append(Repair(qso.line, before, after, reason))
    return contacts, _odd_lines(contacts.items, form)


def usual_own_call(qsos: list[Qso]) -> str:
    """Return the callsign that begins most lines, for a log whose header gives none."""
    written = Counter(q.fields[0] if q.call is None else q.own for q in qsos if q.fields)
    calls: Counter[str] = Counter()
    for text, count in written.items():
        calls[read_callsign(text)] += count
    call, count = calls.most_common(1)[0] if calls else ("", 0)
    return call if count * 4 >= len(qsos) * 3 else ""


def read_station(qsos: list[Qso], own: str, contest: Contest) -> Contacts:
    """Return a station's contacts, with their exchanges as they are written."""
    contacts, form = Contacts(), contest.exchange
    column, last_sent = len(form.columns) + 1, NO_EXCHANGE
    mode: str = contest.rules.modes[0]
    read = form.reader_for(mode)
    for qso in qsos:
        fields = qso.fields
        # A logger keeps its columns, so the callsign is first looked for where the last one was.
        if qso.call is None and column < len(fields) and fields[0] == own:
            if qso.mode != mode:
                mode, read = qso.mode, form.reader_for(qso.mode)
            call, end = as_callsign(fields[column]), -1 if fields[-1] in TRANSMITTERS else None
            sent = read(" ".join(fields[1:column]))
            received = read(" ".join(fields[column + 1 : end]))
            is_read = received.values and (sent.values or sent == last_sent)
            if call and is_read and qso.text.isascii():
                if end:
                    contacts.transmitters[qso.line] = fields[-1]
                contacts.items.append(_contact(qso, call, sent, received))
                continue
        named = qso if qso.call is not None else _split_station(qso, own, form, contacts)
        if named.call in fields[1:]:
            column = fields.index(named.call, 1)
        contact = _station_contact(named, own, form, contacts, is_split=qso.call is None)
        contacts.items.append(contact)
        last_sent = contact.sent
    return contacts


def _contact(qso: Qso, call: str, sent: Exchange, received: Exchange) -> Contact:
    """Return the QSO as a contact with this callsign and these exchanges."""
    return Contact(
        qso.line,
        qso.text,
        qso.minute,
        qso.band,
        qso.khz,
        qso.mode,
        call,
        sent,
        received,
        qso.flaw,
        qso.excluded,
    )


def _split_station(qso: Qso, own: str, form: ExchangeForm, contacts: Contacts) -> Qso:
    split = split_line(qso.fields, qso.mode, form, own)
    sent, received = " ".join(split.first), " ".join(split.second)
    named = qso.named(own=split.first_call, sent=sent, call=split.second_call, received=received)
    _note_split(qso.fields, named, split.has_two_readings, contacts)
    return named


def _note_split(written: list[str], named: Qso, has_two_readings: bool, contacts: Contacts) -> None:
    if len(named.fields) > len(written):
        before, after = " ".join(written), " ".join(named.fields)
        contacts.repairs.append(Repair(named.line, before, after, Reason.JOINED))
    if has_two_readings:
        contacts.two_readings.add(named.line)


def _station_contact(
    qso: Qso, own: str, form: ExchangeForm, contacts: Contacts, *, is_split: bool
) -> Contact:
    """Return the contact of a station's QSO line, noting its remarks in `contacts`."""
    call = _callsign(qso.line, qso.call or "", contacts)
    if qso.own and qso.own != own:
        written_own = _callsign(qso.line, qso.own, contacts) or to_latin(qso.own)
        if call and written_own != own:
            contacts.other_own_calls[qso.line] = written_own
    sent = _exchange(qso, qso.sent, form, contacts)
    received = _last_exchange(qso, qso.received, form, contacts, is_split=is_split)
    contact = _contact(qso, call, sent, received)
    if not call:
        contact.flaw = contact.flaw or "callsign"
    return contact


def _read_listener(qsos: list[Qso], own: str, contest: Contest) -> Contacts:
    """Return the contacts of a listener's log: each names a heard station and its partner."""
    contacts, form = Contacts(), contest.exchange
    for qso in qsos:
        is_split = qso.partner is None
        named = _split_listener(qso, own, form, contacts) if is_split else qso
        call = _callsign(qso.line, named.call or "", contacts)
        partner = _callsign(qso.line, named.partner or "", contacts)
        if named.partner:
            received = _exchange(qso, named.received, form, contacts)
            sent = _last_exchange(qso, named.sent, form, contacts, is_split=is_split)
        else:
            received = _last_exchange(qso, named.received, form, contacts, is_split=is_split)
            sent = _exchange(qso, named.sent, form, contacts)
        contact = _contact(qso, call, sent, received)
        contact.partner = partner
        if not call:
            contact.flaw = contact.flaw or "callsign"
        elif not partner and contest.rules.listeners.both_callsigns:
            contact.flaw = contact.flaw or "second-callsign"
        contacts.items.append(contact)
    return contacts


def _split_listener(qso: Qso, own: str, form: ExchangeForm, contacts: Contacts) -> Qso:
    """Split a listener's line. ADIF has no field for the partner, who may follow the exchange."""
    fields = qso.fields if qso.call is None else [qso.call, *qso.received.split()]
    first = to_latin(fields[0]) if fields else ""
    if first and qso.call is None and (first == own or is_listener_id(first)):
        fields = fields[1:]
    split = split_line(fields, qso.mode, form, read_callsign(fields[0]) if fields else "")
    named = qso.named(
        own="",
        call=split.first_call,
        received=" ".join(split.first),
        partner=split.second_call,
        sent=" ".join(split.second),
    )
    _note_split(fields, named, split.has_two_readings, contacts)
    return named


def _callsign(line: int, written: str, contacts: Contacts) -> str:
    """Return the callsign, or "" if it cannot be read, and record any change."""
    first, _, rest = written.partition(" ")
    if rest and as_callsign(first) and not re.search("[0-9/]", rest):  # A name, or a town.
        contacts.repairs.append(Repair(line, written, first, Reason.SHORTENED))
        written = first
    call = read_callsign(written)
    if call and call != written:
        contacts.repairs += callsign_repairs(line, written, call)
    return call


def _exchange(qso: Qso, text: str, form: ExchangeForm, contacts: Contacts) -> Exchange:
    """Read an exchange. Cyrillic letters are turned into Latin ones, except in names and towns."""
    exchange = form.read(text, qso.mode)
    if exchange.values and not (text.isascii() or form.has_words):
        contacts.repairs.append(Repair(qso.line, text, to_latin(text), Reason.CYRILLIC))
        return form.read(to_latin(text), qso.mode)
    return exchange


def _last_exchange(
    qso: Qso, text: str, form: ExchangeForm, contacts: Contacts, *, is_split: bool
) -> Exchange:
    """Read the exchange that ends a line, and keep the transmitter's number that may follow."""
    if text.endswith((" 0", " 1")) and form.read(text[:-2], qso.mode).values:
        contacts.transmitters[qso.line] = text[-1]
        if not is_split:
            contacts.repairs.append(Repair(qso.line, text, text[:-2], Reason.TRANSMITTER))
        text = text[:-2]
    return _exchange(qso, text, form, contacts)


def _odd_lines(contacts: list[Contact], form: ExchangeForm) -> list[Contact]:
    """Return the contacts of which an exchange does not read."""
    if form.has_words:
        return [c for c in contacts if not (is_sound(c.received, form) and is_sound(c.sent, form))]
    return [c for c in contacts if not (c.received.values and c.sent.values)]


def _reordered(
    qsos: list[Qso], contacts: Contacts, odd: int, own: str, form: ExchangeForm, *, listener: bool
) -> tuple[dict[int, list[str]], Reason]:
    """Return, by line, the words of free text in Cabrillo's order, if they are in another."""
    is_mostly_odd = odd * 2 > len(qsos)
    free = (
        [qso for qso in qsos if qso.call is None]
        if is_mostly_odd or contacts.other_own_calls
        else []
    )
    if own and contacts.other_own_calls and (fields := with_own_half_first(free, own)):
        return fields, Reason.HALVES
    fields = in_usual_order(free, own, form, listener) if is_mostly_odd else {}
    return fields, Reason.LISTENER if listener else Reason.ORDER


def _repair_exchanges(
    contacts: Contacts, lines: list[Contact], contest: Contest, *, listener: bool, are_values: bool
) -> None:
    """Repair the exchanges of these lines in place."""
    by_line = {contact.line: contact for contact in lines if contact.call}
    names = ("received", "sent") if listener else ("sent", "received")
    firsts, seconds = [], []
    for line, contact in by_line.items():
        first, second = (getattr(contact, name).text.split() for name in names)
        # What passed for a transmitter's number may yet be a part of the layout.
        (second or first).extend(contacts.transmitters.get(line, ""))
        firsts.append(WrittenExchange(line, contact.mode, first))
        seconds.append(WrittenExchange(line, contact.mode, second))
    marked = sum(second.words[-1:] in (["0"], ["1"]) for second in seconds)
    has_transmitters = is_nearly_all(marked, len(seconds))
    sides = repair_exchanges(firsts, seconds, contest, listener=listener, are_values=are_values)
    for name, (changes, problems) in zip(names, sides, strict=True):
        contacts.problems += problems
        for written, words, reasons in changes:
            contact = by_line[written.line]
            exchange = read_last_exchange(words, contact.mode, contest.exchange)
            if exchange.text == getattr(contact, name).text:
                continue
            setattr(contact, name, exchange)
            before = " ".join(written.words)
            contacts.repairs += [Repair(contact.line, before, exchange.text, r) for r in reasons]
            if name == names[1]:
                contacts.transmitters.pop(contact.line, None)
                is_marked = has_transmitters and written.words[-1] in TRANSMITTERS
                if is_marked and Reason.POINTS not in reasons:
                    contacts.transmitters[contact.line] = written.words[-1]


def _drop_lone_transmitters(contacts: Contacts, qsos: list[Qso], form: ExchangeForm) -> None:
    """Take the 1 of `599 1` for no zone or serial, if the other lines end in a transmitter's."""
    lone = [
        contact
        for qso, contact in zip(qsos, contacts.items, strict=True)
        if qso.call is None and qso.line not in contacts.transmitters
        if contact.received.values and contact.received.text[-2:] in (" 0", " 1")
    ]
    if is_nearly_all(len(contacts.transmitters), len(qsos) - len(lone)):
        for contact in lone:
            before = contact.received.text
            contact.received = form.read(before[:-2], contact.mode)
            contacts.repairs.append(Repair(contact.line, before, before[:-2], Reason.TRANSMITTER))


def _drop_blank_numbers(contacts: Contacts, form: ExchangeForm) -> None:
    """Drop the zeros that a listener's logger writes for a second exchange that was not copied."""
    numbers = [place for place, field in enumerate(form.fields) if field.type != "report"]
    blank = [
        c for c in contacts.items if c.sent.values and not any(c.sent.values[n] for n in numbers)
    ]
    # No serial number is zero, but an operator's years may be.
    if "serial" in form.index or is_nearly_all(len(blank), len(contacts.items)):
        for contact in blank:
            contacts.repairs.append(Repair(contact.line, contact.sent.text, "", Reason.BLANK))
            contact.sent = NO_EXCHANGE


def write_contacts(
    qsos: list[Qso], contacts: Contacts, own: str, contest: Contest, *, listener: bool
) -> dict[int, str]:
    """Return, by line, Cabrillo that reads back as these contacts with no repair."""
    written = []
    for qso, contact in zip(qsos, contacts.items, strict=True):
        if contact.call or qso.call is not None:
            transmitter = contacts.transmitters.get(qso.line, "")
            qso = qso.named(
                own=contacts.other_own_calls.get(qso.line, own),
                sent=contact.sent.text,
                call=contact.call or qso.call or "",
                received=contact.received.text,
                partner=contact.partner or qso.partner or "" if listener else None,
            )
            qso.fields += transmitter
        written.append(qso)
    misread = misread_as_free_text(written, own, contest, listener=listener)
    return {qso.line: write_qso(qso, brackets=qso.line in misread) for qso in written}


def misread_as_free_text(
    qsos: list[Qso], own: str, contest: Contest, *, listener: bool
) -> set[int]:
    """Return the lines whose named fields would be split otherwise in a plain Cabrillo line."""

    def parts(contact: Contact) -> tuple[str, ...]:
        return contact.call, contact.sent.text, contact.received.text, contact.partner

    free = [replace(qso, call=None, partner=None) for qso in qsos]
    named, _ = _read_fields(qsos, own, contest, listener=listener)
    split, _ = _read_fields(free, own, contest, listener=listener)
    lines = zip(qsos, named.items, split.items, strict=True)
    return {q.line for q, old, new in lines if q.call is not None and parts(old) != parts(new)}
