from django.db import connection
from django.test.utils import CaptureQueriesContext

from parking.lib import bulk, pruning
from parking.models import Quota


def test_one_run_deletes_ten_times_a_rush_in_small_steps_and_leaves_the_rest(db):
    hour = connection.ops.adapt_datetimefield_value(pruning.days_ago(1))
    bulk.insert(Quota, ["key"], ([str(n)] for n in range(50_007)), hour=hour)
    with CaptureQueriesContext(connection) as queries:
        pruning.delete(Quota.objects.all())
    assert (Quota.objects.count(), sum(each["sql"].startswith("DELETE") for each in queries)) == (7, 50)
    pruning.delete(Quota.objects.all())
    assert not Quota.objects.exists()


def test_more_days_than_the_calendar_has_are_long_ago():
    assert pruning.days_ago(10**12).year < 2000
