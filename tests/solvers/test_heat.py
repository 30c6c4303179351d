"""The time schemes: orders, stability, end times, snapshots and back ends."""

import os
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import gridproof as gp
from gridproof.parabolic.series import cooling_plate
from gridproof.parabolic.stability import stable_step
from gridproof.solvers import BACKENDS, HEAT

COOLING = gp.Heat(x=(0, 1), y=(0, 1), initial=1, t_end=0.01)
solve = partial(gp.solve, check_resolution=False)


@pytest.mark.parametrize("method", HEAT)
@pytest.mark.parametrize("seed", range(12))
def test_order_two_with_sides_and_a_source_that_move(wave, method, max_error):
    duration = 0.1 if method == "ftcs" else 0.4  # either is long enough to cross many cells
    problem = wave.heat(duration * min(1, wave.length**2))
    steps = int(1.2 * problem.t_end / stable_step(problem, (21, 25))) if method == "ftcs" else 48
    coarse = solve(problem, (21, 25), method, steps=steps)
    fine = solve(problem, (41, 49), method, steps=steps * (4 if method == "ftcs" else 2))
    assert np.log2(max_error(problem, coarse) / max_error(problem, fine)) == pytest.approx(
        2, abs=0.12
    )


@pytest.mark.parametrize(("method", "order"), [(name, HEAT[name].order) for name in HEAT])
@pytest.mark.parametrize("seed", range(12))
def test_order_in_time(wave, method, order):
    problem, grid = wave.heat(0.1 * min(1, wave.length**2)), (9, 10)
    steps = int(problem.t_end / stable_step(problem, grid) + 4) * (8 if order == 1 else 3)
    a, b, c = (solve(problem, grid, method, steps=steps * n).u for n in (1, 2, 4))
    assert np.log2(abs(a - b).max() / abs(b - c).max()) == pytest.approx(order, abs=0.1)


def test_adi_keeps_its_accuracy_at_moving_sides_when_steps_are_long(max_error):
    def u(x, y, t):
        return np.exp(x + y + 2 * t)

    problem = gp.Heat(x=(0, 1), y=(0, 1), t_end=1, initial=u, exact=u, boundary=gp.Dirichlet(u))
    coarse, fine = (
        max_error(problem, gp.solve(problem, (8 * n + 1, 8 * n + 1), "adi", steps=n))
        for n in (16, 32)
    )
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("backend", [name for name in BACKENDS if name != "numpy"])
@pytest.mark.parametrize("seed", range(10))
def test_back_ends_agree_on_awkward_shapes(rng, wave, backend):
    grid = tuple(int(n) for n in rng.choice([3, 4, 7, 38, 131], 2))
    moving = wave.heat(1.0)
    moving = replace(moving, t_end=41 * stable_step(moving, grid))
    steady = replace(moving, source=wave.u, boundary=wave.boundary())
    for problem in (moving, steady, replace(moving, source=0)):
        try:
            u = solve(problem, grid, "ftcs", backend=backend, steps=50).u
        except gp.UnavailableError:
            if os.environ.get("CI"):
                raise
            pytest.skip("no OpenCL device")
        np.testing.assert_allclose(
            u, solve(problem, grid, "ftcs", backend="numpy", steps=50).u, atol=1e-12, rtol=0
        )


@pytest.mark.parametrize("method", HEAT)
@pytest.mark.parametrize("seed", range(8))
def test_the_poisson_solution_is_the_steady_state(wave, method):
    steady, grid = wave.poisson(), (12, 9)
    s = solve(steady, grid, "sparse")
    source = s.incompatibility - s.grid.sample(steady.source, "f")
    data = {"initial": s.u, "source": source, "boundary": steady.boundary}
    problem = gp.Heat(x=steady.x, y=steady.y, t_end=0.05, diffusivity=2, **data)
    np.testing.assert_allclose(solve(problem, grid, method).u, s.u, atol=1e-11)


@pytest.mark.parametrize("n", [11, 21, 31, 51, 71, 101])
def test_rounding_adds_no_step(n):
    assert gp.solve(COOLING, (n, n), "ftcs").steps == (n - 1) ** 2 // 25


@pytest.mark.parametrize("method", HEAT)
def test_the_run_and_its_snapshots_land_on_their_times(method):
    clock = gp.Heat(x=(0, 1), y=(0, 1), t_end=0.0371, source=1, boundary=gp.Neumann(0))
    times = [0.0371, 0, 0.01234, 1e-7]
    s = gp.solve(clock, (9, 8), method, snapshots=times)
    assert list(s.snapshots) == sorted(times)
    for t, u in [*s.snapshots.items(), (clock.t_end, s.u)]:
        np.testing.assert_allclose(u, t, rtol=1e-12)


def test_snapshots_do_not_change_the_run():
    with_them = gp.solve(COOLING, (20, 21), snapshots=[0.00123, 0.007])
    np.testing.assert_array_equal(with_them.u, gp.solve(COOLING, (20, 21)).u)


def test_an_unstable_step_is_refused_with_the_largest_stable_one():
    with pytest.raises(gp.UnstableStepError, match=r"stable step is dt = 0.0001\b.*100 steps"):
        gp.solve(COOLING, (51, 51), "ftcs", steps=99)
    assert abs(gp.solve(COOLING, (51, 51), "ftcs", steps=70, allow_unstable=True).u).max() > 1e6


def test_robin_sides_tighten_the_limit_to_where_it_really_is():
    grid = (11, 13)
    problem = replace(COOLING, boundary=gp.Robin(40, 1), initial=lambda x, y: np.cos(30 * x * y))
    limit = stable_step(problem, grid)
    assert limit < stable_step(COOLING, grid) / 2
    below, above = (
        gp.solve(replace(problem, t_end=2000 * dt), grid, steps=2000, allow_unstable=True).u
        for dt in (0.99 * limit, 1.01 * limit)
    )
    assert abs(below).max() < 1e-6 and abs(above).max() > 1e6
    assert gp.solve(replace(problem, initial=1), grid, "ftcs").u.min() > 0


def test_default_adi_steps_leave_no_ripples_after_a_jump():
    assert abs(gp.solve(replace(COOLING, t_end=5), (41, 41), "adi").u).max() < 1e-6


def test_auto_is_explicit_only_where_that_is_cheaper_and_stable():
    uneven = replace(COOLING, boundary=gp.Robin(lambda x, y: 1 + x + y, 1))
    assert gp.solve(uneven, (21, 21)).method == "ftcs"
    assert gp.solve(replace(uneven, t_end=100), (21, 21)).method == "implicit"
    chosen = [gp.solve(COOLING, (41, 41), steps=steps).method for steps in (None, 63, 64)]
    assert chosen == ["implicit", "implicit", "ftcs"]


def test_the_two_series_agree():
    x, y = np.linspace(0, 1, 14), np.linspace(0, 1, 9)
    loops = cooling_plate(x, y, 1e-3, implementation="loops")
    np.testing.assert_allclose(cooling_plate(x, y, 1e-3), loops, atol=1e-14)


def test_a_field_too_large_to_copy_takes_the_same_steps(monkeypatch):
    initial = np.random.default_rng(0).normal(size=(531, 650))
    problem = replace(COOLING, initial=initial, t_end=5e-5)
    copied = solve(problem, initial.shape, "ftcs", steps=75).u
    monkeypatch.setattr("gridproof.kernels.ftcs.LARGEST_COPIED", 0)
    assert np.array_equal(solve(problem, initial.shape, "ftcs", steps=75).u, copied)
