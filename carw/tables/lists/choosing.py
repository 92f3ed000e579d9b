"""Choosing a list's name, address, telephone and id, by its headers and by what they head.

Each function gives the candidates, the best first.
"""

import re
from collections.abc import Callable, Sequence

from carw.tables.lists import vocabulary as known
from carw.tables.lists.fields import Field, joined
from carw.tables.lists.positions import without_position
from carw.tables.lists.streets import is_part_of_a_street, may_be_house_number, readings

_CODE = re.compile(r"[A-Z]{0,4}[-_ ./]?[0-9][-_./0-9A-Z]*|\S*[0-9]\S*[a-zA-Z]\S*[0-9]\S*")
_NOT_WORDS = re.compile(r"(?i)https?:|www\.|\S@\S|^[{\[<#]|^(yes|no|true|false)$|^[0-9]{4}-[0-9]")
_STREET = re.compile(
    r"(?i)^[0-9]+[a-z]?,? \D{2}|^(rue|avenue|av|avda|calle|c/|via|rua|ul)\b"
    r"|\b(st|street|rd|road|ave|avenue|ln|lane|blvd|dr|drive|way|hwy)\b\.?(,|$| at | & )"
    r"|(str\.|straße|strasse|weg|platz|straat|laan|gatan|vej|veien|katu|tie) [0-9]"
    r"|[로길] ?[0-9]|[0-9]丁目|[0-9]番地|[区町村市]\D{0,6}\d+[-－]\d|[路街道巷]\d+[号號]"
)
_TELEPHONE = re.compile(
    r"(\+?1[-. ])?(\([0-9]{3}\) ?|[0-9]{3}[-. ])?[0-9]{3}-[0-9]{4}"
    r"|(\+[0-9]|\(?0[0-9]{1,4}\)? )[-0-9 ()/]{6,18}"
)
_WITH_A_HOUSE_NUMBER = re.compile(r"[^\W\d]{2}\.?,? [0-9]{1,5} ?[a-zA-Z]?(,|$)")
LEAST_FOR_A_NAME = 0.8


def _ranked(fields: Sequence[Field], worth: Callable[[Field], float], least: float) -> list[Field]:
    scores = {field: worth(field) for field in fields if field.sample}
    return sorted((f for f in scores if scores[f] >= least), key=lambda field: -scores[field])


def _is_words(text: str) -> bool:
    letters = sum(character.isalpha() for character in text)
    is_long_enough = letters > (2 if text.isascii() else 1) and 3 * letters > len(text)
    return (
        is_long_enough
        and len(text) < 150
        and not _CODE.fullmatch(text)
        and not _NOT_WORDS.search(text)
    )


def name_weight(field: Field) -> float:
    """By its header alone; under 0 where that is plainly of something else."""
    words = field.words
    if "type" in words and known.THING.within(words) and len(set(field.sample)) > 5:
        return 0 if field.distinct > 0.9 else -1  # no list has so many types
    others = (known.OTHER_THING, known.ADDRESS, known.STREET, known.POSTAL, known.ELECTRONIC)
    if any(each.within(words) for each in (*others, known.TELEPHONE)):
        return -1
    if known.NAME.within(words):
        is_plain = len(words) == 1 or known.THING.within(words)
        return 3 if is_plain and not known.CODE.within(words) else 2.2
    if known.CODE.within(words):
        return -1
    return 1.6 if known.THING.within(words) else 0.8 * known.WHEREABOUTS.within(words)


def names(fields: Sequence[Field]) -> list[Field]:
    def worth(field: Field) -> float:
        weight, wordy = name_weight(field), field.share(_is_words)
        by_header = (0.3 + 0.7 * wordy) * (0.4 + 0.6 * field.distinct) * (0.3 + 0.7 * field.filled)
        by_content = 1.2 * wordy * field.distinct * field.filled
        if weight < 1:
            by_content *= 1 - 0.7 * field.share(_STREET.search)
        # Of two that are otherwise alike, names are the longer.
        length = sum(min(len(text), 30) for text in field.sample) / len(field.sample) / 300
        return weight * by_header + by_content + length * wordy if weight >= 0 else 0

    return _ranked(fields, worth, LEAST_FOR_A_NAME)


