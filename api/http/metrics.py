"""What one server process tells Prometheus."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector


class Metrics:
    """Routes are counted by their pattern, so that ids do not multiply the series."""

    def __init__(self) -> None:
        registry = self.registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.requests = Counter(
            "shoptwin_requests", "Requests answered.", ["method", "route", "status"], registry=registry
        )
        self.seconds = Histogram(
            "shoptwin_request_seconds", "The time to answer.", ["method", "route"], registry=registry
        )
        self.events = Counter("shoptwin_events", "Events taken in.", ["outcome"], registry=registry)
        self.tasks = Gauge("shoptwin_tasks", "Tasks in the database.", ["status"], registry=registry)
