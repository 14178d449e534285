const DIGIT = /\p{Nd}/u;

/** A number as it was typed or pasted, with nothing invisible in it and ASCII for the digits of every script. */
export function asFigures(typed: string): string {
  return typed
    .replace(/\p{Default_Ignorable_Code_Point}/gu, "")
    .replace(/\p{Nd}/gu, asciiDigit)
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC"));
}

/** Unicode gives each script's digits ten code points in a row, from 0 to 9, and some rows follow each other. */
function asciiDigit(digit: string): string {
  const point = digit.codePointAt(0) as number;
  let start = point;
  while (DIGIT.test(String.fromCodePoint(start - 1))) start--;
  return String((point - start) % 10);
}
