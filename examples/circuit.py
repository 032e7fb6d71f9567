"""Which gates of a full adder are broken? Model-based diagnosis with the ATMS.

Each gate's health is an assumption. Values flow through healthy gates, a wire with both values is
a contradiction, and the diagnoses are the minimal sets of gates whose failure would explain it.
"""

import itertools
import operator

import nogood

GATES = {
    "xor1": (operator.xor, "a", "b", "half"),
    "xor2": (operator.xor, "half", "carry_in", "sum"),
    "and1": (operator.and_, "a", "b", "both"),
    "and2": (operator.and_, "half", "carry_in", "passed"),
    "or1": (operator.or_, "both", "passed", "carry_out"),
}

atms = nogood.ATMS()
atms.add_assumptions(GATES)
for gate, (function, *wires) in GATES.items():
    rows = [(x, y, function(x, y)) for x, y in itertools.product((0, 1), repeat=2)]
    # Any two wires of a healthy gate may rule out a value of the third, and so imply the other.
    for values in set(itertools.product((0, 1), repeat=3)).difference(rows):
        facts = [f"{wire}={value}" for wire, value in zip(wires, values, strict=True)]
        for place, wire in enumerate(wires):
            others = facts[:place] + facts[place + 1 :]
            atms.add_justification([gate, *others], f"{wire}={1 - values[place]}")
    for wire in wires:
        atms.add_justification([f"{wire}=0", f"{wire}=1"], nogood.FALSE)


def listed(sets):
    ordered = sorted(map(sorted, sets), key=lambda gates: (len(gates), gates))
    return "  ".join("{" + ", ".join(gates) + "}" for gates in ordered)


def observe(*facts):
    atms.add_justifications(([], fact) for fact in facts)
    print(f"Observed:  {', '.join(facts)}")
    print(f"Conflicts: {listed(atms.nogoods())}")
    print(f"Diagnoses: {listed(atms.diagnoses())}\n")


observe("a=1", "b=0", "carry_in=1", "sum=1", "carry_out=0")
print("Why xor1 and xor2 cannot both be healthy:")
for antecedents, consequent in atms.why(nogood.FALSE, {"xor1", "xor2"}):
    print(f"  {', '.join(antecedents) or 'observed'} -> {consequent}")
print()
observe("half=1")
