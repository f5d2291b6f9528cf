"""Staff, zones and rules, made in few words."""

from django.contrib.auth.models import Group, User
from django.test import Client

from parking.curb import zoning
from parking.models import RuleProfile, Zone
from parking.models.rule_profile import DAYS
from tests.support.maps import point


def ring(*corners):
    return {"type": "Polygon", "coordinates": [[list(point(*xy).swapped) for xy in (*corners, corners[0])]]}


def square(west, south, east, north):
    return ring((west, south), (east, south), (east, north), (west, north))


STREET_1, WEST_HALF = square(150, 150, 450, 250), square(150, 150, 300, 450)


def zone(region, name="Centre", area=STREET_1, **line):
    """With `line`, the zone has rules of that one line."""
    made = Zone.objects.create(
        region=region, name=name, area=area, profile=profile(name, **line) if line else None
    )
    zoning.apply(region)
    return made


def profile(name, **line):
    made = RuleProfile.objects.create(name=name)
    made.lines.create(**{"days": DAYS} | line)
    return made


def signed_in(role):
    user = User.objects.create_user(role.lower(), f"{role.lower()}@example.org", is_staff=True)
    user.groups.add(Group.objects.get(name=role))
    client = Client()
    client.force_login(user)
    return client
