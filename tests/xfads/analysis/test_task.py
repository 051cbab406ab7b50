"""Labels, responses and areas on simulated data, with the effect and without it."""

import numpy as np
import pytest
from scipy.signal import lfilter

import xfads
from xfads import analysis
from xfads.analysis.labels import label_table
from xfads.plots.page import render_page

TINY = {"latents": 4, "hidden": 16, "epochs": 25}
TRIALS, BINS, ONSET = 240, 12, 6


@pytest.fixture(scope="module")
def task():
    """The neurons know `side` and `speed` from bin 6, and `choice` only through `side`."""
    rng = np.random.default_rng(0)
    side, speed = rng.choice([-1.0, 1.0], TRIALS), rng.normal(size=TRIALS)
    z = np.c_[side, speed][:, None] * (np.arange(BINS) >= ONSET)[:, None]
    labels = {
        "side": np.where(side > 0, "right", "left"),
        "speed": speed,
        "choice": np.where(rng.random(TRIALS) < 0.8, side, -side),
        "level": np.array([2, 0, 1])[np.digitize(speed, [-0.5, 0.5])],
        "dice": rng.integers(0, 3, TRIALS),
        "rare": np.arange(TRIALS) < 2,
    }
    y = rng.poisson(np.exp(0.5 + z @ rng.normal(0, 0.5, (2, 20))))
    trials = xfads.make_trials(y, labels=labels, bin_size=0.05, event_time=0.3)
    return xfads.fit(trials, **TINY), trials


@pytest.mark.parametrize("label", ["side", "speed", "level"])
def test_a_label_is_known_from_its_onset_and_not_before(task, label):
    table = analysis.decode(*task, label)
    assert ((table.low > table.chance) == (table.time > 0)).all()
    assert (table.known == (table.time > 0)).all()
    assert table.accuracy.iloc[-1] > 0.8 and (table.high >= table.accuracy).all()


def test_nothing_is_known_of_a_random_label_or_beyond_what_another_gives(task):
    assert not (table := analysis.decode(*task, "dice")).low.gt(table.chance).any()
    alone, beyond = (analysis.decode(*task, "choice", given=g) for g in (None, "side"))
    assert (alone.low > alone.chance).iloc[-1] and not (beyond.low > beyond.chance).any()
    assert beyond.chance.iloc[-1] == pytest.approx(0.8, abs=0.05)


def decode_blocks(seed, length, drift=0.0, effect=0.0, bins=1):
    """A label that alternates in blocks, and states that wander over the trials."""
    rng, y = np.random.default_rng(seed), np.arange(TRIALS) // length % 2
    x = rng.normal(size=(TRIALS, bins, 8)) + drift * rng.normal(size=(TRIALS, 1, 8)).cumsum(0)
    x[..., 0] += effect * y[:, None]
    return label_table("block", x, y, None, np.ones(TRIALS, bool), True)


def test_a_bin_that_is_lucky_among_many_is_not_known():
    table = decode_blocks(0, 1, bins=100)
    assert (table.low > table.chance).any() and not table.known.any()


@pytest.mark.parametrize(("length", "drift"), [(12, 0.2), (20, 0.2), (120, 0.01)])
def test_a_label_in_blocks_is_known_from_its_effect_and_not_from_drift(length, drift):
    assert not any(decode_blocks(seed, length, drift).known.any() for seed in range(10))
    assert decode_blocks(0, length, drift / 10, effect=4).known.all()


def test_two_blocks_cannot_be_told_from_a_drift():
    with pytest.raises(xfads.InputError, match=r"only a few times.*drift.*back in their order"):
        decode_blocks(0, 120, 0.2)


def test_trials_that_were_sorted_by_their_label_are_still_decoded(task):
    model, trials = task
    for label in ("side", "level", "speed"):
        table = analysis.decode(model, trials[np.argsort(trials.labels[label])], label)
        assert (table.known == (table.time > 0)).all()


def test_a_known_input_is_not_decoded_from_noise():
    rng = np.random.default_rng(0)
    cue = rng.choice([-1.0, 1.0], 200)
    trials = xfads.make_trials(rng.poisson(1.0, (200, 10, 60)), inputs=cue, labels={"cue": cue})
    table = analysis.decode(xfads.fit(trials, **TINY), trials, "cue")
    assert not (table.low > table.chance).any()


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda *a: analysis.decode(*a, "choise"), "Did you mean 'choice'"),
        (lambda *a: analysis.decode(*a, "rare"), "under 5 trials: True. Leave their trials out"),
        (analysis.influence, "no areas.*--area"),
        (analysis.responses, "no known inputs"),
    ],
)
def test_a_question_that_cannot_be_answered_gets_the_remedy(task, ask, words):
    with pytest.raises(xfads.InputError, match=words):
        ask(*task)


