import numpy as np
import pytest

from epitrace.model.networks.listing import stable_order


@pytest.mark.parametrize("highest", [5, 2**54, 2**55, 2**62])
def test_the_packed_sort_is_a_stable_argsort_whether_or_not_the_numbers_fit(highest):
    codes = highest - 1 - np.random.default_rng(0).integers(5, size=1000) * (highest // 5)
    assert stable_order(codes).tolist() == np.argsort(codes, kind="stable").tolist()
