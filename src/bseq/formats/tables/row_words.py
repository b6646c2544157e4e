"""The words by which a sheet marks its totals, headings and footnotes."""

import re

_TOTAL_WORD = (
    r"(?:(?:grand|overall)[- ]?)?(?:sub[- ]?)?totals?|sum|average|count|(?:gesamt|zwischen)?summe"
    r"|gesamt|(?:gesamt)?ergebnis|(?:sous-)?totaa?le?|somme|suma|σ|∑"
    r"|summa|soma|razem|celkem|spolu|toplam|ukupno|összesen|yhteensä|totalt|totali|totaux|ttl|tot"
    r"|итого|всего|合计|总计|小计|合計|小計|합계"
)
TOTAL = re.compile(rf"(?<![^\W_])(?:{_TOTAL_WORD})(?![^\W_])", re.I)
# Found in a whole column many times faster than that is in each cell.
TOTAL_STEMS = re.compile(
    "tot|sum|som|gesamt|ergebnis|average|count|σ|∑|razem|celkem|spolu|toplam|ukupno|összesen"
    "|yhteensä|ttl|итого|всего|计|計|합계"
)
# No product or customer is called so.
ONLY_A_TOTAL = re.compile(r"sub[- ]?total|grand total|zwischensumme|gesamtsumme|sous-total", re.I)
_QUALIFIER = re.compile(
    r"\(.*\)|\b(?:of|for|all|week|wk|day|orders?|jobs?|hours|time|qty|quantity|\d\d?)\b|\W"
    r"|\b(?:mon|tues|wednes|thurs|fri|satur|sun)day\b",
    re.I,
)
COUNT = re.compile(
    r"all|(?:\d+|all) (?:(?:sku|order|job|item|product|line|row|lot|colou?r)s?|classes|families)",
    re.I,
)
NOTE = re.compile(
    r"[*†‡¹²³].*\s|# |//|\(?\d\) |\(.*\s.*\)$|.*:$|(?:week|wk|kw) ?\d\d?$"
    r"|(?:n\.?b\.?|notes?|source|legend|key|remarks?|comments?)(?::|$)|page \d|end of "
    r"|(?:printed|exported|generated|created|prepared|updated|last updated)(?::| on| by| at| \d|$)"
    r"|(?:mon|tues|wednes|thurs|fri|satur|sun)day(?:,? \d|$)",
    re.I,
)
RULE = re.compile(r"[-=_`~]{3,}\w*")
# So many words make a sentence.
SENTENCE = 3


def is_total_label(text: str) -> bool:
    return bool(TOTAL.search(text)) and not rest_of(text)


def is_note(text: str) -> bool:
    return bool(NOTE.match(text)) or len(text.split()) >= SENTENCE


def rest_of(label: str) -> str:
    """White for "Total for White:"."""
    return _QUALIFIER.sub("", TOTAL.sub(" ", label)).casefold()
