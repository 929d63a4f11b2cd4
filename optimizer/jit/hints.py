"""What kernels tell the compiler."""

from collections.abc import Callable

from optimizer.jit.hooks import working_compiler

# Call this in a loop over records. Vectorised, such a loop gathers each field lane by lane, and on the
# short loops of a shop that is several times slower.
keep_scalar: Callable[[], None] = working_compiler().loop_barrier()
