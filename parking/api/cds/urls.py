from django.urls import path

from parking.api.cds import activity, curbs
from parking.api.cds.base import Unimplemented

_CURBS = {"zones": curbs.Zones, "spaces": curbs.Spaces, "areas": curbs.Areas, "policies": curbs.Policies}

urlpatterns = [
    *(
        path(f"curbs/{name}{rest}", view.as_view())
        for name, view in _CURBS.items()
        for rest in ("", "/<uuid:id>")
    ),
    *(
        path(route, Unimplemented.as_view())
        for route in ("curbs/objects", "curbs/objects/<id>", "events/status")
    ),
    path("events/events", activity.Events.as_view()),
    path("events/event", activity.PostEvents.as_view()),
    path("metrics/sessions", activity.Sessions.as_view()),
    path("metrics/aggregates", activity.Aggregates.as_view()),
]
