"""Plan a bakery's day, then ask what more oven time or flour would be worth."""

import nogood

# Per batch: the price of the first, oven hours, and kilograms of flour.
GOODS = {
    "bread": (62.50, 1.5, 12),
    "rolls": (48.00, 0.75, 8),
    "croissants": (85.20, 1.25, 6.5),
    "cakes": (120.00, 2.5, 4),
    "pretzels": (39.90, 0.5, 7),
}


def takings(price):
    """Each further batch sells for a tenth less than the one before."""
    return lambda batches: round(sum(price * 0.9**k for k in range(batches)), 2)


problem = nogood.SeparableProblem(
    variables=dict.fromkeys(GOODS, range(9)),
    rows=[
        {"name": "oven", "terms": {g: GOODS[g][1] for g in GOODS}, "op": "<=", "bound": 16},
        {"name": "flour", "terms": {g: GOODS[g][2] for g in GOODS}, "op": "<=", "bound": 100},
        {"name": "loaves", "terms": {"bread": 24}, "op": ">=", "bound": 40},
    ],
    objective={
        "name": "revenue",
        "sense": "max",
        "terms": {g: takings(GOODS[g][0]) for g in GOODS},
    },
)

optimizer = nogood.WhatIf(problem)
today = optimizer.solve()
print(today.solution, *problem.explain(today.solution), *today.remarks, sep="\n")

for bounds in ({"oven": 18}, {"flour": 120}, {"loaves": 0}, {"oven": 18, "flour": 120}):
    result = optimizer.solve(bounds)
    gain, learned = result.objective - today.objective, result.counters["justifications"]
    print(f"with {bounds}: {gain:+.2f}, after {learned} new justifications")
