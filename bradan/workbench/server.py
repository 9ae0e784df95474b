"""The local server, and the guard that keeps other people and other sites out of it."""

import logging
import secrets
import warnings
from collections.abc import Iterable
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import waitress
from flask import Flask
from werkzeug.wrappers import Request, Response

from bradan.reader.limits import FILE_BYTES
from bradan.system.errors import BradanError
from bradan.workbench import advice, ask, pages, publish, records
from bradan.workbench.bench import Bench

LOOPBACK = "127.0.0.1"

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",  # A link in the committee's text must not give the key away.
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def application(bench: Bench) -> Flask:
    """Every page, with no guard."""
    app = Flask(__package__)
    app.config["MAX_CONTENT_LENGTH"] = FILE_BYTES
    pages.set_up(app, bench)
    for module in (pages, records, advice, publish, ask):
        app.register_blueprint(module.routes)

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    return app


class Guard:
    """Passes a request on only if its address starts with the key, and it is from our own pages.

    The key keeps out the computer's other users. The Host keeps out a site whose name has been
    pointed at this computer, and the Origin a form or a script on any other site.
    """

    def __init__(self, app: WSGIApplication, key: str) -> None:
        self._app, self._key = app, key

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        request, port = Request(environ), environ["SERVER_PORT"]
        host = request.headers.get("Host")
        key, _, rest = environ["PATH_INFO"].removeprefix("/").partition("/")
        is_allowed = (
            host in (f"{LOOPBACK}:{port}", f"localhost:{port}")
            and request.origin in (None, f"http://{host}")
            and secrets.compare_digest(key.encode(), self._key.encode())
        )
        if not is_allowed:
            text = "This address does not open the workbench. Use the one in its window.\n"
            return Response(text, status=403)(environ, start)
        return self._app(environ | {"SCRIPT_NAME": f"/{key}", "PATH_INFO": f"/{rest}"}, start)


class Server:
    """The workbench on a folder. It listens as soon as it is made, and answers once it is run.

    Attributes:
        address: Where to open it, with its random key.
    """

    def __init__(self, folder: Path, port: int = 0) -> None:
        self._bench, key = Bench(folder), secrets.token_urlsafe(24)
        try:
            self._server = waitress.create_server(
                Guard(application(self._bench), key),
                host=LOOPBACK,
                port=port,
                threads=12,
                channel_request_lookahead=1,  # to notice when the user leaves a page
                max_request_body_size=2 * FILE_BYTES,  # so that a page can explain the lower limit
            )
        except OSError as error:
            raise BradanError(
                f"Port {port} cannot be used: {error.strerror}. Name another, or leave out --port."
            ) from None
        self.address = f"http://{LOOPBACK}:{self._server.effective_port}/{key}/"

    def run(self) -> None:
        """Answer requests until Ctrl-C is pressed. The project's warnings appear on its pages."""
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda text, *_: self._bench.tell(str(text), is_warning=True)
            self._server.run()
