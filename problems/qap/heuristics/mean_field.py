"""Mean-field annealing: each facility holds shares of all locations, which harden little by little.

The shares are the softassign (Gold and Rangarajan, 1996) of a field, and the field follows the
cost's negative gradient, with momentum. No temperature has to be known: it is steered by the
*overlap*, the mean sum of a facility's squared shares, which is 1 for a permutation. A share repels
itself, as in the Onsager term of spin glasses, which keeps the shares from freezing early.

It only proposes solutions, so it sees just the symmetric parts of the tables, in 32-bit floats.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types

from hybridray.problems.core.components import Array, Genes
from hybridray.problems.kernels import simd
from hybridray.problems.kernels.jit import inline, kernel, routine
from hybridray.problems.qap.form import Form

# Each annealing draws from these ranges, or many would end in the same few solutions.
FIRST_OVERLAPS = 2, 12  # as multiples of 1 / n, which even shares have
REPULSIONS = 0.8, 1.8
BLURS = 0, 0.3  # of the linear costs, relative to each
LAST_OVERLAP = 0.7
MOMENTUM, MOST_STEP = 0.85, 0.8
MOST_SCALINGS, IMBALANCE = 10, 0.1  # of Sinkhorn's method, in one sweep
ROWS = 4  # that a matrix product works out together

# The entries of `MeanField.dials`. Coldness is the inverse of temperature.
COLDNESS, STEP, OVERLAP, FIRST_OVERLAP, REPULSION = range(5)
_as_floats, _as_integers = simd.reinterpret(types.float32), simd.reinterpret(types.int32)


class MeanField(NamedTuple):
    """Tables are padded with zeros on both axes."""

    flow: Array  # [i, k]
    distance: Array  # [l, x]
    linear: Array  # [i, l]
    blurred: Array  # [i, l]: those with this annealing's noise
    field: Array  # [i, l]
    velocity: Array  # [i, l]: of the field
    shares: Array  # [i, l]
    reach: Array  # [k, l]: the mean distance from l to facility k
    gradient: Array  # [i, l]
    real: Array  # [l]: 1, but 0 in the padding
    discount: Array  # [l]: added to the field, so that each location is shared out once
    factor: Array  # [l]: what this sweep's scaling adds to that, as a multiplier
    demand: Array  # [l]
    row_factor: Array  # [i], not padded
    dials: Array


def mean_field(form: Form) -> MeanField:
    size = len(form.flow)
    (flow, busy), (distance, remote) = _centred(form.flow), _centred(form.distance)
    linear = form.linear + 2 * (size - 2) * np.outer(busy, remote)
    linear -= linear.mean(axis=0)
    linear -= linear.mean(axis=1, keepdims=True)
    flow_unit, distance_unit = _spread(flow) * size**0.5, _spread(distance)
    with np.errstate(over="ignore"):
        linear = np.clip(linear / flow_unit / distance_unit / 2, -1e6, 1e6)
    tables = simd.aligned((9, simd.padded(size, np.float32), size), np.float32)
    tables[:3, :size, :size] = flow / flow_unit, distance / distance_unit, linear
    lines = simd.aligned((4, size), np.float32)
    lines[0, :size] = 1
    return MeanField._make([*tables, *lines, np.zeros(size, np.float32), np.zeros(5)])


def _centred(table: Array) -> tuple[Array, Array]:
    """Splits the symmetric part, off its diagonal, into own[i] + own[k] and a rest of mean 0."""
    both, size = table / 2 + table.T / 2, len(table)
    own = (both.sum(axis=1) - both.sum() / (2 * size - 2)) / (size - 2)
    rest = both - own - own[:, None]
    np.fill_diagonal(rest, 0)
    return rest, own


def _spread(table: Array) -> float:
    largest = np.abs(table).max()
    return float(largest * (table / largest).std()) if largest else 1.0


def melt(m: MeanField, rng: np.random.Generator) -> None:
    """Begins again, from a random field."""
    size = len(m.row_factor)
    m.field[:size, :size] = rng.standard_normal((size, size), np.float32)
    m.blurred[:] = m.linear * rng.normal(1, rng.uniform(*BLURS), m.linear.shape)
    m.velocity[:] = m.discount[:] = 0
    overlap = np.exp(rng.uniform(*np.log(FIRST_OVERLAPS))) / size
    m.dials[:] = 0.5, MOST_STEP, 1 / size, overlap, rng.uniform(*REPULSIONS)


def rounded(m: MeanField) -> Genes:
    """Each facility takes its largest share that is still free, and the surest go first."""
    size = len(m.row_factor)
    places, taken = np.zeros(size, np.int32), np.zeros(size, bool)
    _take(m.shares, np.argsort(-m.shares[:size].max(axis=1), kind="stable"), places, taken)
    return places


@kernel
def _take(shares: Array, order: Array, places: Array, taken: Array) -> None:
    for i in order:
        best = -1
        for place in range(len(taken)):
            if not taken[place] and (best < 0 or shares[i, place] > shares[i, best]):
                best = place
        places[i], taken[best] = best, True


@kernel
def cool(m: MeanField, first: int, last: int, sweeps: int) -> None:
    """Makes these sweeps of an annealing that has `sweeps` in all."""
    size = len(m.row_factor)
    for sweep in range(first, last):
        wanted = LAST_OVERLAP * (m.dials[FIRST_OVERLAP] / LAST_OVERLAP) ** (1 - sweep / sweeps)
        change = min(max((wanted / m.dials[OVERLAP]) ** 0.15, 0.9), 1.1)
        m.dials[COLDNESS] = min(m.dials[COLDNESS] * change, 300)
        _exponentiate(m, size)
        balanced = _balance(m, size)
        _multiply(m.shares, m.distance, m.reach, size)
        _multiply(m.flow, m.reach, m.gradient, size)
        steady = _follow(m, size, _complete_gradient(m, size))
        m.dials[STEP] = min(m.dials[STEP] * (1.05 if steady and balanced else 0.8), MOST_STEP)


@inline
def _exponentiate(m: MeanField, size: int) -> None:
    """A float's bits are nearly linear in its logarithm (Schraudolph, 1999), and that will do."""
    step, coldness = simd.lanes(m.field), m.dials[COLDNESS]
    for i in range(size):
        top = simd.splat(m.field, -np.inf)
        for block in range(0, size, step):
            power = simd.load(m.field, (i, block)) + simd.load(m.discount, block)
            simd.store(m.shares, (i, block), power)
            top = simd.where(simd.load(m.real, block) > 0, simd.maximum(top, power), top)
        highest = simd.greatest(top)
        for block in range(0, size, step):
            power = (simd.load(m.shares, (i, block)) - highest) * coldness
            power = simd.minimum(simd.maximum(power, -30), 0)
            # The sum has the power's 128ths of an octave in its low bits.
            bits = _as_integers(power * (128 / np.log(2)) + (2**23 + 127 * 128)) << 16
            simd.store(m.shares, (i, block), _as_floats(bits))


