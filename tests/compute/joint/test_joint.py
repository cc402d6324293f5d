from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import compute
from benchmarks import joint_synthetic as synthetic
from benchmarks.joint_synthetic import REGION
from benchmarks.station_synthetic import Crust, receiver_functions
from compute import InputError, studies
from compute.contracts import Observations
from compute.converted.term import ReceiverTerm
from compute.converted.tomography import orogen
from compute.formats import write
from compute.gravity.term import GravityTerm
from compute.inverse import crust as at
from compute.inverse.crust import mesh_over
from compute.inverse.prior import Prior
from compute.inverse.start import crust_of
from compute.joint.points_term import MohoTerm, VpVsTerm
from compute.joint.regional.inversion import expectations
from compute.joint.regional.settings import JointSettings
from compute.surface.term import DispersionTerm
from compute.wideangle.term import ReflectionTerm

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

QUICK = {"start": synthetic.start(), "region": tuple(REGION), "spacing": 40, "samples": 20}
SIZES = {"dispersion": {"stations": 12}, "receiver_functions": {"stations": 8}, "wide_angle": {"shots": 2}}
TERMS = {
    "dispersion": lambda data: DispersionTerm.of(data["dispersion"], REGION, (4, 100)),
    "gravity": lambda data: GravityTerm.of(data["gravity"], REGION, 40),
    "moho": lambda data: MohoTerm.of(data["moho_points"], REGION),
    "vpvs": lambda data: VpVsTerm.of(compute.open_observations("alps-hk-2020"), REGION),
    "receiver-functions": lambda data: ReceiverTerm.of(data["receiver_functions"], REGION),
    "wide-angle": lambda data: ReflectionTerm.of(data["wide_angle"], REGION),
}


@pytest.fixture(scope="module")
def truth():
    return synthetic.truth(0)


@pytest.fixture(scope="module")
def data(truth):
    random = np.random.default_rng(0)
    return {make.__name__: make(truth, random, **SIZES.get(make.__name__, {})) for make in synthetic.MAKERS}


@pytest.fixture(scope="module")
def result(data):
    return studies.run("joint", holdout=0, **QUICK, **data)


@pytest.mark.parametrize("kind", TERMS)
@pytest.mark.parametrize("rows", [[at.MOHO], np.arange(1, at.FREE)], ids=["moho", "rock"])
def test_derivatives_agree_with_finite_differences_of_the_misfit_page_s_solver(data, kind, rows):
    term = TERMS[kind](data)
    crust, _ = crust_of(synthetic.start(), *mesh_over(REGION, 40))
    prior = Prior(crust, expectations(JointSettings(gravity="egm2008", smoothing=2)))
    random = np.random.default_rng(1)
    change = np.zeros((at.FREE, len(crust.present), 1), np.float32)
    change[rows] = 0.15 * prior.coloured(random.standard_normal(change.shape, np.float32))[rows]
    whole = np.vstack([change[..., 0], 0 * crust.present])
    ahead, behind = (term.predict(crust.with_values(crust.values + sign * whole).model) for sign in (1, -1))
    used = np.flatnonzero(np.isfinite(ahead + behind))
    derivative = term.linearise(crust, used)
    found = derivative.forward(change)[:, 0]
    expected = (ahead - behind)[used] / 2
    if kind == "gravity":  # Its level belongs to the regional plane.
        found, expected = found - found.mean(), expected - expected.mean()
    assert np.linalg.norm(found - expected) <= 0.15 * np.linalg.norm(expected) + 1e-6
    probe = random.standard_normal((len(used), 1), np.float32)
    assert np.vdot(derivative.adjoint(probe), change) == pytest.approx(
        np.vdot(probe, derivative.forward(change)), rel=1e-3, abs=1e-6
    )


def test_the_prior_has_the_spreads_that_it_states_and_keeps_to_its_bounds():
    crust, _ = crust_of(synthetic.start(), *mesh_over(REGION, 40))
    prior = Prior(crust, expectations(JointSettings(gravity="egm2008")))
    draws = prior.coloured(
        np.random.default_rng(0).standard_normal((at.FREE, len(crust.present), 2000), np.float32)
    )
    assert draws.std(axis=(1, 2)) == pytest.approx(prior.spread.ravel(), rel=0.05)
    wild = prior.bounded(100 * draws[..., 0])[0].model.dataset
    assert wild.vs_top.min() > 0.69 and wild.vs_bottom.max() < 5.01
    assert (wild.basement >= -wild.topography).all() and (wild.moho > wild.basement).all()


