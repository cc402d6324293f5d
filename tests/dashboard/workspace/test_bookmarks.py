import pytest

from compute import InputError
from dashboard.workspace.bookmarks import Bookmarks


def test_bookmarks_are_kept_and_never_overwritten(workspace):
    Bookmarks(workspace).save("profiles", " My  line ", "5,46 8,45")
    assert Bookmarks(workspace).profiles()["My line"].points == ((5, 46), (8, 45))
    for name in ("my line", "EGT"):
        with pytest.raises(InputError, match="taken"):
            Bookmarks(workspace).save("profiles", name, "0,0 1,1")
    (workspace / "bookmarks.json").write_text("{")
    with pytest.raises(InputError, match="damaged"):
        Bookmarks(workspace).save("views", "a", "/")
    assert (workspace / "bookmarks.json").read_text() == "{"
