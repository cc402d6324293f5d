"""The shape of a mode whose velocity is known, and its derivatives.

The stiffnesses from below and from above meet where the mode is largest, and the shape is carried outward
from there, so a mode in a buried channel is as accurate as any. By Rayleigh's principle, a derivative is
the work that a changed layer does on the unchanged shape.
"""

import math
from typing import Any

import numpy as np

from compute.jit import kernel, lean_kernel
from compute.surface._secular import (
    climb,
    deepest_felt,
    half_space,
    love_propagator,
    propagator,
    sublayers,
    water,
)

_STEP = 1e-6


@lean_kernel
def _across(height: float, vp: float, vs: float, density: float, omega: float, k: float, love: bool) -> Any:
    if love:
        return love_propagator(height, vs, density, omega, k)
    return propagator(height, vp, vs, density, omega, k)


@kernel
def _sweep(
    layers: np.ndarray, owner: np.ndarray, parts: np.ndarray, omega: float, k: float, love: bool, start: Any
) -> np.ndarray:
    """At each node the stiffness, and the matrix that gives the displacement of the node before."""
    nodes = np.zeros((len(owner) + 1, 7))
    nodes[0, 0], nodes[0, 1], nodes[0, 2] = start
    for node in range(len(owner)):
        i = owner[node]
        p = _across(layers[i, 0] / parts[i], layers[i, 1], layers[i, 2], layers[i, 3], omega, k, love)
        (z11, z12, z22), (u11, u12, u21, u22) = climb(p, nodes[node, 0], nodes[node, 1], nodes[node, 2])
        scale = 1 / (u11 * u22 - u12 * u21)
        for j, value in enumerate((z11, z12, z22, u22 * scale, -u12 * scale, -u21 * scale, u11 * scale)):
            nodes[node + 1, j] = value
    return nodes


@kernel
def _shape(below: np.ndarray, above: np.ndarray, love: bool) -> np.ndarray:
    """Displacement and minus the traction at each node. ``above`` was swept in a mirror."""
    last = len(below) - 1
    best = 0
    least = np.inf
    x = 1.0
    z = 0.0
    for node in range(last + 1):
        under = last - node
        over = node
        a = below[under, 0] + above[over, 0]
        b = below[under, 1] - above[over, 1]
        d = below[under, 2] + above[over, 2]
        softness = abs(a) if love else abs(a * d - b * b) / math.sqrt(a * a + 2 * b * b + d * d)
        if softness < least:
            best = node
            least = softness
            if not love:
                x, z = (-b, a) if abs(a) > abs(d) else (d, -b)
    state = np.zeros((last + 1, 4))
    for nodes, way, start in ((below, 1, last - best), (above, -1, best)):
        u = x / math.hypot(x, z)
        w = way * z / math.hypot(x, z)
        for row in range(start, -1, -1):
            node = best + way * (start - row)
            state[node, 0] = u
            state[node, 1] = way * w
            state[node, 2] = way * (nodes[row, 0] * u + nodes[row, 1] * w)
            state[node, 3] = nodes[row, 1] * u + nodes[row, 2] * w
            u, w = nodes[row, 3] * u + nodes[row, 4] * w, nodes[row, 5] * u + nodes[row, 6] * w
    return state


@lean_kernel
def _work(p: Any, state: np.ndarray, top: int, bottom: int) -> float:
    p11, p22, p12, p21, p13, p24, p14, p31, p42, p32 = p
    total = 0.0
    for node in range(top, bottom):
        u = state[node + 1, 0]
        w = state[node + 1, 1]
        s = state[node + 1, 2]
        t = state[node + 1, 3]
        total += state[node, 0] * (p31 * u - p32 * w + p11 * s + p21 * t)
        total += state[node, 1] * (p32 * u + p42 * w + p12 * s + p22 * t)
        total -= state[node, 2] * (p11 * u - p12 * w + p13 * s - p14 * t)
        total -= state[node, 3] * (p22 * w - p21 * u + p14 * s + p24 * t)
    return total


@kernel
def _solve(
    layers: np.ndarray, omega: float, k: float, love: bool, shapes: np.ndarray, kernels: np.ndarray
) -> None:
    first = int(layers[0, 2] == 0)
    last = deepest_felt(layers, omega, k)
    parts = np.zeros(last + 1, np.int64)
    tops = np.zeros(last + 2, np.int64)
    for i in range(first, last):
        parts[i] = sublayers(layers[i, 0], layers[i, 2], omega, k)
        tops[i + 1] = tops[i] + parts[i]
    downward = np.empty(tops[last], np.int64)
    upward = np.empty(tops[last], np.int64)
    for i in range(first, last):
        for node in range(tops[i], tops[i + 1]):
            downward[node] = upward[tops[last] - 1 - node] = i
    floor = half_space(layers[last, 1], layers[last, 2], layers[last, 3], omega, k, love)
    load = water(layers[0, 0], layers[0, 1], layers[0, 3], omega, k)[0] if first and not love else 0.0
    state = _shape(
        _sweep(layers, upward, parts, omega, k, love, floor),
        _sweep(layers, downward, parts, omega, k, love, (0.0, 0.0, load)),
        love,
    )

    by_wavenumber = 0.0
    for i in range(last + 1):
        u = state[tops[i], 0]
        w = state[tops[i], 1]
        for change in range(8):
            which = change // 2
            sign = 1 - 2 * (change % 2)
            vp = layers[i, 1] * (1 + sign * _STEP * (which == 0))
            vs = layers[i, 2] * (1 + sign * _STEP * (which == 1))
            density = layers[i, 3] * (1 + sign * _STEP * (which == 2))
            wavenumber = k * (1 + sign * _STEP * (which == 3))
            if i == last:
                z11, z12, z22 = half_space(vp, vs, density, omega, wavenumber, love)
                work = z11 * u * u + 2 * z12 * u * w + z22 * w * w
            elif i < first:
                work = water(layers[0, 0], vp, density, omega, wavenumber)[0] * w * w
            else:
                p = _across(layers[i, 0] / parts[i], vp, vs, density, omega, wavenumber, love)
                work = _work(p, state, tops[i], tops[i + 1])
            if which == 3:
                by_wavenumber += sign * work / (2 * _STEP)
            else:
                kernels[i, which] += sign * work / (2 * _STEP)

    scale = math.copysign(k / math.sqrt(2 * abs(by_wavenumber)), state[0, 0 if love else 1])
    for i in range(last + 1):
        for j in range(4):
            shapes[i, j] = state[tops[i], j] * (0.0 if i < first else scale if j < 2 else -scale)
        for j in range(3):
            kernels[i, j] /= by_wavenumber


@kernel
def eigenfunctions(layers: np.ndarray, omegas: np.ndarray, velocity: np.ndarray, love: bool) -> Any:
    """Shapes as (modes, frequencies, layers, 4), and d ln c / d ln (Vp, Vs, density) likewise."""
    shapes = np.zeros((len(velocity), len(omegas), len(layers), 4))
    kernels = np.zeros((len(velocity), len(omegas), len(layers), 3))
    for mode in range(len(velocity)):
        for j in range(len(omegas)):
            if velocity[mode, j] > 0:
                _solve(
                    layers, omegas[j], omegas[j] / velocity[mode, j], love, shapes[mode, j], kernels[mode, j]
                )
    return shapes, kernels
