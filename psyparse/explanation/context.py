"""What a reader has made of the context: its referents, and the phrases that fail to refer."""

from __future__ import annotations

from collections.abc import Iterator

from psyparse.explanation.trace import Moment, Trace
from psyparse.incremental.referents import Discourse, Referents
from psyparse.measures.link_terms import REFERENTIAL_COST
from psyparse.measures.words import OF_TRIAL


def notes_on_context(trace: Trace, index: int) -> Iterator[tuple[str, str]]:
    """Labelled remarks at one word. The sentence's first word lists the referents."""
    moment = trace.moments[index]
    if not index and trace.referents and (said := _found(trace.referents)):
        yield "Referents", f"{said} To correct a count, give the strategy referents=NOUN/COUNT."
    if moment.needy and moment.readers:
        phrase = " ".join(moment.needy)
        yield "Context", f"“{phrase}” fits several referents, so a modifier is expected."
    if cost := _cost(moment):
        why = "fits several referents, or none" if cost >= 1 else "the context never mentioned"
        yield "Reference", f"a phrase ends here that {why} (referential_cost {cost:g})."


def _found(model: Discourse) -> str:
    said = "; ".join(map(_counted, model.referents))
    if model.unreal:
        unreal = f"only wished for, supposed or denied: {', '.join(sorted(model.unreal))}"
        said = f"{said}; {unreal}" if said else unreal
    return f"{said}." if said else "none were found." if model.words else ""


def _counted(known: Referents) -> str:
    phrases = ", ".join(f"“{thing.text}”" for thing in known.things)
    return f"{known.noun} {known.individuals}" + (f" ({phrases})" if phrases else "")


def _cost(moment: Moment) -> float:
    trials = moment.reading.trials() if moment.readers else []
    return max(map(OF_TRIAL[REFERENTIAL_COST], trials), default=0.0)
