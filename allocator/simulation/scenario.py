"""What a simulation is asked for."""

from dataclasses import dataclass, field

from allocator.policies.chances import DEFAULT_GUESS
from allocator.policies.snapshot import Searching, Tuning

# A driver who has not parked after this long is counted as unparked, and charged the time.
PATIENCE_S = 3600


class SimulationError(Exception):
    """The simulation cannot run. The message says why."""


@dataclass(frozen=True)
class Scenario:
    spaces: int = 1024
    drivers: int = 200
    destinations: int = 8
    occupancy: float = 0.0  # the share of spaces held by other cars, which come and go
    hidden: int = 0  # as in the paper: spaces near the destinations that other cars hold at first, then leave
    adoption: float = 1.0  # the share of drivers who use the app; the others cruise
    arrival_minutes: float | None = None  # drivers set off over this long; None: 1 to 5 a second
    stay_minutes: float = 30.0  # the mean, for every car
    busier_than: float = 0.0  # in a replay, the least share of the time that a destination's curb is held

    gps_noise_m: float = 10.0
    paper_gps_noise_m: float = 0.0  # under the paper's policies
    tapping: float = 0.0  # the share of drivers with a search route who tap when their space is taken
    handing_off: float = 0.0  # the share who let another app navigate
    eager: bool = False  # phones call in every cycle, whatever `poll_after_s` says
    warm: bool = False  # the service has learnt from earlier days
    first_guess: str = DEFAULT_GUESS
    report_delay_s: float = 0.0  # the mean
    missing_reports: float = 0.0  # the share of parked and left reports that never come
    ignoring: float = 0.0  # the share of app users who cruise whatever it says
    lying: float = 0.0  # the share of app users who call blocks full that are not
    false_phone: str = ""  # of `false_phones.KINDS`: the liars drive honestly, and a second phone lies so
    obedient: bool = False  # under the paper's policies, drivers pass free spaces even after a miss

    engine: str = "builtin"
    tuning: Tuning = field(default_factory=Tuning)
    searching: Searching = field(default_factory=Searching)

    @property
    def stay_s(self) -> float:
        return 60 * self.stay_minutes
