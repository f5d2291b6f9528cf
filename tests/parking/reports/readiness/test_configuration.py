import pytest
from django.core import checks

from parking.reports.readiness import configuration

GOOD = {
    "FPS_PUBLIC_URL": "https://parking.example.org",
    "FPS_TRUSTED_PROXIES": 1,
    "EMAIL_BACKEND": "django.core.mail.backends.smtp.EmailBackend",
    "FPS_CONTACT": "curb@example.org",
    "FPS_TILE_URL": "https://tiles.example.org/{z}/{x}/{y}.png",
}


@pytest.mark.parametrize(
    ("name", "value", "code", "to_set"),
    [
        ("FPS_PUBLIC_URL", "", "W002", "FPS_PUBLIC_URL"),
        ("FPS_PUBLIC_URL", "http://parking.example.org", "W002", "FPS_PUBLIC_URL"),
        ("FPS_TRUSTED_PROXIES", 0, "W003", "FPS_TRUSTED_PROXIES"),
        ("FPS_TRUSTED_PROXIES", 2, None, None),
        *(
            ("EMAIL_BACKEND", f"django.core.mail.backends.{kind}.EmailBackend", "W004", "EMAIL_URL")
            for kind in ("filebased", "console", "dummy", "locmem")
        ),
        ("FPS_CONTACT", "", "W005", "FPS_CONTACT"),
        ("FPS_CONTACT", "root@localhost", "W005", "FPS_CONTACT"),
        ("FPS_CONTACT", "call 555 0100", "W005", "FPS_CONTACT"),
        ("FPS_CONTACT", "Parking Office <curb@example.org>", None, None),
        ("FPS_TILE_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png", "W006", "FPS_TILE_URL"),
        ("FPS_TILE_URL", "https://{s}.tile.osm.org/{z}/{x}/{y}.png", "W006", "FPS_TILE_URL"),
        ("FPS_TILE_URL", "https://tiles.example.org/", "W007", "FPS_TILE_URL"),
        ("FPS_TILE_URL", "http://tiles.example.org/{z}/{x}/{y}.png", "W007", "FPS_TILE_URL"),
        ("FPS_TILE_URL", "/tiles/{z}/{x}/{-y}.png", None, None),
        ("FPS_TILE_URL", "", None, None),
    ],
)
def test_each_missing_setting_has_one_warning_whose_hint_names_it(settings, name, value, code, to_set):
    for each in (GOOD | {name: value}).items():
        setattr(settings, *each)
    found = [
        *configuration.check_https(),
        *configuration.check_mail(),
        *configuration.check_contact(),
        *configuration.check_tiles(),
    ]
    assert [(each.id, each.level, to_set in each.hint) for each in found] == (
        [(f"parking.{code}", checks.WARNING, True)] if code else []
    )
