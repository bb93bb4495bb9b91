import json
import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from run_files import EPSILON, MASS, SIGMA, argon, dimer, water

import rb


def test_log_has_the_bits_of_rb_run() -> None:
    stages = [{"name": "a", "steps": 30}, {"name": "b", "thermostat": "langevin", "steps": 30}]
    run_file = water(stages=stages, output={"log": {"every": 10}})
    Path("run.yaml").write_text(json.dumps(run_file))
    subprocess.run([*shlex.split(os.environ["RB_COMMAND"]), "run", "run.yaml"], check=True, capture_output=True)
    written = np.genfromtxt(next(Path().glob("*/log.csv")), delimiter=",", names=True, dtype=None, encoding="utf8")
    with rb.Simulation("run.yaml", write=False) as simulation:
        simulation.step(17)
        assert simulation.steps == 17
        assert simulation.time == pytest.approx(0.034)
        assert simulation.run()
        log = simulation.log()
        for column in ("stage", "step", "time", "potential", "temperature"):
            assert_array_equal(log[column], written[column])
        assert simulation.log("b")["step"].tolist() == [40, 50, 60]
        assert simulation.averages("a")["lj"].value == pytest.approx(simulation.log("a")["lj"].mean())
        with pytest.raises(rb.RunError, match="after 0 of 1 steps"):
            simulation.step()
        with pytest.raises(rb.InputError, match="are: a, b"):
            simulation.log("c")


def test_output_is_written_kept_and_resumed() -> None:
    with rb.Simulation(argon()) as unwritten:
        unwritten.step(20)
        assert os.listdir() == []
        expected = unwritten.positions
    run_file = argon(output={"directory": "mine"})
    with rb.Simulation(run_file) as first:
        first.step(10)
    with rb.Simulation(run_file) as again, pytest.raises(rb.InputError, match="overwrite"):
        again.step()
    with rb.Simulation(run_file, resume=True) as second:
        second.step(10)
        assert_array_equal(second.positions, expected)


def test_a_dimer_has_the_closed_form() -> None:
    with rb.Simulation(dimer(1, forces={"lj": {"cutoff": 2, "modifier": "none"}})) as simulation:
        assert simulation.box is None
        simulation.set(positions=[[0.0, 0, 0], [0, 0.4, 0]], velocities=[[0, 0.5, 0], [0, -0.5, 0]])
        found, s6 = simulation.energy(), (SIGMA / 0.4) ** 6
        assert found.potential == pytest.approx(4 * EPSILON * (s6**2 - s6), rel=1e-10)
        assert found.kinetic == pytest.approx(MASS * 0.25)
        assert_allclose(found.forces[1], [0, 24 * EPSILON * (2 * s6**2 - s6) / 0.4, 0], rtol=1e-10)


def test_reversed_velocities_lead_back_and_large_arrays_keep_their_bits() -> None:
    with rb.Simulation(argon(12)) as simulation:
        start = simulation.positions + np.random.default_rng(1).normal(0, 0.003, (6912, 3))
        simulation.positions = np.asfortranarray(start)
        assert_array_equal(simulation.positions, start)
        simulation.step(10)
        assert np.abs(simulation.positions - start).max() > 1e-2
        simulation.velocities = -simulation.velocities
        simulation.step(10)
        assert_allclose(simulation.positions, start, atol=1e-6)


def test_what_is_refused_changes_nothing() -> None:
    with rb.Simulation(water()) as simulation, rb.Simulation(water()) as untouched:
        simulation.step(5)
        x = simulation.positions
        assert simulation.sites.elements[:4].tolist() == ["O", "H", "H", "X"]
        assert simulation.sites.molecules[3:5].tolist() == [0, 1]
        with pytest.raises(rb.InputError, match="do not fit"):
            simulation.set(positions=2 * x, box=[3, 3, 3])
        with pytest.raises(rb.Error, match=r"cut-?off"):
            simulation.set(velocities=0 * x, box=[1, 1, 1])
        with pytest.raises(rb.InputError, match=r"shape \(120, 3\), not float64 \(3, 120\)"):
            simulation.positions = x.T
        with pytest.raises(rb.InputError, match=r"velocities\[0, 0\] is nan"):
            simulation.velocities = x * np.nan
        with pytest.raises(rb.InputError, match="integer"):
            simulation.step(-1)
        with pytest.raises(ValueError, match="read-only"):
            simulation.positions[0] += 1
        simulation.step(5)
        untouched.step(10)
        assert_allclose(simulation.positions, untouched.positions, atol=1e-6)
        cell = [[2.5, 0, 0], [0.3, 2.5, 0], [0, 0, 3.0]]
        simulation.box = cell
        simulation.step(90)
        assert_array_equal(simulation.box, cell)
        assert simulation.log()["volume"][-1] == pytest.approx(18.75)


def test_an_analysis_counts_the_neighbours_of_a_crystal() -> None:
    with rb.Simulation(argon(output={"analyses": {"rdf": {"every": 1}}})) as simulation:
        simulation.step(4)
        r, _, neighbours = simulation.analysis("rdf").table.values()
        assert np.interp(0.48, r, neighbours) == pytest.approx(12)
        with pytest.raises(rb.InputError, match="It has: rdf"):
            simulation.analysis("diffusion")


def test_errors_and_warnings_have_rbs_words() -> None:
    with pytest.raises(rb.InputError, match=r"tip4q.*tip4p"):
        rb.Simulation({"system": {"pack": {"tip4q": 4}, "box": 2}})
    with pytest.raises(rb.InputError, match=r"^stages.0. has no key"):
        rb.Simulation(argon(stages=[{"stepz": 3}]), write=True)
    with pytest.raises(rb.InputError, match=r"absent\.yaml"):
        rb.Simulation(Path("absent.yaml"))
    with pytest.raises(rb.InputError, match="cannot be sent"):
        rb.Simulation(argon(seed=float("nan")))
    with pytest.warns(rb.RbWarning, match="does not sample the canonical") as heard:
        simulation = rb.Simulation(argon(stages=[{"thermostat": {"method": "langevin", "friction": 0}, "steps": 99}]))
        simulation.step()
    assert heard[0].filename == __file__
    with pytest.raises(rb.RunError):
        simulation.velocities = 1e5 * simulation.velocities
        simulation.run()