def test_all_kinds_together_find_the_crust_within_errors_that_hold_it(result, truth):
    before, after = (synthetic.score(model, truth) for model in (synthetic.start(), result.item))
    assert after["moho_rms"] < 0.6 * before["moho_rms"]
    assert after["vs_rms"] < 0.75 * before["vs_rms"]
    assert min(after["moho_within"], after["vs_within"]) >= 0.8
    assert result.summary["converged"] and result.item.synthetic


def test_the_reported_misfits_are_those_of_the_stored_model(result, data, tmp_path):
    write(result.item, tmp_path / "joint.nc")
    model = compute.open_model(tmp_path / "joint.nc")
    for name, kind in (
        ("dispersion",) * 2,
        ("gravity",) * 2,
        ("moho_points", "moho"),
        ("wide_angle", "wide-angle"),
    ):
        values = np.concatenate(
            [each.values for each in compute.misfit(model, data[name]) if each.kind != "ps-delay"]
        )
        assert result.summary["misfits"][kind]["rms_after"] == pytest.approx(
            np.sqrt(np.nanmean(values**2)), rel=1e-3
        )


def test_only_what_the_data_reach_is_constrained_and_an_outlier_counts_for_little(data):
    points = data["moho_points"].dataset
    west = points.isel(point=points.longitude.values < 9.5).copy(deep=True)
    model = studies.run("joint", moho_points=Observations(west), holdout=0, **QUICK).item
    assert model.sample("moho_source", [8.6, 11.5], 46.2).tolist() == [1, 0]
    assert model.sample("moho_error", 11.5, 46.2) == pytest.approx(4, rel=0.3)
    assert not model.dataset.vs_source.any()
    west.moho[0] += 40
    spoiled = studies.run("joint", moho_points=Observations(west), holdout=0, **QUICK).item
    assert float(np.abs(spoiled.dataset.moho - model.dataset.moho).max()) < 2


@pytest.mark.parametrize("moho", [22, 52])
def test_receiver_functions_alone_find_a_moho_that_is_cycles_from_the_start(moho):
    known = Crust("layers", moho, np.array([[moho, 6.3, 3.6, 2.8], [0, 8.1, 4.5, 3.3]]))
    model = studies.run("joint", start="iasp91", receiver_functions=receiver_functions(known, 0)).item
    assert model.sample("moho", 9, 46) == pytest.approx(moho, abs=2.5)


def test_points_that_all_lie_far_from_the_start_are_not_taken_for_outliers(data):
    points = data["moho_points"].dataset.copy(deep=True)
    points.moho[:] = 60
    model = studies.run("joint", moho_points=Observations(points), **QUICK | {"start": "iasp91"}).item
    assert np.median(model.sample("moho", points.longitude, points.latitude)) > 55


def test_gravity_alone_says_what_it_cannot_see(data):
    result = studies.run("joint", gravity=data["gravity"], steps=1, **QUICK)
    assert any("Gravity alone cannot tell" in each for each in result.warnings)


def test_threads_do_not_change_the_result_and_plates_are_kept(data):
    given = {
        "start": orogen.start_model(),
        "region": (7.5, 10.5, 45.5, 47.4),
        "spacing": 40,
        "moho_points": data["moho_points"],
    }
    with ThreadPoolExecutor(2) as executor:
        alone, shared = (studies.run("joint", executor=each, **given).item for each in (None, executor))
    assert alone.digest == shared.digest
    assert list(alone.dataset.plate.values) == list(given["start"].dataset.plate.values)
    assert np.abs(np.diff(alone.sample("moho", 9, np.linspace(45.5, 47.4, 400)))).max() > 1  # within 0.5 km


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "at least one of"),
        ({"moho_points": "alps-hk-2020", "region": (20, 22, 50, 52)}, "nothing to invert"),
        ({"moho_points": "egm2008"}, "holds gravity"),
        ({"gravity": "egm2008", "spacing": 5}, "wider spacing"),
    ],
)
def test_settings_that_cannot_work_say_why(settings, message):
    with pytest.raises(InputError, match=message):
        studies.run("joint", **settings)
