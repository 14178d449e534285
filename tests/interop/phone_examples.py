"""Prints every example number of `phonenumbers` in four forms, each with what that library reads it as."""

import json

import phonenumbers as pn


def with_reading(text, region):
    try:
        return [text, pn.format_number(pn.parse(text, region), pn.PhoneNumberFormat.E164)]
    except pn.NumberParseException:
        return [text, None]


def forms(number, region):
    national = pn.format_number(number, pn.PhoneNumberFormat.NATIONAL)
    texts = {
        "e164": pn.format_number(number, pn.PhoneNumberFormat.E164),
        "international": pn.format_number(number, pn.PhoneNumberFormat.INTERNATIONAL),
        "national": national,
        "code_and_national": f"+{number.country_code} {national}",
    }
    return {"region": region, **{form: with_reading(text, region) for form, text in texts.items()}}


print(json.dumps([
    forms(pn.example_number_for_type(region, kind), region)
    for region in sorted(pn.SUPPORTED_REGIONS)
    for kind in sorted(pn.supported_types_for_region(region))
]))
