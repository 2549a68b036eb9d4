"""Points in a plane whose distances resemble a given table. Only pictures use them."""

import numpy as np

from hybridray.problems.core.components import Array

MOST_REFINED = 300


def coordinates(distance: Array) -> Array:
    """By straight lines or along aisles, whichever fits better. The longer side lies across."""
    wanted = (distance / 2 + distance.T / 2).astype(float)
    np.fill_diagonal(wanted, 0)
    wanted -= min(wanted.min(), 0)
    wanted /= wanted.max() or 1
    np.fill_diagonal(wanted, 0)
    plan = _classical_scaling(wanted)
    if len(plan) <= MOST_REFINED:
        straight = _refined(plan, wanted, norm=2)
        turns = (_turned(straight, angle) for angle in np.radians(range(0, 90, 3)))
        square = min(turns, key=lambda turned: _stress(turned, wanted, norm=1))
        aisles = _refined(square, wanted, norm=1)
        plan = aisles if _stress(aisles, wanted, 1) < _stress(straight, wanted, 2) else straight
    plan = plan[:, np.argsort(-np.ptp(plan, axis=0).round(2), kind="stable")]
    return plan * np.where(plan[0] > plan.mean(axis=0), -1, 1) * [1, -1]  # the first: top left


def fitted(plan: Array, room: Array, boxes: Array) -> Array:
    """The plan scaled into `room`, with boxes of these sizes nudged until they do not overlap."""
    scale = (np.maximum(room - boxes.max(axis=0), 1) / np.maximum(np.ptp(plan, axis=0), 1e-9)).min()
    plan = (plan - (plan.min(axis=0) + plan.max(axis=0)) / 2) * scale + room / 2
    if len(boxes) != len(plan):
        return plan
    plan += np.random.default_rng(0).normal(0, 0.01, plan.shape)  # parts those that coincide
    for _ in range(300):
        apart = plan[:, None] - plan
        overlap = (boxes[:, None] + boxes) / 2 - np.abs(apart)
        clash = (overlap > 0).all(axis=2, keepdims=True)
        nearest_way_out = overlap == overlap.min(axis=2, keepdims=True)
        plan += 0.3 * (clash * nearest_way_out * overlap * np.sign(apart)).sum(axis=1)
        plan = np.clip(plan, boxes / 2, room - boxes / 2)
    return plan


def _classical_scaling(wanted: Array) -> Array:
    """Torgerson's method, in a small subspace, as only two eigenvectors are needed."""
    squares = wanted**2
    gram = (squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares.mean() - squares) / 2
    basis = np.random.default_rng(0).normal(size=(len(gram), 8))
    for _ in range(20):
        basis = np.linalg.qr(gram @ basis)[0]
    values, vectors = np.linalg.eigh(basis.T @ gram @ basis)
    axes = (basis @ vectors * np.sqrt(values.clip(min=0)))[:, ::-1]
    return np.pad(axes, ((0, 0), (0, 1)))[:, :2]


def _refined(plan: Array, wanted: Array, norm: int) -> Array:
    """Moves each point along the mean of the pushes and pulls that would mend its distances."""
    for _ in range(150):
        apart = plan[:, None] - plan
        lengths = np.linalg.norm(apart, norm, axis=2)
        direction = np.sign(apart) / 2 if norm == 1 else apart / (lengths[..., None] + 1e-12)
        plan = plan + ((wanted - lengths)[..., None] * direction).mean(axis=1)
    return plan


def _stress(plan: Array, wanted: Array, norm: int) -> float:
    """The squared error of the distances, at the scale that suits them best."""
    lengths = np.linalg.norm(plan[:, None] - plan, norm, axis=2)
    return float((wanted**2).sum() - (wanted * lengths).sum() ** 2 / ((lengths**2).sum() or 1))


def _turned(plan: Array, angle: float) -> Array:
    return plan @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
