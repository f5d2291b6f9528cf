import pytest
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import User

from parking.console.jobs import runner
from parking.models import Job, Region, Space, SpaceSource
from tests.support.console import signed_in
from tests.support.unread import FLAG, put

UNDO = "/admin/sources/town/undo/"


@pytest.fixture
def administrator(region, tmp_path):
    put(region, tmp_path, "", "", FLAG)
    return signed_in("Administrator")


def removal():
    return f"/admin/sources/town/{SpaceSource.objects.get().pk}/remove/"


def listed():
    return Space.objects.current().filter(source="city").count()


def test_the_map_and_each_list_are_shown_with_their_spaces(administrator):
    shown = administrator.get("/admin/sources/").context
    ((source, counts),) = shown["lists"]
    assert (shown["of_map"]["spaces"], source.name, counts["spaces"], counts["held_back"]) == (
        8,
        "bays",
        3,
        1,
    )


def test_undo_asks_first_and_then_runs_as_a_logged_job(administrator):
    question = administrator.get(UNDO)
    assert ("Undo the import of bays.csv?" in question.text, Job.objects.count()) == (True, 0)
    job = administrator.post(UNDO, question.context["carried"]).url
    assert listed() == 3
    runner.run_all()
    assert ("has been undone" in administrator.get(job).text, listed()) == (True, 0)
    assert LogEntry.objects.get().change_message == "Started, for the import of bays.csv."
    assert "nothing to undo" in administrator.get(UNDO, follow=True).text


def test_an_import_that_came_after_the_question_is_not_undone(administrator, region, tmp_path):
    answer = administrator.get(UNDO).context["carried"]
    administrator.post(UNDO, answer)
    put(region, tmp_path, "", "", "", "")
    runner.run_all()
    assert "another import since" in Job.objects.get().error
    assert "another import since" in administrator.post(UNDO, answer, follow=True).text
    assert listed() == 4


def test_a_removed_list_is_hidden_until_the_removal_is_undone(administrator):
    assert "It has 3 spaces" in administrator.get(removal()).text and not Job.objects.exists()
    administrator.post(removal())
    runner.run_all()
    assert (listed(), administrator.get("/admin/sources/").context["lists"]) == (0, [])
    assert not administrator.get("/admin/import-spaces/").context["form"].fields["source"].queryset
    administrator.post(UNDO, administrator.get(UNDO).context["carried"])
    runner.run_all()
    assert listed() == 3


def test_staff_are_told_which_imports_to_read_again(administrator):
    pages = "/admin/", "/admin/sources/"
    assert not any("earlier release" in administrator.get(url).text for url in pages)
    Region.objects.update(read_again=True)
    SpaceSource.objects.update(read_again=True)
    overview, sources = (administrator.get(url).text for url in pages)
    assert "imported the map and “bays”. Import them again." in overview
    assert sources.count("earlier release") == 2


def test_every_role_sees_the_sources_and_only_administrators_change_them(client, administrator):
    client.force_login(User.objects.create_user("clerk", is_staff=True))
    clients = [client, signed_in("Viewer"), signed_in("Operator"), administrator]
    pages = [each.get("/admin/sources/") for each in clients]
    assert [page.status_code for page in pages] == [403, 200, 200, 200]
    for url in (UNDO, removal()):
        assert [url in page.text for page in pages] == [False, False, False, True]
        assert [each.get(url).status_code for each in clients] == [403, 403, 403, 200]
        assert [each.post(url).status_code for each in clients] == [403, 403, 403, 302]
