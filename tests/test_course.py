from lab import open_lab
from playwright.sync_api import expect

expect.set_options(timeout=60_000)


def test_the_first_notebook_as_a_newcomer_meets_it(tmp_path):
    with open_lab(tmp_path) as lab:
        bench = lab.panel(0)
        expect(bench.status).to_contain_text("Running")
        expect(bench.status).to_contain_text("Sound: every constraint holds. Move μ")
        assert bench.gauges()[0] > 20
        lab.assert_no_errors()
