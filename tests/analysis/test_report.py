"""The report: what it keeps of a long wave, and the page in real Chromium."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.analysis import drive_report
from driver_vitals.analysis.envelope import Envelope
from driver_vitals.analysis.outputs import VITAL_COLUMNS, History
from driver_vitals.analysis.reference import Reference
from driver_vitals.analysis.report import Page
from driver_vitals.analysis.traces import Waves
from driver_vitals.core.signals import SEAT_CHANNELS, SignalBlock
from support.browser import chromium, phone
from support.recordings import analyze, beat_times_s, write_drive, write_table

MARKUP = "<img src=x onerror=alert(1)></script>"
DESK = {"viewport": {"width": 1200, "height": 800}, "is_mobile": False, "has_touch": False}
SHOWN = "[...document.querySelectorAll('#strips, .panel > .lines')].map(e => e.layout.xaxis.range)"


@given(st.integers(0, 4999), st.lists(st.integers(1, 4999), unique=True, max_size=6))
def test_a_spike_keeps_its_height_and_time_however_the_wave_is_cut(at, cuts):
    wave, envelope, cuts = np.zeros(5120), Envelope(100, 64), sorted(cuts)
    wave[at] = 7
    for first, part in zip([0, *cuts], np.split(wave, cuts), strict=True):
        envelope.add(first, part)
    assert envelope.values.max() == 7
    assert envelope.values.argmax() * envelope.step_s == pytest.approx(
        at / 100, abs=2 * envelope.step_s
    )


def test_100_minutes_of_three_channels_with_every_panel_fit_10_mb(tmp_path):
    random, waves, history = np.random.default_rng(0), Waves(), History()
    for minute in range(100):
        samples = random.random((60_000, 3))
        waves.add(SignalBlock(SEAT_CHANNELS, 1000, 60_000 * minute, samples), [])
        waves.pulse.add(6000 * minute, samples[:6000, 0])
    for second in range(6000):
        history.vitals.append([second, *random.random(len(VITAL_COLUMNS) - 1)])
        history.beats.append([second + random.random(), 1])
    page = Page("long")
    panels = drive_report.wave_panels(waves) + drive_report.vital_panels(history, Reference())
    page.timeline(6000, panels)
    page.write(tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 10e6


def test_the_page_draws_by_itself_and_all_panels_zoom_together(tmp_path):
    drive = write_drive(tmp_path / "<i>drive.csv", 150, collapse_s=120)
    (tmp_path / "events.csv").write_text(f"time_s,kind\n30,{MARKUP}\n50,{MARKUP}\n70,{MARKUP}\n")
    ecg = write_table(tmp_path / "ecg.csv", time_s=beat_times_s(120))
    analyze(drive, "--events", tmp_path / "events.csv", "--reference", ecg, "--cuff", "120/80")
    report, requests = tmp_path / "out/<i>drive/report.html", []

    with chromium() as browser, phone(browser, **DESK) as page:

        def window_s():
            page.wait_for_selector("body[data-drawn=true]")
            first, *others = page.evaluate(SHOWN)
            assert len(others) > 8
            assert all(other == first for other in others)
            return first

        page.on("request", lambda request: requests.append(request.url))
        page.goto(report.as_uri())
        assert window_s() == [0, 150]
        assert len(requests) == 1
        assert page.inner_text("h1") == "<i>drive"
        assert page.locator("img").count() == 0
        assert page.locator(".xtick", has_text=MARKUP).count() > 0

        box = page.locator(".panel .nsewdrag").first.bounding_box()
        page.mouse.move(box["x"] + 0.2 * box["width"], box["y"] + 30)
        page.mouse.down()
        page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 30, steps=3)
        page.mouse.up()
        page.wait_for_function("view[0] > 0")
        assert window_s() == pytest.approx([30, 60], abs=1)

        page.locator("tr[data-time]", has_text="pulse lost").first.click()
        assert window_s() == [60, 150]
        page.click("#zoom-all")
        assert window_s() == [0, 150]
