"""Loads, before a server forks, what its first calls and cycles would otherwise wait for."""

import logging
from importlib import import_module

import numpy as np
from django.conf import settings
from django.db import DatabaseError, connection
from django.utils import timezone

from allocator.network.curb import Curb
from allocator.network.steps import steps
from allocator.policies import fpa2
from allocator.policies.position_estimate import on_the_road
from allocator.policies.snapshot import Requests, Snapshot, Spaces
from parking.console.pages import attention
from parking.curb import directions, face_names
from parking.curb.inventory import inventory_of
from parking.curb.places import index
from parking.importers import simulation_maps
from parking.lib.geo import Point
from parking.models import Region
from parking.occupancy import estimate, public_levels
from parking.reports.curb import terms
from parking.reports.curb.council import pictures
from parking.reports.curb.council.report import Report
from parking.trips import forecast

logger = logging.getLogger(__name__)

# With fewer, the pages about the curb open quickly enough from cold.
_MANY_SPACES = 30_000


def warm_up() -> None:
    import_module(settings.ROOT_URLCONF)
    load_regions(for_staff=True)


def load_regions(*, for_staff: bool = False) -> None:
    rehearsed = False
    try:
        for region in Region.objects.all():
            curb = inventory_of(region).curb
            curb.walks(curb.network.plane.to_xy(*region.centre), 100)
            directions.walk_between(region, region.centre, region.centre)
            if route := directions.drive_from(
                curb.network, Point(region.centre.lat - 0.003, region.centre.lon), None, region.centre
            ):
                steps(curb.network.streets, route)
            public_levels.at(region, timezone.now(), timezone.now())
            if len(curb):
                estimate.hourly(region, range(7))  # reads the fit and the tallies
                estimate.usual_days(region)
                _rehearse(curb)
                rehearsed = True
            if for_staff and len(curb) > _MANY_SPACES:
                _load_report(region)
            logger.info("Loaded the region %s", region.slug)
        index.current()
    except DatabaseError as error:
        logger.warning("Starting without the regions, as the database cannot be read: %s", error)
    finally:
        connection.close()
    if not rehearsed:  # a region may be imported while the server runs
        _rehearse(simulation_maps.from_file(None, 0)[0])


def _load_report(region: Region) -> None:
    """With it, the estimate, the rules by hour and the faces' lines and names, which all the pages share."""
    pictures.shown(Report(region))
    face_names.of(region, [])
    attention.unsettled(region, terms.today(region))


def _rehearse(curb: Curb) -> None:
    """Plans for an imaginary driver, which builds the graphs and compiles the planner.

    Under every policy, since the forecast uses the planner too.
    """
    xy, even = curb.xy[:1], np.full(len(curb), 0.5)
    requests = Requests.of_newcomers(curb, xy, on_the_road(curb.network, xy, np.array([np.nan]), xy), xy, 200)
    plan = fpa2.plan(Snapshot(0, curb, requests, Spaces(even < 0, even * np.nan, even, even)))
    plan.courses[0].course.locate(curb.network.streets, (0.0, 0.0), None, 0.0, 0.0, 0.0)
    forecast.of(curb, Spaces(even < 0, even * np.nan, even, even), xy[0], 200, requests.legal[0])
