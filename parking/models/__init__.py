from parking.models.activity import ActivityDay, ActivityImport, ActivityRecords, Count
from parking.models.api_key import ApiKey
from parking.models.block_face import BlockFace
from parking.models.block_price import BlockPrice, PriceChange, PricePolicy
from parking.models.bulk_change import BulkChange
from parking.models.car_park import CarPark
from parking.models.cds_policy import CdsPolicy
from parking.models.closure import Closure
from parking.models.curb_ban import CurbBan
from parking.models.cycle_health import CycleHealth
from parking.models.driver import Driver
from parking.models.explanation import Explanation
from parking.models.face_tally import FaceTally
from parking.models.hourly import HourlyTotals, RollupMark, UnmetDemand
from parking.models.job import Job
from parking.models.last_backup import LastBackup
from parking.models.last_import import LastImport
from parking.models.learning_mark import LearningMark
from parking.models.log_region import LogRegion
from parking.models.named_period import NamedPeriod, PeriodDates
from parking.models.observation import Observation
from parking.models.occupancy_fit import OccupancyFit
from parking.models.passing import Passing
from parking.models.place import Place
from parking.models.push import PushFailure, PushKey, PushMessage, PushSubscription
from parking.models.quota import Quota
from parking.models.region import Region
from parking.models.report import Delivery, Recipient, StallAlert, Subscription
from parking.models.request import Request, State
from parking.models.rule_profile import RuleLine, RuleProfile
from parking.models.rule_set import RuleSet
from parking.models.space import Space
from parking.models.space_source import SpaceSource
from parking.models.staff_scope import StaffScope
from parking.models.street_network import StreetNetwork
from parking.models.street_stays import StreetStays
from parking.models.tariff_line import TariffLine
from parking.models.zone import Zone

__all__ = [
    "ActivityDay",
    "ActivityImport",
    "ActivityRecords",
    "ApiKey",
    "BlockFace",
    "BlockPrice",
    "BulkChange",
    "CarPark",
    "CdsPolicy",
    "Closure",
    "Count",
    "CurbBan",
    "CycleHealth",
    "Delivery",
    "Driver",
    "Explanation",
    "FaceTally",
    "HourlyTotals",
    "Job",
    "LastBackup",
    "LastImport",
    "LearningMark",
    "LogRegion",
    "NamedPeriod",
    "Observation",
    "OccupancyFit",
    "Passing",
    "PeriodDates",
    "Place",
    "PriceChange",
    "PricePolicy",
    "PushFailure",
    "PushKey",
    "PushMessage",
    "PushSubscription",
    "Quota",
    "Recipient",
    "Region",
    "Request",
    "RollupMark",
    "RuleLine",
    "RuleProfile",
    "RuleSet",
    "Space",
    "SpaceSource",
    "StaffScope",
    "StallAlert",
    "State",
    "StreetNetwork",
    "StreetStays",
    "Subscription",
    "TariffLine",
    "UnmetDemand",
    "Zone",
]
