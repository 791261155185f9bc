def test_a_3d_chart_draws_and_exports_under_the_policy_and_other_scripts_do_not_run(visit, demo_server):
    visitor = visit(demo_server, "/migration?tab=sensitivity&chart=surface")
    page = visitor.page
    card = page.locator(".chart-card", has=page.locator(".gl-container canvas")).first
    for file_format, opening in (("png", b"\x89PNG"), ("svg", b"<svg")):
        card.locator(".chart-menu summary").click()
        with page.expect_download() as download:
            card.locator(f"[data-chart-action={file_format}]").click()
        assert download.value.path().read_bytes().startswith(opening)
    assert visitor.problems == []
    page.evaluate("document.body.append(Object.assign(document.createElement('script'), {text: 'window.ran = true'}))")
    assert page.evaluate("window.ran") is None
    visitor.settle().problems.clear()
