"""The web pages and the API. They only parse, call and show. Begin with `app.py`."""


class RefusalError(Exception):
    """Refuses a request. `key` names the sentence under `[web-refusal]`, and is the API's code."""

    def __init__(self, status: int, key: str, *, retry_after: int = 0, **values: object) -> None:
        super().__init__(key)
        self.status = status
        self.key = key
        self.retry_after = retry_after
        self.values = values