def test_responses_are_the_systems_own_and_zero_for_an_idle_input():
    rng = np.random.default_rng(0)
    u, out = rng.normal(size=(100, 20, 2)) * [0.01, 5], rng.normal(size=6)
    y = lfilter([100], [1, -0.7], u[..., :1], axis=1) * out + 0.2 * rng.normal(size=(100, 20, 6))
    trials = xfads.make_trials(y, inputs=u)
    model, truth = xfads.fit(trials, **TINY | {"epochs": 60}), 0.7 ** np.arange(6)[:, None] * out
    pulse, held = (analysis.responses(model, trials, 6, sustained) for sustained in (False, True))
    np.testing.assert_allclose(0.01 * pulse[0], truth, atol=0.08)
    np.testing.assert_allclose(0.01 * held[0], truth.cumsum(0), atol=0.25)
    assert 5 * np.abs(pulse[1]).max() < 0.05
    low, high = 0.01 * analysis.response_intervals(model, trials, 6)[:, 0]
    assert np.mean((low <= truth) & (truth <= high)) > 0.85 and np.median(high - low) < 0.1


def test_an_input_that_lasts_a_trial_has_its_latency_and_size():
    rng = np.random.default_rng(0)
    contrast, truth = rng.choice([0, 0.5, 1], (200, 1)), 2.0 * (np.arange(10) >= 4)
    y = (contrast * truth)[..., None] + 0.5 * rng.normal(size=(200, 10, 8))
    trials = xfads.make_trials(y, inputs=contrast)
    model = xfads.fit(trials, **TINY | {"epochs": 60})
    found = analysis.responses(model, trials)[0].mean(1)
    assert np.abs(found[:3]).max() < 0.5 and found[6:] == pytest.approx(2, abs=0.3)
    low, high = analysis.response_intervals(model, trials)[:, 0].swapaxes(1, 2)
    assert np.mean((low <= truth) & (truth <= high)) > 0.85


def test_only_the_area_that_knows_a_label_tells_it_and_the_onset_has_an_interval():
    rng = np.random.default_rng(0)
    side = rng.choice([-1.0, 1.0], 160)
    drive = side[:, None, None] * (np.arange(BINS) >= ONSET)[:, None] * (np.arange(16) < 8)
    y = rng.poisson(np.exp(0.5 + drive * rng.normal(0, 0.7, 16)))
    trials = xfads.make_trials(y, labels={"side": side}, area=np.repeat(["A", "B"], 8))
    model = xfads.fit(trials, **TINY)
    knows, lacks = (analysis.decode(model, trials, "side", area=area) for area in "AB")
    low, high = knows.attrs["onset_interval"]
    assert low <= knows.attrs["onset"] == ONSET + 0.5 <= high <= low + 2
    assert not lacks.known.any() and np.isnan(lacks.attrs["onset"])
    with pytest.raises(xfads.InputError, match="no area 'C'"):
        analysis.decode(model, trials, "side", area="C")


@pytest.fixture(scope="module")
def areas():
    """A drives B two bins later, and C is on its own."""
    rng = np.random.default_rng(0)
    a, b, c = lfilter([0.6], [1, -0.8], rng.normal(size=(3, 150, 30, 1)), axis=2)
    z = [a[:, 12:], 0.9 * a[:, 10:-2] + 0.4 * b[:, 12:], c[:, 12:]]
    y = rng.poisson(np.concatenate([np.exp(0.7 * one * rng.normal(size=10)) for one in z], -1))
    labels, inputs = {"<b>$x$": np.arange(150) % 2}, rng.normal(size=150)
    trials = xfads.make_trials(y, area=np.repeat([*"ABC"], 10), labels=labels, inputs=inputs)
    return xfads.fit(trials, **TINY | {"latents": 6, "epochs": 50}), trials


def test_only_the_area_that_drives_another_predicts_it(areas):
    table = analysis.influence(*areas).set_index(["source", "target"])
    others = table.drop(("A", "B"))
    assert table.low["A", "B"] > 10 * others.gain.abs().max()
    assert (others.drop(("B", "A")).low <= 0).all()


def test_one_area_is_refused_with_the_remedy(areas):
    model, trials = areas
    one = xfads.make_trials(trials.observations, inputs=trials.inputs, area=["A"] * 30)
    with pytest.raises(xfads.InputError, match="one area, and influence needs two"):
        analysis.influence(model, one)


def test_the_page_has_each_panel_and_plots_split_by_a_label(areas, task):
    page = render_page(*areas, "a task")
    assert all(f'alt="{name}"' in page for name in ("decode", "responses", "influence"))
    assert "<b>$x$" not in page
    axes = xfads.plots.psth(*task, by="side")
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["left", "right"]
    assert axes.lines[0].get_xdata()[0] == pytest.approx(-0.275)
