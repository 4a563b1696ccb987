"""A search's time stands still while a kernel is loaded or compiled."""

from numba import njit

from solvers.engine.search import Search


def test_compiling_takes_nothing_from_a_search(monkeypatch):
    now_s = [100.0]
    monkeypatch.setattr("solvers.engine.stopwatch.time", type("Time", (), {"perf_counter": lambda: now_s[0]}))
    search = Search(5)

    class Slow:
        """In place of a kernel's cache."""

        def load_overload(self, *_):
            now_s[0] += 60
            seen_s.append(search.elapsed_s)

        def save_overload(self, *_):
            pass

    seen_s = []
    kernel = njit(lambda: 1)
    kernel._cache = Slow()
    now_s[0] += 2
    kernel()
    now_s[0] += 1
    assert (round(seen_s[0]), round(search.elapsed_s), search.overdue) == (2, 3, False)
