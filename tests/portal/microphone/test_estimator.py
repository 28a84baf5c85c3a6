import pytest

from benchmarks.pitch.__main__ import Trial, load, recorded_trials, row, stated_hz, trials
from tests.portal.microphone.sounds import sound, write_wav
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


def rivals(page, samples):
    script = """async text =>
        (await import('/static/js/pitch.js')).analysePluck(text.split(' ').map(Number), 8000).rivalsHz"""
    return page.evaluate(script, " ".join(map(str, samples)))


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
        (78, {"fading": {78: 0.4, 156: 0.2, 234: 0.1, 52: 0.1}}),
        (90, {"fading": {90: 0.2, 180: 0.2, 270: 0.1, 360: 0.1, 450: 0.05, 67: 0.15, 211: 0.1}}),
        (110, {"fading": {105: 0.4, 220: 0.03, 330: 0.04, 440: 0.02, 550: 0.02, 660: 0.02}}),
        (60, {"fading": {60: 0.2, 60.8: 0.08, 120: 0.15, 180: 0.1}}),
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


@pytest.mark.parametrize(
    ("fading", "both"),
    [
        ({78: 0.4, 52: 0.1}, [52, 78]),
        ({80: 0.3, 113: 0.3}, [80, 113]),
        ({40: 0.01, 80: 0.4}, [40, 80]),
        ({40: 0.1, 80: 0.4, 160: 0.2, 240: 0.1}, [40, 80]),
    ],
)
def test_two_plausible_pitches_are_named_and_neither_is_given(page, fading, both):
    samples = sound(fading=fading)
    assert estimate(page, samples, both[1]) is None
    assert rivals(page, samples) == pytest.approx(both, rel=0.01)


@pytest.mark.parametrize("belt", [{78: 0.4}, {78: 0.4, 156: 0.1}, {78: 0.4, 156: 0.2, 234: 0.1}])
@pytest.mark.parametrize("guard", [{52: 0.1}, {52: 0.1, 104: 0.04}])
def test_a_belt_and_a_guard_are_not_partials_of_one_low_pitch(page, belt, guard):
    samples = sound(fading=belt | guard)
    result = estimate(page, samples)
    assert pytest.approx(78, rel=0.01) in ([result["hz"]] if result else rivals(page, samples))


@pytest.mark.parametrize("first", [0.004, 0.02, 0.1])
@pytest.mark.parametrize("higher", [{}, {135: 0.05}, {135: 0.1, 180: 0.1}, {135: 0.02, 180: 0.1, 225: 0.02}])
def test_a_slack_belt_is_never_read_as_its_second_partial(page, first, higher):
    result = estimate(page, sound(fading={45: first, 90: 0.4} | higher), 90)
    assert result is None or result["hz"] == pytest.approx(45, rel=0.01)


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
    "a beep with overtones": lambda: (
        sound(seconds=0.4) + sound(seconds=0.4, steady={80: 0.3, 160: 0.2, 240: 0.1}) + sound()
    ),
    "a knock": lambda: sound(fading={65: 0.5, 105: 0.2, 154: 0.1}, decay=40),
    "a knock on a body that rings": lambda: sound(fading={65: 0.5, 105: 0.04, 154: 0.02}, decay=5),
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
    for trial in trials(page, "Mains hum", 1, 3):
        assert trial.hz == pytest.approx(trial.true_hz, rel=0.01)
    results = [(100, 101, 10), (100, None, 20), (100, 103, 30), (100, 200, 40), (None, 50, 90)]
    assert row("Some", [Trial(*each) for each in results]) == "| Some | 5 | 1 | 1 | 3 | 3.00 % | 30 | 90 |"


@pytest.mark.parametrize(
    ("name", "hz"),
    [
        ("fan-3_78.5Hz.wav", 78.5),
        ("b2 belt 61 hz.wav", 61),
        ("a1_vl3_rr3.wav", 55),
        ("bass_Eb2.wav", 77.78),
        ("F#3.wav", 185),
        ("b2.wav", 123.47),
        ("perc1_rr3.wav", None),
    ],
)
def test_a_recording_states_its_pitch_in_its_name(name, hz):
    assert stated_hz(name) == pytest.approx(hz, abs=0.01)


def test_the_benchmark_reads_a_recording(page, tmp_path):
    write_wav(path := tmp_path / "G2 #1.wav", sound(fading={98: 0.3, 196: 0.2}), 8000)
    results = recorded_trials(page, path, 1)
    assert results["As recorded"].hz == pytest.approx(98, rel=0.005)
    moved = results["Moved to 45 to 400 Hz"]
    assert moved.hz == pytest.approx(moved.true_hz, rel=0.005)
