import itertools
import re
from datetime import datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.handsets import TO_THE_DOOR
from tests.support.sites import Site, until


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_whole_trip_with_every_screen_accessible(handset, scheme):
    phone = handset(color_scheme=scheme)
    page = phone.page
    phone.sees("Parking in")
    phone.is_accessible()
    page.get_by_label("Where to?").fill("MIL lnae")
    phone.sees("Mill Lane")
    phone.is_accessible()
    page.locator("#results button").first.click()
    page.get_by_role("combobox", name="Stay").select_option("120")
    page.get_by_label("Paid spaces are fine").check()
    page.get_by_text("Walk, needs and permits").click()
    expect(page.locator("#outlook")).to_contain_text(re.compile("Search: .* Walk: "))
    phone.is_accessible()

    request = phone.get_space_now()
    assert request["stay_minutes"] == 120
    expect(page.locator("#turn")).to_be_visible()
    phone.is_accessible()

    phone.tap("I've parked")
    phone.await_state("PARKED")
    phone.sees("on foot to Mill Lane")
    phone.is_accessible()
    phone.tap("Find my car")
    phone.sees("Your car is on")
    phone.is_accessible()
    phone.tap("Back")
    phone.tap("Stay longer")
    phone.is_accessible()
    phone.tap("+ 30 mins")
    until(lambda: phone.request["stay_minutes"] == 150, "the extension")
    phone.tap("I'm leaving")
    until(lambda: phone.on_server(request["id"])["state"] == "DONE", "the end")

    page.get_by_label("Where to?").click()
    page.get_by_role("button", name="Mill Lane").click()
    expect(page.get_by_role("combobox", name="Stay")).to_have_value("120")
    phone.tap("Menu")
    phone.is_accessible()
    page.get_by_role("link", name="Privacy").click()
    phone.sees("There is no account")
    phone.is_accessible()


def test_taken_brings_another_space_and_moves_no_button(handset):
    phone = handset(TO_THE_DOOR)
    first = phone.get_space_now()["space"]["id"]
    before = [phone.button(name).bounding_box() for name in ("Taken", "I've parked")]
    phone.button("Taken").dblclick(delay=50)
    until(lambda: (space := phone.request["space"]) and space["id"] != first, "another")
    assert [phone.button(name).bounding_box() for name in ("Taken", "I've parked")] == before
    assert not any("around" in text for text in phone.spoken)


def test_a_rough_position_is_pointed_out(handset):
    phone = handset(TO_THE_DOOR)
    phone.set_off()
    phone.go_to(2.2560, 54.7459, accuracy=150)
    phone.sees("Your position is rough")


def test_two_drivers_with_one_destination_get_two_spaces(handset):
    first, second = handset(TO_THE_DOOR), handset(TO_THE_DOOR)
    assert first.get_space_now()["space"]["id"] != second.get_space_now()["space"]["id"]


def test_a_reload_and_a_killed_tab_resume_the_trip(handset, site):
    phone = handset(TO_THE_DOOR)
    space = phone.get_space_now()["space"]
    phone.page.reload()
    expect(phone.button("I've parked")).to_be_visible()
    context = phone.page.context
    phone.page.close()
    phone.page = context.new_page()
    phone.page.goto(site.url)
    phone.tap("I've parked")
    assert phone.await_state("PARKED")["space"]["street"] == space["street"]


def test_the_app_names_its_routes_and_keeps_them_also_across_a_reload(handset):
    phone, answers = handset(TO_THE_DOOR), []
    phone.page.on("response", lambda got: got.url.endswith("/position/") and answers.append(got))
    phone.set_off()
    until(lambda: phone.request["search"], "the search")

    def spared():
        phone.go_to(phone.HOME["longitude"], phone.HOME["latitude"] + 1e-7 * next(nudges))
        phone.hide(False)  # the app calls at once
        return answers and answers[-1].json()["unchanged"]

    nudges = itertools.count(1)
    for _ in range(2):
        until(spared, "an answer without routes")
        answers.clear()
        phone.page.reload()
        expect(phone.page.locator("#turn")).to_be_visible()
        assert phone.request["search"]["stretches"]


