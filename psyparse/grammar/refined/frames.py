"""How the tags of `english` name a verb's frame."""

VERBS = ("VB", "VBD", "VBG", "VBN", "VBP", "VBZ")
#: What may follow a verb. ``small`` is a clause with a subject and no tense: *want her to go*.
FRAMES = (
    "none", "pp", "obj", "obj+obj", "clause", "obj+clause", "wh", "inf", "ing", "small", "pred",
    "aux",
)  # fmt: skip


def split_frame(tag: str) -> tuple[str, str]:
    """``VBN pass obj`` as its use ``VBN pass`` and its frame ``obj``; other tags have none."""
    use, _, frame = tag.rpartition(" ")
    return (use, frame) if tag.startswith("VB") and frame in FRAMES else (tag, "")
