"""Which reports change what everybody is told. The others count only for the reporter's own trip."""

# A reported space must be this near to the driver's last position,
NEAR_M = 300.0
# plus what a car covers at this speed while no position comes.
_UNSEEN_MPS = 10.0
# Each driver has this much credit an hour. A space reported taken, or parked in, costs 1.
CREDIT, WHOLE_BLOCK = 12, 4


def within_reach(distance_m: float, unseen_s: float, near_m: float = NEAR_M) -> bool:
    return distance_m <= near_m + _UNSEEN_MPS * max(0.0, unseen_s)
