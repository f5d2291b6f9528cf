import json
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from parking.api.cds.feed.curbs import whole_feed
from parking.curb import closed_spaces
from parking.management.base import FpsCommand, region_called
from parking.models import RuleSet
from parking.rules.prices import Pricing
from parking.rules.wording import describe


class Command(FpsCommand):
    help = "Print a region's spaces in service as GeoJSON points."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--region", required=True, metavar="SLUG")
        parser.add_argument(
            "--format", choices=["geojson", "cds"], default="geojson", help="cds: the whole Curbs feed"
        )
        parser.add_argument(
            "--all", action="store_true", help="include those out of service, but not retired ones"
        )

    def run(self, **options: Any) -> None:
        if options["format"] == "cds":
            self.say(json.dumps(whole_feed(region_called(options["region"]))))
            return
        region = region_called(options["region"])
        in_service = closed_spaces.serving(region, timezone.now())
        serving = set(in_service.values_list("id", flat=True))
        chosen = region.spaces.current() if options["all"] else in_service
        terms = {
            row.pk: {
                "paid": row.rules.paid,
                "kind": row.rules.kind,
                "rules": describe(row.rules, Pricing.of(region)),
            }
            for row in RuleSet.objects.filter(pk__in=chosen.values("rule_set"))
        }
        columns = "id", "lon", "lat", "face", "face__street", "orientation", "estimated", "rule_set"
        self.stdout.write('{"type": "FeatureCollection", "features": [', ending="")
        for row, values in enumerate(chosen.order_by("id").values_list(*columns).iterator(20_000)):
            pk, lon, lat, face, street, orientation, estimated, rule_set = values
            facts = {
                "id": pk,
                "face": face,
                "street": street,
                "orientation": orientation,
                "estimated": estimated,
            }
            feature = {
                "type": "Feature",
                "id": pk,
                "geometry": {"type": "Point", "coordinates": [lon, lat]},
                "properties": facts | terms[rule_set] | {"in_service": pk in serving},
            }
            self.stdout.write(("," if row else "") + "\n" + json.dumps(feature), ending="")
        self.say("\n]}")
