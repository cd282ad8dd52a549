"""A user's function or OpenMDAO System, in the one shape that a probabilistic constraint needs."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import openmdao.api as om

from rbdo.arrays import FloatArray
from rbdo.reliability.joint import JointDistribution
from rbdo.reliability.limit_state import LimitState
from rbdo.reliability.sensitivity import differenced_partials
from rbdo.reliability.user_function import Function

Design = Mapping[str, FloatArray]


class Model(Protocol):
    def default(self, name: str) -> Any:
        """The value of an input for which the user gave none."""

    def units(self, name: str | None) -> str | None:
        """Of an input, or with None of the margin."""

    def limit_state(self, joint: JointDistribution, design: Design, step: float) -> LimitState: ...

    def margin(self, point: Mapping[str, float], design: Design) -> float: ...

    def partials(self, point: Mapping[str, float], design: Design, scale: float) -> Design:
        """Of the margin, whose scatter is `scale`, by each input in `design`."""


class FunctionModel:
    """Takes variables and design inputs alike by keyword; an input of one element is a plain number."""

    def __init__(self, function: Function, gradient: Function | None):
        self.function, self.gradient = function, gradient

    def default(self, name: str) -> float:
        return 1.0

    def units(self, name: str | None) -> None:
        return None

    def limit_state(self, joint: JointDistribution, design: Design, step: float) -> LimitState:
        gradient = None if self.gradient is None else _at_design(self.gradient, design)
        return LimitState(_at_design(self.function, design), joint, gradient, step=step)

    def margin(self, point: Mapping[str, float], design: Design) -> float:
        return float(np.ravel(_at_point(self.function, point, design))[0])

    def partials(self, point: Mapping[str, float], design: Design, scale: float) -> Design:
        stated = None if self.gradient is None else _at_point(self.gradient, point, design)
        given = {
            name: np.ravel(stated[name]) for name in design if isinstance(stated, Mapping) and name in stated
        }
        others = {name: value for name, value in design.items() if name not in given}
        return given | differenced_partials(
            lambda moved: self.margin(point, {**design, **moved}), others, scale
        )


def _at_point(function: Function, point: Mapping[str, float], design: Design) -> Any:
    try:
        return _at_design(function, design)(**point)
    except (TypeError, IndexError, AttributeError):  # it takes only arrays
        return _at_design(function, design)(**{name: np.array([value]) for name, value in point.items()})


def _at_design(function: Function, design: Design) -> Function:
    inputs = {name: value.item() if value.size == 1 else value.copy() for name, value in design.items()}
    return lambda **variables: function(**variables, **inputs)


class SystemModel:
    """Runs the System in a Problem of its own, and takes every derivative from that Problem's totals."""

    def __init__(self, system: Any, output: str, variables: Sequence[str], inputs: Sequence[str]):
        if isinstance(system, om.Problem):
            self.problem = system
        else:
            self.problem = om.Problem(reports=False)
            self.problem.model.add_subsystem("model", system, promotes=["*"])
            self.problem.setup()
        self.problem.final_setup()
        self.output, self._names = output, [*variables, *inputs]
        model = self.problem.model
        declared = [*model.get_design_vars().values(), *model.get_responses().values()]
        self._driver_converts = any(meta["units"] or meta["indices"] is not None for meta in declared)
        self._last_run: dict[str, Any] = {}
        self._last_state = np.empty(0)
        self._check_names(variables, inputs)

    def _check_names(self, variables: Sequence[str], inputs: Sequence[str]) -> None:
        model = self.problem.model
        settable = model.get_io_metadata("input", ["size", "units"], is_indep_var=True)
        settable |= model.get_io_metadata("output", ["size", "units"], tags="openmdao:indep_var")
        outputs = model.get_io_metadata("output", ["size", "units"])
        self._inputs, self._outputs = (
            {meta["prom_name"]: meta for path, meta in found.items() if not path.startswith("_auto_ivc")}
            for found in (settable, outputs)
        )
        if self._outputs.get(self.output, {}).get("size") != 1:
            scalars = ", ".join(name for name, meta in self._outputs.items() if meta["size"] == 1)
            raise ValueError(
                f"output={self.output!r} is not a scalar output of the model. Choose from {scalars}."
            )
        for name in (*variables, *inputs):
            if name not in self._inputs:
                raise ValueError(
                    f"{name!r} is not a free input of the model. Choose from {', '.join(self._inputs)}."
                )
            if name in variables and self._inputs[name]["size"] != 1:
                raise ValueError(f"The random input {name!r} must be a scalar. Join scalars with om.MuxComp.")

    def default(self, name: str) -> Any:
        return self.problem.get_val(name).copy()

    def units(self, name: str | None) -> str | None:
        if name is None:
            units: str | None = self._outputs[self.output]["units"]
        else:  # of the source, in which set_val and compute_totals work
            model = self.problem.model
            units = model.get_io_metadata("output", ["units"], return_rel_names=False)[
                model.get_source(name)
            ]["units"]
        return units

    def _state(self) -> FloatArray:
        return np.asarray(self.problem.model.get_nonlinear_vectors()[1].asarray())

    def _is_at(self, values: Mapping[str, Any]) -> bool:
        """Whether the last run was at `values`, and no other user of the Problem has moved it since."""
        last = self._last_run
        same = last.keys() == values.keys() and all(np.array_equal(values[name], last[name]) for name in last)
        return same and np.array_equal(self._state(), self._last_state)

    def _run(self, values: Mapping[str, Any]) -> float:
        if not self._is_at(values):
            self._last_run = {}
            for name, value in values.items():
                self.problem.set_val(name, value)
            try:
                self.problem.run_model()
            except om.AnalysisError as error:  # the search backs off from an arithmetic error
                raise ArithmeticError(str(error)) from error
            self._last_run, self._last_state = dict(values), self._state().copy()
        return float(self.problem.get_val(self.output).item())

    def _totals(self, values: Mapping[str, Any]) -> Design:
        """Always by every name: a Group with approx_totals differences only those first asked for."""
        self._run(values)
        problem, names = self.problem, self._names
        if self._driver_converts:  # compute_totals would apply the driver's own indices and units
            callback = problem.get_callback("dfdx", names, [self.output])
            start, places = callback.create_input_vector(return_index_map=True)
            row = callback(start)[0]
            return {name: row[places[name]] for name in names}
        totals = problem.compute_totals([self.output], names, return_format="dict")
        return {
            name: np.ravel(total) for name, total in zip(names, totals[self.output].values(), strict=True)
        }

    def limit_state(self, joint: JointDistribution, design: Design, step: float) -> LimitState:
        return LimitState(
            lambda **x: self._run({**design, **x}),
            joint,
            lambda **x: self._totals({**design, **x}),
            vectorised=False,
            step=step,
        )

    def margin(self, point: Mapping[str, float], design: Design) -> float:
        return self._run({**design, **point})

    def partials(self, point: Mapping[str, float], design: Design, scale: float) -> Design:
        totals = self._totals({**design, **point}) if design else {}
        return {name: totals[name] for name in design}
