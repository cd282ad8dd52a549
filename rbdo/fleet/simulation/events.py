"""The vocabulary of a run's log."""

from enum import IntEnum

import numpy as np


class Event(IntEnum):
    """What happened. The comments say what a log row's `code`, `value` and `extra` then hold."""

    ENTRY = 0
    NEW_LIFE = 1  # value: the fatigue life drawn
    PRODUCTION_DEFECT = 2  # value: the life drawn for it
    SERVICE_DAMAGE = 3
    CORROSION = 4  # code: 1 in a stress concentration; value: the fatigue life left
    CRACK = 5  # code: Origin; value: length; extra: growth rate over the average
    FAIL_SAFE = 6  # value: length
    FAILURE = 7  # code: 1 if cracked; value: length
    CHECK_CLEAR = 8  # code: Level
    NOT_OPENED = 9
    CRACK_MISSED = 10  # code: Level; value: length; extra: how many checks
    CORROSION_MISSED = 11  # code: Level; value: area; extra: how many checks
    CRACK_FOUND = 12  # code: Level; value: length
    CORROSION_FOUND = 13  # code: Level; value: area
    CRACK_END = 14  # code: Fate; value: length; extra: the hazard that it accumulated
    CORROSION_END = 15  # code: Fate; value: area
    REPAIR = 16
    MODIFIED = 17
    WATCH = 18  # value, extra: this aircraft's C and D intervals
    RETIREMENT = 19
    TEST_FAILURE = 20  # value: test hours
    MODIFICATION = 21  # code: Reason; value: when it is available; extra: its actual average life
    RETROFIT = 22  # code: Reason; value: when it starts
    SPECIAL = 23  # code: Reason; value: aircraft inspected
    INTERVALS = 24  # code: Reason; value, extra: the C and D intervals


class Origin(IntEnum):
    FATIGUE = 0
    PRODUCTION_DEFECT = 1
    SERVICE_DAMAGE = 2


class Fate(IntEnum):
    REPAIRED = 0
    RETROFITTED = 1
    FAILED = 2
    RETIRED = 3


class Reason(IntEnum):
    """Why the fleet acted. Of the alarms, the gravest has the highest number."""

    INITIAL = 0
    CLEAN_ROUND = 1
    FATIGUE_TEST = 2
    SERVICE_COST = 3
    FLEET_STRENGTH_LOSS = 4
    HALF_STRENGTH = 5
    FAIL_SAFE_DAMAGE = 6
    FAILURE = 7


LOG_ROW = np.dtype(
    [
        ("time", "f8"),  # fleet hours
        ("hours", "f8"),  # the aircraft's flight hours
        ("value", "f8"),
        ("extra", "f8"),
        ("aircraft", "i4"),  # from 1; 0 for the whole fleet
        ("standard", "i2"),  # 0 for the original design, then the modification's number
        ("event", "i1"),
        ("code", "i1"),
    ]
)
