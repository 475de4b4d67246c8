"""Conditions, points and multipliers in plain words."""

from collections.abc import Iterable, Iterator

from robot.common.text import capitalized
from robot.contests.rulebook.schema import (
    Bounds,
    Condition,
    Counted,
    Derived,
    PointsClause,
    Rules,
    Side,
    Wanted,
    listed,
    named_values,
)
from robot.contests.rulebook.traits import BUILT_IN
from robot.reports.texts import Texts


def scopes(say: Texts, names: Iterable[str]) -> str:
    """Return where something counts once, such as on each band and in each mode."""
    return say.all_of(say.word("scope", name) for name in names or ["contest"])


def condition_in_words(condition: Condition, say: Texts) -> str:
    """Return all that the condition asks, or "" if it asks nothing."""
    phrases = [
        *side_words(condition.mine, "mine", say),
        *side_words(condition.theirs, "theirs", say),
    ]
    phrases += [say("condition.same", trait=say.word("field", t)) for t in condition.same]
    phrases += [say("condition.different", trait=say.word("field", t)) for t in condition.different]
    for key, values in (
        ("bands", map(say.band, condition.bands)),
        ("modes", (say.word("within", mode) for mode in condition.modes)),
        ("hours", (f"{hour:02}:00–{hour:02}:59" for hour in condition.hours)),
        ("categories", condition.categories),
    ):
        if choice := say.any_of(values):
            phrases.append(say(f"condition.{key}", values=choice))
    return say.all_of(phrases)


def side_words(side: Side, whose: str, say: Texts) -> Iterator[str]:
    """Yield a phrase for each thing asked of one station. `whose` is "mine" or "theirs"."""
    for name, wanted in side.items():
        if name == "group":
            key = f"condition.{whose}-{'not-in' if isinstance(wanted, Bounds) else 'in'}"
            yield say(key, group=" / ".join(say.word("kind", g) for g in named_values(wanted)))
        elif isinstance(wanted, bool) and name not in BUILT_IN:
            key = f"condition.{whose}-{'gives' if wanted else 'lacks'}"
            yield say(key, trait=say.word("field", name))
        else:
            yield say(f"condition.{whose}", test=_test_in_words(name, wanted, say))


def _test_in_words(name: str, wanted: Wanted, say: Texts) -> str:
    """Return what a condition asks of one trait, in words."""
    trait, values = say.word("field", name), named_values(wanted)
    if isinstance(wanted, bool):
        return say("condition.present" if wanted else "condition.absent", trait=trait)
    if name == "kind":
        values = [say.word("kind", value) for value in values]
    if not isinstance(wanted, Bounds):
        return say("condition.is", trait=trait, values=say.any_of(values))
    bounds = [say("condition.not", values=say.any_of(values))] if values else []
    bounds += [say("condition.min", number=wanted.min)] if wanted.min is not None else []
    bounds += [say("condition.max", number=wanted.max)] if wanted.max is not None else []
    return say("condition.is", trait=trait, values=", ".join(bounds))


def worth(what: str, amount: str, say: Texts) -> str:
    """Return the sentence that gives such QSOs this amount of points."""
    return capitalized(say("rules.points", what=what, points=amount))


def points_sentences(clauses: Iterable[PointsClause], rules: Rules, say: Texts) -> Iterator[str]:
    """Yield a sentence for each points clause, and for each row of its table."""
    for index, clause in enumerate(clauses):
        phrases = [say.word("kind", clause.worked)] if clause.worked else []
        phrases += [say(f"rules.{clause.place}")] if clause.place else []
        phrases += filter(None, [condition_in_words(clause, say)])
        if clause.within_km is not None:
            phrases.append(say("rules.within-km", km=clause.within_km))
        if clause.two_sided is not None:
            phrases.append(say("rules.two-sided" if clause.two_sided else "rules.one-sided"))
        what = say.all_of(phrases) or say("rules.otherwise" if index else "rules.any")
        yield worth(what, _points_in_words(clause, rules, say), say)
        for mine, row in clause.table.items():
            cells = ", ".join(f"{theirs} — {points}" for theirs, points in row.items())
            yield say("rules.table-row", mine=mine, cells=cells)


def _points_in_words(clause: PointsClause, rules: Rules, say: Texts) -> str:
    """Return what a clause gives, in words: its points, and any that it adds."""
    extras = []
    if clause.plus_field:
        extras.append(say("rules.received", field=say.word("field", clause.plus_field)))
    if clause.plus_distance in rules.field_names("locator"):
        km = clause.km_per_point
        extras.append(say("rules.kilometres", km=km) if km > 1 else say("rules.kilometre"))
    elif clause.plus_distance:
        extras.append(say("rules.distance"))
    if clause.plus_table:
        extras.append(say("rules.by-table", trait=say.word("field", clause.plus_table)))
    own = [say("rules.amount", points=clause.points)] if clause.points or not extras else []
    return " + ".join([*own, *extras])


def counting_sentences(rules: Rules, say: Texts) -> Iterator[str]:
    """Yield a sentence for each factor, bonus and multiplier."""
    for factor in rules.factors:
        yield _with_its_condition(say("rules.factor", times=factor.times), factor, say)
    for bonus in rules.bonuses:
        yield _with_its_condition(
            say("rules.bonus", points=bonus.points, **_what_is_counted(bonus, say)), bonus, say
        )
    for rule in rules.multipliers:
        sentence = say("rules.multiplier", **_what_is_counted(rule, say))
        if rule.weight > 1:
            sentence += " " + say("rules.weight", weight=rule.weight)
        yield _with_its_condition(sentence, rule, say)
    if rules.multipliers:
        yield say("rules.product-by-band" if rules.multiply_by_band else "rules.product")


def definitions(rules: Rules, say: Texts) -> Iterator[str]:
    """Yield a sentence for each group of stations and each derived value."""
    for name, members in rules.groups.items():
        yield say("rules.group", group=say.word("kind", name), members=", ".join(members))
    yield from (_derived_in_words(derived, say) for derived in rules.derived)


def _what_is_counted(rule: Counted, say: Texts) -> dict[str, str]:
    return {"each": say.word("field", rule.each), "scopes": scopes(say, rule.per)}


def _with_its_condition(sentence: str, condition: Condition, say: Texts) -> str:
    what = condition_in_words(condition, say)
    return say("rules.only-if", sentence=sentence, what=what) if what else sentence


def _derived_in_words(derived: Derived, say: Texts) -> str:
    """Return the sentence that says how a derived trait is made."""
    steps = [" + ".join(say.word("field", name) for name in derived.of)]
    steps += [say(f"derived.{derived.keep}")] if derived.keep else []
    steps += [say("derived.first", count=derived.first)] if derived.first else []
    steps += [say("derived.last", count=derived.last)] if derived.last else []
    if derived.table:
        rows = (f"{', '.join(listed(row))} → {value}" for value, row in derived.table.items())
        steps.append(say("derived.table", rows="; ".join(rows)))
    sentence = say("derived.made", trait=say.word("field", derived.name), steps=", ".join(steps))
    return _with_its_condition(sentence, Condition(theirs=derived.only), say)
