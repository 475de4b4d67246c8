"""Caches for the whole test run.

A test makes a new robot for each restart, and a robot parses its TOML files and compiles its
templates. That was most of the time of the tests. Files are cached by their whole text, so a
test that changes a file sees the change.
"""

import functools
import itertools
import pickle
import tomllib

import jinja2
import msgspec
from pysasl import SASLAuth
from werkzeug.routing import Rule

from robot.contests.rulebook import catalog, countries


def cache_all(monkeypatch):
    cache_toml(monkeypatch)
    cache_templates(monkeypatch)
    cache_routes(monkeypatch)
    cache_countries(monkeypatch)
    cache_rules_checks(monkeypatch)
    cache_logins(monkeypatch)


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


def cache_countries(monkeypatch):
    monkeypatch.setattr(countries, "_read_record", functools.cache(countries._read_record))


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
