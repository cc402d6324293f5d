from tests.hosting.rig import until
from tests.hosting.walk import walker


def test_no_extreme_value_takes_a_gigabyte_or_holds_a_thread_for_ten_seconds(workspace, tmp_path):
    with walker(workspace, tmp_path, thorough=False) as walk:
        walk.everything()
        assert [step for step in walk.steps if step.has_crashed or step.held > 10] == []
        assert walk.peak_megabytes() < 1000
        until(lambda: not list(tmp_path.glob("mohoscope-*")), 20)
    assert sum(step.status == 200 for step in walk.steps) > 400, "the walk's requests have gone stale"
