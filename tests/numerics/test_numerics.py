import math
import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from scipy import signal

from eegcomplexity.core import segments
from eegcomplexity.numerics import compiled, elementary, fourier
from eegcomplexity.numerics.smoothing import gaussian_kernel, smooth


@pytest.mark.parametrize("taper", ["hann", "hamming", "boxcar"])
@pytest.mark.parametrize("sfreq", [100, 125.5])
def test_mean_spectrum_is_welchs(taper, sfreq):
    x, length = np.random.default_rng(0).standard_normal(3000), round(2 * sfreq)
    ours = fourier.mean_spectrum(x, segments.as_segments([0, 3000]), sfreq, 2, 0, taper)
    np.testing.assert_allclose(ours, signal.welch(x, sfreq, taper, length, 0), atol=1e-9)


@pytest.mark.parametrize(("old", "new"), [(128, 1000), (500, 1000), (2048, 1000), (250, 200)])
def test_resampling_keeps_a_band_limited_signal(old, new):
    def wave(t):
        return 5 + np.sin(2 * np.pi * 9.3 * t) + np.cos(2 * np.pi * 31 * t + 1)

    resampled = fourier.resample(wave(np.arange(3 * old + 7) / old), Fraction(new, old))
    error = np.abs(resampled - wave(np.arange(len(resampled)) / new))
    assert len(resampled) == (3 * old + 6) * new // old + 1
    assert error[new // 5 : -new // 5].max() < 2e-3
    assert error.max() < 0.25


def test_surrogates_keep_the_spectrum_and_the_correlation_between_channels():
    x, noise = np.random.default_rng(1).standard_normal((2, 4096))
    a, b = (fourier.randomise_phases(row, seed=3) for row in (x, x + noise))
    np.testing.assert_allclose(abs(np.fft.rfft(a)), abs(np.fft.rfft(x)), atol=1e-8)
    assert np.corrcoef(a, b)[0, 1] == pytest.approx(np.corrcoef(x, x + noise)[0, 1])
    assert abs(np.corrcoef(a, x)[0, 1]) < 0.1


@pytest.mark.parametrize(("n", "taps"), [(500, 10), (500, 201), (50, 200), (3, 10)])
def test_smoothing_is_convolution_rescaled_at_the_ends(n, taps):
    x, kernel = np.random.default_rng(2).standard_normal(n), gaussian_kernel(taps)
    expected = signal.convolve(x, kernel, "same") / signal.convolve(np.ones(n), kernel, "same")
    np.testing.assert_allclose(smooth(x, taps), expected, atol=1e-10)


def test_the_papers_low_pass_is_3_db_down_at_53_hz():
    _, response = signal.freqz(gaussian_kernel(10), worN=[53], fs=1000)
    assert 20 * np.log10(abs(response[0])) == pytest.approx(-3, abs=0.1)


@pytest.mark.parametrize("seed", range(20))
def test_clean_segments_and_windows_avoid_every_mask_and_cut(seed):
    rng = np.random.default_rng(seed)
    starts = rng.integers(-5, 200, 8)
    masked = np.column_stack([starts, starts + rng.choice([0, 0, 3, 20], 8)])
    clean = segments.between(masked, 200)
    assert (segments.to_mask(clean, 200) != segments.to_mask(masked.clip(0), 200)).all()
    crosses = [any(a < t + 7 and t < b for a, b in masked) or t + 7 > 200 for t in range(200)]
    assert segments.inside(clean, np.arange(200), 7).tolist() == [not hit for hit in crosses]
    assert segments.inside(clean, segments.window_starts(clean, 7, 3), 7).all()


def test_vectorised_exp_and_log_match_numpy():
    x = np.random.default_rng(0).uniform(-690, 690, 3000) * np.repeat([1, 1e-3, 1e-9], 1000)
    np.testing.assert_allclose([elementary.exp(v) for v in x], np.exp(x), rtol=2e-15)
    np.testing.assert_allclose([elementary.expm1(v) for v in x], np.expm1(x), rtol=1e-13)
    np.testing.assert_allclose([elementary.log(v) for v in np.exp(x)], np.log(np.exp(x)), rtol=2e-15)


@pytest.mark.parametrize(("old", "new", "n"), [(256, 1000, 700), (500, 200, 1501), (128, 1000, 20)])
def test_resampling_is_that_of_the_first_release(old, new, n):
    """Its recipe in NumPy: mirror, fade, pad with zeros, and keep the bins below the lower Nyquist frequency."""
    x, ratio = np.random.default_rng(3).standard_normal(n), Fraction(new, old)
    up, down = ratio.as_integer_ratio()
    margin = down * math.ceil(64 / min(up, down))
    fade = np.sin(np.linspace(0, np.pi / 2, margin)) ** 2
    padded = np.pad(x - x.mean(), margin, "reflect", reflect_type="odd") * np.r_[fade, np.ones(n), fade[::-1]]
    periods = fourier.fast_length(math.ceil(len(padded) / down))
    spectrum = np.fft.rfft(padded, periods * down)[: (periods * min(up, down) + 1) // 2]
    expected = np.fft.irfft(spectrum, periods * up)[margin * up // down :] * up / down + x.mean()
    resampled = fourier.resample(x, ratio)
    np.testing.assert_allclose(resampled, expected[: len(resampled)], atol=1e-12)


@pytest.fixture
def call_kernel(tmp_path):
    """Call a kernel whose step is in another file, in a new process. Give its result, and whether it was cached."""
    imports = "from eegcomplexity.numerics.compiled import kernel, step\n"
    (tmp_path / "inner.py").write_text(imports + "@step\ndef scale(x): return 2 * x\n")
    (tmp_path / "outer.py").write_text(imports + "from inner import scale\n@kernel\ndef run(x): return scale(x)\n")

    def call(**variables):
        program = "from outer import run; print(run(1), len(run.stats.cache_hits))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | variables
        output = subprocess.check_output([sys.executable, "-B", "-c", program], env=environment, cwd=tmp_path)
        result, n_hits = map(int, output.split())
        return result, n_hits > 0

    return call


def test_a_kernel_is_cached_until_a_step_in_another_file_changes(tmp_path, call_kernel):
    assert [call_kernel(), call_kernel()] == [(2, False), (2, True)]
    inner = tmp_path / "inner.py"
    inner.write_text(inner.read_text().replace("2 * x", "3 * x"))
    assert call_kernel() == (3, False)


def test_two_kinds_of_cpu_share_a_cache_but_none_of_its_files(tmp_path, call_kernel):
    other_cpu = {"NUMBA_CPU_NAME": "generic"}
    assert [call_kernel(), call_kernel(**other_cpu)] == [(2, False), (2, False)]
    assert [call_kernel(), call_kernel(**other_cpu)] == [(2, True), (2, True)]
    # With one index between them, two that compile at once could write the same file of machine code.
    assert len(list(tmp_path.rglob("*.nbi"))) == 2


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_a_read_only_install_still_compiles(tmp_path, monkeypatch, home_is_writable):
    real = compiled.tempfile.TemporaryFile

    def refuse(dir):
        if not (home_is_writable and str(dir).startswith(str(tmp_path))):
            raise PermissionError
        return real(dir=dir)

    monkeypatch.setattr(compiled.tempfile, "TemporaryFile", refuse)
    monkeypatch.setattr(compiled, "_cache_folder", compiled._cache_folder.__wrapped__)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert compiled.kernel(_double)(2) == 4
    assert any(tmp_path.rglob("*.nbi")) == home_is_writable


def _double(x):
    return 2 * x
