//! Writes answers to standard output, and messages to standard error.

use super::args::Cli;
use crate::syntax::diagnostic::Error;
use clap::CommandFactory;
use clap::error::ErrorKind;
use std::io::{self, Write};
use std::process::ExitCode;

/// Writes to standard output at once. When the reader has gone, the program ends quietly.
pub fn print(text: &str) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    check_write(stdout.write_all(text.as_bytes()))?;
    check_write(stdout.flush())
}

/// Writes text with colour codes to standard output. They are kept only at a terminal.
pub(super) fn print_styled(text: &str) -> Result<(), Error> {
    let mut stdout = anstream::stdout().lock();
    check_write(stdout.write_all(text.as_bytes()))?;
    check_write(stdout.flush())
}

/// A closed pipe is no error: it is how a reader such as `head` says that it has seen enough.
fn check_write(result: io::Result<()>) -> Result<(), Error> {
    match result {
        Ok(()) => Ok(()),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => std::process::exit(0),
        Err(error) => Err(Error::new(format!("cannot write the output: {error}"))),
    }
}

/// Writes a line to standard error, in colour only at a terminal.
///
/// Every message goes through here. If standard error is closed or full, the message is lost and the run goes on.
pub(super) fn note(text: &str) {
    let _ = anstream::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Shows the error, if there is one, and gives the exit status.
pub fn report(result: Result<(), Error>) -> ExitCode {
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            note(&error.styled);
            ExitCode::FAILURE
        }
    }
}

/// An error with this message, for the tools outside this crate, which cannot make one themselves.
pub fn failure(message: impl Into<String>) -> Error {
    Error::new(message)
}

/// Ends the program as for any other mistake in its arguments, with the usage and exit status 2.
pub(super) fn exit_with_bad_usage(message: &str) -> ! {
    Cli::command().error(ErrorKind::InvalidValue, message).exit()
}
