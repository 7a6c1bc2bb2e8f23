"""Lets a request through only if it has the token and comes from the explorer's own page.

The token is the first part of every path. Unlike a cookie it works in a notebook's iframe, and the browser does not
send it to other servers on the same host.
"""

import contextlib
import ipaddress
import re
import secrets
import socket
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from werkzeug.utils import redirect
from werkzeug.wrappers import Response

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d+)?")


class Guard:
    """WSGI middleware. `public` says that the server listens beyond loopback, where it has more names."""

    def __init__(
        self, app: Callable[..., Iterable[bytes]], token: str, host: str, public: bool, script_hashes: Sequence[str]
    ) -> None:
        self._app, self._token, self._public = app, token, public
        self._names = {"localhost", host.lower(), *([socket.gethostname().lower()] if public else [])}
        # The browser itself then refuses to load anything from elsewhere, or to run text as a script.
        policy = (
            f"default-src 'self'; script-src 'self' {' '.join(script_hashes)}; style-src 'self' 'unsafe-inline'; "
            "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'none'"
        )
        self._headers = [
            ("Content-Security-Policy", policy),
            ("Referrer-Policy", "same-origin"),
            ("X-Content-Type-Options", "nosniff"),
        ]

    def __call__(self, environ: dict[str, Any], start_response: Callable[..., Any]) -> Iterable[bytes]:
        def start_with_headers(status: str, headers: list[tuple[str, str]], *rest: Any) -> Any:
            return start_response(status, [*headers, *self._headers], *rest)

        token, slash, path = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if reason := self._refusal(environ, token):
            return Response(reason, 403, mimetype="text/plain")(environ, start_with_headers)
        if not slash:
            return redirect(f"/{self._token}/")(environ, start_with_headers)
        return self._app({**environ, "SCRIPT_NAME": f"/{self._token}", "PATH_INFO": f"/{path}"}, start_with_headers)

    def _refusal(self, environ: dict[str, Any], token: str) -> str | None:
        host = environ.get("HTTP_HOST", "").lower()
        if not self._is_own(host):
            return "The explorer does not answer to this host name. Use the address that it printed."
        if environ.get("HTTP_ORIGIN", f"http://{host}").lower() != f"http://{host}":
            return "The explorer does not take requests from other pages."
        if not secrets.compare_digest(token.encode(errors="replace"), self._token.encode()):
            return "This address lacks the explorer's token. Use the whole address that it printed."
        return None

    def _is_own(self, host: str) -> bool:
        """Any port will do, since a tunnel may change it. A foreign name is how DNS rebinding would get in."""
        parts = _HOST.fullmatch(host)
        if parts is None:
            return False
        name = parts[1] or parts[2]
        with contextlib.suppress(ValueError):
            return ipaddress.ip_address(name).is_loopback or self._public
        return name in self._names
