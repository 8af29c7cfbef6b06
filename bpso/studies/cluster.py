"""Sends tasks to a Dask cluster, which repeats those of a worker that dies."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from bpso.studies.tasks import perform
from bpso.support.errors import BpsoError, InputError


@contextmanager
def cluster_pool(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install the extra 'cluster'.") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        executor = client.get_executor(pure=False)

        def in_flight() -> int:
            return 3 * max(sum(client.nthreads().values()), 1)

        try:
            yield (lambda task: executor.submit(perform, task)), in_flight
        except (OSError, CancelledError, ImportError, RuntimeError, distributed.KilledWorker) as error:
            raise BpsoError(
                f"The cluster failed ({type(error).__name__}: {error}). Every worker needs this version of the "
                "workbench. The runs saved so far are safe: run the same command again."
            ) from None
