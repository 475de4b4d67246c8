"""Editing a contest at the desk."""

import io
import json
import shutil
import tomllib

import msgspec
import pytest
from PIL import Image

from robot.contests import Catalog
from robot.reports.texts import Texts
from robot.service.desk import rules_preview
from robot.service.maintenance.backups import restore
from robot.store import DataFolder
from robot.store.contest_versions import ContestVersion
from robot.web.editor.rules_form import SECTIONS, RulesForm
from tests.support.emails import make_email, submission
from tests.support.logs import CLEAN
from tests.support.mailroom import JUDGE
from tests.support.sink import verdict_of
from tests.web.editing import Page, editor
from tests.web.support import EDITION, POPOV, Web, link_in, words

FIVE_POINTS = {"points[1].points": "5"}
CITY_CUP = {
    "code": "city-cup",
    "name.en": "City Cup",
    "editions[1].start": "2014-02-01T09:00",
    "editions[1].end": "2014-02-01T13:00",
    "bands": ["40m", "20m"],
    "modes": ["phone"],
}


def points(robot):
    return robot.config.contests["RADIO-POPOV"].rules.points[0].points


def picture(size=(40, 20), form="PNG", mode="RGB", **options):
    data = io.BytesIO()
    Image.new(mode, size).save(data, form, **options)
    return data.getvalue()


def upload(data):
    return io.BytesIO(data), "my.png"


@pytest.mark.parametrize("code", Catalog().codes)
def test_every_box_of_a_shipped_contest_reads_back_as_it_was_shown(code):
    catalog, say = Catalog(), Texts("ru")
    table = tomllib.loads(catalog.text(code))
    assert catalog.build(table).rules == catalog.get(code).rules
    for section in SECTIONS:
        form = RulesForm(table, section, say)
        typed = {box.name: box.value for box in form.boxes}
        for box in form.boxes:
            box.value = ""  # So that each one counts as typed anew.
        form.take(typed)
    again = catalog.build(table).rules
    assert json.loads(in_any_order(again)) == json.loads(in_any_order(catalog.get(code).rules))


def test_every_box_has_a_label():
    """A new key of the rules needs one under `[web-key]` in `templates/*/editor.toml`."""
    keys = " ".join(SECTIONS.values()).split()
    table = {key: [{"best": [{}]}] for key in keys}
    boxes = [box for name in SECTIONS for box in RulesForm(table, name, Texts("ru")).boxes]
    assert len(boxes) > 150
    assert [box.name for box in boxes if box.label.isascii()] == []


