from collections import Counter

from tests.faults.fuzz_api import fuzz_api
from tests.support.api import new_district


async def test_no_request_gets_a_server_error(own_stack):
    result = await fuzz_api(await new_district(own_stack), examples=25, command_examples=1000)

    statuses = result["statuses"]
    never_served = [name for name, counts in statuses.items() if min(counts) >= "300"]
    print(f"\n{len(statuses)} operations: {sum(map(Counter, statuses.values()), Counter())}. No 2xx: {never_served}")
    assert result["failures"] == []
    assert len(never_served) < len(statuses) / 5, "Too few requests reach their handlers."
