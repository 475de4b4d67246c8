"""What people decided, and the tokens that let them decide by mail."""

import secrets

from robot.common.enums import Action
from robot.store.database import Queries
from robot.store.records import ActionRecord, Station, Token


class ActionHistory(Queries):
    """The actions that people took, and the tokens of `mailto:` links."""

    def record(self, action: ActionRecord) -> None:
        """Add an action to the history."""
        self._db.run(
            "INSERT INTO actions"
            " (at, who, action, why, letter_id, contest, edition, callsign, value, by_entrant)"
            " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            *(action.at, action.who, action.name, action.why, action.letter_id),
            *(action.contest, action.edition, action.callsign, action.value, action.by_entrant),
        )

    def of_email(self, letter_id: int) -> list[ActionRecord]:
        return self._select_actions("letter_id = ?", letter_id)

    def of_edition(self, contest: str, edition: str) -> list[ActionRecord]:
        return self._select_actions("contest = ? AND edition = ?", contest, edition)

    def latest(self, station: Station, action: Action, owner: str = "") -> ActionRecord | None:
        """Return the station's last action of this kind, unless it has been taken back.

        With the address of a log's `owner`, leave out the corrections of other owners.
        """
        found = self._select_actions("contest = ? AND edition = ? AND callsign = ?", *station)
        lines = (line for line in reversed(found) if line.action == action)
        last = next((line for line in lines if self.holds_for(line, owner)), None)
        return None if last is None or last.undo else last

    def holds_for(self, line: ActionRecord, owner: str) -> bool:
        """Return False for a name, or an entrant's own choice, given for another address's log."""
        if line.undo or not owner or not (line.by_entrant or line.action == Action.NAME):
            return True
        sender = self._db.value("SELECT sender FROM letters WHERE id = ?", line.letter_id)
        given_for: str = sender or (line.who if line.by_entrant else owner)
        return given_for.lower() == owner.lower()

    def category(self, station: Station, owner: str = "") -> str | None:
        """Return the category that a judge or this owner last set for the station."""
        last = self.latest(station, Action.CATEGORY, owner)
        return last.value if last else None

    def erase(self, station: Station) -> None:
        """Delete all the actions on a station."""
        self._db.run(
            "DELETE FROM actions WHERE contest = ? AND edition = ? AND callsign = ?", *station
        )

    def issue_token(
        self, letter_id: int, action: Action, holder: str = "", numbers: str = ""
    ) -> str:
        """Return the unused token for this email and action, making one if there is none."""
        token: str | None = self._db.value(
            "SELECT token FROM tokens"
            " WHERE letter_id = ? AND action = ? AND holder = ? AND numbers = ? AND NOT used",
            *(letter_id, action, holder, numbers),
        )
        if token is None:
            token = secrets.token_hex(12)
            self._db.insert("tokens", Token(token, letter_id, action, holder, numbers=numbers))
        return token

    def find_token(self, token: str) -> Token | None:
        return self._db.first(Token, "SELECT * FROM tokens WHERE token = ?", token)

    def spend_token(self, token: str) -> None:
        """Mark a token as used."""
        self._db.run("UPDATE tokens SET used = 1 WHERE token = ?", token)

    def _select_actions(self, condition: str, *values: object) -> list[ActionRecord]:
        """Return the actions that meet an SQL condition, oldest first."""
        sql = (
            "SELECT id, at, who, why, letter_id, contest, edition, callsign, value, by_entrant,"
            " replace(action, 'undo-', '') AS action, action LIKE 'undo-%' AS undo"
            f" FROM actions WHERE {condition} ORDER BY id"
        )
        return self._db.select(ActionRecord, sql, *values)
