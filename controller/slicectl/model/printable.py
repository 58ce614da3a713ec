"""Text from others, as people are shown it: nothing in it can hide, turn the line around, or steer a terminal."""

import re

# Controls, line separators, surrogates, and all that Unicode says may be drawn as nothing (Default_Ignorable).
_UNSEEN = (
    r"\x00-\x1f\x7f-\x9f\xad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u2028-\u202e\u2060-\u206f"
    r"\u3164\ud800-\udfff\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufffb\U0001bca0-\U0001bca3\U0001d173-\U0001d17a"
    r"\U000e0000-\U000e0fff"
)
# Some of them shape the letter or emoji before them, and writing needs those.
_SHAPING = (
    r"(?<=\U0001f3f4)[\U000e0061-\U000e007a]{5}\U000e007f"  # the flags of England, Scotland and Wales
    r"|\ufe0f(?=\u20e3)"  # a keycap
    rf"|(?<=[^ -~{_UNSEEN}])(?:\ufe0f?[\u200c\u200d]|[\u180b-\u180f\ufe00-\ufe0f\U000e0100-\U000e01ef])"
)
_SUSPECT = re.compile(rf"(?P<shaping>{_SHAPING})|[{_UNSEEN}]")


def printable(text: str, keep: str = "") -> str:
    """With such characters as Python would escape them, except those to `keep`."""

    def shown(found: re.Match[str]) -> str:
        return found[0] if found["shaping"] or found[0] in keep else found[0].encode("unicode_escape").decode()

    return _SUSPECT.sub(shown, text)
