"""A panel study: what its sections must satisfy together, and the model that they describe."""

import math
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from rbdo.cost import Costs
from rbdo.fracture.geometry import FiniteWidth, InfinitePlate, TabulatedGeometry
from rbdo.fracture.loading import Loading
from rbdo.fracture.panel import Design, FixedGeometry, Panel, PanelGeometry
from rbdo.inspection.plan import Inspection, Service
from rbdo.studies.errors import InputError
from rbdo.studies.kinds.panel import sections
from rbdo.studies.kinds.panel.surfaces_section import SurrogatesSection
from rbdo.studies.schema import Study

_FOR_RISK = (
    "material.yield_stress",
    "material.toughness",
    "growth",
    "load",
    "crack",
    "inspection",
    "service",
)


class PanelStudy(Study):
    panel: sections.PanelSection
    stiffeners: sections.StiffenersSection | None = None
    material: sections.MaterialSection = sections.MaterialSection()
    growth: sections.GrowthSection | None = None
    load: sections.LoadSection | None = None
    crack: sections.CrackSection | None = None
    inspection: sections.InspectionSection | None = None
    service: sections.ServiceSection | None = None
    cost: sections.CostSection | None = None
    analysis: sections.AnalysisSection = sections.AnalysisSection()
    optimise: sections.OptimiseSection = sections.OptimiseSection()
    geometry_factor: sections.GeometryFactorSection | None = None
    surrogates: SurrogatesSection = SurrogatesSection()

    @property
    def design(self) -> Design:
        return Design(self.panel.skin_thickness, self.stiffeners.area if self.stiffeners else 0.0)

    @property
    def bounds(self) -> tuple[Design, Design]:
        """The lightest and the heaviest design of `[optimise]`. A dimension with no range keeps its value."""
        thickness = self.optimise.skin_thickness or [self.design.skin_thickness] * 2
        area = (self.stiffeners and self.optimise.stiffener_area) or [self.design.stiffener_area] * 2
        return Design(thickness[0], area[0]), Design(thickness[1], area[1])

    @property
    def given_geometry(self) -> InfinitePlate | FiniteWidth | TabulatedGeometry:
        factor = self.growth.geometry if self.growth else InfinitePlate()
        assert isinstance(factor, InfinitePlate | FiniteWidth | TabulatedGeometry)
        return factor

    def geometry(self) -> PanelGeometry:
        """Swift's for a stiffened panel, unless a table or the user's own surface takes its place."""
        if self.surrogates.geometry:
            return self.surrogates.geometry.geometry(self.panel.width)
        if self.stiffeners and isinstance(self.given_geometry, InfinitePlate):
            from rbdo.fracture.swift import SwiftGeometry

            modulus = self._required("material.youngs_modulus")
            return SwiftGeometry(
                self.stiffeners.layout(), self.panel.width, modulus, self.material.poissons_ratio
            )
        return FixedGeometry(self.given_geometry, self.panel.width)

    def model(self) -> Panel:
        """The panel and its uncertain inputs, for `rbdo.inspection` and `rbdo.components`."""
        return Panel(
            width=self.panel.width,
            length=self.panel.length,
            density=self.material.density or 0.0,
            yield_stress=self._required("material.yield_stress"),
            toughness=self._required("material.toughness"),
            growth=self._required("growth").growth_law(),
            load=self.loading,
            initial_size=self._required("crack").initial_size,
            geometry=self.geometry(),
            stiffeners=self.stiffeners.layout() if self.stiffeners else None,
        )

    @cached_property
    def loading(self) -> Loading:
        load: sections.LoadSection = self._required("load")
        if load.pressure is not None:
            loading = Loading.pressure(load.pressure, self._required("panel.radius"))
        else:
            loading = Loading.stress(
                self._required("load.stress"), load.at_thickness or self._smeared(self.design)
            )
        one_cycle = np.ones(1), np.array([load.stress_ratio]), np.ones(1)
        peaks, troughs, counts = load.sequence.cycles() if load.sequence else one_cycle
        walker = self._required("growth").walker_exponent
        return loading.with_cycles(
            peaks, troughs, counts * load.cycles_per_flight, 1.0 if walker is None else walker
        )

    def inspection_plan(self) -> Inspection:
        given = self._required("inspection")
        return Inspection(given.detection, given.repair_above, given.replacement)

    def service_limits(self) -> Service:
        service, timing = self._required("service"), self._required("inspection")
        shortest, longest = timing.shortest_interval or 0.0, timing.longest_interval or math.inf
        return Service(service.life, service.max_pf, timing.earliest or 0.0, shortest, longest)

    def costs(self) -> Costs | None:
        return Costs(**dict(self.cost)) if self.cost else None

    def notes(self) -> list[str]:
        notes, given = super().notes(), self.given_geometry
        stiffeners, unit = self.stiffeners, self.display_unit("panel.length", "m")
        if stiffeners and (reach := stiffeners.layout().heights[-1]) > 0.5 * self.panel.length:
            notes.append(
                f"The fasteners run {unit.show(reach)} from the crack, past half of panel.length. "
                "They are all counted, because the sheet is taken as infinite."
            )
        if isinstance(given, TabulatedGeometry) and stiffeners:
            notes.append(
                "growth.geometry takes the place of Swift's factor. It does not change with the design, "
                "and stiffener yield is not checked."
            )
        if self.surrogates.geometry:
            notes.append(self.surrogates.geometry.note(stiffened=stiffeners is not None))
        if isinstance(given, FiniteWidth) and not math.isclose(given.width, self.panel.width, rel_tol=1e-3):
            notes.append(
                "growth.geometry has its own width. Net-section yield and mass still use panel.width."
            )
        if self.load and self.load.sequence:
            notes += self.load.sequence.read[1]
        if self.kind in ("schedule", "optimise") and self.inspection and self.inspection.times:
            notes.append(f'Kind "{self.kind}" finds its own times, so inspection.times is not used.')
        return notes

    def _smeared(self, design: Design) -> float:
        """The section's area over its width."""
        stiffeners = self.stiffeners.count if self.stiffeners else 0
        return design.skin_thickness + stiffeners * design.stiffener_area / self.panel.width

    def _required(self, key: str) -> Any:
        value: Any = self
        for name in key.split("."):
            value = getattr(value, name, None)
        if value is None:
            raise InputError(f'is missing. This "{self.kind}" study needs it.', key=key)
        return value

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        self._check_surfaces()
        self._check_geometry()
        if self.kind == "geometry-factor":
            self._check_sizes()
            return self
        for key in (*_FOR_RISK, *(("cost",) if self.kind == "optimise" else ())):
            self._required(key)
        if self.cost:
            self._required("material.density")
        if self.kind == "optimise" and self.optimise.stiffener_area and not self.stiffeners:
            raise InputError(
                "needs a [stiffeners] section. Add one, or remove this.", key="optimise.stiffener_area"
            )
        self._check_strength()
        times, life = self._required("inspection").times, self._required("service").life
        if self.kind == "risk" and times and times[-1] >= life:
            raise InputError(
                f"must all come before retirement, at {life:,.0f} flights.", key="inspection.times"
            )
        return self

    def _check_surfaces(self) -> None:
        self.surrogates.check_method(self.kind, self.analysis.method)
        if self.surrogates.geometry and not isinstance(self.given_geometry, InfinitePlate):
            raise InputError("takes the place of growth.geometry. Remove one.", key="surrogates.geometry")
        ranged = self.kind in ("optimise", "surrogate-audit") or self.surrogates.use
        self.surrogates.check_designs(
            (*self.bounds, self.design) if ranged else (self.design,), self.panel.width
        )

    def _check_geometry(self) -> None:
        if self.stiffeners is None:
            return
        if isinstance(self.given_geometry, FiniteWidth):
            raise InputError("is for a plain panel. Remove it, or the stiffeners.", key="growth.geometry")
        if isinstance(self.given_geometry, InfinitePlate) and not self.surrogates.geometry:
            self._required("material.youngs_modulus")
        if self.panel.width / self.stiffeners.count < self.stiffeners.fastener_diameter:
            raise InputError(
                "puts the stiffeners so close that their fasteners overlap.", key="stiffeners.count"
            )

    def _check_sizes(self) -> None:
        largest, given = max(self._required("geometry_factor").sizes), self.given_geometry
        if isinstance(given, FiniteWidth) and largest >= 0.5 * given.width:
            raise InputError(
                "must be half-lengths, under half of the strip's width.", key="geometry_factor.sizes"
            )
        if largest > 5 * self.panel.width:
            raise InputError("must be half-lengths of cracks in the panel.", key="geometry_factor.sizes")

    def _check_strength(self) -> None:
        optimised = self.kind == "optimise" and self.optimise.skin_thickness
        design = self.bounds[1] if self.kind == "optimise" else self.design
        stress = self.loading.magnitude.mean * self.loading.line_load / self._smeared(design)
        strength, unit = self._required("material.yield_stress"), self.display_unit("material.yield_stress")
        if stress >= strength:
            raise InputError(
                f"leaves a panel that yields uncracked: its stress is {unit.show(stress)}, "
                f"and material.yield_stress is {unit.show(strength)}. Check [load].",
                key="optimise.skin_thickness" if optimised else "panel.skin_thickness",
            )
        largest = min(0.5 * self.panel.width, self.given_geometry.size_range[1])
        if self._required("crack").initial_size.mean >= largest:
            limit = self.display_unit("crack.initial_size", "m").show(largest)
            raise InputError(
                f"must be under {limit}, where the panel or its geometry ends.", key="crack.initial_size"
            )
