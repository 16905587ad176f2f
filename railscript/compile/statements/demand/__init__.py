"""Traffic without a timetable."""
