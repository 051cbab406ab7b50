"""Files that could be misread without a word, and ordinary ones that could be refused."""

import datetime
import gzip
import lzma

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pynwb
import pytest
from scipy import io

import xfads
from xfads.io.save import save_trials

RNG = np.random.default_rng(0)
Y = RNG.poisson(1.0, (400, 5))  # in bins of 0.1 s
SIGNAL = RNG.normal(size=(400, 3)).astype(np.float32)
SPIKES = [np.repeat(np.arange(400) / 10 + 0.05 + 1e-3 * unit, Y[:, unit]) for unit in range(5)]
TIMES, UNITS = np.concatenate(SPIKES), np.repeat(range(5), Y.sum(0))
MATRIX, BINNED = {"axes": "time,channels"}, {"bin_size": 0.1}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(path, key="observations", **options):
    """A continuous recording as one matrix."""
    trials = xfads.load_trials(path, **options)
    return np.concatenate(getattr(trials, key))[: trials.lengths.sum()]


def same(found, expected):
    np.testing.assert_allclose(found, expected, atol=1e-5)


def nwb_of(trains=SPIKES, trials=(), epochs=(), prepare=None, **columns):
    nwb = pynwb.NWBFile("", "a", datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC))
    for name in columns:
        nwb.add_unit_column(name, "")
    for unit, train in enumerate(trains):
        nwb.add_unit(spike_times=train, **{name: values[unit] for name, values in columns.items()})
    for span in trials:
        nwb.add_trial(*map(float, span))
    for span in epochs:
        nwb.add_epoch(*map(float, span), ["a"])
    if prepare:
        prepare(nwb)
    with pynwb.NWBHDF5IO("x.nwb", "w") as file:
        file.write(nwb)
    return "x.nwb"


def test_a_sorters_ids_count_even_when_they_are_the_positions(tmp_path):
    def units(ids):
        np.savez("x.npz", spike_times=TIMES[np.isin(UNITS, ids)], unit=UNITS[np.isin(UNITS, ids)])
        trials = xfads.load_trials(
            "x.npz", observations="spike_times", unit_column="unit", **BINNED
        )
        save_trials(trials, tmp_path / "y.npz")
        return xfads.load_trials("y.npz")

    model = xfads.fit(units([0, 1, 2, 3]), latents=2, hidden=4, epochs=1)
    with pytest.raises(xfads.InputError, match="other channels than the model's: 4"):
        model.smooth(units([0, 1, 2, 4]))
    with pytest.raises(
        xfads.InputError, match="ids do not show"
    ):  # they may have been counted again
        model.smooth(units([0, 1, 2]))


def test_named_inputs_are_matched_by_name():
    pd.DataFrame(np.c_[np.arange(400) / 10, SIGNAL], columns=["time", "y", "a", "b"]).to_csv(
        "x.csv"
    )
    first, turned = (xfads.load_trials("x.csv", inputs=names) for names in ("a,b", "b,a"))
    xfads.save_model(xfads.fit(first, latents=2, hidden=4, epochs=1), "model")
    model = xfads.load_model("model")
    same(model.smooth(turned).latents, model.smooth(first).latents)
    with pytest.raises(xfads.InputError, match="has the inputs y, a"):
        model.smooth(xfads.load_trials("x.csv", inputs="y,a", observations="y"))


@pytest.mark.parametrize("epochs", [(), ((0, 10), (30, 40))])
def test_a_pause_is_missing_and_not_silent(epochs):
    file = nwb_of([train[(train < 10) | (train > 30)] for train in SPIKES], epochs=epochs)
    found = read(file, table="none", **BINNED)
    assert np.isnan(found[101:299]).all() and not np.isnan(found[np.r_[:100, 300:400]]).any()
    assert not np.isnan(read(file, table="none", absent="zero", **BINNED)).any()


