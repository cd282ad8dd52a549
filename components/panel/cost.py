"""Mass and life-cycle cost, as an OpenMDAO component."""

from typing import Any

import numpy as np
import openmdao.api as om

from rbdo.components.panel.base import Outputs, Values, add_design_inputs, design_of
from rbdo.cost import Costs
from rbdo.fracture.panel import Panel


class CostComponent(om.ExplicitComponent):
    """Of all the panels of one aircraft. `pf` and `replaced` matter only where they have a price."""

    def initialize(self) -> None:
        self.options.declare("panel", types=Panel, recordable=False)
        self.options.declare("costs", types=Costs, recordable=False)
        self.options.declare("life", types=(int, float), lower=0, desc="flights")
        self.options.declare("inspections", default=0, types=int, lower=0)

    def setup(self) -> None:
        count = self.options["inspections"]
        add_design_inputs(self)
        self.add_input("pf", np.zeros(count + 1))
        if count:
            self.add_input("replaced", np.zeros(count))
        self.add_output("mass", units="kg")
        self.add_output("cost")

        # Both outputs are linear, so a unit step in each input gives their constant partials.
        sizes = {"skin_thickness": 1, "stiffener_area": 1, "pf": count + 1} | (
            {"replaced": count} if count else {}
        )
        zero = {name: np.zeros(size) for name, size in sizes.items()}
        for name in zero:
            stepped = self._priced(zero | {name: np.eye(1, sizes[name])[0]})
            for output, base in self._priced(zero).items():
                if stepped[output] != base:
                    self.declare_partials(output, name, val=np.full((1, sizes[name]), stepped[output] - base))

    def compute(self, inputs: Any, outputs: Any) -> None:
        for name, value in self._priced(dict(inputs.items())).items():
            outputs[name] = value

    def _priced(self, values: Values) -> Outputs:
        costs: Costs = self.options["costs"]
        mass = costs.mass(self.options["panel"], design_of(values))
        parts = costs.parts(mass, self.options["life"], values.get("replaced", np.empty(0)), values["pf"])
        return {"mass": mass, "cost": parts.total}
