"""Shops that are small enough to plan by hand."""

# Were it ever read as markup, there would be one script element too many.
SCRIPT = "<script>"


def two_jobs(**fields):
    """Both go Cut, then Glue, for ten minutes each; Cut takes five to change over.

    The best plan has SCRIPT on Cut 08:00–08:10 and Glue until 08:20, five minutes late,
    and B on Cut 08:15–08:25 and Glue until 08:35.
    """
    product = {"times": {"Cut": 10, "Glue": 10}, "precedence": [["Cut", "Glue"]]}
    return {
        "name": "<b>shop</b>",
        "time_unit": "min",
        "start": "2020-03-23T08:00",
        "timezone": "Europe/Berlin",
        "stations": [{"id": "Cut", "name": "<img src=x>", "default_setup": 5}, {"id": "Glue"}],
        "products": [{"id": "P", **product}, {"id": "Q", **product}],
        "jobs": [{"id": SCRIPT, "product": "P", "due": 15}, {"id": "B", "product": "Q", "due": 60}],
        **fields,
    }


def trade_off():
    """Without dates. A first gives (makespan 30, tardiness 20); B first gives (70, 0)."""
    return {
        "stations": [{"id": "M"}],
        "products": [{"id": "P", "times": {"M": 20}}, {"id": "Q", "times": {"M": 10}}],
        "setups": {"M": {"Q": {"P": 40}}},
        "jobs": [{"id": "A", "product": "P"}, {"id": "B", "product": "Q", "due": 10}],
    }


def worked(job, station, start, end):
    report = {"job": job, "station": station}
    return [
        {"type": "operation_started", "at": start, **report},
        {"type": "operation_finished", "at": end, **report},
    ]


def coated(**fields):
    """A test, a coat that dries for an hour, and a second test on the same station. B waits for A.

    A is tested 08:00–08:10, sprayed until 08:15, and tested again 09:15–09:35. B takes until 11:10.
    """
    steps = [
        {"id": "test1", "times": {"Test": 10}},
        {"id": "coat", "times": {"Spray": 5, "Brush": 25}, "after": ["test1"], "wait": 60},
        {"id": "test2", "times": {"Test": 20}, "after": ["coat"]},
    ]
    return {
        "time_unit": "min",
        "start": "2020-03-23T08:00",
        "timezone": "Europe/Berlin",
        "flow_rule": False,
        "stations": [{"id": "Test"}, {"id": "Spray"}, {"id": "Brush"}],
        "products": [{"id": "P", "steps": steps}],
        "jobs": [
            {"id": "A", "product": "P", "due": 90, "notes": {"<b>customer</b>": SCRIPT}},
            {"id": "B", "product": "P", "after": ["A"]},
        ],
        **fields,
    }
