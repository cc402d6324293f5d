"""Two editors have one item open in the Library."""

import pytest

from compute.earth import catalogue
from dashboard.access.guard import CALLBACKS
from dashboard.features.library.page.naming import Shown, refreshed
from dashboard.workspace.conflicts import Naming, Seen, StaleSave
from tests.hosting.rig import callback_body


class Form:
    """The boxes of one editor's page, which follow what the server sets."""

    def __init__(self, app, entry):
        self._client = app.server.test_client()
        boxes = zip(("library-name", "library-title", "library-citation"), Naming.of(entry), strict=True)
        self.values = {"library-shown": [entry.name, entry.id, *Naming.of(entry)], **dict(boxes)}

    def save(self, **typed):
        self.values |= {f"library-{box}": text for box, text in typed.items()}
        dependencies = self._client.get("/_dash-dependencies").json
        body = callback_body(dependencies, lambda d: d["inputs"][0]["id"] == "library-apply", self.values)
        updates = self._client.post(CALLBACKS, json=body).json["sideUpdate"]
        self.values |= {id: next(iter(props.values())) for id, props in updates.items()}
        return str(updates)


def test_a_stale_save_is_refused_shows_the_change_and_can_be_repeated(app, library):
    first, second = (Form(app, library.entry("shown")) for _ in range(2))
    assert "are saved" in first.save(name="alps", citation="Spada et al. (2013)")
    refusal = second.save(title="A better title")
    assert "is now “Spada et al. (2013)”" in refusal and "was “shown”, and is now “alps”" in refusal
    assert library.entry("alps").title == "Title of shown"
    assert "are saved" in second.save()
    assert Naming.of(library.entry("alps")) == ("alps", "A better title", "Spada et al. (2013)")
    assert "are saved" in second.save(citation="Spada (2013)")


def test_a_replaced_or_deleted_item_is_not_saved_over(app, library):
    entry = library.entry("shown")
    form = Form(app, entry)
    library.save(catalogue.model("prem"), "shown", title=entry.title, citation=entry.citation, replace=True)
    assert "data were replaced" in form.save(title="Mine")
    with pytest.raises(StaleSave):
        library.save(catalogue.model("jb"), "shown", replace=True, seen=Seen(entry.id, Naming.of(entry)))
    assert len(list(library.folder.glob("items/*"))) == 3
    library.delete("shown")
    assert "has deleted" in form.save()


def test_a_redrawn_preview_does_not_hide_a_change_under_what_was_typed():
    last = Shown("a", "1", "a", "Title", "Old")
    fresh = Shown("a", "1", "a", "Their title", "Their citation")
    outputs = refreshed(fresh, ["a", "Title", "My citation"], list(last))
    assert outputs["shown"].naming == ("a", "Their title", "Old")
