"""Single values: when things last happened, and what last went wrong."""

from datetime import datetime

from robot.store.database import Queries


class State(Queries):
    def get(self, key: str) -> str:
        return str(self._db.value("SELECT value FROM state WHERE key = ?", key) or "")

    def set(self, key: str, value: str | datetime) -> None:
        self._db.run("INSERT OR REPLACE INTO state VALUES (?, ?)", key, value)

    def clear(self, key: str) -> None:
        """Delete a value. If there is none, this writes nothing and waits for no other writer."""
        if self.get(key):
            self._db.run("DELETE FROM state WHERE key = ?", key)

    def keys(self, prefix: str) -> frozenset[str]:
        rows = self._db.rows("SELECT key FROM state WHERE instr(key, ?) = 1", prefix)
        return frozenset(row[0] for row in rows)

    def get_time(self, key: str) -> datetime | None:
        value = self.get(key)
        return datetime.fromisoformat(value) if value else None

    def set_time(self, key: str, moment: datetime) -> None:
        self.set(key, moment)

    def first_start(self, now: datetime) -> datetime:
        """Return when the robot first ran; the first call decides."""
        if not self.get("first-start"):
            self.set_time("first-start", now)
        return datetime.fromisoformat(self.get("first-start"))
