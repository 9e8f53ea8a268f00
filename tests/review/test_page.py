"""The page in headless Chromium. Without one these are skipped, except in CI."""

import os
import re
import shutil
import signal
import subprocess
import sys
from time import monotonic

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect, sync_playwright

import sklearn_onset as so

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not (CHROMIUM or os.environ.get("CI")), reason="no Chromium")
PATIENCE = 120  # seconds
expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser):
    """A page that must raise no error, and ask nothing of any other machine."""
    context, faults = browser.new_context(viewport={"width": 1400, "height": 800}), []
    page = context.new_page()
    page.on("pageerror", faults.append)
    page.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or faults.append(r.url))
    yield page
    context.close()
    assert not faults


def state(page, expression):
    return page.evaluate(f"async () => (await import('./main.js')).app.{expression}")


def open_take(page, name):
    page.get_by_title(name).click()
    expect(page.locator("#name")).to_have_text(name)
    wait_for_analysis(page)


def wait_for_analysis(page):
    # The text alone will not do: until the next frame it describes the former recording.
    deadline = monotonic() + PATIENCE
    while not state(page, "take?.done"):
        assert monotonic() < deadline, "The analysis did not end."
        page.wait_for_timeout(50)
    expect(page.locator("#state")).to_have_text(re.compile(r"^(?!.*analysing).* onsets"))


def at(page, time):
    """The place of a time in the spectrogram, on the screen."""
    box = page.locator("#view").bounding_box()
    return box["x"] + state(page, f"view.x({time})"), box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*at(page, start))
    page.mouse.down()
    page.mouse.move(*at(page, end), steps=4)
    page.mouse.up()


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def widest_gap(onsets):
    i = np.diff(onsets).argmax()
    return (onsets[i] + onsets[i + 1]) / 2


@pytest.fixture
def address(takes):
    command = [sys.executable, "-m", "sklearn_onset", "review", takes, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.send_signal(signal.SIGINT)
    assert server.returncode == 0


def test_from_a_folder_to_an_adapted_detector(page, address, takes, run):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", address)
    page.goto(address)
    open_take(page, "take0.wav")
    detected = state(page, "take.onsets")
    assert_allclose(detected, so.detect_onsets(takes / "take0.wav"), atol=2e-4)

    press(page, "Space")
    expect(page.locator("#clock")).to_have_text(re.compile(r"0:0(0\.[3-9]|[12])"))
    expect(page.locator("[data-action=play]")).to_have_attribute("aria-pressed", "false")

    page.mouse.dblclick(*at(page, added := widest_gap(detected)))
    drag(page, detected[1], detected[1] + 0.02)
    press(page, ".", "ArrowRight", "Delete")
    edited = state(page, "take.onsets")
    following = min(time for time in [*detected, added] if time > detected[1])
    expected = {*detected, added, detected[1] + 0.025} - {detected[1], following}
    assert_allclose(edited, sorted(expected), atol=0.004)
    press(page, *"zzzz")
    assert state(page, "take.onsets") == detected
    press(page, *"yyyy")

    page.reload()
    wait_for_analysis(page)
    assert state(page, "take.onsets") == edited
    assert not (takes / "take0.onsets").exists()
    press(page, "Control+s")
    expect(page.locator("#tally")).to_have_text("2 of 3 reviewed")
    assert so.read_onsets(takes / "take0.onsets").tolist() == edited
    page.reload()
    expect(page.locator("#state")).to_have_text(re.compile(r"onsets · take0\.onsets$"))

    page.get_by_role("button", name="Adapt").click()
    expect(page.locator("#adapted")).to_contain_text(re.compile(r"F was .* held-out onsets"))
    open_take(page, "take1.wav")
    status, output, _ = run("detect", takes / "take1.wav", "--model", takes / "adapted.joblib")
    assert status == 0
    assert_allclose(state(page, "take.onsets"), np.array(output.split(), float), atol=1e-3)


def test_the_onsets_follow_the_threshold_except_in_a_reviewed_stretch(page, serve, takes):
    page.goto(serve(takes).address)
    open_take(page, "take0.wav")
    detected = np.array(state(page, "take.onsets"))
    page.mouse.move(*at(page, 0))
    state(page, "seek(1)")
    press(page, "i")
    state(page, "take.cursor = 2")
    press(page, "o", "r")
    expect(page.get_by_title("take0.wav")).to_have_text(re.compile("1 s reviewed$"))
    page.locator("#threshold").fill("3")
    inside = detected[(detected >= 1) & (detected < 2)]
    assert state(page, "take.onsets") == inside.tolist() != []
    X, y = so.load_onset_folder(takes, reviewed=True)
    assert X[0].duration == 1
    assert_allclose(y[0], inside - 1)
    page.locator("#threshold").blur()
    press(page, "u")
    expect(page.get_by_title("take0.wav")).to_contain_text("Not reviewed, unsaved edits")
    assert state(page, "take.onsets") == inside.tolist()
    assert so.load_onset_folder(takes, reviewed=True)[0] == [takes / "take2.wav"]


def test_a_loop_at_half_speed_stays_in_its_stretch(page, serve, takes):
    page.goto(serve(takes).address)
    open_take(page, "take0.wav")
    page.evaluate("""() => {
        const start = AudioBufferSourceNode.prototype.start;
        window.played = [];
        AudioBufferSourceNode.prototype.start = function (when, offset, length) {
            played.push([when, offset ?? null, this.playbackRate.value]);
            start.apply(this, arguments);
        };
    }""")
    onset = state(page, "take.onsets")[3]
    start = state(page, f"take.range = [{onset - 0.03}, {onset + 0.03}]")[0]
    press(page, "l", "h", "Space")
    while len(played := page.evaluate("played")) < 8:
        page.wait_for_timeout(50)
    music, clicks = np.array(played[0:8:2], float), np.array(played[1:8:2], float)
    assert_allclose(music[:, 1:], [[start, 0.5]] * 4, atol=1e-4)
    assert_allclose(clicks[:, 0] - music[:, 0], 0.06, atol=1e-4)


def test_a_file_name_stays_text_and_a_conflict_is_put_to_the_user(page, serve, takes):
    name = "<img src=x onerror=alert(1)>.wav"
    (takes / "take0.wav").rename(takes / name)
    page.goto(serve(takes).address)
    open_take(page, name)
    assert page.locator("img").count() == 1  # the icon
    open_take(page, "take2.wav")
    (takes / "take2.onsets").write_text("2.5\n")
    page.once("dialog", lambda dialog: dialog.dismiss())
    press(page, "Control+s")
    expect(page.locator("#message")).to_contain_text("Nothing was saved")
    press(page, "Shift+R")
    expect(page.locator("#state")).to_contain_text("· 1 onsets")
    assert (takes / "take2.onsets").read_text() == "2.5\n"


def test_a_click_is_not_lost_if_the_list_changes_during_it(page, serve, takes):
    page.goto(serve(takes).address)
    open_take(page, "take0.wav")
    page.locator("#order").select_option("name")
    page.get_by_title("take1.wav").hover()
    page.mouse.down()
    state(page, "overview.takes[0].reviewedSeconds = 5")
    state(page, "showList()")
    page.mouse.up()
    assert state(page, "key") == page.get_by_title("take1.wav").get_attribute("data-key")
    assert page.get_by_title("take1.wav").get_attribute("aria-current") == "true"
