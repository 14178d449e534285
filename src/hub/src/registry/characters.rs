//! What keyboards, contact apps and the clipboard put into a text, and what the person meant by it.

use icu_properties::{
    CodePointMapData, CodePointSetData,
    props::{DefaultIgnorableCodePoint, GeneralCategory},
};

/// What follows it is shown backwards, so the text without it is not the one that the person saw.
pub const RIGHT_TO_LEFT_OVERRIDE: char = '\u{202e}';

/// A mark that steers direction or line breaks, and is no part of any word. Joiners and variation
/// selectors are not among them: Persian, Indic scripts and emoji are spelt with those.
pub fn is_layout_mark(character: char) -> bool {
    matches!(
        character,
        '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202d}' | '\u{2060}'..='\u{206f}' | '\u{feff}'
    )
}

pub fn is_invisible(character: char) -> bool {
    !character.is_ascii() && CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(character)
}

/// Whether a reader would see nothing.
pub fn is_blank(text: &str) -> bool {
    text.chars().all(|character| character.is_whitespace() || is_invisible(character))
}

/// For an address: with full-width forms in their usual width, and with nothing invisible but the joiners of
/// a script that has them. In a domain, those make another domain.
pub fn narrowed(text: &str) -> String {
    let mut kept = String::new();
    for character in text.chars() {
        let joins = matches!(character, '\u{200c}' | '\u{200d}') && kept.ends_with(|last: char| !last.is_ascii());
        if joins || !is_invisible(character) {
            kept.push(narrow(character));
        }
    }
    kept
}

/// For a number or a date: with nothing invisible, and ASCII for full-width forms, every dash and every script's digits.
pub fn as_figures(text: &str) -> String {
    let plain = |character: char| match character {
        _ if character.is_ascii() => character,
        // The minus sign, and the long vowel that a Japanese keyboard gives for the hyphen's key.
        '\u{2212}' | '\u{30fc}' => '-',
        _ if category(character) == GeneralCategory::DashPunctuation => '-',
        _ => ascii_digit(character).unwrap_or(character),
    };
    text.chars().filter(|character| !is_invisible(*character)).map(narrow).map(plain).collect()
}

fn narrow(character: char) -> char {
    const FULL_WIDTH_OFFSET: u32 = 0xfee0;
    match character {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(character as u32 - FULL_WIDTH_OFFSET).unwrap_or(character),
        _ => character,
    }
}

/// Unicode gives each script's digits ten code points in a row, from 0 to 9, and some rows follow each other.
fn ascii_digit(character: char) -> Option<char> {
    let is_digit = |character: &char| category(*character) == GeneralCategory::DecimalNumber;
    let place_in_run = ('\0'..=character).rev().take_while(is_digit).count().checked_sub(1)?;
    char::from_digit(place_in_run as u32 % 10, 10)
}

fn category(character: char) -> GeneralCategory {
    CodePointMapData::<GeneralCategory>::new().get(character)
}