def in_any_order(rules):
    """Ticked boxes have no order."""

    def sort(value):
        if isinstance(value, dict):
            return {key: sort(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            is_words = all(isinstance(item, str | int) for item in value)
            return sorted(value, key=str) if is_words else list(map(sort, value))
        return value

    return json.dumps(sort(msgspec.to_builtins(rules)))


def test_going_through_every_tab_changes_nothing(judge):
    page = editor(judge)
    text = page.values["rules"]
    for section in [*list(SECTIONS)[1:], "pictures", "toml", "names"]:
        page = page.press(Texts("en")(f"web-section.{section}"))
        assert page.values["section"] == section
    assert (page.values["rules"], "Not saved" in page.words) == (text, False)


def test_new_points_are_previewed_saved_rescored_and_undone(web, judge):
    web.mail(submission())
    review = editor(judge, "points").press("Review and save", FIVE_POINTS)
    assert "RA0XAX accepted, 42 SINGLE-OP JR accepted, 50" in review.words
    assert (points(web.robot), web.room.entries()["RA0XAX"].score) == (3, 42)

    review.press("Save", {"why": "New regulations"})
    assert "changed: 1" in words(web.finished_job(judge))
    assert (points(web.robot), web.room.entries()["RA0XAX"].score) == (5, 50)
    assert [verdict_of(mail) for mail in web.mail()] == ["accepted"]
    assert "# Decided: 30 are free" in editor(judge, "toml").values["rules"]
    history = words(judge.get("/desk/contests/RADIO-POPOV/history"))
    assert f"{JUDGE} Points" in history
    assert "New regulations" in history

    back = Page(judge, judge.get("/desk/contests/RADIO-POPOV/history/0"))
    assert "RA0XAX accepted, 50 SINGLE-OP JR accepted, 42" in back.words
    back.press("Save", {"rescore": []})
    assert points(web.robot) == 3
    assert [v.rules == "" for v in web.robot.store.contests.history("RADIO-POPOV")] == [True, False]


def test_a_changed_verdict_is_previewed(web, judge):
    web.mail(submission())
    review = editor(judge, "judging").press("Review and save", {"demands.headers": "SOAPBOX"})
    assert "RA0XAX accepted, 42 SINGLE-OP JR rejected" in review.words


def test_a_long_preview_says_how_far_it_got_and_goes_on(web, judge, monkeypatch):
    monkeypatch.setattr(rules_preview, "MOST_SECONDS", -1)
    web.mail(submission("UA3AAA"), submission("UA3BBB"))
    first = editor(judge, "points").press("Review and save", FIVE_POINTS)
    assert ("logs 1 to 1 of 2" in first.words, "UA3AAA" in first.words) == (True, False)
    assert "UA3AAA accepted" in first.press("Check the next ones").words


def test_final_results_are_previewed_left_alone_and_marked_out_of_date(web, judge):
    web.mail(submission())
    web.room.wait(days=20)
    judge = web.signed_in()
    judge.post(f"{EDITION}/judge", {"stage": "final"})
    before = words(web.finished_job(judge))
    review = editor(judge, "judging").press("Review and save", {"cross_check.no_log": "void"})
    assert "for 0 of 1 log" in review.words
    assert "RA0XAX place 1, 42 SINGLE-OP JR place 1, 0" in review.words
    review.press("Save")
    stale = web.robot.say("web-edition.stale")
    assert (stale in before, stale in words(judge.get(EDITION))) == (False, True)
    assert "rescore" not in editor(judge, "points").press("Review and save", FIVE_POINTS).values


def test_commands_and_a_restored_backup_see_a_save(web, judge):
    room = web.room
    editor(judge, "pictures").press("Points", {"logo": upload(picture())}).save(FIVE_POINTS)
    (room.folder / "log.cbr").write_text(CLEAN)
    checked = room.command(
        "check", str(room.folder / "log.cbr"), "--contest", "RADIO-POPOV", "--json"
    )
    assert json.loads(checked.stdout)["score"] == 50
    web.robot.store.database.back_up(room.folder / "mine")
    shutil.rmtree(room.folder / "data")
    restore(DataFolder(room.folder / "data"), room.folder / "mine", room.now, empty=False)
    assert points(room.robot()) == 5
    assert list(room.robot().store.contests.pictures("RADIO-POPOV")) == ["logo"]


@pytest.mark.parametrize(
    ("section", "typed", "errors"),
    [
        ("points", {"points[1].points": "три"}, {"points[1].points": "Напишите целое число."}),
        ("points", {"points[1].theirs": "continent EU"}, {"points[1].theirs": "кавычки"}),
        ("points", {"points[1].theirs": 'entity = "UX"'}, {"points[1].theirs": "не страна"}),
        ("awards", {"awards[2].places": "3-2"}, {"awards[2].places": "3 больше, чем 2"}),
        ("bands", {"bands": "", "modes": ""}, {"bands": "Заполните", "modes": "Заполните"}),
        ("dates", {"calendar.hours": "0"}, {"calendar.hours": "больше 0"}),
        ("names", {"organizer.time_zone": "../../etc/passwd"}, {"organizer.time_zone": "Пояс"}),
        ("categories", {"categories[2].code": "SWL JR"}, {"categories": "дважды"}),
    ],
)
def test_a_mistake_is_told_at_its_box_and_what_was_typed_stays(room, section, typed, errors):
    room.settings["language"] = "ru"
    page = editor(Web(room).signed_in(), section).press("check", typed)
    assert bool(errors) == ('class="error"' in page.response.text)
    for name, said in errors.items():
        assert said in page.error_at(name)
        assert page.values.get(name) == typed.get(name, None) or name == "awards[2].places"


def test_a_mistake_on_another_tab_is_shown_there_before_saving(judge):
    page = editor(judge, "exchange").press("Points", {"exchange[2].length": ""})
    assert "There is a mistake under “Exchange”" in page.words
    assert "usual number" in page.press("Review and save").error_at("exchange[2].length")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('code = "RADIO-POPOV"\nbands = [40m]', "Line 2 cannot be read"),
        ("a = " + "[" * 5000, "cannot be read"),
        ('extends = "/etc/passwd"', "extends: Unknown key"),
        ('extends = "RADIO-POPOV"\ncode = "OTHER"', "must stay RADIO-POPOV"),
        ('extends = "RADIO-POPOV"\ncountry_file = "/etc/passwd"', "country_file: Unknown key"),
        ('extends = "RADIO-POPOV"\npoints = 3\neditions = [1]\nname = 1', "editions"),
    ],
)
def test_a_wrong_rules_file_is_kept_on_the_page_and_never_saved(web, judge, text, said):
    page = editor(judge, "toml").press("Review and save", {"rules": text})
    assert page.error_at("rules")
    assert said in page.words
    for section in ("Dates", "Points", "Names and contacts"):
        page = page.press(section)
    judge.post("/desk/contests/RADIO-POPOV/save", {"rules": text, "on": "on"})
    assert web.robot.store.contests.in_force() == []


