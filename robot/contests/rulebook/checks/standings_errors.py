"""Mistakes in `[[standings]]`, `[[place_conditions]]` and the awards that name a standing."""

from robot.common.messages import english
from robot.contests.rulebook.checks.common import Mistakes, numbered, repeated, unknown
from robot.contests.rulebook.schema import Award, PlaceCondition, Rules, Standing
from robot.contests.rulebook.subcategories import with_categories_split

OF_THE_ENTRY = ("club", "district")
"""What stations can be grouped by, besides their traits."""


def standings_mistakes(rules: Rules, traits: list[str]) -> Mistakes:
    """Yield the key and the fix of each mistake. `traits` are those that the file may name."""
    categories = (*rules.categories, *with_categories_split(rules).categories)
    codes = list(dict.fromkeys(category.code for category in categories))
    yield from repeated("standings", [standing.name for standing in rules.standings])
    for key, standing in numbered("standings", rules.standings):
        groupings = [*OF_THE_ENTRY, *traits]
        yield from unknown(f"{key}.categories", standing.categories, codes)
        yield from unknown(f"{key}.team", [standing.team], groupings)
        yield from unknown(f"{key}.per", standing.per, ["category", *rules.divisions, *groupings])
        yield from repeated(f"{key}.per", standing.per)
        for part_key, part in numbered(f"{key}.best", standing.best):
            yield from unknown(f"{part_key}.categories", part.categories, codes)
        yield from _keys_that_clash(key, standing)
    for key, condition in numbered("place_conditions", rules.place_conditions):
        yield from _place_condition(key, condition, rules)
    for key, award in numbered("awards", rules.awards):
        yield from _award_mistakes(key, award, rules)


def _keys_that_clash(key: str, standing: Standing) -> Mistakes:
    if not standing.team and (standing.best or standing.min_members or standing.sum != "scores"):
        yield f"{key}.team", english("needs-team")
    if standing.team in standing.per:
        yield f"{key}.per", english("team-alone", team=standing.team)
    if standing.sum == "places" and not standing.best:
        yield f"{key}.best", english("needs-best")
    if standing.apart and (standing.team or standing.operating_hours):
        yield f"{key}.apart", english("not-with-team")


def _place_condition(key: str, condition: PlaceCondition, rules: Rules) -> Mistakes:
    limits = (condition.min_qsos, condition.max_lost_percent, condition.max_bad_serials_percent)
    if all(limit is None for limit in limits):
        yield key, english("needs-limit")
    if condition.max_bad_serials_percent is not None:
        numbers = [field.name for field in rules.exchange if field.type == "number"]
        yield from unknown(f"{key}.serial_field", [condition.serial_field], numbers)


def _award_mistakes(key: str, award: Award, rules: Rules) -> Mistakes:
    standings = {standing.name: standing for standing in rules.standings}
    yield from unknown(f"{key}.standing", [award.standing], standings)
    standing = standings.get(award.standing or "")
    if standing and award.within != "category":
        yield f"{key}.within", english("or-standing")
    if standing and standing.team and award.categories:
        yield f"{key}.categories", english("team-has-no-category")
    if award.to == "members" and not (standing and standing.team):
        yield f"{key}.to", english("needs-teams")
