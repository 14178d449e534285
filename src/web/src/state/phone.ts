import {
  type CountryCode,
  getCountries,
  getCountryCallingCode,
  type PhoneNumber,
  parsePhoneNumberFromString,
} from "libphonenumber-js/min";
import { asFigures } from "../protocol/figures.ts";

export type { CountryCode };

export interface Country {
  code: CountryCode;
  label: string;
}

export interface Reading {
  /** What goes to the hub, which has the last word. */
  text: string;
  /** As the person can check it, if it was read. */
  shown?: string;
}

/** As in `044 555 01 00 / 01`. After an area code, a slash parts nothing. */
const SLASH_AFTER_A_NUMBER = /^((?:\D*\d){7,})\D*\//;
/** It shows the digits backwards. */
const RIGHT_TO_LEFT_OVERRIDE = "\u202e";

export function countries(): Country[] {
  const names = new Intl.DisplayNames("en", { type: "region" });
  const label = (code: CountryCode): string => `${names.of(code)} (+${getCountryCallingCode(code)})`;
  return getCountries()
    .map((code) => ({ code, label: label(code) }))
    .sort((a, b) => a.label.localeCompare(b.label, "en"));
}

/** What cannot be read here goes on with its country's code, so that the hub can say what is wrong with it. */
export function readPhone(typed: string, country: CountryCode | undefined): Reading {
  if (typed.includes(RIGHT_TO_LEFT_OVERRIDE)) return { text: typed };
  const text = asFigures(typed).trim().replace(/^tel:/i, "");
  const beforeSlash = SLASH_AFTER_A_NUMBER.exec(text)?.[1];
  const number = beforeSlash && parse(beforeSlash, country) ? undefined : parse(text, country);
  if (number) return { text: number.number, shown: number.formatInternational() };
  const isInternational = /^\W*(\+|00)/.test(text);
  return { text: country && !isInternational ? `+${getCountryCallingCode(country)} ${text}` : text };
}

function parse(text: string, defaultCountry: CountryCode | undefined): PhoneNumber | undefined {
  const number = parsePhoneNumberFromString(text, { defaultCountry, extract: false });
  return number?.isPossible() && !number.ext ? number : undefined;
}
