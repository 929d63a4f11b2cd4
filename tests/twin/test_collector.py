import gc
import threading

from twin.collector import collector_paused


def test_a_pause_that_begins_as_another_ends_leaves_the_collector_on(monkeypatch):
    """The second thread is held up just after it has asked whether the collector is on."""
    is_enabled, asked, ended = gc.isenabled, threading.Event(), threading.Event()

    def slowly():
        answer = is_enabled()
        asked.set()
        ended.wait()
        return answer

    def second():
        with collector_paused():
            asked.set()
            ended.wait()

    thread = threading.Thread(target=second)
    with collector_paused():
        assert not is_enabled()
        monkeypatch.setattr(gc, "isenabled", slowly)
        thread.start()
        asked.wait()
    ended.set()
    thread.join()
    assert is_enabled()


def test_a_collector_that_was_off_stays_off():
    gc.disable()
    try:
        with collector_paused(), collector_paused():
            pass
        assert not gc.isenabled()
    finally:
        gc.enable()
