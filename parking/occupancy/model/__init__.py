"""How full each block face is, from whatever is known. Pure: no Django, database or clock."""

from parking.occupancy.model.estimating import narrowing, on_day, usual
from parking.occupancy.model.fitting import fit
from parking.occupancy.model.shapes import FORMAT, Faces, Figures, Fit

__all__ = ["FORMAT", "Faces", "Figures", "Fit", "fit", "narrowing", "on_day", "usual"]
