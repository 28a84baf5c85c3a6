import pytest

from benchmarks.pitch.__main__ import load, row, trials
from tests.portal.microphone.sounds import sound
from tests.services.browser import watched_page

HUM = {50: 0.2, 100: 0.1, 150: 0.1}


@pytest.fixture(scope="module")
def page(browser):
    with watched_page(browser) as page:
        load(page)
        yield page


def estimate(page, samples, expected_hz=None, rate=8000):
    script = """async ([text, ...rest]) =>
        (await import('/static/js/pitch.js')).estimateFrequency(text.split(' ').map(Number), ...rest)"""
    return page.evaluate(script, [" ".join(map(str, samples)), rate, expected_hz])


@pytest.mark.parametrize(
    ("hz", "recipe"),
    [
        (30, {"fading": {30: 0.3}, "start": 0, "seconds": 0.5}),
        (400, {"fading": {400: 0.3, 800: 0.1}, "rate": 96000, "start": 0, "seconds": 0.5}),
        (73, {"fading": {73: 0.05, 146: 0.4, 219: 0.1}, "rate": 44100}),
        (32, {"fading": {64: 0.2, 96: 0.2, 128: 0.1}}),
        (50, {"fading": {50: 0.3, 100: 0.1}, "steady": HUM}),
        (48.5, {"fading": {48.5: 0.2, 97: 0.1}, "steady": HUM}),
        (120, {"fading": {120: 0.1, 240: 0.05}, "steady": {87: 0.4}}),
    ],
)
def test_the_fundamental_is_found(page, hz, recipe):
    result = estimate(page, sound(**recipe), rate=recipe.get("rate", 8000))
    assert result["hz"] == pytest.approx(hz, rel=0.005)
    assert 0 < result["confidence"] <= 1


def test_the_expected_frequency_never_pulls(page):
    samples = sound(fading={40: 0.05, 80: 0.4, 120: 0.2})
    (hz,) = {estimate(page, samples, expected)["hz"] for expected in (None, 20, 40, 80, 120)}
    assert hz == pytest.approx(40, rel=0.005)


def test_a_clipped_pluck_is_not_read_as_an_overtone(page):
    samples = [max(-0.2, min(0.2, sample)) for sample in sound(fading={90: 1, 180: 0.4})]
    assert estimate(page, samples)["hz"] == pytest.approx(90, rel=0.005)


NO_PLUCK = {
    "nothing": lambda: [],
    "silence": lambda: [0] * 8000,
    "not a number": lambda: ["NaN"] * 8000,
    "click": lambda: sound(seconds=0.4) + [1] * 8 + sound(),
    "noise": lambda: sound(noise=0.3),
    "hum": lambda: sound(steady=HUM),
    "beating tones": lambda: sound(steady={49.6: 0.2, 50: 0.2}),
    "a tone that starts": lambda: sound(seconds=0.4) + sound(steady={80: 0.3}),
    "a beep": lambda: sound(seconds=0.4) + sound(seconds=0.4, steady={80: 0.3}) + sound(),
    "two unrelated tones": lambda: sound(fading={80: 0.3, 113: 0.3}),
}


@pytest.mark.parametrize("name", NO_PLUCK)
def test_without_a_clear_pluck_there_is_no_answer(page, name):
    assert estimate(page, NO_PLUCK[name](), 80) is None


@pytest.mark.parametrize(
    ("plucks", "group"),
    [([50, 100, 50.2, 49.9], [50, 50.2, 49.9]), ([49, 51, 50], [51, 50]), ([50, 50, 100], [100])],
)
def test_plucks_agree_within_two_percent(page, plucks, group):
    assert page.evaluate("async hz => (await import('/static/js/plucks.js')).agreeing(hz)", plucks) == group


def test_the_benchmark_runs_and_counts_each_outcome(page):
    for true_hz, hz in trials(page, "Mains hum", 1, 3):
        assert hz == pytest.approx(true_hz, rel=0.01)
    results = [(100, 100.5), (100, None), (100, 102), (100, 200), (None, 50)]
    assert row("Some", results) == "| Some | 5 | 1 | 1 | 1 | 2 | 2.00 % | 100.00 % |"
