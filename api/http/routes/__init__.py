"""The routes. Each is thin: it reads its input, and calls one use case."""

from api.http.routes import (
    analysis,
    discoveries,
    doubts,
    jobs,
    planning,
    reading,
    runs,
    scenarios,
    shops,
    stream,
    system,
    tasks,
)

ROUTERS = (
    shops.router,
    jobs.router,
    doubts.router,
    planning.router,
    stream.router,
    reading.router_for("shop"),
    analysis.router_for("shop"),
    runs.router,
    reading.router_for("run"),
    analysis.router_for("run"),
    analysis.router,
    tasks.router,
    scenarios.router,
    discoveries.router,
    system.router,
)
