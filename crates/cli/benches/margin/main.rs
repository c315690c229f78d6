//! Portfolio margin beside `marginism`, on the same portfolios in one run.
//! `docs/internals/benchmarks.md` has the method.
#![allow(clippy::float_arithmetic, reason = "ratios of times, not money")]

mod market;

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use twclear_margin::portfolio::{Calculator, Instructions};
use twclear_market::Money;

use self::market::{ACCOUNTS, Market};

const ROUNDS: usize = 7;
/// The first so many portfolios go to `marginism`, which would take minutes over all.
const RIVAL_ACCOUNTS: usize = 10_000;
const RIVAL: &str = "marginism==0.1.1";

/// Runs once, and gives the seconds that it took for each portfolio.
type Contender<'a> = Box<dyn Fn() -> Result<f64> + 'a>;

fn main() -> Result<()> {
    // `cargo bench` passes this, and `cargo test` does not.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("margin");
    fs::create_dir_all(&folder)?;
    let python = rival_python(&folder)?;
    let market = Market::write(&folder)?;
    let Market { parameters, portfolios } = &market;

    let mut contenders: Vec<(String, Contender<'_>)> = Vec::new();
    contenders.push(("marginism 0.1.1".into(), Box::new(|| rival(&python, &folder, &market))));
    for instructions in Instructions::available() {
        let one_core = move || {
            let mut calculator = Calculator::with_instructions(parameters, instructions);
            for index in 0..ACCOUNTS {
                black_box(calculator.margin(portfolios.of(index))?);
            }
            Ok(())
        };
        contenders.push((format!("library, one core, {instructions}"), timed(one_core)));
    }
    let all_cores = || Ok(black_box(parameters.margin_all(portfolios)).map(drop)?);
    contenders.push(("library, all cores".into(), timed(all_cores)));
    contenders.push(("whole command".into(), timed(|| command(&folder))));

    let mut times = vec![Vec::new(); contenders.len()];
    for _ in 0..=ROUNDS {
        for ((_, run), times) in contenders.iter().zip(&mut times) {
            times.push(run()?);
        }
    }
    let medians: Vec<_> = times.into_iter().map(median_after_warm_up).collect();
    println!("{:30} {:>20} {:>16}", "", "portfolios a second", "times marginism");
    for ((name, _), seconds) in contenders.iter().zip(&medians) {
        println!("{name:30} {:20.0} {:16.1}", seconds.recip(), medians[0] / seconds);
    }
    Ok(())
}

fn timed<'a>(run: impl Fn() -> Result<()> + 'a) -> Contender<'a> {
    Box::new(move || {
        let started = Instant::now();
        run()?;
        Ok(started.elapsed().as_secs_f64() / ACCOUNTS as f64)
    })
}

fn median_after_warm_up(mut times: Vec<f64>) -> f64 {
    times.remove(0);
    times.sort_by(f64::total_cmp);
    times[ROUNDS / 2]
}

/// From starting the process until it has ended, with its rows in a file.
fn command(folder: &Path) -> Result<()> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_twclear"));
    command.args(["margin", "positions.csv", "--span", "parameters.spn", "--format", "csv"]);
    let output = fs::File::create(folder.join("margins.csv"))?;
    let status = command.current_dir(folder).stdout(output).stderr(Stdio::null()).status()?;
    ensure!(status.success(), "twclear margin failed in {}", folder.display());
    Ok(())
}

/// Its calculation alone. It must agree with ours, or the two did different work.
fn rival(python: &Path, folder: &Path, market: &Market) -> Result<f64> {
    let mut command = Command::new(python);
    command.args(["-c", include_str!("rival.py"), &RIVAL_ACCOUNTS.to_string()]).current_dir(folder);
    let output = String::from_utf8(succeed(&mut command)?)?;
    let mut lines = output.lines();
    let seconds: f64 = lines.next().context("marginism gave no time")?.parse()?;
    let mut calculator = Calculator::new(&market.parameters);
    for index in 0..RIVAL_ACCOUNTS {
        let theirs: Money = lines.next().context("marginism gave too few margins")?.parse()?;
        let ours = calculator.margin(market.portfolios.of(index))?[0].clearing;
        let gap = ours.above(theirs)?.max(theirs.above(ours)?);
        ensure!(gap <= Money::ONE, "portfolio {index}: we give {ours} and marginism {theirs}");
    }
    Ok(seconds / RIVAL_ACCOUNTS as f64)
}

/// A Python with the rival installed, which is kept for the next run.
fn rival_python(folder: &Path) -> Result<PathBuf> {
    let python = folder.join("python/bin/python");
    if !python.exists() {
        succeed(Command::new("python3").args(["-m", "venv"]).arg(folder.join("python")))?;
    }
    succeed(Command::new(&python).args(["-m", "pip", "install", "--quiet", RIVAL]))?;
    Ok(python)
}

fn succeed(command: &mut Command) -> Result<Vec<u8>> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("{program} cannot be run"))?;
    ensure!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(output.stdout)
}
