"""A user's limit state, seen from standard normal space: values, gradients and a count of calls."""

import math
from functools import cached_property

import numpy as np

from rbdo.arrays import FloatArray, IntArray
from rbdo.reliability.joint import JointDistribution
from rbdo.reliability.user_function import Function, UserFunction

_BLOCK = 2_000_000  # numbers held at once while differencing
_FAR = 10.0  # standard deviations: beyond any sample that carries weight


class OutOfCalls(Exception):
    """The next evaluation would pass `LimitState.most_calls`."""


class LimitState:
    """Failure is a value below zero. Difference steps are in standard deviations, so units never matter."""

    def __init__(
        self,
        function: Function,
        joint: JointDistribution,
        gradient: Function | None = None,
        vectorised: bool | None = None,
        step: float = 1e-6,
    ):
        if not 0 < step <= 0.1:
            raise ValueError(f"step is in standard deviations and must lie between 0 and 0.1, not {step}.")
        self.joint, self.size, self.step = joint, joint.size, step
        self.most_calls = math.inf
        self._function = UserFunction(function, joint.names, joint.fixed)
        self._gradient = None if gradient is None else UserFunction(gradient, joint.names, joint.fixed, True)
        askew = np.sin(1.0 + 2.4 * np.arange(self.size))
        with np.errstate(all="ignore"):
            corners = np.array([np.ones(self.size), np.sign(askew)])
            points = np.vstack([np.outer([0.0, 1.0, -1.0], askew), _FAR * corners, -_FAR * corners])
            self._probes, self._far = np.split(joint.to_physical(points), [3])
            self.at_origin = float(self._prepare(self._function, vectorised))
            if self._gradient is not None:
                self._prepare(self._gradient, vectorised)
                self._check_gradient(0.3 * askew)

    def _prepare(self, function: UserFunction, vectorised: bool | None) -> FloatArray:
        first = function.first_call(self._probes[0])
        if vectorised is None:
            function.detect_vectorised(self._probes, first, self._far)
        else:
            function.vectorised = vectorised
        return first

    def _check_gradient(self, u: FloatArray) -> None:
        """A wrong gradient leads to a wrong design point that passes every other check."""
        gradient = self.margin(u[None])[1][0]
        direction = np.cos(0.5 + 1.7 * np.arange(self.size))
        step = min(0.01, 100 * float(self._steps.max()))
        behind, here, ahead = self(u + np.outer([-step, 0.0, step], direction))
        low, high = sorted([(here - behind) / step, (ahead - here) / step])
        slack = 0.02 * (np.abs(gradient) @ np.abs(direction)) + 1e-12 * abs(here) / step
        stated = gradient @ direction
        if stated < low - slack or stated > high + slack:
            raise ValueError(
                f"The gradient disagrees with differences of the function near {self.joint.named(u)}: along "
                f"one direction it gives {stated:.6g}, and they give {(low + high) / 2:.6g}. Correct it (in "
                "OpenMDAO, see check_partials), or leave it out."
            )

    @property
    def calls(self) -> int:
        """The points at which the function has been evaluated."""
        return self._function.calls

    @property
    def first_error(self) -> str:
        """The first exception that was taken as NaN, if any."""
        return self._function.first_error

    @cached_property
    def _coarseness(self) -> FloatArray:
        """Each variable's size over its scatter: the factor by which rounding is magnified."""
        scatter = np.abs(self.joint.slopes(np.zeros((1, self.size)))[0])
        return np.asarray(np.clip(np.abs(self._probes[0]) / scatter, 1.0, 1e13))

    @cached_property
    def _steps(self) -> FloatArray:
        return np.maximum(self.step, 1e-7 * np.sqrt(self._coarseness))

    @cached_property
    def _stencil(self) -> FloatArray:
        return np.vstack([np.zeros(self.size), np.diag(self._steps)])

    def resolvable(self, tolerance: float) -> float:
        """`tolerance`, or the finest that rounding allows where a scatter is tiny beside its mean."""
        return max(tolerance, min(0.1, 1e-12 * float(self._coarseness.max())))

    def __call__(self, u: FloatArray) -> FloatArray:
        if self.calls + len(u) > self.most_calls:
            raise OutOfCalls
        with np.errstate(all="ignore"):
            return self._function(self.joint.to_physical(u))

    def margin(self, u: FloatArray, rows: IntArray | None = None) -> tuple[FloatArray, FloatArray]:
        """Values and gradients, as the searches want them."""
        with np.errstate(all="ignore"):
            if self._gradient is None:
                return self._differenced(u)
            if self._gradient.vectorised:
                return self(u), self.joint.normal_gradient(u, self._gradient(self.joint.to_physical(u)))
            values, gradients = np.empty(len(u)), np.empty(u.shape)
            for i, x in enumerate(self.joint.to_physical(u)):  # in turn, so that a model can reuse its state
                values[i], gradients[i] = self(u[i : i + 1])[0], self._gradient(x[None])[0]
            return values, self.joint.normal_gradient(u, gradients)

    def _differenced(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        rows = max(1, _BLOCK // self._stencil.size)
        blocks = [
            self((u[first : first + rows, None] + self._stencil).reshape(-1, self.size))
            for first in range(0, len(u), rows)
        ]
        values = (blocks[0] if len(blocks) == 1 else np.concatenate(blocks)).reshape(len(u), -1)
        return values[:, 0], (values[:, 1:] - values[:, :1]) / self._steps
