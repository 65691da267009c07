"""A short run of the API fuzzing in tests/faults."""

from tests.faults.fuzz_api import fuzz_api

OPERATIONS = ["PUT /districts/{district}/packs/{pack_id}", "GET /incidents/{incident}/events"]


async def test_no_generated_request_gets_a_server_error(district):
    result = await fuzz_api(district, examples=8, command_examples=0, only=OPERATIONS)

    assert result["failures"] == []
    assert all("200" in result["statuses"][operation] for operation in OPERATIONS)
