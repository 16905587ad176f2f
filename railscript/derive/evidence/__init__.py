"""A published timetable can be run. That tells something of the railway under it."""
