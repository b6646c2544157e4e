"""A table's remedies, as they hold for a schedule, which has flags in place of options."""

import re
from dataclasses import replace

from bseq.core.errors import Fault

_REWORDED = (
    (r"(?<=add: )columns (\w+) = ", r"--columns \1="),
    (r"(?<=say which: )sheet", "--sheet"),
    (r'add "dates dmy".*, or write', "write dates as"),
    (r'add "decimal point".*', "write it without a thousands separator, or as 1234.0"),
    (r'.*"in (?:hours|minutes|seconds|days)".*', 'give dates, or a header such as "start (h)"'),
    (r"; a table also takes: encoding.*| after the file's name", ""),
)


def for_schedule(fault: Fault) -> Fault:
    remedy = fault.remedy
    for pattern, wording in _REWORDED:
        remedy = re.sub(pattern, wording, remedy)
    return replace(fault, remedy=remedy)
