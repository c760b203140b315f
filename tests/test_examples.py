"""The vertex correction, the scans, the survey, and the command line of each example."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

sys.path.insert(0, str(Path(__file__).parents[1] / "examples"))

import meson_mixing
import phase_space
import scans
import vertex
from photon_loop import METRIC

EXAMPLES = Path(vertex.__file__).parent


@pytest.mark.parametrize("m2", [0.511e-3**2, 1.0, 173.0**2])
def test_the_magnetic_moment_is_schwingers(m2):
    assert vertex.pauli_form_factor(0.0, m2) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("x", [2.5e-4, 0.3, 4.1, 100.0])
def test_meson_mixing_is_inami_and_lims(x):
    assert meson_mixing.mixing(x, x) == pytest.approx(meson_mixing.inami_lim(x), rel=1e-9)
    assert meson_mixing.mixing(x, 2.0) == pytest.approx(meson_mixing.inami_lim_mixed(x, 2.0), rel=1e-9)


def test_the_pauli_form_factor_at_any_spacelike_momentum():
    theta = np.geomspace(1e-7, 10, 30)
    form_factor = vertex.pauli_form_factor(-8 * np.sinh(theta / 2) ** 2, 2.0)
    np.testing.assert_allclose(form_factor, theta / np.sinh(theta), rtol=1e-7)


@pytest.mark.parametrize(("s", "mu2"), [(1.0, 1.0), (8315.0, 100.0), (4.0, 1e4)])
def test_the_virtual_correction_to_a_quark_pair(s, mu2):
    # (μ²/s)^ε (-2/ε² - 3/ε - 8 + π²)
    log = np.log(mu2 / s)
    known = (0, -2, -3 - 2 * log, np.pi**2 - 8 - 3 * log - log**2)
    assert vertex.quark_pair(s, mu2) == pytest.approx(known, abs=1e-10)


@pytest.mark.parametrize("kind", ["uniform", "resonant", *phase_space.SINGULAR])
def test_events_are_conserved_on_shell_and_of_their_kind(kind):
    rng = np.random.default_rng(1)
    if kind in phase_space.SINGULAR:
        final = phase_space.nearly_singular(kind, np.full(200, 1e-6), rng)
    else:
        final = getattr(phase_space, kind)(200, rng)
    p = phase_space.all_incoming(final, 1.0)
    assert abs(p.sum(1)).max() < 1e-14
    assert abs(p**2 @ METRIC).max() < 1e-14

    pair = p[:, 2] + p[:, 3]
    distance, most = {
        "uniform": (pair[:, 0].mean() + 0.5, 0.03),
        "resonant": (np.sqrt(pair**2 @ METRIC) * phase_space.ENERGY - 80.4, 2),
        "planar": (p[:, 2:, 2], 1e-5),
        "soft": (p[:, 2, 0], 1e-5),
        "collinear": (pair**2 @ METRIC, 1e-10),
        "forward": (p[:, 2, 1:3], 1e-5),
        "double scattering": (pair[:, 1:3], 1e-5),
    }[kind]
    assert np.median(abs(distance)) < most


@pytest.mark.parametrize("title", scans.SCANS)
def test_each_scan_has_methods_that_work_where_pv_fails(title):
    _, errors = scans.errors(scans.SCANS[title], np.array([1e-5, 1e-8, 1e-12]))
    rescuers = ("gram", "seminumerical") if scans.SCANS[title] is scans.small_gram else ("gram_cayley",)
    for name in (*rescuers, "default"):
        true, reported = errors[name]
        assert true.max() < 1e-8
        assert (true <= np.maximum(10 * reported, 1e-14)).all()
    assert np.min(errors["pv"]) > 1e-2


def test_the_survey_counts_every_integral_and_none_fails():
    pytest.importorskip("tqdm")
    import survey

    tallies = survey.survey(400)
    for (name, kind), tally in tallies.items():
        errors = np.concatenate(tally.errors)
        assert (
            len(errors) == tally.origins.total() == 400 * survey.SHARES[kind] * (15 if name == "boxes" else 1)
        )
        assert errors.max() <= 1e-8
    assert len(tallies["boxes", "forward"].origins) > 1


@pytest.fixture
def run(monkeypatch, capsys):
    def output(script, *arguments):
        monkeypatch.setattr(sys, "argv", [script, *map(str, arguments)])
        runpy.run_path(str(EXAMPLES / script), run_name="__main__")
        return capsys.readouterr().out

    return output


def test_the_commands_without_a_picture(run):
    assert "1.000000000000 α_s/π" in run("vertex.py")
    assert run("meson_mixing.py").count("7.500000000e-01") == 2
    assert run("six_photons.py", "--benchmark", "--events", 2).count("events per second") == 2


@pytest.mark.parametrize(
    ("command", "printed"),
    [
        ("six_photons.py --events 1", "Ward identity"),
        ("light_by_light.py --points 4", "Euler-Heisenberg"),
        ("scans.py --points 3", "gram_cayley"),
        ("survey.py --events 40", "0 not ok"),
    ],
)
def test_the_commands_with_a_picture(command, printed, run, tmp_path):
    pytest.importorskip("matplotlib")
    pytest.importorskip("tqdm")
    assert printed in run(*command.split(), "--plot", tmp_path / "picture.png")
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")
