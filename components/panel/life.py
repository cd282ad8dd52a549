"""Fatigue life and critical size, as an OpenMDAO component."""

from rbdo.components.panel.base import Outputs, PanelComponent, Response, Values
from rbdo.fracture.life import PanelValues, critical_size, fatigue_life


class FatigueLifeComponent(PanelComponent):
    """For one value of each uncertain input; they start at their medians."""

    def setup(self) -> None:
        super().setup()
        medians = PanelValues.medians(self.options["panel"])
        self.add_input("initial_size", medians.initial_size, units="m")
        self.add_input("exponent", medians.exponent)
        self.add_input("coefficient", medians.coefficient, desc="as in the panel's GrowthLaw")
        self.add_input("load", medians.load, units="Pa")
        self.add_input("toughness", medians.toughness, desc="in Pa √m, a unit that OpenMDAO cannot express")
        self.add_output("life", desc="flights")
        self.add_output("critical_size", units="m")

    def respond(self, values: Values) -> Response:
        def outputs(at: Values) -> Outputs:
            sized, given = self.sized(at), PanelValues(*(at[name] for name in PanelValues._fields))
            return {"life": fatigue_life(sized, given), "critical_size": critical_size(sized, given)}

        return outputs(values), outputs
