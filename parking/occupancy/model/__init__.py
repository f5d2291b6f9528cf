"""How full each block face is, from whatever is known. Pure: no Django, database or clock."""

from parking.occupancy.model.estimating import Z_80, narrowing, on_day, usual
from parking.occupancy.model.fitting import fit
from parking.occupancy.model.shapes import FORMAT, Faces, Figures, Fit

__all__ = ["FORMAT", "Z_80", "Faces", "Figures", "Fit", "fit", "narrowing", "on_day", "usual"]
