"""Request bodies for the OpenAPI document. Sent in this order to a new server, each one succeeds.

Those about operators need a shop or a run that has some, as `STAFFED` does, and `PART_EVENTS` are
for `STOCKED`. Accepting changes needs the id of a calibration that found them.
"""

SCENARIO = {
    "name": "tiny",
    "stations": [{"id": "M1"}, {"id": "M2"}],
    "products": [
        {"id": "SP1", "times": {"M1": 10, "M2": 200}},
        {"id": "SP2", "times": {"M1": 10, "M2": 180}},
    ],
    "setups": {"M2": {"SP1": {"SP2": 75}, "SP2": {"SP1": 130}}},
    "jobs": [
        {"id": "J1", "kind": "order", "product": "SP1", "due": 600},
        {"id": "J2", "kind": "return", "product": "SP2", "due": 900},
    ],
    "noise": {"processing_cv": 0.1},
}
STAFFED = {**SCENARIO, "operators": [{"id": "W1"}, {"id": "W2", "skills": ["M1"]}]}
STOCKED = {
    "name": "boards",
    "routes": "in-order",
    "flow_rule": False,
    "stations": [{"id": "M1"}, {"id": "M2"}],
    "parts": [{"id": "PCB", "stock": 2, "deliveries": [{"at": 600, "quantity": 4}], "lead_time": 900}],
    "products": [
        {
            "id": "SP1",
            "steps": [
                {"id": "mount", "times": {"M1": 10}, "uses": {"PCB": 1}},
                {"id": "test", "times": {"M2": 20}, "fails": {"chance": 0.1, "scrap": 0.2}},
            ],
            "return_steps": [{"id": "strip", "times": {"M1": 5}, "gives": {"PCB": 0.7}}],
        }
    ],
    "jobs": [
        {"id": "J1", "product": "SP1", "quantity": 5, "due": 600},
        {"id": "J2", "product": "SP1", "quantity": 12, "due": 1500},
        {"id": "R1", "kind": "return", "product": "SP1", "quantity": 10},
    ],
}
PART_EVENTS = [
    {"type": "operation_started", "at": 0, "job": "R1", "station": "M1"},
    {"type": "operation_finished", "at": 50, "job": "R1", "station": "M1", "gave": {"PCB": 6}},
    {"type": "operation_started", "at": 50, "job": "J1", "station": "M1"},
    {"type": "parts_ordered", "at": 60, "part": "PCB", "quantity": 3, "delivery": "PO-17"},
    {"type": "operation_finished", "at": 100, "job": "J1", "station": "M1"},
    {"type": "operation_started", "at": 100, "job": "J1", "station": "M2"},
    {"type": "operation_finished", "at": 200, "job": "J1", "station": "M2", "scrapped": 1, "reworked": 2},
    {"type": "delivery_moved", "at": 210, "part": "PCB", "delivery": "PCB@600", "due": 700},
    {"type": "parts_received", "at": 220, "part": "PCB", "quantity": 1},
    {"type": "stock_counted", "at": 230, "part": "PCB", "quantity": 3},
]
EVENTS = [
    {"id": "terminal-1", "type": "operation_started", "at": 0, "job": "J1", "station": "M1"},
    {"id": "terminal-2", "type": "operation_finished", "at": 12, "job": "J1", "station": "M1"},
    {"id": "terminal-3", "type": "breakdown", "at": 100, "station": "M2", "duration": 600},
    {"id": "erp-1", "type": "job_added", "at": 110, "job": {"id": "J3", "product": "SP1", "due": 1500}},
]
JOBS = [{"id": "J3", "product": "SP1", "due": 1400}, {"id": "J4", "product": "SP2", "quantity": 2}]
SETTLEMENT = {"finished": 13}
SETTINGS = {"auto_replan": False, "frozen_window": 300}
RESCHEDULE = {"at": 120, "time_limit": 0.25}
PUBLISH = {"index": 0}
REPLAY = {"scenario": SCENARIO, "policy": "hold", "seed": 1}
VALIDATE = {
    "scenario": {**SCENARIO, "jobs": [{"id": "J1", "product": "SP1"}]},
    "plan": {
        "operations": [
            {"job": "J1", "station": "M1", "setup": 0, "start": 0, "end": 10},
            {"job": "J1", "station": "M2", "setup": 0, "start": 10, "end": 210},
        ]
    },
}
RISK = {"policy": "hold", "replications": 50}
WHAT_IF = {
    "variants": [{"name": "second bench", "changes": [{"type": "extra_bench", "station": "M2"}]}],
    "policies": ["hold"],
    "replications": 50,
}
QUOTE = {"order": {"product": "SP1", "quantity": 2}, "confidence": 0.9, **RISK}
TRAINING = {"by": "total_tardiness", "top": 3, "replications": 20}
