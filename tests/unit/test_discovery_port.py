"""Prometheus's one line must stay true from one start to the next."""

import socket

import pytest

from parboard_cli.data_folder import DataFolder
from parboard_cli.failure import Failure
from parboard_cli.stack.ports import LOOPBACK, reserve_ports


def test_the_port_is_the_same_at_the_next_start(tmp_path):
    with (
        reserve_ports(DataFolder(tmp_path), LOOPBACK, 0, 0) as first,
        reserve_ports(DataFolder(tmp_path), LOOPBACK, 0, 0) as second,
    ):
        assert second.discovery == first.discovery


def test_a_chosen_port_that_is_taken_names_its_option(tmp_path):
    with (
        socket.create_server((LOOPBACK, 0)) as taken,
        pytest.raises(Failure, match="--discovery-port"),
        reserve_ports(DataFolder(tmp_path), LOOPBACK, 0, 0, taken.getsockname()[1]),
    ):
        pass