def test_rules_cannot_run_a_template(web, judge):
    mark = "{{ 7*7 }} {0.__class__} <b id=x>"
    editor(judge).save({"name.en": mark, "organizer.address": mark})
    assert words(web.visitor.get(POPOV)).count(mark) >= 2


def test_rows_are_added_moved_and_removed(web, judge):
    page = editor(judge, "points").press("add points")
    typed = {"points[1].bands": "20m", "points[1].points": "9"}
    page = page.press("up points[2]", typed)
    assert "hides those below" in page.error_at("points[1]")
    page = page.press("up points[2]").press("remove bonuses[1]").press("Standings")
    page = page.press("add standings").press("add standings[1].best")
    page.save(
        {
            "standings[1].name": "Clubs",
            "standings[1].team": "club",
            "standings[1].best[1].count": "3",
        }
    )
    rules = web.robot.config.contests["RADIO-POPOV"].rules
    assert ([clause.points for clause in rules.points], rules.bonuses) == ([9, 3], ())
    assert (rules.standings[0].team, rules.standings[0].best[0].count) == ("club", 3)


def test_a_condition_that_never_holds_is_shown_at_its_box_and_before_saving(judge):
    page = editor(judge, "points").press("Check", {"bonuses[1].hours": "20"})
    assert 'class="error warning">The contest is not on at 20:00' in page.response.text
    assert "not on at 20:00" in page.press("Review and save").words


def test_a_condition_needs_no_quotes(web, judge):
    editor(judge, "points").save(
        {"bonuses[1].theirs": "region = MA, MO\r\nprefix = R*\r\narea = 3"}
    )
    wanted = {"region": ("MA", "MO"), "prefix": "R*", "area": 3}
    assert web.robot.config.contests["RADIO-POPOV"].rules.bonuses[0].theirs == wanted


def test_a_trial_log_is_scored_by_the_draft(judge):
    page = editor(judge, "points").press("Score it", FIVE_POINTS | {"trial": CLEAN})
    assert "Points: 50 accepted" in page.words
    assert "Each QSO: 5 points" in page.words


@pytest.mark.parametrize("like", ["", "RADIO-POPOV"])
def test_a_new_contest_takes_logs_at_once(web, judge, like):
    page = Page(judge, judge.get(f"/desk/new-contest?like={like}"))
    assert "already" in page.press("Check", CITY_CUP | {"code": "RDXC"}).error_at("code")
    assert "Saved, and in force" in page.save(CITY_CUP).words
    assert "City Cup" in words(web.visitor.get("/"))
    assert web.room.robot().config.contests["CITY-CUP"].rules.aliases == ()
    sample = web.visitor.get("/contests/CITY-CUP/sample").text
    (receipt,) = web.mail(make_email("CITY-CUP UA3XXX", {"sample.cbr": sample}, JUDGE))
    assert verdict_of(receipt) == "accepted"


