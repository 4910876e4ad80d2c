"""The reader's own checks. They weigh no analysis, and `incremental.habits` carries them out."""

from psyparse.dependencies.checks.definition import COST, FILLED_GAP, SWITCH, Check

filled_gap = Check(
    "filled-gap",
    "A reader posits a gap as early as it can, and is always surprised by a phrase in its place.",
    "My brother asked who Ruth will bring us home to.",
    "filled gap",
    FILLED_GAP,
)
usual_place_first = Check(
    "usual-place-first",
    "A reader puts a word in its usual place first, and revises if agreement or tense forbids it.",
    "The owner of the horses that was waiting looked cold.",
    "relative-clause attachment",
    COST,
)
sound_analysis_first = Check(
    "sound-analysis-first",
    "A reader revises sooner than break a rule that some viable analysis keeps.",
    "The cart pushed up the lane overturned.",
    "any",
    SWITCH,
)
comma_closes = Check(
    "comma-closes",
    "A comma says where a phrase ends, so beside one a principle takes no unlikely analysis.",
    "If the children keep playing, the game will last until dark.",
    "object or none (NP/Z)",
    SWITCH,
)
