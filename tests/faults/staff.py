"""An administrator at the console's pages, for `fps shell`."""

from contextlib import ExitStack
from pathlib import Path

from django.contrib.auth.models import User
from django.test import Client

from parking.console.jobs import runner
from parking.models import Job, LastImport


def queue(address, file=None, **form):
    """Leaves the job waiting. That of a file is past its preview."""
    client = _signed_in()
    with ExitStack() as files:
        upload = {"file": files.enter_context(Path(file).open("rb"))} if file else {}
        assert client.post(f"/admin/{address}/", form | upload).status_code == 302
    if file:
        runner.run_all()
        client.post(f"/admin/jobs/{Job.objects.first().pk}/decide/", {"apply": 1})
    assert Job.objects.first().state == Job.State.QUEUED


def queue_undo(address):
    queue(address, at=LastImport.objects.get().at.isoformat())


def print_the_job():
    print(_signed_in().get(f"/admin/jobs/{Job.objects.first().pk}/", follow=True).text)


def _signed_in():
    client = Client(SERVER_NAME="localhost", **{"wsgi.url_scheme": "https"})
    client.force_login(User.objects.get_or_create(username="ann", is_staff=True, is_superuser=True)[0])
    return client
