from tests.browser.driving import control, drawn, enter, export


def test_the_3d_view_has_surfaces_fences_and_an_isosurface(page):
    page.goto("/3d?surfaces=moho,conrad&profiles=EGT")
    assert drawn(
        page,
        "block-figure",
        "plot._fullData.length && plot._fullData.filter((t) => t.type === 'surface').map((t) => t.name)",
    ) == ["Conrad", "Moho", "EGT"]
    enter(control(page, "iso"), "3.7")
    assert (
        drawn(page, "block-figure", "plot._fullData.find((trace) => trace.type === 'mesh3d')?.i.length")
        > 1000
    )
    assert export(page, "block-figure", "PNG").startswith(b"\x89PNG")
