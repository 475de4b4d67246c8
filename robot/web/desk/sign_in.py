"""The pages on which a judge asks for a link, and signs in by it."""

from functools import partial

from flask import Blueprint, Response, make_response, request, session
from flask.typing import ResponseReturnValue

from robot.service.desk.sign_in import LINK_MINUTES
from robot.service.running import attempt
from robot.web import RefusalError
from robot.web.guards import client_hash
from robot.web.pages import context, page, redirect_to, robot

routes = Blueprint("sign_in", __name__)


@routes.get("/sign-in")
def ask() -> str:
    """Show the form that asks for a sign-in link."""
    return page("sign-in", asked=False)


@routes.post("/sign-in")
def mail_link() -> Response:
    """Mail a link if the address is an organizer's. The answer is the same for any address."""
    address = request.form.get("email", "").strip().lower()[:254]
    response = make_response(page("sign-in", asked=True, minutes=LINK_MINUTES))
    mail = partial(context.sign_in.mail_link, address, client=client_hash())
    # After the answer has gone, or its delay would tell an organizer's address from another.
    response.call_on_close(partial(attempt, mail, robot.sender.wanted.set))
    return response


@routes.get("/sign-in/<token>")
def door(token: str) -> str:
    """Show the link's one button. Only that signs in, since mail scanners open links."""
    if not context.sign_in.is_good(token):
        raise RefusalError(410, "spent-sign-in-link")
    return page("door")


@routes.post("/sign-in/<token>")
def enter(token: str) -> ResponseReturnValue:
    """Use up the link, and sign its judge in."""
    desk = context.sign_in.enter(token)
    if desk is None:
        raise RefusalError(410, "spent-sign-in-link")
    session.clear()
    session.permanent, session["desk"] = True, desk
    return redirect_to("home.desk")
