"""The planner's page: static files that talk to the HTTP API. The reports draw with the same chart code."""
