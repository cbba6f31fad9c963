"""The page's own files, and the requests that it makes. Nothing else is served."""

import json
from collections.abc import Callable
from importlib.resources import files
from pathlib import PurePath
from typing import Any, get_type_hints

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route

from slabplan.board.board import Board, Document, OutdatedError
from slabplan.board.questions import Questions
from slabplan.desk.editor.editor import BreachError, WrittenMeanwhileError
from slabplan.desk.errors import InputError, OutputError, UsageError
from slabplan.model.wording import printable_lines

#: Not left to the system, as Windows may call a script plain text.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
#: The page offers a way on from each of these.
_TROUBLES: dict[type[Exception], str] = {
    OutdatedError: "outdated",
    WrittenMeanwhileError: "written meanwhile",
    BreachError: "breach",
}


def routed(board: Board, token: str) -> Starlette:
    questions = Questions(board)
    acts = board.edit, board.undo, board.redo, board.save, board.reopen, board.dismiss
    asks = board.mend, board.improve, board.promise, board.stop, board.take, board.discard
    looks = board.look, board.pulse, questions.attention, questions.short, questions.free, questions.find
    asked = questions.story, questions.coils_of, questions.coils_for, questions.other_slabs, questions.places
    routes = [_call(each, board) for each in (*acts, *asks, *looks, *asked)]
    for file in files("slabplan.board").joinpath("page").iterdir():
        if media_type := _MEDIA_TYPES.get(PurePath(file.name).suffix):
            routes.append(_file("/" if file.name == "index.html" else f"/{file.name}", file.read_bytes(), media_type))
    return Starlette(routes=[Mount(f"/{token}", routes=routes)])


def _file(path: str, content: bytes, media_type: str) -> Route:
    async def respond(_request: Request) -> Response:
        return Response(content, media_type=media_type)

    return Route(path, respond)


def _call(job: Callable[[Any], Document], board: Board) -> Route:
    """The job's name is its path, and the type of its argument is what it must be sent."""
    shape = next(iter(get_type_hints(job).values()))

    def answer(body: bytes) -> Response:
        try:
            asked = shape.model_validate_json(body)
        except ValidationError as error:
            fault = error.errors()[0]
            return _json({"error": f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}".lstrip(": ")}, 400)
        try:
            return _json(job(asked))
        except (UsageError, InputError, OutputError) as error:
            return _json({"error": printable_lines(str(error)), "trouble": _TROUBLES.get(type(error))}, 409)
        except Exception as error:
            return _json({"error": board.report_fault(error)}, 500)

    async def respond(request: Request) -> Response:
        return await run_in_threadpool(answer, await request.body())

    return Route(f"/{job.__name__}", respond, methods=["POST"])


def _json(document: Document, status: int = 200) -> Response:
    return Response(json.dumps(document, separators=(",", ":"), allow_nan=False), status, media_type="application/json")
