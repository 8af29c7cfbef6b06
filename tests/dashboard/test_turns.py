"""Who gets a core. Time is a counter that each slice moves on, so a busy machine changes nothing."""

import threading
from itertools import groupby

from bpso.dashboard.server.turns import Turns
from tests.dashboard.test_server import until


class OneCore:
    def __init__(self):
        self.now, self.served = 0.0, []
        self.turns = Turns(1, lambda: self.now)

    def work(self, visitor, slices, seconds):
        for _ in range(slices):
            with self.turns.take(visitor):
                self.served.append(visitor)
                self.now += seconds

    def together(self, **jobs):
        """Until the first has ended, the clock moves only within slices."""
        threads = [threading.Thread(target=self.work, args=(name, *job), daemon=True) for name, job in jobs.items()]
        with self.turns.take("gate"):
            for count, thread in enumerate(threads, 1):
                thread.start()
                until(lambda count=count: self.turns.waiting == count)
            self.now += 1000
        until(lambda: not all(thread.is_alive() for thread in threads))
        served = list(self.served)
        until(lambda: setattr(self, "now", self.now + 1) or not any(thread.is_alive() for thread in threads))
        return served


def test_long_slices_get_no_more_time_than_short_ones():
    served = OneCore().together(heavy=(100, 0.5), light=(200, 0.01))
    assert served.count("light") == 200 and 3 <= served.count("heavy") <= 5  # 2 s each


def test_a_newcomer_does_not_starve_one_who_has_used_much():
    core = OneCore()
    core.work("old", 100, 1.0)
    core.served.clear()
    core.now += 1
    served = core.together(old=(50, 0.1), new=(50, 0.1))
    assert served[0] == "new" and max(len(list(run)) for _, run in groupby(served)) <= 12
    assert served.count("old") >= 38


def test_a_core_that_waited_for_a_visitor_who_has_left_goes_to_the_next():
    turns, served = Turns(1), threading.Event()

    def work():
        with turns.take("next"):
            served.set()

    with turns.take("leaving"):
        threading.Thread(target=work, daemon=True).start()
        until(lambda: turns.waiting)
    assert served.wait(30)
