import pytest

from allocator.policies.trust import SEARCH_CREDIT
from parking.models import Driver, Request
from parking.trips import lifecycle
from tests.support.trips import DOOR, NEAR

pytestmark = pytest.mark.usefixtures("region")


@pytest.fixture(autouse=True)
def _early_in_an_hour(time_machine):
    time_machine.move_to("2026-06-05 10:05Z", tick=False)


def trip(driver, spending, address="", end=lifecycle.cancel):
    """The credit that it began with."""
    request = lifecycle.create(driver or Driver.objects.sign_up()[0], NEAR, DOOR, address=address)
    Request.objects.filter(pk=request.pk).update(credit=max(0, request.credit - spending))
    end(request)
    return request.credit


def test_a_new_request_has_the_credit_that_the_last_left_until_the_next_hour(time_machine):
    driver, _ = Driver.objects.sign_up()
    assert [trip(driver, 20) for _ in range(4)] == [50, 30, 10, 0]
    assert trip(None, 0) == SEARCH_CREDIT
    time_machine.shift(3600)
    assert trip(driver, 0) == SEARCH_CREDIT


@pytest.mark.parametrize("end", [lifecycle.cancel, lambda request: lifecycle.forget(request.driver)])
def test_new_tokens_draw_on_their_address_even_if_they_delete_their_data(settings, end):
    settings.FPS_PHONES_PER_ADDRESS = 8
    assert [trip(None, SEARCH_CREDIT, address, end) for address in "aaab"] == [50, 50, 0, 50]
