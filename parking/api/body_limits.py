"""Refuses a body that is too large before anything reads it."""

import io
from collections.abc import Callable, Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import is_valid_path
from django.utils.translation import gettext as _

from parking.importers.city.records import MOST_MB

# The first is for a server that stores a body before FPS is asked.
LARGEST_UPLOAD_MB, LARGEST_BODY_MB = MOST_MB + 10, 2
UPLOADS = {
    f"admin:{name}" for name in ("import-streets", "import-spaces", "activity-upload", "activity-read-again")
}

Handler = Callable[[HttpRequest], HttpResponse]


def body_mb(request: HttpRequest) -> float:
    length = str(request.META.get("CONTENT_LENGTH"))[:20]
    return int(length) / 2**20 if length.isdecimal() else 0


def limit_bodies(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if (size_mb := body_mb(request)) <= LARGEST_BODY_MB:
            return get_response(request)
        match = is_valid_path(request.path_info)
        if "HTTP_TRANSFER_ENCODING" in request.META:
            detail = f"The body is larger than {LARGEST_BODY_MB} MB, and has no Content-Length."
        elif not (match and match.view_name in UPLOADS):
            detail = f"The body is larger than {LARGEST_BODY_MB} MB."
        elif not request.user.has_perm("parking.import_curb"):
            detail = _("Sign in as an administrator to upload a file.")
        elif size_mb > MOST_MB + 1:  # with room for the form around the file
            detail = _("This file is larger than %(size)s MB.") % {"size": MOST_MB}
        else:
            return get_response(request)
        if request.path_info.startswith("/admin/") and "text/html" in request.headers.get("Accept", ""):
            context = {"title": _("Nothing was saved"), "detail": detail}
            return render(request, "staff/too_large.html", context, status=413)
        return JsonResponse({"code": "too_large", "detail": detail}, status=413)

    return middleware


def measure_chunked_bodies(application: WSGIApplication) -> WSGIApplication:
    """Django takes a body of no stated length for an empty one. This reads it, to one byte past the limit."""

    def measured(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if "HTTP_TRANSFER_ENCODING" in environ and environ.get("wsgi.input_terminated"):
            body = environ["wsgi.input"].read(LARGEST_BODY_MB * 2**20 + 1)
            environ |= {"wsgi.input": io.BytesIO(body), "CONTENT_LENGTH": str(len(body))}
        return application(environ, start_response)

    return measured
