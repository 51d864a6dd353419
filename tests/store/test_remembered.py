"""Results that are kept from one run to the next."""

from seaward.core import remembered
from seaward.store.work_cache import WorkCache


def test_a_result_is_worked_out_once_for_each_argument_and_again_if_damaged(tmp_path, monkeypatch):
    monkeypatch.setattr(remembered, "_store", WorkCache(tmp_path))
    asked = []

    @remembered.remembered
    def doubled(number):
        asked.append(number)
        return 2 * number

    assert [doubled(0), doubled(0), doubled(0.1), doubled(0.1)] == [0, 0, 0.2, 0.2]
    for file in tmp_path.iterdir():
        file.write_bytes(file.read_bytes()[:-1])
    assert doubled(0.1) == 0.2
    assert asked == [0, 0.1, 0.1]
