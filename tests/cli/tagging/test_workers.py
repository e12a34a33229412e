import operator
import os
import socket
import sys

import pytest

from spacy_fstag.cli.tagging.workers import run_all
from spacy_fstag.errors import FstagError


def test_a_dead_worker_process_is_reported():
    with pytest.raises(FstagError, match="a worker process died"):
        list(run_all(os._exit, [1, 1], 2, None))


def test_a_missing_dask_is_reported(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(FstagError, match="--dask needs Dask"):
        list(run_all(operator.neg, [1], 1, "local"))


def test_a_scheduler_that_does_not_answer_is_reported():
    dask = pytest.importorskip("dask")
    pytest.importorskip("distributed")
    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(FstagError, match="no Dask scheduler answers"):
            list(run_all(operator.neg, [1], 1, address))


def test_a_local_cluster_gives_each_result_once():
    pytest.importorskip("distributed")
    results = sorted(run_all(operator.neg, list(range(20)), 1, "local"))
    assert results == [(number, -number) for number in range(20)]
