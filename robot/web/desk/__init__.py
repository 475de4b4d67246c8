"""The judges' pages. `web/guards.py` keeps every one of them closed to a stranger."""