@inline
def _balance(m: MeanField, size: int) -> bool:
    """Scales rows and columns in turn, and says whether each came to sum to about 1."""
    step, zero = simd.lanes(m.field), simd.splat(m.field, 0)
    for place in range(size):
        m.factor[place] = 1
    for _ in range(MOST_SCALINGS):
        for place in range(size):
            m.demand[place] = 0
        for i in range(size):
            total = zero
            for block in range(0, size, step):
                total += simd.load(m.shares, (i, block)) * simd.load(m.factor, block)
            m.row_factor[i] = 1 / simd.total(total)
            for block in range(0, size, step):
                asked = simd.load(m.shares, (i, block)) * m.row_factor[i]
                simd.store(m.demand, block, simd.load(m.demand, block) + asked)
        imbalance = 0.0
        for place in range(size):
            imbalance = max(imbalance, abs(m.demand[place] * m.factor[place] - 1))
            m.factor[place] = 1 / m.demand[place]
        if imbalance < IMBALANCE:
            break
    squares = zero
    for i in range(size):
        m.discount[i] += np.log(m.factor[i]) / m.dials[COLDNESS]
        for block in range(0, size, step):
            share = simd.load(m.shares, (i, block)) * simd.load(m.factor, block) * m.row_factor[i]
            share = simd.where(share > 1e-12, share, 0)  # as subnormal numbers are slow
            simd.store(m.shares, (i, block), share)
            squares += share * share
    m.dials[OVERLAP] = simd.total(squares) / size
    return imbalance < IMBALANCE


@routine
def _multiply(left: Array, right: Array, product: Array, size: int) -> None:
    for block in range(0, size, simd.lanes(right)):
        for i in range(0, size, ROWS):
            a = b = c = d = simd.splat(right, 0)
            for k in range(size):
                row = simd.load(right, (k, block))
                a, b = a + row * left[i, k], b + row * left[i + 1, k]
                c, d = c + row * left[i + 2, k], d + row * left[i + 3, k]
            simd.store(product, (i, block), a)
            simd.store(product, (i + 1, block), b)
            simd.store(product, (i + 2, block), c)
            simd.store(product, (i + 3, block), d)


@inline
def _complete_gradient(m: MeanField, size: int) -> float:
    """Adds the linear costs and the repulsion, and returns the gradient's mean size."""
    squares, push = simd.splat(m.field, 0), m.dials[REPULSION] * (1 - m.dials[OVERLAP])
    for i in range(size):
        for block in range(0, size, simd.lanes(m.field)):
            excess = simd.load(m.shares, (i, block)) - simd.load(m.real, block) * (1 / size)
            slope = simd.load(m.gradient, (i, block)) + simd.load(m.blurred, (i, block))
            slope += excess * push
            simd.store(m.gradient, (i, block), slope)
            squares += slope * slope
    return _mean_size(squares, size)


@inline
def _follow(m: MeanField, size: int, slope: float) -> bool:
    """Moves the field down the gradient, and says whether it kept its direction."""
    onward = speed = squares = simd.splat(m.field, 0)
    pace = m.dials[STEP]
    for i in range(size):
        for block in range(0, size, simd.lanes(m.field)):
            field, before = simd.load(m.field, (i, block)), simd.load(m.velocity, (i, block))
            pull = simd.load(m.gradient, (i, block)) * (-1 / slope) - field
            velocity = before * MOMENTUM + pull * pace
            field += velocity
            simd.store(m.velocity, (i, block), velocity)
            simd.store(m.field, (i, block), field)
            onward, speed = onward + velocity * before, speed + velocity * velocity
            squares += field * field
    shrink = 1 / _mean_size(squares, size)
    for i in range(size):
        m.discount[i] *= shrink
        for block in range(0, size, simd.lanes(m.field)):
            simd.store(m.field, (i, block), simd.load(m.field, (i, block)) * shrink)
    return simd.total(onward) >= 0.3 * simd.total(speed)


@inline
def _mean_size(squares: Any, size: int) -> float:
    return np.sqrt(simd.total(squares)) / size + 1e-20
