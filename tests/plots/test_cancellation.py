import numpy as np
import pytest

from mixlearn.plots.cancellation import agreement


@pytest.mark.parametrize(
    ("value", "shared"), [(3.1415926536, 8), (3.1419, 4), (-3.14159, 0), (31.4159, 0), (2.9, 0)]
)
def test_shared_digits(value, shared):
    assert agreement(value, np.pi) == shared
