from django.db import connection

from parking.lib import prepared_sql
from parking.models import Request, State
from parking.trips import lifecycle
from tests.support.trips import FAR, NEAR, ask, fresh


def test_an_update_happens_only_if_the_row_is_as_it_was_read(region):
    request = ask(FAR)
    assert not prepared_sql.update(Request, request.pk, {"lat": 1}, state=State.READY, space_id=None)
    assert not prepared_sql.update(Request, request.pk, {"lat": 1}, state=State.WAIT, space_id=7)
    assert fresh(request).lat == FAR.lat
    assert prepared_sql.update(Request, request.pk, {"lat": 1}, state=State.WAIT, space_id=None)
    assert fresh(request).lat == 1


def test_a_position_does_not_read_every_waiting_driver_while_the_table_is_thought_empty(region, monkeypatch):
    request, execute, plans = ask(FAR), prepared_sql.execute, []

    def explained(statement, parameters):
        plans.append(execute(f"{connection.ops.explain_query_prefix()} {statement}", parameters))
        return execute(statement, parameters)

    monkeypatch.setattr(prepared_sql, "execute", explained)
    lifecycle.move(request, NEAR)
    assert plans
    assert "request_by_state" not in str(plans)
    assert "space_id_" not in str(plans)
