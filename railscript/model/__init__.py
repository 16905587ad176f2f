"""The compiled, frozen description of a railway and its studies. Times are in seconds."""

from railscript.model.railway import Area, Hold, Model, Resource, Route, Train
from railscript.model.study import Period, Run, Study
from railscript.model.timetable import Reuse, Timetable

__all__ = ["Area", "Hold", "Model", "Period", "Resource", "Reuse", "Route", "Run", "Study", "Timetable", "Train"]
