"""Signing in with a token, and out."""

from fastapi import APIRouter, Request, Response

from slicectl.service import sessions
from slicectl.web.authentication import SESSION, Form, OpenForm, own_path
from slicectl.web.rendering import go, page

router = APIRouter()


@router.get("/sign-in")
def sign_in_page(request: Request) -> Response:
    return page(request, "sign_in")


@router.post("/sign-in")
def sign_in(request: Request, fields: OpenForm) -> Response:
    controller = request.app.state.controller
    if (secret := sessions.sign_in(controller, fields.get("token", "").strip())) is None:
        return page(request, "sign_in", 401, notice="That token is not known, or was revoked.", is_error=True)
    response, server = go(own_path(request.query_params.get("next", "/"))), controller.config.server
    lasts, is_tls = int(sessions.SESSION_LASTS.total_seconds()), bool(server.certificate or server.behind_proxy)
    response.set_cookie(SESSION, secret, lasts, secure=is_tls, httponly=True, samesite="lax")
    return response


@router.post("/sign-out")
def sign_out(request: Request, _: Form) -> Response:
    sessions.sign_out(request.app.state.controller, request.cookies.get(SESSION, ""))
    response = go("/sign-in", "You are signed out.")
    response.delete_cookie(SESSION)
    return response
