"""A user's program of the second release: what it added to the Python API, on simulated data.

It prints a label and its values on each line. output.txt holds what that release printed. Never edit either.
"""

import pickle
from pathlib import Path

import mne
import numpy as np
from matplotlib.figure import Figure

import eegcomplexity as ec


def show(label, *values):
    words = []
    for value in values:
        for item in np.ravel(value):
            words.append(f"{item:.8g}" if isinstance(item, np.floating) else str(item))
    print(f"{label}:", *words)


mne.set_log_level("error")
show("the Snakefile exists", Path(ec.SNAKEFILE).is_file())

# NumPy keeps this generator's numbers the same in every version.
random = np.random.RandomState(0)
sfreq, n_samples, channels = 200, 12_000, ["Fz", "Cz", "Pz"]
hz = np.fft.rfftfreq(n_samples, 1 / sfreq)
amplitudes = np.maximum(hz, 1) ** -0.7 + 0.6 * np.exp(-((hz - 10) ** 2) / 2)
microvolts = 60 * np.fft.irfft(np.fft.rfft(random.normal(size=(3, n_samples))) * amplitudes)
raw = mne.io.RawArray(1e-6 * microvolts, mne.create_info(channels, sfreq, "eeg"))
raw.set_annotations(mne.Annotations(20, 1.5, "BAD_movement"))
raw.save("simulated_eeg.fif", overwrite=True)

matrix = {"sfreq": sfreq, "channels": channels, "unit": "uV"}
target = {"band_hz": [1, 30], "sfreq": 100, "seconds": 40}
signals = {
    "cleaned Raw": ec.clean(raw, preprocess={"reject_rule": "calibrated"}),
    "cleaned file": ec.clean("simulated_eeg.fif", preprocess={"rereference": "average"}),
    "cleaned epochs": ec.clean(mne.make_fixed_length_epochs(raw, duration=10)),
    "cleaned array": ec.clean(source=microvolts, matrix=matrix, preprocess={"reject_artifacts": False}),
    "harmonised": ec.clean(raw, harmonise=["band", "duration"], harmonise_to=target),
}
for label, signal in signals.items():
    show(label, signal.ch_names, signal.n_times, [signal.info[key] for key in ("sfreq", "highpass", "lowpass")])
    show(f"{label}, SD", signal.get_data(units="uV").std(axis=1))
    show(f"{label}, masks", list(signal.annotations.description), signal.annotations.onset, signal.annotations.duration)

signal_uv = signals["cleaned array"].get_data("Pz", units="uV")[0]
intervals_ms = ec.find_intervals(signal_uv, sfreq)
show("intervals", len(intervals_ms), intervals_ms[:5])
others_ms = ec.find_intervals(signal_uv, sfreq, threshold_sd=0.8, amplitude_limit_uv=150, smoothing_ms=8)
show("other intervals", len(others_ms), others_ms[:5])
show("tail", ec.tail_exponent(intervals_ms), ec.tail_exponent(others_ms, tail_ms=(130, 900), tail_min_intervals=10))
for name in ("lempel_ziv", "sample_entropy", "higuchi", "dfa"):
    measure = getattr(ec, name)
    show(name, measure(signal_uv, sfreq), measure(signal=signal_uv, sfreq=sfreq, epoch_s=10))
show("multiscale entropy", ec.multiscale_entropy(signal_uv, sfreq, scales_ms=(10, 30)).iloc[:, :4].to_numpy(float))

results = ec.analyze(
    "simulated_eeg.fif",
    analyses=["qstat", "renyi", "spectra", "attractors", "standard"],
    qstat={"resamples": 40, "left_out_ms": "alpha"},
    renyi={"dimensions": [4], "scan_delays": 3},
)
features = results["features"]
for name in (
    "q c h ln_b q_surrogate pooling_excess tail_exponent tail_excess entropy_d4_tau1 complexity_d4_tau1 exponent "
    "periodic_alpha dimension_alpha predicts_alpha surrogate_excess_alpha aligned_excess_alpha lempel_ziv "
    "sample_entropy multiscale_entropy multiscale_entropy_rescaled higuchi dfa"
).split():
    show(name, features[name].item())
show("coupling", results["coupling"][["score", "score_surrogate", "excess"]].mean().to_numpy(float))
show("the Raw by its keyword", ec.analyze(raw=raw, analyses=["spectra"])["features"]["exponent"].item())
show("listed", "tail" in results.list_tables().index, results.list_columns("quality").loc["sfreq", "unit"])

results = pickle.loads(pickle.dumps(results))
results.simulated = True
figure = results.plot("spectra-fooof")
show("a recording's figure", isinstance(figure, Figure), figure.get_suptitle())

study = ec.load_study(Path(__file__).with_name("results"))
show("study", study.simulated, "findings" in study, list(study["participants"]["subject"]))
show("theta by group", study["features"].groupby("group")["absolute_theta"].mean().to_numpy(float))
findings = study["findings"]
show("findings", list(findings["measure"]), list(findings["verdict"]), findings[["difference", "p"]].to_numpy(float))
show(
    "listed in the study",
    "harmonised" in study.list_tables().index,
    study.list_columns("harmonised").loc["sfreq", "unit"],
)
for name in ("findings-forest", "findings-1", "spectra-groups"):
    study.plot(name).savefig(f"{name}.png", dpi=30)
    show(name, Path(f"{name}.png").is_file())
ax = Figure().add_subplot()
study.plot("spectra-means", ax=ax)
show("drawn on the user's axes", ax.has_data())
