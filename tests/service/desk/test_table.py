"""The desk's table is the one source of actions."""

from robot.cli import whole_app
from robot.common.enums import Action
from robot.intake.situations import Situation
from robot.reports.texts import Texts
from robot.service.desk.actions import ACTIONS, ActionScope
from tests.support.commands import in_process


def test_every_action_has_a_row_a_label_and_its_command():
    assert set(Action) - set(ACTIONS) == {Action.IMPORT, Action.DISMISS_ALL}
    commands = {command.name for command in whole_app().registered_commands}
    commands.remove("restore")  # Of a backup; a QSO's is `decide restore`.
    kinds = in_process("decide", "--contest", "RADIO-POPOV", "--why", "x").stderr
    for action, row in ACTIONS.items():
        assert Texts("ru")(f"action.{action}")
        assert (action in commands) == (row.scope == ActionScope.EMAIL)
        assert row.scope != ActionScope.RESULT or action in kinds


def test_every_situation_has_a_headline_and_an_explanation():
    keys = {f"{section}.{s}" for s in Situation for section in ("headline", "explanation")}
    assert keys - set(Texts("en").sentences) == set()
