"""Ids in a path that are free text, such as a badge number or a unit's name."""

import msgspec

from parboard.messages.fields import Name
from parboard.messages.requests import Refusal
from parboard.runtime.http import explain
from parboard_board.api.routing import Call


def name_in_path(call: Call, parameter: str) -> str:
    """Held to the same limits as a name in a body."""
    text = call.request.match_info[parameter]
    try:
        text.encode()
        msgspec.convert(text, Name)
    except UnicodeError:
        raise Refusal("invalid_field", f"`{parameter}` in the path is not UTF-8.", 422) from None
    except msgspec.ValidationError as error:
        raise Refusal("invalid_field", f"`{parameter}` in the path: {explain(error)}", 422) from None
    return text