def test_a_contest_is_switched_on_and_off_but_one_stays(room):
    room.settings["contests"] = ["RADIO-POPOV"]
    web = Web(room)
    judge = web.signed_in()
    assert "only contest that is on" in editor(judge).save({"on": []}).words
    editor(judge, code="RDXC").save({"on": "on"})
    editor(judge).save({"on": []})
    assert list(web.robot.config.contests) == list(room.robot().config.contests) == ["RDXC"]
    assert web.visitor.get(POPOV).status_code == 404


def test_logs_that_came_while_a_contest_was_off_are_read_when_it_is_switched_on(room):
    room.settings["contests"] = ["RDXC"]
    web = Web(room)
    judge = web.signed_in()
    assert web.mail(make_email(body="")) == []
    editor(judge, code="CQ-WW-CW").save({"on": "on"})
    assert web.mail() == []
    room.wait(hours=3)
    editor(judge).save({"on": "on"})
    assert web.robot.watchdog.check().overdue == []
    assert [verdict_of(mail) for mail in web.mail()] == ["accepted"]

    web.visitor.api("submit", CLEAN.replace("RA0XAX", "RA0XBB"), email="other@example.org")
    confirmation = link_in(*web.mail())
    editor(judge).save({"on": []})
    web.visitor.post(confirmation)
    editor(judge).save({"on": "on"})
    assert set(room.entries()) == {"RA0XAX", "RA0XBB"}


def test_a_double_click_saves_once_and_another_persons_save_is_not_overwritten(web, judge):
    mine = editor(judge, "points").press("Review and save", FIVE_POINTS)
    theirs = editor(judge).press("Review and save", {"organizer.site": "example.org"})
    for _ in range(2):
        assert "Saved" in theirs.press("Save").words
    refused = mine.press("Save")
    assert f"{JUDGE} saved this contest while" in refused.words
    assert f"− {web.robot.say('rules.site', contact='example.org')}" in refused.words
    assert len(web.robot.store.contests.history("RADIO-POPOV")) == 1


def test_a_later_change_to_a_rules_file_holds_where_the_desk_changed_nothing(room):
    (room.folder / "rules").mkdir()
    room.settings["rules_dir"] = "rules"
    editor(Web(room).signed_in(), "points").save(FIVE_POINTS)
    changes = 'extends = "RADIO-POPOV"\nband_changes = 7\npoints = [{ points = 9 }]'
    (room.folder / "rules" / "mine.toml").write_text(changes)
    robot = room.robot()
    assert (points(robot), robot.config.contests["RADIO-POPOV"].rules.band_changes) == (5, 7)


def test_saved_rules_that_no_longer_load_leave_the_desk_open_to_fix_them(room):
    broken = ContestVersion(contest="RADIO-POPOV", at=room.now, rules='code = "RADIO-POPOV"')
    room.robot().store.contests.add(broken)
    web = Web(room)
    judge = web.signed_in()
    assert "RADIO-POPOV is off" in words(judge.get("/desk/contests"))
    Page(judge, judge.get("/desk/contests/RADIO-POPOV/history/0")).press("Save")
    assert points(web.robot) == 3


def test_a_picture_is_turned_upright_made_small_and_stripped(web, judge):
    exif = Image.Exif()
    exif[0x0112], exif[0x010E] = 6, "secret"
    photo = picture((3000, 1500), "JPEG", exif=exif) + b"secret"
    typed = {"logo": upload(photo), "background": upload(picture(mode="RGBA"))}
    editor(judge, "pictures").save(typed)
    stored = web.robot.store.contests.pictures("RADIO-POPOV")
    logo, background = (Image.open(io.BytesIO(stored[kind])) for kind in typed)
    assert (logo.format, logo.size, b"secret" in stored["logo"]) == ("PNG", (300, 600), False)
    assert (background.format, background.getpixel((0, 0))) == ("JPEG", (255, 255, 255))
    editor(judge, "pictures").press("remove-picture logo").save()
    assert list(web.robot.store.contests.pictures("RADIO-POPOV")) == ["background"]


