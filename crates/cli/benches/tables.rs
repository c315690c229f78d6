//! How the time and the memory that a table takes grow with its rows. `docs/internals/benchmarks.md` has the
//! method.
#![allow(clippy::float_arithmetic, reason = "ratios of times, not money")]

use std::fs::{self, File};
use std::hint::black_box;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use twclear_tables::read::{Column, Problems, Reader, Schema};
use twclear_tads::Kind;

const ROUNDS: usize = 5;
const SIZES: [u32; 2] = [10_000, 100_000];
/// The reader alone is too quick for fewer rows to show.
const READER_SIZES: [u32; 2] = [100_000, 1_000_000];

/// Each has the output of those before it to work on.
const COMMANDS: [&str; 8] = [
    "write in.csv -o limits.txt",
    "check limits.txt",
    "diff limits.txt limits.txt",
    "read limits.txt -o out.csv",
    "read limits.txt -o out.json",
    "read limits.txt -o out.xlsx",
    "write out.json -o again.txt",
    "write out.xlsx -o again.txt",
];

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    peak_mebibytes: f64,
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["watch", command @ ..] => watch(command),
        ["parse", rows] => parse_every_cell(rows.parse()?),
        // `cargo bench` passes this, and `cargo test` does not.
        arguments if arguments.contains(&"--bench") => compare_all(),
        _ => Ok(()),
    }
}

fn compare_all() -> Result<()> {
    let root = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let folder = |rows: u32| root.path().join(rows.to_string());
    for rows in SIZES.into_iter().chain(READER_SIZES) {
        fs::create_dir_all(folder(rows))?;
        write_traders(&folder(rows).join("in.csv"), rows)?;
    }
    println!(
        "{:34}{:>9}{:>9}{:>7}{:>9}{:>9}",
        "", "seconds", "x10 rows", "ratio", "MiB", "x10 rows"
    );
    let own = std::env::current_exe()?.display().to_string();
    compare("the reader alone, on CSV", READER_SIZES, |rows| {
        cost(&folder(rows), &own, &format!("parse {rows}"))
    })?;
    for line in COMMANDS.map(|line| format!("tads {line}")) {
        compare(&line, SIZES, |rows| cost(&folder(rows), env!("CARGO_BIN_EXE_twclear"), &line))?;
    }
    let [first, again] = ["limits.txt", "again.txt"].map(|it| fs::read(folder(SIZES[1]).join(it)));
    ensure!(first? == again?, "the round trip changed the file");
    Ok(())
}

fn compare(name: &str, sizes: [u32; 2], run: impl Fn(u32) -> Result<Cost>) -> Result<()> {
    let mut costs = [Vec::new(), Vec::new()];
    for _ in 0..ROUNDS {
        for (rows, costs) in sizes.into_iter().zip(&mut costs) {
            costs.push(run(rows)?);
        }
    }
    let [few, many] = costs.map(|mut costs| {
        costs.sort_by(|left, right| left.seconds.total_cmp(&right.seconds));
        costs[ROUNDS / 2]
    });
    let ratio = many.seconds / few.seconds;
    print!("{name:34}{:9.3}{:9.3}{ratio:7.1}", few.seconds, many.seconds);
    println!("{:9.1}{:9.1}", few.peak_mebibytes, many.peak_mebibytes);
    Ok(())
}

/// The system gives a parent the peak of all its children, so each run gets a parent of its own.
fn cost(folder: &Path, program: &str, line: &str) -> Result<Cost> {
    let mut watcher = Command::new(std::env::current_exe()?);
    let output =
        watcher.args(["watch", program]).args(line.split(' ')).current_dir(folder).output()?;
    ensure!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    let figures = String::from_utf8(output.stdout)?;
    let (microseconds, kibibytes) = figures.trim().split_once(' ').context("two figures")?;
    Ok(Cost {
        seconds: microseconds.parse::<f64>()? / 1e6,
        peak_mebibytes: kibibytes.parse::<f64>()? / 1024.0,
    })
}

/// Runs a command, and prints its processor time and its peak resident memory.
fn watch(command: &[&str]) -> Result<()> {
    let (program, arguments) = command.split_first().context("a command")?;
    ensure!(Command::new(program).args(arguments).stdout(Stdio::null()).status()?.success());
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    println!(
        "{} {}",
        (usage.user_time() + usage.system_time()).num_microseconds(),
        usage.max_rss()
    );
    Ok(())
}

fn write_traders(path: &Path, rows: u32) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    let names: Vec<_> = Kind::Trader.layout().fields().iter().map(|field| field.name()).collect();
    writeln!(file, "{}", names.join(","))?;
    for row in 0..rows {
        write!(file, "{:04},{},d{row},許功蓋", row / 1000, row % 1000)?;
        for product in 0..9 {
            let limit = 100_000 + (row * 31 + product * 7_919) % 900_000;
            write!(file, ",{limit},{}", limit / 2)?;
        }
        writeln!(file, ",000")?;
    }
    Ok(file.flush()?)
}

fn parse_every_cell(expected_rows: u32) -> Result<()> {
    let fields = Kind::Trader.layout().fields();
    let columns: Vec<_> = fields.iter().map(|field| Column::required(field.name(), &[])).collect();
    let (mut problems, mut rows) = (Problems::new(), 0);
    Reader::new(&[Schema::new("traders", &columns)]).read(
        "in.csv",
        &mut problems,
        |table, problems| {
            while let Some(row) = table.next_row(problems) {
                let [dealer, number, login, name, rest @ ..] = row.cells::<23>();
                black_box((
                    problems.keep(dealer.digits(4)),
                    problems.keep(login.code_keeping_case()),
                ));
                black_box(problems.keep(name.text()));
                for cell in rest.into_iter().chain([number]) {
                    black_box(problems.keep(cell.integer()));
                }
                rows += 1;
            }
        },
    );
    problems.into_result()?;
    ensure!(rows == expected_rows, "only {rows} rows were read");
    Ok(())
}
