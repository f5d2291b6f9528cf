import numpy as np
import pytest

from allocator.policies import trust


def test_each_driver_is_believed_while_any_of_their_own_credit_is_left():
    credit, driver = np.array([10.0, 30.0, 0.0, 30.0]), np.array([0, 0, 0, 2, 3, 3])
    believed, left = trust.afford(credit, driver, np.array([0.5, 0.5, 0.01, 0.01, 0.1, 0.1]))
    assert believed.tolist() == [True, True, False, False, True, True]
    assert left == pytest.approx([0, 30, 0, 27.89], abs=0.01)