def test_a_picture_that_was_never_saved_is_deleted_after_a_week(web, judge):
    editor(judge, "pictures").save({"logo": upload(picture())})
    editor(judge, "pictures").press("remove-picture logo").save()
    draft = editor(judge, "pictures").press("Points", {"stamp": upload(picture((30, 30)))})
    contests = web.robot.store.contests
    names = contests.history("RADIO-POPOV")[1].pictures["logo"], draft.values["picture-stamp"]
    for days, kept in ((6, [True, True]), (2, [True, False])):
        web.room.wait(days=days)
        contests.delete_unsaved_pictures(web.room.now)
        assert [bool(contests.picture(name)) for name in names] == kept


def test_the_sample_log_has_the_report_of_its_mode(web, judge):
    editor(judge, "bands", "RADIO-YL-OM").save({"modes": "cw", "on": "on"})
    assert "UA3XXX 599 88 " in web.visitor.get("/contests/RADIO-YL-OM/sample").text


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: b"<svg onload='alert(1)'/>", "not a PNG"),
        (lambda: picture(form="EPS"), "not a PNG"),
        (lambda: picture((500, 500))[:200], "damaged"),
        (lambda: picture((5000, 4000), mode="1"), "too large"),
        (lambda: picture() + bytes(10 << 20), "too large"),
    ],
)
def test_a_wrong_picture_is_refused_at_its_box(judge, make, said):
    page = editor(judge, "pictures").press("Review and save", {"stamp": upload(make())})
    assert (said in page.error_at("stamp"), "picture-stamp" in page.values) == (True, False)


@pytest.mark.parametrize(
    ("section", "row", "summary"),
    [
        ("judging", {"place_conditions": [{"max_lost_percent": 30}]}, "не больше, %: 30"),
        ("points", {"points": [{"points": 0}]}, "Очки: 0"),
        ("points", {"points": [{"same": ["country"]}]}, "совпадает: страна"),
        ("awards", {"awards": [{"award": "cup", "places": [1, 1]}]}, "места: 1"),
    ],
)
def test_a_closed_row_tells_its_value_with_the_unit(section, row, summary):
    lists = [item for item in RulesForm(row, section, Texts("ru")).items if item.name in row]
    assert lists[0].items[0].summary.endswith(summary)


def test_the_light_band_has_a_russian_name():
    assert Texts("ru").band("light") == "оптический"


def test_tie_breaks_are_shown_and_saved_in_the_order_of_the_rules(web, judge):
    key, page = "cross_check.tie_break", editor(judge, "judging")
    page = page.press("Check", {key: ["fewer-qsos"]})
    page = page.press("Check", {key: ["fewer-qsos", "confirmed-share"]})
    assert page.values.getlist(key) == ["", "fewer-qsos", "confirmed-share"]
    page.save()
    page = editor(judge, "judging")
    page.save({key: [*page.values.getlist(key), "confirmed"]})
    saved = web.robot.config.contests["RADIO-POPOV"].rules.cross_check.tie_break
    assert saved == ("fewer-qsos", "confirmed-share", "confirmed")


@pytest.mark.parametrize(
    ("typed", "saved"), [("диплом", "diploma"), ("Кубок", "cup"), ("cup", "cup"), ("торт", "торт")]
)
def test_the_award_box_speaks_russian_and_the_rules_keep_the_code(typed, saved):
    table = {"awards": [{"award": "diploma"}]}
    form = RulesForm(table, "awards", Texts("ru"))
    box = next(box for box in form.boxes if box.name == "awards[1].award")
    assert (box.value, "кубок" in box.choices, "cup" in box.choices) == ("диплом", True, False)
    form.take({box.name: typed})
    assert table["awards"][0]["award"] == saved


def test_each_box_for_the_end_says_which_minute_it_holds(judge):
    whole = editor(judge, "dates").press("add editions")
    short = Page(judge, judge.get("/desk/years/RADIO-POPOV?year=2014"))
    assert "End, UTC: the first minute that does not count" in whole.words
    assert "Last minute that counts, UTC" in short.words
    assert short.values["last"].endswith(":59")
