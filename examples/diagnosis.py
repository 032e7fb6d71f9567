"""Why will the car not start? The most probable diagnosis, as cost-based abduction.

If faults are independent, and one has probability p, then adding it to a diagnosis multiplies
the diagnosis's probability by p / (1 - p). With the cost log((1 - p) / p), which is positive for
p below a half, the cheapest explanation is thus the most probable. The figures are made up.
"""

import math

import nogood

FAULTS = {
    "flat_battery": 0.02,
    "broken_belt": 0.004,
    "corroded_terminals": 0.01,
    "worn_starter": 0.005,
    "empty_tank": 0.01,
    "dead_fuel_pump": 0.003,
    "stuck_gauge": 0.008,
    "old_bulbs": 0.03,
}
RULES = [
    ("no_charging", ["broken_belt"]),
    ("low_voltage", ["no_charging"]),
    ("low_voltage", ["flat_battery"]),
    ("low_voltage", ["corroded_terminals"]),
    ("hot_engine", ["broken_belt"]),
    ("dim_lights", ["low_voltage"]),
    ("dim_lights", ["old_bulbs"]),
    ("silent_radio", ["low_voltage"]),
    ("no_cranking", ["low_voltage"]),
    ("no_cranking", ["worn_starter"]),
    ("no_fuel", ["empty_tank"]),
    ("no_fuel", ["dead_fuel_pump"]),
    ("gauge_reads_empty", ["empty_tank"]),
    ("gauge_reads_empty", ["stuck_gauge"]),
    ("no_start", ["no_cranking"]),
    ("no_start", ["no_fuel"]),
]
COSTS = {fault: math.log((1 - p) / p) for fault, p in FAULTS.items()}


def diagnose(seen, ruled_out=()):
    """A symptom that is known to be absent is an inconsistent set of one atom."""
    problem = nogood.HornProblem(RULES, COSTS, seen, [[symptom] for symptom in ruled_out])
    result = nogood.solve(problem, "highs")
    print(f"Seen: {', '.join(seen)}. Ruled out: {', '.join(ruled_out) or 'nothing'}.")
    print(f"Diagnosis ({result.status}): {', '.join(result.solution)}")
    print(f"Its odds against a sound car: 1 to {math.exp(result.objective):,.0f}")
    print(*problem.explain(result.solution), "", sep="\n")


diagnose(["no_start", "dim_lights"])
diagnose(["no_start", "dim_lights", "hot_engine"])
diagnose(["no_start", "dim_lights"], ruled_out=["silent_radio", "gauge_reads_empty"])
