"""Counts, stays and looks, in few words. Faces are indices into the inventory."""

from datetime import date

import numpy as np

from parking.curb.inventory import inventory_of
from parking.models import FaceTally
from parking.occupancy import activity
from parking.occupancy.evidence import Hours

THURSDAY = date(2026, 6, 4)


def stays(region, shares, days=(THURSDAY,)):
    """`shares` is face -> the share taken, all day or by hour."""
    inventory, faces = inventory_of(region), sorted(shares)
    spaces = np.bincount(inventory.curb.face)[faces] * 1.0
    cars = np.array([np.broadcast_to(shares[face], 24) for face in faces]) * spaces[:, None]
    return activity.add_hours(
        region, "stays", [Hours(day, inventory.face_ids[faces], cars, spaces) for day in days]
    )


def tally(region, face, hour, looks, free):
    face_id = inventory_of(region).face_ids[face]
    FaceTally.objects.create(region=region, face_id=face_id, hour=hour, looks=looks, free=free)
