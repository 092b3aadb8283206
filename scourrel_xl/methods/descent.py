"""From many starts at once, the nearest failure point of the smooth piece that each start lies in.

Within a piece the task is smooth: minimise |u|² with g <= 0 and every live switch on its own side.
Each step projects a shrunken u onto those constraints, linearised. With only g binding and a full
step this is the Hasofer-Lind iteration; a Barzilai-Borwein step length copes with curvature.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import optimize

from scourrel_xl.methods.space import Flags, Floats, Indices, Space

FARTHEST = 37.0  # Φ(-37) is about the smallest probability that a float holds
INSET = 1e-6  # how far inside its piece a point stays, so that it is on the failing side of a jump
_DIFFERENCE = 1e-5
_TOLERANCE = 1e-4  # on the step; the error in beta is of the order of its square
_ITERATIONS = 50


class Starts(NamedTuple):
    """Points, each with its variant and its piece."""

    variant: Indices
    u: Floats  # [start, variable]
    sides: Floats  # [start, switch]: +1 or -1 for a live switch's outcome, 0 for a dead one

    def select(self, which: Flags | Indices) -> "Starts":
        return Starts(self.variant[which], self.u[which], self.sides[which])


class Ends(NamedTuple):
    """Where each start stopped. Constraint 0 is g, and each is satisfied where its gap is <= 0."""

    u: Floats
    converged: Flags
    stalled: Flags  # neither converged nor ruled out
    normals: Floats  # [start, constraint, variable], of unit length
    gaps: Floats  # [start, constraint], as distances
    slope: Floats  # the length of g's gradient


def of_interest(beta: Floats) -> Floats:
    """The distance beyond which a design point adds under about 1 % to Pf."""
    return np.sqrt(beta * beta + 9.5)


@cache
def _stencil(dimension: int) -> Floats:
    return np.hstack([np.zeros((dimension, 1)), _DIFFERENCE * np.eye(dimension)])[:, None, :]


def orientation(starts: Starts, signs: Floats) -> Floats:
    """The factors that turn g and the margins into constraints of the form c <= 0."""
    return np.concatenate([signs[starts.variant, None], -starts.sides], axis=1)


def linearise(space: Space, variant: Indices, u: Floats, orient: Floats) -> tuple[Floats, Floats, Floats]:
    """The constraints' values [start, constraint], gradients and the gradients' lengths."""
    values = space.held(u.T[:, :, None] + _stencil(space.dimension), variant, orient[:, 1:] < 0)
    values = values.transpose(1, 0, 2)
    if space.program.switches:
        values = np.where(orient[:, :, None] == 0, -1.0, values * orient[:, :, None])
    else:
        values = values * orient[:, :, None]
    gradients = (values[:, :, 1:] - values[:, :, :1]) * (1 / _DIFFERENCE)
    return values[:, :, 0], gradients, np.sqrt(np.vecdot(gradients, gradients))


def descend(space: Space, starts: Starts, signs: Floats, reach: Floats) -> Ends:
    """`reach` is, for each variant, a distance at which failure is known. It shrinks as points converge."""
    count, constraints = len(starts.u), 1 + space.program.switches
    ends = Ends(
        starts.u.copy(),
        np.zeros(count, bool),
        np.zeros(count, bool),
        np.zeros((count, constraints, space.dimension)),
        np.zeros((count, constraints)),
        np.zeros(count),
    )
    index, variant, u, orient = np.arange(count), starts.variant, starts.u, orientation(starts, signs)
    rate, previous = np.ones(count), 0.9 * u
    pull, weights = np.zeros_like(u), np.zeros((count, constraints))
    limit = of_interest(reach)
    for iteration in range(_ITERATIONS):
        values, gradients, lengths = linearise(space, variant, u, orient)
        scale = np.maximum(lengths, 1e-140)
        normals, gaps = gradients / scale[:, :, None], np.clip(values / scale, -1e9, 1e9)
        if constraints > 1:
            gaps[:, 1:] += INSET * (lengths[:, 1:] > 0)
        undefined = ~np.isfinite(lengths.sum(axis=1))
        if retreat := undefined.any():
            normals[undefined], gaps[undefined] = 0.0, 0.0
        if iteration:
            moved = u - previous
            bend = moved + _combine(weights, normals) - pull
            estimate = np.vecdot(moved, bend) / np.vecdot(bend, bend)
            rate = np.where(estimate > 0, np.clip(estimate, 0.02, 3.0), 1.0)
        own_limit = limit[variant]
        multipliers = _project(normals, gaps - rate[:, None] * np.vecdot(normals, u[:, None]), own_limit)
        new_weights = multipliers / rate[:, None]
        new_pull = _combine(new_weights, normals)
        step = -rate[:, None] * (u + new_pull)
        size, target = np.sqrt(np.vecdot(step, step)), u + step
        distance = np.sqrt(np.vecdot(target, target))

        converged = size < _TOLERANCE * np.minimum(rate, 1.0)
        beyond = distance > own_limit
        hopeless = ~(distance < 1e6)
        if iteration:  # one linearisation far from a curved surface may overstate its distance
            hopeless |= beyond & (np.vecdot(u, u) > 0.98 * own_limit**2)
        if retreat:
            converged, hopeless = converged & ~undefined, hopeless & ~undefined
        finished = converged | hopeless
        if iteration == _ITERATIONS - 1:
            ends.stalled[index[~finished]] = True
            finished[:] = True
        if done := finished.any():
            at = index[finished]
            ends.u[at], ends.converged[at] = (
                np.where(converged[:, None], target, u)[finished],
                converged[finished],
            )
            ends.normals[at], ends.gaps[at], ends.slope[at] = (
                normals[finished],
                gaps[finished],
                lengths[finished, 0],
            )
            np.minimum.at(limit, variant[converged], of_interest(distance[converged]))
            if len(at) == len(index):
                break
        if beyond.any():
            target *= np.minimum(own_limit / distance, 1.0)[:, None]
        if retreat:  # halve the step that left the region where g is defined
            back = undefined[:, None]
            target, u = np.where(back, (u + previous) / 2, target), np.where(back, previous, u)
            new_pull, new_weights = np.where(back, pull, new_pull), np.where(back, weights, new_weights)
        previous, u, pull, weights = u, target, new_pull, new_weights
        if done:
            keep = np.flatnonzero(~finished)
            index, variant, u, orient = index[keep], variant[keep], u[keep], orient[keep]
            previous, pull, weights = previous[keep], pull[keep], weights[keep]
    return ends


def _combine(weights: Floats, normals: Floats) -> Floats:
    return (weights[:, None] @ normals)[:, 0]


def _project(normals: Floats, excess: Floats, limit: Floats) -> Floats:
    """The multipliers m >= 0 of the shortest move, -m·normals, that removes every excess, or NaN."""
    multipliers = np.zeros_like(excess)
    multipliers[:, 0] = np.where(excess[:, 0] > 1e8, np.nan, np.maximum(excess[:, 0], 0.0))
    if excess.shape[1] == 1:
        return multipliers
    cosines = np.vecdot(normals, normals[:, :1])
    left = excess - multipliers[:, :1] * cosines
    rows = np.flatnonzero(left.max(axis=1) > 1e-10)
    if not len(rows):
        return multipliers

    # One switch binds, with or without g: a closed form.
    k = left[rows].argmax(axis=1)
    cosine, own, other = cosines[rows, k], excess[rows, 0], excess[rows, k]
    second = (other - cosine * own) / np.maximum(1 - cosine * cosine, 1e-12)
    first = own - cosine * second
    multipliers[rows, 0], multipliers[rows, k] = np.maximum(first, 0.0), np.where(first > 0, second, other)
    move = _combine(multipliers[rows], normals[rows])
    unmet = (excess[rows] - np.vecdot(normals[rows], move[:, None])).max(axis=1) > 1e-9
    far = np.vecdot(move, move) > (3 * limit[rows]) ** 2  # more constraints can only lengthen the move
    multipliers[rows[unmet & far]] = np.nan
    for row in rows[unmet & ~far]:
        multipliers[row] = _least_distance(normals[row], excess[row])
    return multipliers


def _least_distance(normals: Floats, excess: Floats) -> Floats:
    """Lawson and Hanson's reduction of the projection to non-negative least squares."""
    system = np.concatenate([normals.T, excess[None]])
    aim = np.zeros(len(system))
    aim[-1] = 1.0
    try:
        solution, residual = optimize.nnls(system, aim)
    except RuntimeError:
        return excess * np.nan
    return solution / residual**2 if residual > 1e-5 else excess * np.nan
