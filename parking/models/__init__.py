from parking.models.block_face import BlockFace
from parking.models.cycle_health import CycleHealth
from parking.models.driver import Driver
from parking.models.face_tally import FaceTally
from parking.models.learning_mark import LearningMark
from parking.models.observation import Observation
from parking.models.passing import Passing
from parking.models.place import Place
from parking.models.push import PushKey, PushMessage, PushSubscription
from parking.models.region import Region
from parking.models.request import Request, State
from parking.models.rule_set import RuleSet
from parking.models.signup_count import SignupCount
from parking.models.space import Space
from parking.models.street_network import StreetNetwork
from parking.models.street_stays import StreetStays

__all__ = [
    "BlockFace",
    "CycleHealth",
    "Driver",
    "FaceTally",
    "LearningMark",
    "Observation",
    "Passing",
    "Place",
    "PushKey",
    "PushMessage",
    "PushSubscription",
    "Region",
    "Request",
    "RuleSet",
    "SignupCount",
    "Space",
    "State",
    "StreetNetwork",
    "StreetStays",
]
