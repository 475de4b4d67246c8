"""What each sheet of a station's diplomas says."""

from collections.abc import Sequence

from robot.contests import Contest, Edition
from robot.contests.rulebook.contest import in_language
from robot.judging import Results
from robot.judging.awards import GivenAward
from robot.reports.check_json import people_named
from robot.reports.standings_text import awarded_team, standing_named, table_title
from robot.reports.texts import Texts

Words = dict[str, object]
"""The value of each placeholder."""

PLACEHOLDERS = (
    "award",
    "contest",
    "year",
    "date",
    "awarded_to",
    "callsign",
    "name",
    "member_of",
    "club",
    "coach",
    "achievement",
    "score",
    "signature",
    "organizer",
    "category",
)


def sheets_in_words(results: Results, awards: Sequence[GivenAward], say: Texts) -> list[Words]:
    """Return a sheet for each award. A team's is followed by one for each of its operators."""
    sheets: list[Words] = []
    for award in awards:
        team = award.result.claimed.diploma_names
        groups = [[award.person] if award.person else team]
        if len(groups[0]) > 1:
            groups += [[name] for name in team]
        for names in groups:
            words = _words(results, award, names, say)
            if words not in sheets:  # The rules may give the operators the same award.
                sheets.append(words)
    return sheets


def sample_words(contest: Contest, edition: Edition, say: Texts) -> Words:
    """Return the words of a winner's diploma, for a preview."""
    category = contest.rules.categories[0].code
    return _contest_words(contest, edition, say) | {
        "award": say.word("award", "diploma").upper(),
        "awarded_to": say("diploma.awarded-to"),
        "callsign": "RA4YYY",
        "name": say("diploma.sample-name"),
        "member_of": "",
        "club": say("diploma.sample-club"),
        "coach": say("diploma.coached-by", names=say("diploma.sample-name")),
        "category": category,
        "achievement": say(
            "diploma.place", place=1, group=_category_in_words(contest, category, say)
        ),
        "score": say("diploma.score", score=1250, qsos=73),
    }


def _contest_words(contest: Contest, edition: Edition, say: Texts) -> Words:
    """Return the contest's name, year, day, organizer and judge, as a diploma prints them."""
    judge = in_language(contest.rules.diploma.judge, say.language)
    return {
        "contest": contest.title(say.language),
        "year": edition.year,
        "date": say.day(contest.local_day(edition)),
        "organizer": contest.organizer(say.language),
        "signature": f"{say('diploma.signature')}  {judge}".strip(),
    }


def _words(results: Results, award: GivenAward, names: list[str], say: Texts) -> Words:
    """Return the texts of one diploma, by the names that a design uses."""
    result, contest = award.result, results.contest
    is_coach = award.to == "coaches"
    is_member = len(names) == 1 and len(result.claimed.diploma_names) > 1 and not is_coach
    coaches = [] if is_coach else people_named(result.claimed.operators, coaches=True)
    coaches = [coach for coach in coaches if coach not in names]
    coached_by = "diploma.coached-by-many" if len(coaches) > 1 else "diploma.coached-by"
    return _contest_words(contest, results.edition, say) | {
        "award": say.word("award", award.award).upper(),
        "awarded_to": say("diploma.awarded-to-many" if len(names) > 1 else "diploma.awarded-to"),
        "callsign": result.callsign,
        "name": ", ".join(names),
        "member_of": say("diploma.member-of") if is_member else "",
        "club": result.club,
        "coach": say(coached_by, names=", ".join(coaches)) if coaches else "",
        "category": result.category,
        "achievement": _achievement(contest, award, say),
        "score": _score(contest, award, say),
    }


def _category_in_words(contest: Contest, category: str, say: Texts) -> str:
    title = contest.category_title(category, say.language)
    return say("diploma.group", title=title) if title != category else title


def _achievement(contest: Contest, award: GivenAward, say: Texts) -> str:
    """Return what the diploma is for, such as "for place 1 in category A"."""
    table, is_coach = table_title(contest, award.table, say), award.to == "coaches"
    if award.is_for_participation:
        return say("diploma.coach-participation" if is_coach else "diploma.participation")
    if award.row:
        team = awarded_team(award, say)
        key = "coach-standing" if is_coach else "team" if team else "standing"
        return say(f"diploma.{key}", place=award.place, table=table, team=team)
    group = _category_in_words(contest, award.result.category or "", say)
    if award.within:
        group = say.word("within", award.within)
    elif table:
        group = say("diploma.among", group=group, table=table)
    key = "coach" if is_coach else "within" if award.within else "place"
    return say(f"diploma.{key}", place=award.place, group=group)


def _score(contest: Contest, award: GivenAward, say: Texts) -> str:
    """Return the result that earned the diploma: the team's, the overlay's or the log's own."""
    if not (award.row and award.table):
        if award.is_for_participation and not award.score:
            return ""  # Nobody hangs a zero on the wall.
        return say("diploma.score", score=award.score, qsos=award.result.confirmed)
    standing = standing_named(contest, award.table.standing)
    key = f"team-{standing.sum}" if standing.team else "standing-score"
    return say(f"diploma.{key}", score=award.score)
