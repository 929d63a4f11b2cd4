"""Making Ctrl-C end a command, wherever it falls."""

import logging
import signal
import sys
import threading
import time
import weakref
from _thread import interrupt_main, start_new_thread
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

INTERRUPTED = 130
_WATCH_SECONDS = 0.02


class _Interrupt(KeyboardInterrupt):
    """Unlike its base, it can be watched through a weak reference."""


@contextmanager
def ending_on_ctrl_c() -> Iterator[None]:
    """Exit with `INTERRUPTED`, and without a traceback, if Ctrl-C is pressed in the block.

    An interrupt that falls in a finalizer, a callback or some C code is dropped, and one that falls in an
    import may turn into another error. The first is sent again, and the second is taken for what it was.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    was_pressed = False

    def interrupt(*_: object) -> NoReturn:
        nonlocal was_pressed
        was_pressed = True
        # These would print the interrupt's traceback: SQLAlchemy's log, and Python as it drops one.
        logging.disable()
        sys.unraisablehook = lambda _: None
        raise _watched(_Interrupt())

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except (KeyboardInterrupt, Exception):
        if was_pressed:
            sys.exit(INTERRUPTED)
        raise
    finally:
        # A process that is leaving needs no further interrupt.
        signal.signal(signal.SIGINT, signal.SIG_IGN if was_pressed else signal.default_int_handler)


def _watched(interrupt: _Interrupt) -> _Interrupt:
    # A `Thread` takes locks, which the interrupted code may hold.
    start_new_thread(_send_again_once_dropped, (weakref.ref(interrupt),))
    return interrupt


def _send_again_once_dropped(interrupt: "weakref.ref[_Interrupt]") -> None:
    while interrupt() is not None:
        time.sleep(_WATCH_SECONDS)
    interrupt_main()
