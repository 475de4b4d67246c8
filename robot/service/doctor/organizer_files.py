"""The checks of `doctor` on the rules files, the country file and the templates."""

from collections.abc import Iterator
from datetime import date, datetime

from robot.common.errors import UsageError
from robot.contests import Contest
from robot.contests.assessment import failed_examples
from robot.reports.diplomas import Diplomas
from robot.reports.diplomas.pictures import own_pictures
from robot.reports.replies import note_draft
from robot.reports.rules_text import sample_log
from robot.reports.texts import Texts
from robot.service.context import Robot

_DAYS_THAT_COUNTRIES_KEEP = 365


def check_rules(robot: Robot) -> Iterator[str]:
    """Yield a sentence on each contest and its country file. Raises UsageError."""
    contests, now, say = list(robot.config.contests.values()), robot.now(), robot.say
    for contest in contests:
        yield _coming_edition(contest, now, say)
        for year in contest.lacks_special_stations():
            yield f"{contest.code}: {say('rules.no-special-stations', year=year)}"
    yield from _country_file(contests, now.date(), say)
    if faults := robot.config.contest_faults:
        raise UsageError("\n".join(faults.values()))
    if failures := [f"{c.code}: {failure}" for c in contests for failure in failed_examples(c)]:
        raise UsageError("\n".join([*failures, say("doctor.fix-example")]))
    if count := sum(len(contest.rules.examples) for contest in contests):
        yield say("doctor.examples", count=count, total=count)


def _coming_edition(contest: Contest, now: datetime, say: Texts) -> str:
    """Return a sentence with the contest's next day and deadline, or that it has none."""
    if edition := contest.editions.upcoming(now):
        return say(
            "doctor.edition",
            contest=contest.code,
            day=f"{edition.starts_at:%Y-%m-%d}",
            deadline=edition.deadline,
        )
    return say("doctor.no-edition", contest=contest.code)


def _country_file(contests: list[Contest], today: date, say: Texts) -> Iterator[str]:
    """Yield a sentence on the age of each country file in use."""
    for countries in {contest.countries for contest in contests}:
        issued = countries.issued
        if issued and (today - issued).days <= _DAYS_THAT_COUNTRIES_KEEP:
            yield say("doctor.countries", day=issued)
            continue
        age = say("doctor.countries-old", day=issued) if issued else say("doctor.countries-undated")
        yield (say("doctor.renew-countries", age=age))


def check_templates(robot: Robot) -> Iterator[str]:
    """Render real replies, since a misspelt variable shows only then."""
    for renderer in robot.renderers.values():
        renderer.strict = True
        renderer.check_syntax()
        note_draft(renderer, "title", ["text"])
    for contest in robot.config.contests.values():
        own_pictures(robot.config.templates_dir, contest.code, robot.say)
        edition = contest.editions.around(robot.now().year)[-1]
        for language, call in (("ru", "UA3XXX"), ("en", "DL1XXX")):
            log = sample_log(contest, edition, robot.renderer(language).texts).replace(
                "UA3XXX", call
            )
            for data in (log.encode(), log.replace("QSO:", "X-QSO:").encode()):
                robot.pipeline.import_log(
                    "log.cbr", data, contest, who="doctor", sender=robot.settings.address
                )
    robot.digests.preview()
    Diplomas(robot.config.templates_dir)
    yield robot.say("doctor.templates")
