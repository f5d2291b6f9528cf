from datetime import UTC, datetime

import numpy as np

from parking.lib import bulk
from parking.models import Request, State
from tests.support.trips import FAR, ask, fresh

KINDS = {"id": "object", "heading": "float", "course_key": "int", "urgent": "bool", "position_at": "time"}


def test_columns_come_back_exactly_and_row_by_row(region):
    moments = datetime(1999, 1, 2, 3, 4, 5, 678901, UTC), datetime(2031, 1, 2, 3, 4, 5, 1, UTC)
    stored = {ask(FAR).pk: (None, 2**60 + 1, True, moments[0]), ask(FAR).pk: (0.1, -3, False, moments[1])}
    for pk, values in stored.items():
        Request.objects.filter(pk=pk).update(**dict(zip(list(KINDS)[1:], values, strict=True)))
    columns = [column.tolist() for column in bulk.read_columns(Request.objects.all(), KINDS).values()]
    np.testing.assert_equal(
        {pk: rest for pk, *rest in zip(*columns, strict=True)},
        {
            pk: [heading or np.nan, key, urgent, at.timestamp()]
            for pk, (heading, key, urgent, at) in stored.items()
        },
    )


def test_no_rows_give_empty_columns_of_the_same_types(region):
    columns = bulk.read_columns(Request.objects.all(), KINDS)
    assert [(len(column), column.dtype.kind) for column in columns.values()] == [
        (0, kind) for kind in "Ofibf"
    ]


def test_each_row_gets_its_own_bytes_unless_it_fails_the_condition(region):
    requests, courses = [ask(FAR) for _ in range(4)], [bytes(range(256)) * 40, b"", b"%s\x00'", b"late"]
    Request.objects.filter(pk=requests[3].pk).update(state=State.CANCELLED)
    rows = [(course, np.int64(7), request.pk) for course, request in zip(courses, requests, strict=True)]
    assert bulk.update(Request, ["course", "course_key"], rows, state=[State.WAIT]) == 3
    assert [bytes(fresh(request).course) for request in requests] == [*courses[:3], b""]
