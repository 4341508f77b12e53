"""What a run's display costs."""

from deslant.flows.monitor import update_pause


def test_a_long_run_updates_its_progress_seldom_and_a_short_one_often():
    times = [0.0]
    while times[-1] < 3600:
        times.append(times[-1] + update_pause(times[-1]))
    assert sum(time <= 15 for time in times) >= 5 and 240 <= len(times) <= 260