def test_trials_past_the_last_spike_and_time_between_trials_are_missing():
    spans = [(5 * n + 2, 5 * n + 5) for n in range(10)]
    file = nwb_of([train[train % 5 > 2] for train in SPIKES], spans)
    y = xfads.load_trials(file, align="start_time", window=(-1, 2), **BINNED).observations
    same(y[:8, 10:], Y.reshape(8, 50, 5)[:, 20:40])
    assert np.isnan(y[:, :10]).all() and np.isnan(y[8:]).all()


def test_the_silences_of_a_bursting_culture_are_kept():
    bursts = [np.concatenate([train[:40] / 20 + 6 * n for n in range(30)]) for train in SPIKES]
    assert not np.isnan(read(nwb_of(bursts), **BINNED)).any()


def test_spike_times_that_start_again_in_each_trial_are_refused():
    file = nwb_of([train % 5 for train in SPIKES], [(10 * n, 10 * n + 5) for n in range(8)])
    with pytest.raises(xfads.InputError, match="start again in each trial"):
        xfads.load_trials(file, **BINNED)


def test_cells_that_the_file_rejects_are_dropped():
    file = nwb_of(quality=["good", "Noise", "mua", "good", "noise"])
    same(read(file, **BINNED), Y[:, [0, 2, 3]])
    same(read(file, quality="all", **BINNED), Y)
    io.savemat("Fall.mat", {"F": SIGNAL.T, "iscell": [[1, 0.9], [0, 0.2], [1, 0.6]]})
    same(read("Fall.mat", observations="F", axes="channels,time"), SIGNAL[:, [0, 2]])
    with h5py.File("x.hdf5", "w") as file:
        file["estimates/C"], file["estimates/idx_components"] = SIGNAL.T, [1, 2]
    same(read("x.hdf5", observations="estimates/C", axes="channels,time"), SIGNAL[:, 1:])


def test_imaged_regions_that_are_no_cells_are_dropped():
    def imaging(nwb):
        channel, device = pynwb.ophys.OpticalChannel("c", "", 500.0), nwb.create_device(name="d")
        plane = nwb.create_imaging_plane(
            name="p",
            optical_channel=channel,
            device=device,
            excitation_lambda=900.0,
            indicator="",
            location="",
        )
        module = nwb.create_processing_module("ophys", "")
        module.add(segments := pynwb.ophys.ImageSegmentation())
        table = segments.create_plane_segmentation(name="s", description="", imaging_plane=plane)
        table.add_column("iscell", "")
        for flag in (0, 1, 1):
            table.add_roi(pixel_mask=[(0, 0, 1.0)], iscell=[flag, 0.5])
        rois = table.create_roi_table_region("", [2, 0, 1])
        module.add(
            pynwb.ophys.RoiResponseSeries(name="F", data=SIGNAL, rois=rois, unit="a", rate=10.0)
        )

    same(read(nwb_of((), prepare=imaging), observations="F", **BINNED), SIGNAL[:, [0, 2]])


@pytest.mark.parametrize(("low", "turn"), [(0, 360), (-np.pi, 2 * np.pi)])
def test_an_angle_is_averaged_on_its_circle_and_nothing_else_is(low, turn):
    def angle(sample):
        return low + turn * (0.013 * sample % 1)

    noise = np.random.default_rng(1).uniform(low, low + turn, 400)
    np.save("x.npy", np.c_[angle(np.arange(400)), noise])
    found = read("x.npy", sampling_rate=40, **BINNED | MATRIX)
    np.testing.assert_allclose(
        found, np.c_[angle(4 * np.arange(100) + 1.5), noise.reshape(-1, 4).mean(1)], atol=1e-3
    )


def test_several_arrays_are_channels_unless_a_split_makes_them_trials():
    y = Y.reshape(10, 40, 5)
    np.savez("x.npz", area_a=y[..., :2], area_b=y[..., 2:4])
    same(
        xfads.load_trials("x.npz", observations="area_*", axes="trials,time,channels").observations,
        y[..., :4],
    )
    stacked = xfads.load_trials(
        "x.npz", observations="area_a,area_b", split="train,test", axes="trials,time,channels"
    )
    same(stacked.observations, np.r_[y[..., :2], y[..., 2:4]])


