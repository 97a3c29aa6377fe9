"""Another processor gives the same results. OpenBLAS and NumPy can be told to compute as an older one would."""

import json
import math
import platform
import re
import subprocess
import sys

import numpy as np
import pytest

from elicitation.examples import example_names
from tests.support import ROOT, clean_environment

RELATIVE = 1e-9
# Logarithms, correlations, scores and differences of probabilities can lie near 0, with the rounding error of 1.
NEAR_ZERO = re.compile(r"(?<!density)>y>\d+$|correlation>|>(mean_score|variance_score|birnbaum|criticality)$")
ABSOLUTE = 1e-11
EXTENSIONS = np.show_config("dicts")["SIMD Extensions"].get("found", [])

pytestmark = [
    pytest.mark.skipif(
        platform.machine().lower() not in ("x86_64", "amd64") or not {"X86_V3", "AVX2"} & set(EXTENSIONS),
        reason="The kernels that are compared need an x86-64 processor with AVX2.",
    ),
    pytest.mark.xdist_group("processors"),
]


def computed(kernel=None, disabled=()):
    environment = clean_environment(OPENBLAS_VERBOSE=2, OPENBLAS_NUM_THREADS=1)
    environment["NPY_DISABLE_CPU_FEATURES"] = " ".join(disabled)
    environment.pop("OPENBLAS_CORETYPE", None)
    if kernel:
        environment["OPENBLAS_CORETYPE"] = kernel
    command = [sys.executable, "-m", "tests.processors"]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == 0, done.stderr
    # NumPy and SciPy each have an OpenBLAS, which names the kernel that it has chosen.
    running = set(re.findall(r"^Core: (\w+)", done.stderr, re.MULTILINE))
    if not running:
        pytest.skip("This NumPy does not use an OpenBLAS that can change its kernel.")
    assert kernel is None or running == {kernel}
    return json.loads(done.stdout)


def differences(first, second, path=""):
    if isinstance(first, dict) and isinstance(second, dict):
        if list(first) != list(second):
            yield path, list(first), list(second)
        else:
            for key in first:
                yield from differences(first[key], second[key], f"{path}>{key}")
    elif isinstance(first, list) and isinstance(second, list) and len(first) == len(second):
        for at, pair in enumerate(zip(first, second, strict=True)):
            yield from differences(*pair, f"{path}>{at}")
    elif isinstance(first, float) and isinstance(second, float):
        if not math.isclose(first, second, rel_tol=RELATIVE, abs_tol=ABSOLUTE if NEAR_ZERO.search(path) else 0):
            yield path, first, second
    elif first != second:
        yield path, first, second


@pytest.fixture(scope="module")
def on_nehalem():
    """With no AVX and no fused multiply-add."""
    return computed("Nehalem", disabled=EXTENSIONS)


@pytest.mark.parametrize("kernel", ["Haswell", None], ids=["Haswell", "this processor's own"])
def test_every_result_is_the_same_under_another_kernel(on_nehalem, kernel):
    other = computed(kernel)
    assert set(example_names()) < set(other)
    assert list(differences(on_nehalem, other)) == []
    # If not even a last bit differed, the two runs would have used the same arithmetic.
    assert other != on_nehalem
