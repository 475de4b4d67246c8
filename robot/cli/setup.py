"""The commands for getting started: `demo`, `init`, `deploy-files` and `doctor`."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from robot.cli import shared
from robot.cli.language import command_texts
from robot.common.errors import UsageError
from robot.common.files import shipped_folder
from robot.common.messages import english
from robot.common.tomlfile import suggest
from robot.contests import Catalog
from robot.reports.texts import Texts
from robot.service.config import ADDRESS, Config, is_plain_url
from robot.service.maintenance.mail_providers import (
    PASSWORD_FILE,
    PROVIDERS,
    first_config,
    provider_of,
    provider_steps,
)


def init(
    address: Annotated[str, typer.Option(help="The contest's mailbox.")] = "contest@example.org",
    organizer: Annotated[list[str] | None, typer.Option(help="A judge's address.")] = None,
    contest: Annotated[list[str] | None, typer.Option(help="By default, all that ship.")] = None,
    provider: Annotated[
        str | None,
        typer.Option(
            "--provider",
            "--preset",
            help="mailru, yandex, gmail, microsoft or other; by default, by the address.",
        ),
    ] = None,
    password_file: Annotated[
        bool, typer.Option("--password-file", help="Keep the password in password.txt.")
    ] = False,
    url: Annotated[str, typer.Option(help="Turn the web on, for this public address.")] = "",
    language: Annotated[
        shared.Language | None, typer.Option(help="The robot's language; by default, ru.")
    ] = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """Write a commented configuration."""
    name = (provider or provider_of(address)).lower().replace(".", "")
    if name not in PROVIDERS:
        raise UsageError(english("unknown-provider", name=provider, fix=suggest(name, PROVIDERS)))
    organizers = organizer or ["judge@example.org"]
    for given in (address, *organizers):
        if not ADDRESS.fullmatch(given):
            raise UsageError(english("not-an-address", text=given))
    if url and not is_plain_url(url):
        raise UsageError(english("bad-url-option"))
    if config.exists():
        raise UsageError(english("config-exists", file=config))
    catalog = Catalog()
    for code in contest or ():
        catalog.get(code)
    config.parent.mkdir(parents=True, exist_ok=True)
    codes, secret = contest or catalog.usual_codes, config.parent / PASSWORD_FILE
    say = command_texts(language, config)
    text = first_config(
        name,
        address,
        organizers,
        codes,
        language or "ru",
        password_file=password_file,
        url=url,
        comments_in=say.language,
    )
    if password_file:
        secret.touch(mode=0o600)
    config.write_text(text, "utf-8")
    print(say("init.wrote", file=config))
    place = secret if password_file else say("init.variable")
    login = say("init.token") if PROVIDERS[name].takes_tokens else say("init.password", place=place)
    for step in (*provider_steps(name, say), login, say("init.doctor", file=config)):
        print(f"- {step}")


def doctor(
    language: shared.LanguageOption = None,
    config: shared.ConfigOption = shared.DEFAULT_CONFIG,
) -> None:
    """Try the logins, folders, rules and templates, and say what to fix. Sends nothing."""
    from robot.service.doctor import diagnose

    shared.start_logging()
    loaded, healthy = Config(config), True
    say = Texts(language or loaded.settings.language, loaded.templates_dir)
    for check in diagnose(loaded, language):
        line = say("doctor.passed" if check.passed else "doctor.failed", text=check.text)
        print(check.text if check.is_warning else line, flush=True)
        healthy = healthy and check.passed
    raise typer.Exit(0 if healthy else 1)


def demo(
    log: Annotated[Path | None, typer.Argument(help="Your own log, to see its reply.")] = None,
    contest: shared.AnyContest = None,
    out: Annotated[
        Path | None, typer.Option(help="A new folder; by default a temporary one.")
    ] = None,
    web: Annotated[
        bool, typer.Option("--web", help="Open the contest in a browser, until Ctrl-C.")
    ] = False,
    language: shared.LanguageOption = None,
) -> None:
    """Run the whole job on embedded mail servers on this machine. Needs no account."""
    if web and log:
        raise UsageError(english("web-takes-no-file"))
    if out and out.exists() and any(out.iterdir()):
        raise UsageError(english("out-not-empty", folder=out))
    shared.start_logging()
    folder = out or Path(tempfile.mkdtemp(prefix="logrobot-demo-"))
    chosen = command_texts(language).language
    if web:
        from robot.demo.web_demo import run_web_demo

        run_web_demo(folder, chosen, contest)
    else:
        from robot.demo.mail_demo import run_demo

        run_demo(folder, chosen, log, contest)


def deploy_files(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path(),
    language: shared.LanguageOption = None,
) -> None:
    """Write the systemd unit, a TLS proxy's configuration and the tested library versions."""
    deploy, say = shipped_folder("deploy"), command_texts(language)
    sources = (
        deploy / "logrobot@.service",
        deploy / "Caddyfile",
        deploy.parent / "constraints.txt",
    )
    files = {folder / source.name: source.read_bytes() for source in sources}
    for file, content in files.items():
        if file.exists() and file.read_bytes() != content:
            raise UsageError(english("file-differs", file=file))
    folder.mkdir(parents=True, exist_ok=True)
    for file, content in files.items():
        file.write_bytes(content)
        print(say("cli.wrote", file=file))
    for name in ("rules", "templates"):
        print(say(f"cli.shipped-{name}", folder=shipped_folder(name)))
