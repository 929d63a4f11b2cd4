"""Integer time: spans, the clock that gives dates, and calendars of open hours."""
