"""Explicit steps of u_t = D (u_xx + u_yy) + f on a padded array.

                ry
        rx   1 - 2 rx - 2 ry   rx        r = D dt / h^2; `source` is dt f, or empty if there is none
                ry

Before each step the frame is filled, by side (left, right, bottom, top) and kind:

    Dirichlet   offset
    flux        offset + (the second node in) - gain * (the first)
    periodic    the node at the far end

`offsets` has an entry for each step, or one for them all.
"""

import numpy as np
from numba import prange

from gridproof.kernels import wavefront
from gridproof.kernels.jit import inlined, inner, kernel, launch, parts_for, threaded, threads
from gridproof.kernels.lanes import LANES, Lanes, advanced, load, shifted, spread, store
from gridproof.kernels.tiles import aligned, four_rows
from gridproof.kernels.wavefront import fronts, rows_at
from gridproof.model.data import Array, Index

DIRICHLET, FLUX, PERIODIC = range(3)
Weights = tuple[float, float, float]  # centre, rx, ry
Frame = tuple[Index, Array, Array]  # kinds, gains, offsets

COPIED_FROM = 32  # steps, from which aligned rows repay a copy of the field
LARGEST_COPIED = 2_000_000  # nodes; beyond that, fresh memory costs more than alignment gains
PAGE = 512  # values
HEIGHT = 4  # rows stepped together
TILE, WIDEST = 512, 600  # columns stepped together, in rows that are longer than this
CACHE = 1_500_000  # bytes of rows that a thread may keep in flight
MOST_STAGES = 32


@kernel
def plain_step(u: Array, new: Array, weights: Weights) -> None:
    """One step by the textbook's two loops, with the frame already filled."""
    centre, rx, ry = weights
    for i in range(1, u.shape[0] - 1):
        for j in range(1, u.shape[1] - 1):
            across, along = u[i - 1, j] + u[i + 1, j], u[i, j - 1] + u[i, j + 1]
            new[i, j] = centre * u[i, j] + rx * across + ry * along


@inner
def _ghost(kind: int, offset: float, gain: float, first: float, second: float, far: float) -> float:
    if kind == FLUX:
        return offset + second - gain * first
    return far if kind == PERIODIC else offset


@inner
def _fill_row(u: Array, n: int, side: int, kind: int, offset: Array, gain: Array) -> None:
    last = len(u) - 2
    ghost, first, second, far = (0, 1, 2, last) if side == 0 else (last + 1, last, last - 1, 1)
    for j in range(1, n + 1):
        u[ghost, j] = _ghost(kind, offset[j], gain[j], u[first, j], u[second, j], u[far, j])


@inner
def _fill_around(u: Array, n: int, i: int, kinds: Index, gains: Array, offset: Array) -> None:
    """Fill the part of the frame that row i reads."""
    here = u[i]
    if i == 1:
        _fill_row(u, n, 0, kinds[0], offset[0], gains[0])
    if i == len(u) - 2:
        _fill_row(u, n, 1, kinds[1], offset[1], gains[1])
    here[0] = _ghost(kinds[2], offset[2, i], gains[2, i], here[1], here[2], here[n])
    here[n + 1] = _ghost(kinds[3], offset[3, i], gains[3, i], here[n], here[n - 1], here[1])


@inlined
def _stepped(weights: Weights, west: Lanes, east: Lanes, row: tuple) -> Lanes:
    """`row` holds the nodes themselves, between the `LANES` before and after them."""
    before, here, after = row
    along = shifted(before, here) + advanced(here, after)
    return (
        spread(weights[0]) * here + spread(weights[1]) * (west + east) + spread(weights[2]) * along
    )


@inlined
def _step_row(u: Array, new: Array, n: int, weights: Weights, i: int) -> None:
    before, here = spread(u[i, 0]), load(u[i], 1, n + 1)
    for j in range(1, n + 1, LANES):
        left = n + 1 - j
        west, east = load(u[i - 1], j, left), load(u[i + 1], j, left)
        after = load(u[i], j + LANES, left + 1 - LANES)
        store(new[i], j, left, _stepped(weights, west, east, (before, here, after)))
        before, here = here, after


@inlined
def _step_block(
    u: Array, new: Array, weights: Weights, i: int, j: int, left: int, before: tuple, here: tuple
) -> tuple:
    """Step four rows from column j, with so many nodes `left`. Each value is loaded once."""
    after = four_rows(u, i, j + LANES, left + 1 - LANES)
    column = (load(u[i - 1], j, left), *here, load(u[i + HEIGHT], j, left))
    for k in range(HEIGHT):
        row = before[k], here[k], after[k]
        store(new[i + k], j, left, _stepped(weights, column[k], column[k + 2], row))
    return here, after


