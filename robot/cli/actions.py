"""The commands that are drawn from the desk's table: one for each action, and `decide`."""

import inspect
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from robot.cli import shared
from robot.common.enums import Action
from robot.common.errors import UsageError
from robot.common.text import one_line
from robot.contests import Contest
from robot.judging import Decision
from robot.logs.callsigns import as_station
from robot.reports.texts import Texts
from robot.service.desk.actions import ACTIONS, ActionScope
from robot.service.results.decisions import (
    DECISIONS_FILE,
    KINDS,
    add_folder_decision,
    find_entry,
    mistake_in,
)
from robot.service.results.log_sources import stored_edition
from robot.store.records import ActionRecord, Station

if TYPE_CHECKING:
    from robot.service.context import Robot

Command = Callable[..., None]
Number = Annotated[int, typer.Argument(help="The email's number, from the digest or `show`.")]

_DECISIONS = [action for action, row in ACTIONS.items() if row.scope == ActionScope.RESULT]


def email_commands() -> list[Command]:
    """Return a command for each action on an email."""
    return [
        _email_command(action) for action, row in ACTIONS.items() if row.scope == ActionScope.EMAIL
    ]


def decide_command() -> Command:
    """Return the command `decide`. Kinds that name an argument alike share its option."""
    helps: dict[str, list[str]] = {}
    for action in _DECISIONS:
        for argument in ACTIONS[action].arguments:
            helps.setdefault(argument.name, []).append(f"{action}: {argument.help}.")
    helps["to"].append("category, for a folder: which.")
    kinds = StrEnum("Kind", [*_DECISIONS, Action.CATEGORY])  # type: ignore[misc]
    options = (
        _parameter(name, Annotated[str | None, typer.Option(help=" ".join(texts))], None)
        for name, texts in helps.items()
    )
    kind = _parameter("kind", Annotated[kinds, typer.Argument()])

    def command(**given: Any) -> None:
        _decide(**given)

    return _as_command(
        command, "decide", _decide.__doc__, [kind, *_parameters_of(_decide)[1:], *options]
    )


def _email_command(action: Action) -> Command:
    """Return the command that carries out this action on an email, given by its number."""
    row = ACTIONS[action]

    def command(
        number: Number,
        why: shared.WhyOption = "",
        who: shared.WhoOption = None,
        language: shared.LanguageOption = None,
        config: shared.ConfigOption = shared.DEFAULT_CONFIG,
        **arguments: str,
    ) -> None:
        value = " ".join(arguments[argument.name] for argument in row.arguments)
        robot = shared.open_robot(config, language)
        say = robot.say
        outcome = robot.desk.act(action, number, who=shared.name_of_user(who), why=why, value=value)
        if record := robot.store.emails.get(number):
            email = f"{number} {record.callsign}".rstrip()
            print(say("cli.recorded", action=say.term("action", action), email=email))
        if outcome:
            print(outcome)
        shared.send_queued(robot)

    arguments = (
        _parameter(argument.name, Annotated[str, typer.Argument(help=argument.help)])
        for argument in row.arguments
    )
    return _as_command(command, action, row.summary, [*_parameters_of(command), *arguments])


def _parameter(
    name: str, kind: object, default: object = inspect.Parameter.empty
) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default)


def _parameters_of(function: Command) -> list[inspect.Parameter]:
    parameters = inspect.signature(function).parameters.values()
    return [p.replace(kind=p.KEYWORD_ONLY) for p in parameters if p.kind != p.VAR_KEYWORD]


def _as_command(
    command: Any, name: str, summary: str | None, parameters: Iterable[inspect.Parameter]
) -> Command:
    """Give a function the name, docstring and signature from which Typer makes a command."""
    command.__name__, command.__doc__ = str(name), summary
    command.__signature__ = inspect.Signature(list(parameters))
    signed: Command = command
    return signed


def _decide(
    kind: str,
    callsign: Annotated[str, typer.Argument()],
    contest: shared.ContestOption,
    why: shared.WhyOption,
    undo: Annotated[bool, typer.Option("--undo", help="Take the decision back.")] = False,
    folder: Annotated[
        Path | None,
        typer.Option(exists=True, file_okay=False, help="When judging a folder of logs."),
    ] = None,
    year: shared.YearOption = None,
    edition: shared.EditionOption = None,
    who: shared.WhoOption = None,
    language: shared.LanguageOption = None,
    rules: shared.RulesOption = None,
    config: shared.OptionalConfig = None,
    **options: str | None,
) -> None:
    """Record a decision about a station's result, for every later run of `judge`."""
    action, config = Action(kind), config if folder else config or shared.DEFAULT_CONFIG
    setting = shared.open_for_contest(contest, config, rules, language)
    chosen, say = setting.contest(contest), Texts(setting.language, setting.templates)
    names = ["to"] if action == Action.CATEGORY else [a.name for a in ACTIONS[action].arguments]
    value = one_line(" ".join(options[name] or "" for name in names), 1000)
    decision = Decision(
        kind=KINDS[action],
        callsign=as_station(callsign),
        value=as_station(value) if action == Action.CALLSIGN else value,
        undo=undo,
        why=one_line(why, 1000),
        who=one_line(shared.name_of_user(who)),
        at=datetime.now(UTC),
    )
    if not decision.callsign:
        raise UsageError(say("cli.not-a-callsign", text=callsign))
    if fix := mistake_in(decision, chosen):
        raise UsageError(f"{', '.join(f'--{name}' for name in names)}: {fix}")
    if folder:
        add_folder_decision(folder, decision)
        print(say("cli.decided-in", file=folder / DECISIONS_FILE))
    elif action == Action.CATEGORY:
        raise UsageError(say("cli.use-category"))
    else:
        robot = shared.open_robot(config or shared.DEFAULT_CONFIG, language)
        edition = _edition_for(
            robot, chosen, decision.callsign, shared.asked_edition(year, edition)
        )
        _store_decision(robot, Station(chosen.code, edition, decision.callsign), decision)
        print(say("cli.decided-for", contest=chosen.code, edition=edition))


def _edition_for(robot: "Robot", contest: Contest, callsign: str, asked: str) -> str:
    """Return the edition that a decision is for. In a series it is never guessed."""
    store, code = robot.store, contest.code
    if contest.editions.is_series:
        ids = [e for c, e in store.entries.editions() if c == code and e.startswith(asked)]
        own = [e for e in ids if find_entry(store, Station(code, e, callsign))]
        choices = own or ids
        if len(choices) > 1:
            raise UsageError(
                robot.say("cli.which-edition", contest=code, editions=", ".join(choices))
            )
        asked = choices[0] if choices else asked
    return stored_edition(store, contest, asked, robot.now())


def _store_decision(robot: "Robot", station: Station, decision: Decision) -> None:
    """Record a decision on a station. Without an entry, only its region can be decided."""
    action, say = Action(decision.kind), robot.say
    given = {key: getattr(decision, key) for key in ("who", "why", "value", "undo")}
    if entry := find_entry(robot.store, station):
        outcome = robot.desk.act(action, entry.letter_id, **given)
        # The decision may have upheld a protest, and the judge must know that it was answered.
        if besides := outcome.removeprefix(say("outcome.decided")).strip():
            print(besides)
    elif action == Action.REGION:  # A station that sent no log is still a multiplier.
        if decision.undo and not robot.store.actions.latest(station, action):
            raise UsageError(say("cli.no-region", callsign=station.callsign))
        line = ActionRecord(at=robot.now(), action=action, **given, **station._asdict())
        robot.store.actions.record(line)
    else:
        raise UsageError(say("cli.no-entry", **station._asdict()))
