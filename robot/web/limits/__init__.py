"""What keeps one visitor from stopping the others. `web/guards.py` applies it to a request."""
