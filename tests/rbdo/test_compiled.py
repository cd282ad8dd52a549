import pytest

from rbdo.compiled import kernel, threaded_map


@pytest.mark.parametrize("threads", ["1", "2", "5"])
def test_results_keep_their_order_even_when_work_maps_again(monkeypatch, threads):
    monkeypatch.setenv("RBDO_THREADS", threads)
    rows = threaded_map(lambda row: threaded_map(lambda column: (row, column), range(7)), range(9))
    assert rows == [[(row, column) for column in range(7)] for row in range(9)]
    assert threaded_map(abs, []) == []


@pytest.mark.parametrize("bad", range(4))
def test_an_error_in_any_block_reaches_the_caller(monkeypatch, bad):
    monkeypatch.setenv("RBDO_THREADS", "2")
    with pytest.raises(ZeroDivisionError):
        threaded_map(lambda block: 1 / (block - bad), range(4))


def test_a_kernel_still_compiles_where_no_cache_can_be_written(monkeypatch):
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])

    @kernel
    def double(x):
        return 2 * x

    assert double(21) == 42
    assert double.stats.cache_path is None
