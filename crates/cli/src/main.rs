//! The `twclear` command: arguments and printing, and no rules.
//!
//! Results go to standard output; progress, notices and errors to standard error. The exit status
//! is 0 on success, 1 on a refusal or bad input, and 2 on wrong usage.

mod arguments;
mod call;
mod catalog;
mod codec;
mod completions;
mod demo;
mod host;
mod http;
mod interrupt;
mod language;
mod margin;
mod member;
mod output;
mod position_cells;
mod process;
mod products;
mod progress;
mod reconcile;
mod rows;
mod scenario;
mod tads;
mod trace;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use twclear_language::tr;

use crate::output::note;

/// Both ends of the Taiwan Futures Exchange's clearing interface.
///
/// twclear is independent of TAIFEX and has never been connected to it.
#[derive(Parser)]
#[command(name = "twclear", version, after_help = "Start with `twclear demo`.")]
struct Arguments {
    /// The language of messages. The default is TWCLEAR_LANG, or else en.
    #[arg(long, global = true, ignore_case = true, help_heading = "Messages")]
    lang: Option<language::Tag>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Make up a small market, clear a day of it, and serve it.
    Demo(demo::Demo),
    /// Run the clearing house.
    #[command(subcommand)]
    Host(host::Command),
    /// Run a firm's end of the line.
    #[command(subcommand)]
    Member(member::Command),
    /// Send one request to the host, and show its reply.
    Call(call::Call),
    /// Compare the firm's position file with the exchange's books.
    Reconcile(reconcile::Reconcile),
    /// Work out the margin of a file of positions, and show why.
    Margin(margin::Margin),
    /// Run plain-text scenarios, each against a throwaway host.
    Scenario(scenario::Scenario),
    /// List the transactions, one transaction's fields, or the reply codes.
    Catalog(catalog::Catalog),
    /// Show the fields of messages.
    Decode(codec::Decode),
    /// Write a message's records from its fields.
    Encode(codec::Encode),
    /// Read a file that `--trace` wrote.
    Trace(trace::Show),
    /// Read, write, check and compare the limit files of TADS.
    #[command(subcommand)]
    Tads(tads::Command),
    /// Write the script that lets a shell complete these commands.
    Completions(completions::Completions),
}

fn main() -> ExitCode {
    let Arguments { lang, command } = language::of_usage_errors().speak(Arguments::parse);
    match language::chosen(lang) {
        Ok(language) => language.speak(|| run(command)),
        Err(error) => error.with_cmd(&Arguments::command()).exit(),
    }
}

fn run(command: Command) -> ExitCode {
    let outcome = match command {
        Command::Demo(demo) => demo.run(),
        Command::Host(command) => command.run(),
        Command::Member(command) => command.run(),
        Command::Call(call) => call.run(),
        Command::Reconcile(reconcile) => reconcile.run(),
        Command::Margin(margin) => margin.run(),
        Command::Scenario(scenario) => scenario.run(),
        Command::Catalog(catalog) => catalog.run(),
        Command::Decode(decode) => decode.run(),
        Command::Encode(encode) => encode.run(),
        Command::Trace(show) => show.run(),
        Command::Tads(command) => command.run(),
        Command::Completions(completions) => completions.run(Arguments::command()),
    };
    match outcome {
        Err(error) if !output::reader_has_left(&error) => {
            note!("{}", tr!("error: {}", "錯誤：{}", describe(&error)));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// The error with its causes, leaving out any whose words it already holds.
fn describe(error: &anyhow::Error) -> String {
    error.chain().skip(1).map(ToString::to_string).fold(error.to_string(), |text, cause| {
        if text.contains(&cause) { text } else { tr!("{text}: {cause}", "{text}：{cause}") }
    })
}
