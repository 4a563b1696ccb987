from collections import Counter
from itertools import combinations

import pytest

from benchmarks.tuning import orthogonal_array


@pytest.mark.parametrize(("factors", "runs"), [(3, 9), (7, 27)])
def test_the_tuning_array_is_orthogonal(factors, runs):
    array = orthogonal_array(factors)
    assert array.shape == (runs, factors)
    for one, other in combinations(array.T.tolist(), 2):
        assert list(Counter(zip(one, other, strict=True)).values()) == [runs // 9] * 9
