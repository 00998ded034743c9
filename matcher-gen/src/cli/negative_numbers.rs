//! Lets any negative number be a term on the command line.
//!
//! clap takes `-2.5` as a value, but takes `-2.5e-07` for flags, because of the sign in its exponent. Telling clap that
//! a term may start with a hyphen would make terms of all later flags too. So a negative number gets a space in front
//! of it before clap sees it, and loses that space when it is read as a value.

use clap::{Command, Parser};
use std::convert::Infallible;
use std::ffi::OsString;

/// As [`Parser::parse`], for a program whose subcommands take terms.
pub fn parse_arguments<P: Parser>() -> P {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    let program = P::command();
    if let [_, name, rest @ ..] = &mut arguments[..]
        && let Some(command) = program.find_subcommand(name)
        && command.get_positionals().any(|positional| positional.is_allow_negative_numbers_set())
    {
        add_spaces(command, rest);
    }
    P::parse_from(arguments)
}

/// Puts a space before each negative number among the positional arguments of `command`.
fn add_spaces(command: &Command, arguments: &mut [OsString]) {
    let mut is_option_value = false;
    for argument in arguments.iter_mut().take_while(|argument| *argument != "--") {
        let text = argument.to_str().unwrap_or_default();
        let needs_space = !is_option_value && starts_with_negative_number(text);
        is_option_value = takes_value(command, text);
        if needs_space {
            *argument = format!(" {text}").into();
        }
    }
}

/// The value of a positional argument as the user gave it.
pub(super) fn as_given(argument: &str) -> Result<String, Infallible> {
    let number = argument.strip_prefix(' ').filter(|rest| starts_with_negative_number(rest));
    Ok(number.unwrap_or(argument).into())
}

fn starts_with_negative_number(text: &str) -> bool {
    // No flag is a digit, so the parser of terms can judge the rest.
    text.strip_prefix('-').is_some_and(|unsigned| unsigned.starts_with(|character: char| character.is_ascii_digit()))
}

/// Whether `argument` is an option whose value is the next argument.
fn takes_value(command: &Command, argument: &str) -> bool {
    let mut options = command.get_arguments().filter(|option| option.get_action().takes_values());
    options.any(|option| {
        let is_long = option.get_long().is_some_and(|long| argument.strip_prefix("--") == Some(long));
        is_long || option.get_short().is_some_and(|short| argument == format!("-{short}"))
    })
}