@inlined
def _step_rows(
    u: Array, new: Array, n: int, weights: Weights, i: int, start: int, end: int
) -> None:
    j = start - 1
    before = spread(u[i, j]), spread(u[i + 1, j]), spread(u[i + 2, j]), spread(u[i + 3, j])
    here = four_rows(u, i, start, n + 2 - start)
    whole = max(start, min(end, ((n + 1) // LANES - 1) * LANES + 1))
    for j in range(start, whole, LANES):
        before, here = _step_block(u, new, weights, i, j, 2 * LANES, before, here)
    for j in range(whole, end, LANES):
        before, here = _step_block(u, new, weights, i, j, n + 1 - j, before, here)


@inlined
def _warm(new: Array, source: Array, i: int, start: int, end: int) -> None:
    for j in range(start, end):
        new[i, j] += source[i - 1, j - 1]


@inner
def _step_tiles(
    even: Array, odd: Array, n: int, source: Array, weights: Weights, front: int, stages: int
) -> None:
    """With no frame to fill, the stages can follow each other within a tile, a vector apart."""
    width = TILE if n > WIDEST else n + stages * LANES
    for tile in range(1, n + stages * LANES + 1, width):
        for stage in range(stages):
            u, new = (odd, even) if stage & 1 else (even, odd)
            start, end = max(1, tile - stage * LANES), min(n + 1, tile + width - stage * LANES)
            if start < end:
                _step_rows(u, new, n, weights, front - stage, start, end)
                for row in range(HEIGHT if len(source) else 0):
                    _warm(new, source, front - stage + row, start, end)


@kernel
def _region(
    part: int,
    regions: Index,
    stages: int,
    even: Array,
    odd: Array,
    n: int,
    source: Array,
    kinds: Index,
    gains: Array,
    offsets: Array,
    centre: float,
    rx: float,
    ry: float,
) -> None:
    region, rows, weights = regions[part], len(even) - 2, (centre, rx, ry)
    first_front, last_front = fronts(region, stages)
    fixed = len(offsets) == 1 and kinds[0] == kinds[1] == kinds[2] == kinds[3] == DIRICHLET
    for i in range(region[0], region[1] if fixed else 0):  # the bands hold every row
        _fill_around(even, n, i, kinds, gains, offsets[0])
        _fill_around(odd, n, i, kinds, gains, offsets[0])
    for front in range(first_front, last_front, HEIGHT):
        ahead, behind = (
            rows_at(region, front, 0, HEIGHT),
            rows_at(region, front, stages - 1, HEIGHT),
        )
        if fixed and ahead[1] - ahead[0] == behind[1] - behind[0] == HEIGHT:
            _step_tiles(even, odd, n, source, weights, front, stages)
            continue
        for stage in range(stages):
            u, new = (odd, even) if stage & 1 else (even, odd)
            first, last = rows_at(region, front, stage, HEIGHT)
            together = last - first == HEIGHT and last <= rows + 1
            for row in range(first, last):
                i = row - rows if row > rows else row
                if not fixed:
                    _fill_around(u, n, i, kinds, gains, offsets[min(stage, len(offsets) - 1)])
                if not together:
                    _step_row(u, new, n, weights, i)
            if together:
                _step_rows(u, new, n, weights, first, 1, n + 1)
            for row in range(first, last if len(source) else first):
                _warm(new, source, row - rows if row > rows else row, 1, n + 1)


@threaded
def _regions(parts: int, arguments: tuple) -> None:
    for part in prange(parts):
        _region(np.int64(part), *arguments)


def tuned_steps(
    u: Array,
    spare: Array,
    steps: int,
    source: Array,
    frame: Frame,
    weights: Weights,
) -> tuple[Array, Array]:
    """Take several steps in each threaded pass over memory. Return the new field and the spare."""
    n = u.shape[1] - 2
    if steps < COPIED_FROM or u.size > LARGEST_COPIED:
        return _passes(u, spare, n, steps, source, frame, weights)
    even, odd = _aligned(u.shape)
    even[:, : n + 2] = u
    u[:] = _passes(even, odd, n, steps, source, frame, weights)[0][:, : n + 2]
    return u, spare


def _aligned(shape: tuple[int, ...]) -> tuple[Array, Array]:
    """Two fields with longer rows, whose first unknowns each start a line of the cache.

    A row is an odd number of lines long, and the fields start half a page apart, so that the rows
    in flight spread over the cache's sets.
    """
    pitch = (-(-shape[1] // LANES) | 1) * LANES
    size = shape[0] * pitch
    apart = -(-size // PAGE) * PAGE + PAGE // 2
    memory = aligned(apart + size, 1)
    return memory[:size].reshape(-1, pitch), memory[apart:].reshape(-1, pitch)


def _passes(
    u: Array, spare: Array, n: int, steps: int, source: Array, frame: Frame, weights: Weights
) -> tuple[Array, Array]:
    """The rows have n unknowns, and may go on beyond their frame."""
    kinds, gains, offsets = frame
    rows, periodic = len(u) - 2, kinds[0] == PERIODIC
    wanted = min(
        MOST_STAGES, rows // (8 * threads()), CACHE // (2 * u.strides[0])
    )  # seams grow too
    depth = wavefront.deepest(rows, periodic, max(8, wanted))
    for done in range(0, steps, depth):
        stages = min(depth, steps - done)
        now = offsets[done:] if len(offsets) > 1 else offsets
        arguments = (stages, u, spare, n, source, kinds, gains, now, *weights)
        for regions in wavefront.plan(rows, stages, periodic, parts_for(u.size * stages // 8)):
            launch(_region, _regions, len(regions), regions, *arguments)
        if stages % 2:
            u, spare = spare, u
    return u, spare
