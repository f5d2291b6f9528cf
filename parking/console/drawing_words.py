"""The words of Leaflet.draw's tools, in the shape of its `L.drawLocal`."""

from typing import Any

from django.utils.translation import gettext as _


def words() -> dict[str, Any]:
    def action(text: str) -> dict[str, str]:
        return {"title": text, "text": text}

    corners = {"start": _("Click to begin."), "cont": _("Click to go on.")}
    return {
        "draw": {
            "toolbar": {
                "actions": action(_("Cancel")),
                "finish": action(_("Finish")),
                "undo": action(_("Delete the last point")),
                "buttons": {
                    "polygon": _("Draw a polygon"),
                    "polyline": _("Draw a polyline"),
                    "rectangle": _("Draw a rectangle"),
                    "marker": _("Draw a marker"),
                },
            },
            "handlers": {
                "polygon": {"tooltip": corners | {"end": _("Click the first point to close the area.")}},
                "polyline": {"tooltip": corners | {"end": _("Click the last point to end the line.")}},
                "rectangle": {"tooltip": {"start": _("Click and drag.")}},
                "simpleshape": {"tooltip": {"end": _("Release to finish.")}},
                "marker": {"tooltip": {"start": _("Click to place it.")}},
            },
        },
        "edit": {
            "toolbar": {
                "actions": {
                    "save": action(_("Save")),
                    "cancel": action(_("Cancel")),
                    "clearAll": action(_("Clear all")),
                },
                "buttons": {
                    "edit": _("Edit the shape"),
                    "editDisabled": _("Nothing is drawn"),
                    "remove": _("Delete the shape"),
                    "removeDisabled": _("Nothing is drawn"),
                },
            },
            "handlers": {
                "edit": {"tooltip": {"text": _("Drag the handles."), "subtext": ""}},
                "remove": {"tooltip": {"text": _("Click the shape to delete it.")}},
            },
        },
    }