def addresses(fields: Sequence[Field]) -> list[Field]:
    def worth(field: Field) -> float:
        words = field.words
        others = (known.ELECTRONIC, known.POSTAL, known.CODE, known.HOUSE_LETTER)
        if may_be_house_number(field) or any(each.within(words) for each in others):
            return 0
        is_street = known.STREET.within(words)
        if known.OTHER_THING.within(words):
            return 0
        weight = 0.0
        if known.ADDRESS.within(words) or is_street:
            weight = 2
        elif known.WHEREABOUTS.within(words):
            # Under such a header, words that end in a number are a street in any language.
            is_numbered = field.share(_WITH_A_HOUSE_NUMBER.search) > 0.5
            weight = 1.2 if is_numbered and not known.DESCRIPTION.within(words) else 0.5
        wordy = field.share(lambda text: _is_words(without_position(text)))
        return weight * wordy * (0.5 + field.filled / 2) + 1.5 * field.share(_STREET.search)

    streets = _ranked(fields, worth, 0.9)
    wholes = [field for field in streets if not is_part_of_a_street(field)]
    if any(known.STREET.within(field.words) for field in wholes):
        streets = wholes
    by_header: dict[str, Field] = {}
    for street in streets:
        for reading in readings(street, fields):
            by_header.setdefault(reading.header, reading)
    return list(by_header.values())


def is_dialable(text: str) -> bool:
    return sum(map(str.isdigit, text)) > 2


def may_stand_in(field: Field) -> bool:
    """For the first column of telephones, where that is blank."""
    return known.TELEPHONE.within(field.words) and _is_the_place_s_own(field)


def _is_the_place_s_own(telephones: Field) -> bool:
    """A header with any further word, as “contractor phone”, may be of someone else's."""
    harmless = (
        known.TELEPHONE, known.SECOND_TELEPHONE, known.OWN_TELEPHONE, known.NUMBER, known.LINKING,
        known.THING, known.DESCRIPTION,
    )  # fmt: skip
    return all(any(each.within([word]) for each in harmless) for word in telephones.words)


def telephones(fields: Sequence[Field]) -> list[Field]:
    def worth(field: Field) -> float:
        if known.NO_TELEPHONE.within(field.words):
            return 0
        usual = field.share(_TELEPHONE.fullmatch)
        if not known.TELEPHONE.within(field.words):
            return usual * (name_weight(field) == 0)
        has_digits = field.share(is_dialable)
        if known.SECOND_TELEPHONE.within(field.words):
            return min(3 * has_digits, 1.01)  # however full, as it fills the gaps of the first
        if has_digits >= 0.5 and _is_the_place_s_own(field):
            return 3 + has_digits * (2 + field.filled)  # before any other's, however full
        return has_digits * (2 + field.filled)

    area = [field for field in fields if field.words == ["area", "code"]][:1]
    return [joined([*area, field]) for field in _ranked(fields, worth, 0.8)]


def ids(fields: Sequence[Field]) -> list[Field]:
    """Not a mere number of the row, which the next issue of the list gives to another place."""

    def worth(field: Field) -> float:
        words, texts = field.words, [text for text in field.texts if text]
        others = (known.ROW_NUMBER, known.POSTAL, known.TELEPHONE, known.NO_TELEPHONE)
        if may_be_house_number(field) or any(each.within(words) for each in others):
            return 0
        if field.filled < 0.9 or len(set(texts)) < len(texts) or max(map(len, texts)) > 200:
            return 0
        is_plain = known.CODE.within(words) and not known.OTHER_THING.within(words)
        is_run_together = "".join(words).endswith(("id", "code"))
        return is_plain + (known.CODE.within(words) or is_run_together) + (words == ["id"]) / 2

    return _ranked(fields, worth, 1)


def box_numbers(fields: Sequence[Field]) -> list[Field]:
    def worth(field: Field) -> float:
        numbered = field.share(lambda text: re.fullmatch(r"(?i)(box)? ?#?[0-9]{1,4}", text))
        is_id = field in ids([field]) or "station" in field.words
        return numbered * field.distinct * (2 if known.BOX.within(field.words) else is_id)

    return _ranked(fields, worth, 0.6)
