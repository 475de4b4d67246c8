"""Caches for the whole test run.

A test makes a new robot for each restart, and a robot parses its TOML files, builds its contests,
compiles its templates and may create a database. That was most of the time of the tests. Files
are cached by their whole text, so a test that changes a file sees the change.
"""

import contextlib
import functools
import itertools
import pickle
import sqlite3
import tomllib
from email.headerregistry import HeaderRegistry

import jinja2
import msgspec.inspect
import typer.main
from pysasl import SASLAuth
from werkzeug.routing import Rule

from robot import cli
from robot.contests.rulebook import catalog, countries
from robot.reports import diplomas
from robot.reports.diplomas import preview
from robot.store import database


def cache_all(monkeypatch):
    cache_toml(monkeypatch)
    cache_templates(monkeypatch)
    cache_routes(monkeypatch)
    cache_shipped_contests(monkeypatch)
    cache_rules_checks(monkeypatch)
    cache_logins(monkeypatch)
    cache_new_database(monkeypatch)
    cache_commands(monkeypatch)
    cache_header_classes(monkeypatch)
    cache_fonts(monkeypatch)
    cache_type_info(monkeypatch)


def cache_toml(monkeypatch):
    parse = tomllib.loads

    @functools.lru_cache(maxsize=500)
    def parse_once(text, **options):
        return pickle.dumps(parse(text, **options))

    # Each caller gets its own copy to change.
    monkeypatch.setattr(tomllib, "loads", lambda *a, **k: pickle.loads(parse_once(*a, **k)))


def cache_templates(monkeypatch):
    compile_template, compiled = jinja2.Environment.compile, {}

    def compile_once(environment, source, name=None, *arguments, **options):
        if not isinstance(source, str) or options:
            return compile_template(environment, source, name, *arguments, **options)
        escapes = environment.autoescape
        key = (
            type(environment),
            environment.lexer,  # Jinja shares one among environments with the same syntax.
            escapes(name) if callable(escapes) else escapes,
            environment.finalize,
            *environment.filters.items(),
            *environment.tests.items(),
            *environment.extensions,
            source,
            name,
            arguments,
        )
        if key not in compiled:
            compiled[key] = compile_template(environment, source, name, *arguments)
        return compiled[key]

    monkeypatch.setattr(jinja2.Environment, "compile", compile_once)


def cache_routes(monkeypatch):
    """Werkzeug compiles two functions for each route of each new application."""
    compile_builder, compiled = Rule._compile_builder, {}

    def compile_once(rule, append_unknown=True):
        key = (rule.rule, repr(rule.defaults), append_unknown)
        if key not in compiled:
            compiled[key] = compile_builder(rule, append_unknown)
        return compiled[key]

    monkeypatch.setattr(Rule, "_compile_builder", compile_once)


def cache_shipped_contests(monkeypatch):
    """Catalogs with the shipped country file share it, and the contests that they leave as is."""
    shipped, get = catalog.Catalog(), catalog.Catalog.get

    def countries_of(path):
        return countries.Countries(path) if path else shipped._countries

    def get_shared(own, name):
        code = name.upper()
        is_unchanged = code in own._shipped and code not in own._contests
        if is_unchanged and own._countries is shipped._countries:
            contest = own._contests[code] = get(shipped, code)
            own._sources[contest] = shipped._sources[contest]
        return get(own, name)

    monkeypatch.setattr(catalog, "Countries", countries_of)
    monkeypatch.setattr(catalog.Catalog, "get", get_shared)


def cache_rules_checks(monkeypatch):
    """Rules that had no mistake with the shipped country file are not checked again."""
    for name in ("find_errors", "find_condition_errors"):
        monkeypatch.setattr(catalog, name, functools.partial(_once, getattr(catalog, name), set()))


def _once(find_errors, good, rules, *contest):
    key = msgspec.json.encode(rules)
    is_shipped = not contest or contest[0].countries._path == countries._SHIPPED
    if is_shipped and key in good:
        return []
    first = list(itertools.islice(find_errors(rules, *contest), 1))
    if is_shipped and not first:
        good.add(key)
    return first


def cache_logins(monkeypatch):
    """For each connection, the IMAP server looks for ways to log in among all packages."""
    monkeypatch.setattr(SASLAuth, "defaults", functools.cache(SASLAuth.defaults))


def cache_new_database(monkeypatch):
    """An empty database is filled from one that has been through all the steps."""
    migrate, model = database.Database._migrate, database.Database(None)._connection.serialize()

    def copy_or_migrate(new):
        if not new.value("SELECT count(*) FROM sqlite_master"):
            with contextlib.closing(sqlite3.connect(":memory:")) as source:
                source.deserialize(model)
                source.backup(new._connection)
        migrate(new)

    monkeypatch.setattr(database.Database, "_migrate", copy_or_migrate)


def cache_commands(monkeypatch):
    """Typer reads the signature of every command each time that one is run."""
    monkeypatch.setattr(cli, "whole_app", functools.cache(cli.whole_app))
    monkeypatch.setattr(typer.main, "get_command", functools.lru_cache(typer.main.get_command))


def cache_header_classes(monkeypatch):
    """The `email` package makes a new class for each header that a test writes or reads."""
    monkeypatch.setattr(HeaderRegistry, "__getitem__", functools.cache(HeaderRegistry.__getitem__))


def cache_fonts(monkeypatch):
    """Each font is read once, trimmed once for the same characters, and draws a row once."""
    read_font, fonts = diplomas.Font, {}

    def read_once(path):
        data = path.read_bytes()
        if data not in fonts:
            font = fonts[data] = read_font(path)
            trimmed = functools.lru_cache(font.trimmed)
            font.trimmed = lambda characters: trimmed(frozenset(characters))
        return fonts[data]

    monkeypatch.setattr(diplomas, "Font", read_once)
    monkeypatch.setattr(preview, "_text_as_svg", functools.lru_cache(preview._text_as_svg))


def cache_type_info(monkeypatch):
    """The editor asks for the type of each key of the rules, on each page."""
    type_info = msgspec.inspect.type_info
    # Unions in different orders are equal, but are written differently.
    once = functools.cache(lambda annotation, _written: type_info(annotation))
    monkeypatch.setattr(msgspec.inspect, "type_info", lambda type_: once(type_, repr(type_)))
