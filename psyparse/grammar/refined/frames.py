"""How the tags of `english` name a verb's frame."""

VERBS = ("VB", "VBD", "VBG", "VBN", "VBP", "VBZ")
#: What may follow a verb. A ``bare`` clause has no *that*. *Want her to go* is ``obj+inf``, *see
#: her go* is ``obj+verb``, *make her happy* is ``small`` and *call her Kim* is ``name``.
FRAMES = (
    "none", "pp", "obj", "obj+obj", "clause", "bare", "quote", "obj+clause", "wh", "inf", "obj+inf",
    "ing", "obj+verb", "small", "name", "pred", "aux",
)  # fmt: skip
#: The active frame behind each passive one, whose subject was its first object.
ACTIVE_FRAME = {
    "none": "obj", "pp": "obj", "obj": "obj+obj", "clause": "obj+clause", "bare": "obj+clause",
    "wh": "obj+clause", "inf": "obj+inf", "ing": "obj+verb", "obj+verb": "obj+verb",
    "small": "small", "name": "name", "pred": "small",
}  # fmt: skip


def split_frame(tag: str) -> tuple[str, str]:
    """``VBN pass obj`` as its use ``VBN pass`` and its frame ``obj``; other tags have none."""
    use, _, frame = tag.rpartition(" ")
    return (use, frame) if tag.startswith("VB") and frame in FRAMES else (tag, "")
