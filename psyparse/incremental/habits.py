"""The reader's own checks at work. `dependencies.checks.habits` says what each of them knows."""

from __future__ import annotations

from psyparse.dependencies import names as n
from psyparse.dependencies.checks import habits as named
from psyparse.incremental.commitments import revision_of
from psyparse.incremental.options import Option
from psyparse.incremental.revision import GAP, Revision
from psyparse.incremental.weighing import Scales

#: A rule has been broken where an analysis loses this many bits to it.
_BREACH = 3.0


def with_gaps(options: list[Option], tolerance: float) -> list[Option]:
    """``filled-gap``: even an extension is a revision if it puts a phrase where a gap was."""
    any_filled = False
    for option in options:
        old, new = option.source.links, option.partial.links
        if old and new and old.posits_gap:
            found = revision_of(old, new, True)
            option.revision = found if found and found.kind == GAP else None
            any_filled = any_filled or option.revision is not None
    if not any_filled:
        return options
    likely = max(option.probability for option in options) * 2.0**-tolerance
    viable = [option for option in options if option.probability >= likely]
    return [option for option in viable if not option.revision] or viable


def in_usual_place(options: list[Option], extensions: list[Option], scales: Scales) -> None:
    """``usual-place-first``: to attach a word as usual, and then have to move it, is a revision.

    The usual place is that of the extension that would be the likeliest, but for the checks that
    a reader notices late.
    """
    old = extensions[0].source.links if extensions else None
    if not old:
        return
    late = [each.partial.links.late_bits if each.partial.links else 0.0 for each in extensions]
    if min(late) > old.late_bits - _BREACH or not (cost := old.weights[named.usual_place_first]):
        return
    usual, bits = max(
        zip([each.partial for each in extensions], late, strict=True),
        key=lambda pair: pair[0].score - scales.rule_weight * pair[1],
    )
    for option in options if bits < old.late_bits - _BREACH else ():
        links = option.partial.links
        if links and not option.revision and links.late_bits > bits + _BREACH:
            option.revision = Revision("attachment", cost, len(links.table) - 1)
            option.odds, option.given_up = usual.by_grammar / option.partial.by_grammar, usual


def without_breaches(options: list[Option], likely: list[Option]) -> list[Option]:
    """The options that break no more rules than some likely one does."""
    kept = [option.partial.links.rule_bits for option in likely if option.partial.links]
    least = min(kept, default=0.0) - _BREACH
    return [o for o in options if not o.partial.links or o.partial.links.rule_bits > least]


def breach(option: Option) -> float:
    """The bits that an option loses by rules that its source had kept."""
    old, new = option.source.links, option.partial.links
    return max(0.0, old.rule_bits - new.rule_bits) if old and new else 0.0


def breaks_a_rule(option: Option) -> bool:
    """``sound-analysis-first``: whether a reader would rather revise than take this option."""
    old, new = option.source.links, option.partial.links
    if not (old and new and old.rule_bits - new.rule_bits > _BREACH):
        return False
    return new.weights[named.sound_analysis_first] > 0


def is_closed_by_comma(option: Option) -> bool:
    """``comma-closes``: the token is a comma, or follows one with at most a conjunction between."""
    links = option.partial.links
    if not links:
        return False
    kinds = links.table[-3:, n.KIND].tolist()
    is_after = n.COMMA in kinds[-2:] or kinds[:2] == [n.COMMA, n.CONJUNCTION]
    return is_after and links.weights[named.comma_closes] > 0