def test_offline_the_app_opens_and_a_report_is_sent_once_with_its_own_time(handset):
    phone, sent = handset(TO_THE_DOOR, expected_errors=["ERR_INTERNET_DISCONNECTED"]), []
    page = phone.page
    phone.get_space_now()
    page.wait_for_function("() => navigator.serviceWorker.controller !== null")
    page.on(
        "requestfinished", lambda call: call.url.endswith("/parked/") and sent.append(call.post_data_json)
    )
    page.context.set_offline(True)
    phone.tap("I've parked")
    page.reload()
    phone.sees("Your reports are kept")
    expect(phone.button("I'm leaving")).to_be_visible()

    page.clock.set_system_time(datetime.now() + timedelta(seconds=600))
    page.context.set_offline(False)
    phone.await_state("PARKED")
    expect(page.get_by_text("Your reports are kept")).to_have_count(0)
    assert [body["age_s"] >= 600 for body in sent] == [True]
    assert phone.request["parked_position"] == pytest.approx(sent[0]["position"], abs=1e-5)


def test_with_the_server_down_the_trip_goes_on_and_catches_up(handset):
    phone = handset(TO_THE_DOOR, expected_errors=["502"], service_workers="block")
    phone.get_space_now()
    phone.page.route("**/api/v1/requests/**", lambda route: route.fulfill(status=502, body="Bad Gateway"))
    phone.tap("I've parked")
    phone.sees("The server does not answer")
    phone.page.unroute_all()
    assert phone.await_state("PARKED")["space"]


def test_with_location_denied_a_driver_still_gets_a_space(handset):
    phone = handset(TO_THE_DOOR, permissions=())
    phone.tap("Go")
    phone.sees("Location is turned off")
    phone.is_accessible()
    phone.tap("Get a space without my location")
    phone.sees("Held until")
    phone.tap("I've parked")
    phone.tap("Somewhere else")
    phone.sees("Tap the map where you parked")
    phone.page.locator("#map").click(position={"x": 100, "y": 150})
    assert phone.await_state("PARKED")["parked_position"]


def test_plain_http_is_explained(handset, site):
    phone = handset(
        TO_THE_DOOR,
        url=site.url.replace("127.0.0.1", "parking.test"),
        permissions=(),
        expected_errors=["Cross-Origin-Opener"],
    )
    phone.tap("Go")
    phone.sees("Location needs a secure connection")


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ("/?to=48.1,11.6", "Outside the service area"),
        ("/#to=north", "no usable destination"),
        ("/#to=54.7478,2.2442&name=<b>x", "<b>x"),
    ],
)
def test_a_link_that_leads_nowhere_says_so_and_its_name_stays_text(handset, link, message):
    handset(link, expected_errors=["422"]).sees(message)


def test_handing_off_links_to_the_target_and_tells_the_server(handset):
    phone = handset(TO_THE_DOOR)
    phone.set_off()
    phone.tap("Open in maps")
    link = phone.page.get_by_role("link", name="Waze")
    assert re.fullmatch(
        r"https://waze.com/ul\?ll=54\.74\d+%2C2\.24\d+&navigate=yes", link.get_attribute("href")
    )
    link.evaluate("link => link.addEventListener('click', (event) => event.preventDefault())")
    link.click()
    phone.sees("Your position is estimated")


def test_deleting_my_data_empties_the_phone_and_the_server(handset, site):
    phone = handset(TO_THE_DOOR)
    request, token = phone.get_space_now(), phone.page.evaluate("JSON.parse(localStorage['fps.token'])")
    phone.tap("Menu")
    phone.tap("Delete my data")
    phone.tap("Delete")
    phone.sees("Your data is deleted")
    assert phone.page.evaluate("Object.keys(localStorage)") == []
    url = f"{site.url}/api/v1/requests/{request['id']}/"
    assert phone.page.request.get(url, headers={"Authorization": f"Bearer {token}"}).status == 401


@pytest.mark.processes
def test_in_the_demo_a_simulated_drive_needs_no_location(handset, tmp_path):
    with Site(tmp_path) as demo:
        demo.start_demo("--drivers", "0")
        phone = handset(url=demo.url, permissions=())
        phone.page.get_by_label("Where to?").fill("cafe lumiere")
        phone.page.keyboard.press("Enter")
        phone.tap("Simulate my drive")
        expect(phone.button("Find my car")).to_be_visible(timeout=300_000)
        phone.sees("on foot to Café Lumière")
        phone.page.close()


def test_an_old_position_is_not_taken_for_where_the_car_stands(handset):
    phone = handset(TO_THE_DOOR)
    phone.get_space_now()
    phone.page.clock.set_system_time(datetime.now() + timedelta(minutes=20))
    phone.tap("I've parked")
    phone.tap("Somewhere else")
    phone.sees("Tap the map where you parked")