@pytest.mark.parametrize("classic", [False, True])
def test_fill_values_scales_and_units_are_applied(classic):
    packed = Y.astype(np.int16)
    packed[7, 1] = -99
    attributes = {"_FillValue": np.int16(-99), "scale_factor": 0.5, "add_offset": 3.0}
    if classic:
        with io.netcdf_file("x.nc", "w") as file:
            file.createDimension("t", 400), file.createDimension("c", 5)
            level, clock = (
                file.createVariable("level", "h", ("t", "c")),
                file.createVariable("t", "d", ("t",)),
            )
            level[:], clock[:], clock.units = packed, 20 * np.arange(400), "milliseconds since 2020"
            level._attributes.update(attributes)
    else:
        with h5py.File("x.nc", "w") as file:
            file.create_dataset("level", data=packed).attrs.update(attributes)
            file.create_dataset("t", data=20 * np.arange(400)).attrs["units"] = "ms"
    options = {"observations": "level", "time_column": "t"} | MATRIX
    same(read("x.nc", **options), np.where(packed < 0, np.nan, 0.5 * Y + 3))
    assert xfads.load_trials("x.nc", **options).bin_size == 0.02


def test_units_that_restart_on_each_electrode_are_never_merged():
    pd.DataFrame({"time": TIMES, "unit": UNITS % 2, "tetrode": UNITS // 2}).to_csv("x.csv")
    with pytest.raises(xfads.InputError, match="--unit-column 'tetrode,unit'"):
        read("x.csv", **BINNED)
    same(read("x.csv", unit_column="tetrode,unit", **BINNED), Y)
    np.savez("x.npz", t=TIMES, unit=UNITS % 2, tetrode=UNITS // 2)
    same(read("x.npz", observations="t", unit_column="tetrode,unit", **BINNED), Y)


@pytest.mark.parametrize("filler", [np.nan, 0, -1])
def test_padded_spike_times_are_no_signal(filler):
    np.save("x.npy", np.stack([np.r_[t, np.full(500 - len(t), filler)] for t in SPIKES], 1))
    with pytest.raises(xfads.InputError, match="--values times"):
        read("x.npy", **MATRIX | BINNED)
    same(read("x.npy", values="times", **MATRIX | BINNED), Y)


TABLE = pd.DataFrame(Y).add_prefix("unit_").assign(time=np.arange(400) / 10)


def test_a_stray_column_is_named_and_a_pattern_leaves_it_out():
    TABLE.assign(pupil=SIGNAL[:, 0]).to_csv("x.csv")
    with pytest.raises(xfads.InputError, match="these do not: pupil"):
        read("x.csv")
    same(read("x.csv", observations="unit_*", bin_size=0.2), Y.reshape(-1, 2, 5).sum(1))


def test_compressed_tables_and_a_repeated_row_are_read(tmp_path):
    text = TABLE.iloc[np.r_[:50, 49:400]].to_csv().encode()
    for name, packed in (("x.csv.gz", gzip.compress(text)), ("x.csv.xz", lzma.compress(text))):
        (tmp_path / name).write_bytes(packed)
        same(read(name), Y)
        (tmp_path / name).write_bytes(packed[:-40])
        with pytest.raises(xfads.InputError, match="cut short"):
            read(name)


def test_a_workbook_is_read_by_its_sheet_and_an_empty_formula_is_refused():
    with pd.ExcelWriter("x.xlsx") as book:
        TABLE.to_excel(book, sheet_name="spikes", startrow=2, startcol=1, index=False)
        TABLE[:3].to_excel(book, sheet_name="notes")
    with pytest.raises(xfads.InputError, match="sheets spikes, notes"):
        read("x.xlsx")
    same(read("x.xlsx", table="spikes"), Y)
    (book := openpyxl.load_workbook("x.xlsx"))["spikes"]["C9"] = "=1+1"
    book.save("x.xlsx")
    with pytest.raises(xfads.InputError, match="formula in C9"):
        read("x.xlsx", table="spikes")


def test_a_sheet_of_notes_is_passed_over():
    with pd.ExcelWriter("x.xlsx") as book:
        pd.DataFrame(["Recorded on rig 2", "Ask the lab"]).to_excel(
            book, sheet_name="Read me", index=False
        )
        TABLE.to_excel(book, sheet_name="spikes", index=False)
    same(read("x.xlsx"), Y)


def test_a_pandas_table_is_read_without_unpickling_or_else_the_way_out_is_named():
    with h5py.File("x.h5", "w") as file:
        (group := file.create_group("df")).attrs.update(pandas_type="frame", nblocks=1)
        group["axis0"] = group["block0_items"] = np.bytes_(list("abcde"))
        group["block0_values"], group["axis1"] = Y, np.arange(400) / 10
        group["axis1"].attrs["name"] = np.bytes_("time")
    same(read("x.h5", observations="b,a"), Y[:, [1, 0]])
    with h5py.File("x.h5", "a") as file:
        del file["df/axis0"]
    with pytest.raises(xfads.InputError, match="to_csv"):
        read("x.h5")


def test_alf_and_neuroscope_files(tmp_path):
    np.save("spikes.times.npy", TIMES), np.save("spikes.clusters.npy", UNITS)
    same(read(tmp_path, **BINNED), Y)
    (
        np.savetxt("a.res.2", (TIMES * 20_000).round(), "%d"),
        np.savetxt("a.clu.2", np.r_[5, UNITS], "%d"),
    )
    same(read("a.clu.2", sampling_rate=20_000, **BINNED), Y[:, 1:])


def test_arrays_and_spikes_are_cut_around_events_with_a_vector_for_a_condition():
    targets, hand = [[1, 0], [0, -1.5], [9, 9], [1, 0]], np.arange(4001) / 100
    arrays = {
        "go": [3.0, 12.5, np.nan, 30.0],
        "target": np.array(targets).T,
        "hand": hand,
        "clock": hand,
    }
    io.savemat("x.mat", arrays | {"y": Y, "spike_times": TIMES, "unit": UNITS})
    cut = {"align": "go", "window": (-0.5, 1), "condition": "target"} | BINNED
    beside = {"unit_column": "unit", "behavior": "hand", "time_column": "clock", "lag": 0.2}
    for options in ({"observations": "y"} | MATRIX, {"observations": "spike_times"} | beside):
        trials = xfads.load_trials("x.mat", **options | cut)
        same(trials.observations, [Y[start : start + 15] for start in (25, 120, 295)])
        assert list(trials.condition) == ["1 0", "0 -1.5", "1 0"] and trials.first_time == -0.5
    same(trials.behavior[0, :, 0], 2.745 + np.arange(15) / 10)


def test_pynapples_objects_come_in_with_their_gaps():
    nap = pytest.importorskip("pynapple")
    support = nap.IntervalSet([0, 30], [10, 40])
    group = nap.TsGroup(
        {10 + n: nap.Ts(train) for n, train in enumerate(SPIKES)}, time_support=support
    )
    speed = nap.Tsd(np.arange(400) / 10 + 0.05, SIGNAL[:, 0])
    trials = xfads.make_trials(
        group, behavior=speed, intervals=nap.IntervalSet([1, 9], [3, 11]), **BINNED
    )
    same(trials.observations[0], Y[10:30])
    same(trials.behavior[0, :, 0], SIGNAL[10:30, 0])
    assert np.isnan(trials.observations[1, 10:]).all() and trials.channel_ids[0] == 10
    assert xfads.make_trials(group, **BINNED).continuous


def test_neos_objects_come_in_whatever_their_unit():
    neo = pytest.importorskip("neo")
    block = neo.Block()
    for start in (0, 20):
        block.segments.append(segment := neo.Segment())
        for train in SPIKES:
            own = train[(train >= start) & (train < start + 20)] - start
            segment.spiketrains.append(neo.SpikeTrain(1000 * own, 20_000, "ms"))
    same(xfads.make_trials(block, **BINNED).observations, Y.reshape(2, 200, 5))
    aligned = xfads.make_trials(block.segments[0], align=[5, 9], window=(-1, 1), **BINNED)
    same(aligned.observations, [Y[40:60], Y[80:100]])
