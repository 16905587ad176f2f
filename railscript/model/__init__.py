"""The compiled, frozen description of a railway and its studies. Times are in seconds."""

from railscript.model.journey import Journey
from railscript.model.network import Network, Place, Section
from railscript.model.railway import Model, Train
from railscript.model.stock import Stock
from railscript.model.study import Period, Run, Study
from railscript.model.timetable import Reuse, Timetable
from railscript.model.track import Area, Block, Hold, Resource, Route, Signalling

__all__ = [
    "Area",
    "Block",
    "Hold",
    "Journey",
    "Model",
    "Network",
    "Period",
    "Place",
    "Resource",
    "Reuse",
    "Route",
    "Run",
    "Section",
    "Signalling",
    "Stock",
    "Study",
    "Timetable",
    "Train",
]
