"""What each page takes from the last one, and what it offers to whom."""

from contextlib import contextmanager

import flask
import pytest
from plotly.io.json import to_json_plotly

from compute import Model, open_model
from dashboard.app import create_app
from dashboard.caller import Caller
from dashboard.features.misfit.page.callbacks import draw_board
from dashboard.features.misfit.view import MisfitView
from dashboard.shell.frame import open_page

BROUGHT = "model=prem&profile=TRANSALP&path=&probe=11.6,46.9&region=8,15,45,49"


@contextmanager
def request_of(role):
    with create_app().server.test_request_context():
        flask.g.caller = Caller(role)
        yield


def values_at(address):
    controls = (
        each for each in open_page(address)._traverse() if isinstance(getattr(each, "id", None), dict)
    )
    return {each.id["key"]: each.value for each in controls if "key" in each.id}


def shown_ids(component):
    if getattr(component, "hidden", False):
        return []
    children = getattr(component, "children", None)
    below = children if isinstance(children, list) else [] if children is None else [children]
    return [str(getattr(component, "id", "")), *(id for child in below for id in shown_ids(child))]


def test_each_page_takes_what_means_something_there():
    expected = {
        "/": {"model": "prem", "profile": "TRANSALP", "probe": "11.6,46.9", "region": "8,15,45,49"},
        "/compare": {"models": ("prem", "epcrust", "litho1"), "profile": "TRANSALP", "probe": "11.6,46.9"},
        "/3d?profiles=EGT": {"model": "prem", "profiles": ("EGT", "TRANSALP"), "region": "8,15,45,49"},
        "/misfit": {"models": ("prem", "epcrust", "litho1")},
        "/receivers": {"data": "snu-rf", "model": "prem", "profile": None, "region": ""},
        "/teleseismic": {"model": "prem", "probe": "11.6,46.9", "region": "8,15,45,49"},
        "/wide-angle?at=400": {"model": "prem", "profile": "TRANSALP", "at": 0},
        "/surface-waves": {"model": "prem", "region": ""},
        "/delays": {"second": "prem"},
    }
    with request_of("viewer"):
        for address, wanted in expected.items():
            values = values_at(f"{address}#{BROUGHT}")
            assert {key: values[key] for key in wanted} == wanted, address
        assert values_at("/#model=gone&probe=x&profile=EGT&path=")["model"] == "epcrust"


@pytest.mark.parametrize(("role", "is_offered"), [("editor", True), ("viewer", False)])
def test_only_an_editor_is_offered_what_stores_something(role, is_offered):
    pages = ("/", "/compare", "/receivers", "/wide-angle", "/studies", "/studies?study=reflector")
    with request_of(role):
        for address in pages:
            ids = shown_ids(open_page(address))
            assert any(word in id for id in ids for word in ("save", "-run", "-demo")) == is_offered, address


def test_a_bare_moho_does_not_win_the_ps_delay_on_borrowed_velocities(library):
    library.save(Model(open_model("epcrust").dataset[["moho"]]), "bare")
    with request_of("viewer"):
        table, *_ = draw_board(MisfitView(models=("bare", "litho1")))
    depth, _, delay = (row.children[2] for row in table.children[1].children)
    assert (depth.className, delay.className) == ("best", "")
    assert "on iasp91's velocities" in to_json_plotly(delay)
    assert "iasp91" not in to_json_plotly(depth)
