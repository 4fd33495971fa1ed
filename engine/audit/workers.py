"""Where work can be sent: to this computer's cores, or to a Dask cluster."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from multiprocessing import get_context

from ..language.mistakes import InputError

_WORKERS_WITHIN = 120  # s


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_pool(workers: int) -> Iterator[Executor]:
    executor = ProcessPoolExecutor(workers, get_context("spawn"))
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def cluster(scheduler: str) -> Iterator[Executor]:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError.at("--scheduler", "Dask is not installed; install knudsen[cluster]") from None
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        text = f"no Dask scheduler answers at {scheduler} ({error}); give one as tcp://HOST:PORT"
        raise InputError.at("--scheduler", text) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKERS_WITHIN)
        except TimeoutError:
            raise InputError.at("--scheduler", "this cluster has no workers; start some") from None
        yield client.get_executor(pure=False)
