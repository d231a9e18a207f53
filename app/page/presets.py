"""Parameter sets worth a look, by group."""

from math import inf

from tasep_core import Parameters

PRESET_GROUPS = {
    "Phases": {
        "Low density": Parameters(0.2, 0.7, 600, 300),
        "High density": Parameters(0.8, 0.2, 600, 300),
        "Maximal current": Parameters(0.8, 0.8, 600, 300),
        "Shock phase": Parameters(0.4, 0.2, 400, 300),
        "Fuel-limited shock phase": Parameters(),
    },
    "Plain TASEP": {
        "Plain, low density": Parameters(0.2, 0.75, inf, inf),
        "Plain, high density": Parameters(0.75, 0.2, inf, inf),
        "Plain, maximal current": Parameters(0.75, 0.75, inf, inf),
        "Plain, wandering wall": Parameters(0.2, 0.2, inf, inf),
    },
    "The paper": {
        "Fig. 7: wall with ample fuel": Parameters(0.6, 0.2, 450, 300),
        "Fig. 8: five phases along β": Parameters(0.08, 0.04, 600, 20),
        "Fig. 9: dips in the spectrum": Parameters(0.01, 1, inf, 20),
        "Fig. 10: many particles": Parameters(0.4, 1, 600, 300),
        "Fig. 10: few particles": Parameters(2.83, 1, 220, 300),
        "Fig. 11: a sharp wall": Parameters(0.1125, 0.007, 450, 20),
        "Fig. 11: a wall short of fuel": Parameters(0.1125, 0.049, 450, 20),
        "Fig. 13: a wall lost in noise": Parameters(0.1125, 0.063, 450, 20),
    },
}
PRESETS = {name: parameters for group in PRESET_GROUPS.values() for name, parameters in group.items()}
