import numpy
import pytest


@pytest.fixture
def symmetric():
    source = numpy.random.default_rng(1)

    def draw(*shape):
        a = source.normal(size=(*shape, shape[-1], 2)) @ [1, 1j]
        return a + a.swapaxes(-2, -1)

    return draw
