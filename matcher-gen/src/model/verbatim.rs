//! Shows text from a set as it was written, in places that cannot hold every character, such as comments and graphs.

/// The text on one line, with each character that is unsafe to show written as an escape, such as `\n` or `\u{202e}`.
pub fn line(text: &str) -> String {
    let mut line = String::new();
    for character in text.chars() {
        if needs_escape(character) {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    line
}

fn needs_escape(character: char) -> bool {
    let separates_lines = matches!(character, '\u{2028}' | '\u{2029}');
    // These make text look other than it is, and rustc refuses them in a comment.
    let changes_direction = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    // Unicode reserves these for internal use, and XML refuses some of them.
    let is_noncharacter = matches!(character, '\u{fdd0}'..='\u{fdef}') || u32::from(character) & 0xfffe == 0xfffe;
    character.is_control() || separates_lines || changes_direction || is_noncharacter
}
