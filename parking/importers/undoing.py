"""Undoes the last import, or removes a source. What lay beneath comes back, and staff's edits stay."""

import numpy as np
from django.utils.translation import gettext as _

from allocator.network.network import Network
from parking.curb import curb_bans, faces, layers, zoning
from parking.curb.inventory import network_of
from parking.curb.places import car_parks, index
from parking.curb.records import CarParkRecord, PlaceRecord
from parking.importers import last_import, regions, writer
from parking.lib import locks
from parking.lib.errors import Refusal
from parking.models import LastImport, Region, SpaceSource, StreetNetwork


def undo_last_import(region: Region) -> dict[str, int]:
    with locks.importing(region.slug):
        region.refresh_from_db()
        if not (last := LastImport.objects.filter(region=region).first()):
            raise Refusal(
                _("%(region)s has no import to undo. Only the last can be undone, and not the first.")
                % {"region": region}
            )
        facts, rows = last_import.recall(last)
        last.delete()
        if last.source:
            return _put_back(last.source, region, facts["fields"], rows)
        # A copy, as each process tells by the network's id that the places have changed.
        data = bytes(StreetNetwork.objects.get(pk=facts["network"]).data)
        network = StreetNetwork.objects.create(region_slug=region.slug, data=data)
        face_ids = faces.write(region, *map(list, zip(*facts["faces"], strict=True)))
        changes = writer.put_back(region, None, rows, Network.from_bytes(data), face_ids)
        index.store(region, map(PlaceRecord._make, facts["places"]))
        car_parks.store(region, map(CarParkRecord._make, facts["car_parks"]))
        curb_bans.store_rows(region, facts["curb_bans"])
        regions.switch_over(region, facts["fields"] | {"network": network}, changes)
        return changes.counts


def remove_source(source: SpaceSource) -> dict[str, int]:
    """Its spaces are retired, as trips refer to them. This too can be undone."""
    with locks.importing(source.region.slug):
        source.refresh_from_db()
        if source.removed:
            raise Refusal(_("The source %(name)s has been removed already.") % {"name": repr(source.name)})
        last_import.remember(source.region, source, "")
        emptied = {"removed": True, "read_again": False, "choices": {}, "forbidden": [], "banned": []}
        emptied["dated_bans"] = []
        return _put_back(source, source.region, emptied, np.zeros(0, dtype=writer.SAID))


def _put_back(
    source: SpaceSource, region: Region, fields: dict[str, object], rows: writer.Rows
) -> dict[str, int]:
    changes = writer.put_back(region, source, rows, network_of(region), faces.ids(region))
    region.sources.filter(pk=source.pk).update(**fields)
    layers.apply(region, arrivals=changes.arrivals)
    zoning.apply(region)
    return changes.counts
