"""Categories that a rules file splits by band, power and the like, written out one by one."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from msgspec import structs

from robot.contests.rulebook.schema import Category, CategoryFilter, Rules, Wording


class Subcategory(Category, frozen=True, kw_only=True):
    parent: str
    classes: dict[str, str]
    """The code of its class in each division."""


def is_named(category: Category, codes: tuple[str, ...]) -> bool:
    """Return True if the codes name this category.

    The code of a split category stands for all of its parts.
    """
    return category.code in codes or (
        isinstance(category, Subcategory) and category.parent in codes
    )


def fits_filter(category: Category, wanted: CategoryFilter) -> bool:
    """Return True if a standing, or a part of its team, takes this category."""
    if wanted.operators not in (None, category.operators):
        return False
    return not wanted.categories or is_named(category, wanted.categories)


def with_categories_split(rules: Rules) -> Rules:
    """Return the rules with each split category replaced by its parts, also in the awards."""
    categories = tuple(part for whole in rules.categories for part in _split(whole, rules))
    if categories == rules.categories:
        return rules
    awards = tuple(
        structs.replace(
            award, categories=tuple(c.code for c in categories if is_named(c, award.categories))
        )
        for award in rules.awards
    )
    return structs.replace(rules, categories=categories, awards=awards)


def _split(whole: Category, rules: Rules) -> Iterator[Category]:
    """Yield a category's parts, one for each combination of classes, or itself if not split."""
    if not whole.split_by:
        yield whole
        return
    for classes in product(*(rules.divisions[name] for name in whole.split_by)):
        codes = [part.code for part in classes]
        own: dict[str, Any] = {
            "code": " ".join(filter(None, [whole.code, *codes])),
            "title": _joined_titles([whole.title, *(part.title for part in classes)]),
            "aliases": (),
            "bands": next((part.bands for part in classes if part.bands), whole.bands),
            "mode": next((part.mode for part in classes if part.mode), whole.mode),
        }
        yield Subcategory(
            **structs.asdict(whole) | own,
            parent=whole.code,
            classes=dict(zip(whole.split_by, codes, strict=True)),
        )


def _joined_titles(titles: list[Wording]) -> Wording:
    return {
        language: ", ".join(title[language] for title in titles if language in title)
        for language in titles[0]
    }
