//! `twclear reconcile`: the firm's position file against the exchange's books.

mod cells;
mod file;
mod line;
mod report;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};
use twclear_language::tr;
use twclear_market::{FcmId, MemberId};
use twclear_member::Client;
use twclear_reconcile::{Error, Report, Scope, reconcile};

use self::line::Line;
use crate::output::{self, Output, counted, note, remark};
use crate::products::ProductFiles;

#[derive(clap::Args)]
#[command(after_help = "\
The file has the columns account, product, month, right, strike and lots, which are negative for
short; or long and short; or side and lots. An fcm column names each row's office.

Only queries are sent. The exit status is 1 if there are breaks.

Examples:
  twclear reconcile member positions.csv
  twclear reconcile member branch.xlsx --fcm F901001 -o breaks.xlsx")]
pub(crate) struct Reconcile {
    /// The member's folder.
    dir: PathBuf,
    /// The firm's own positions.
    positions: PathBuf,
    /// Compare only this office; may be repeated. Rows without an fcm belong to the first.
    #[arg(long, value_name = "CODE")]
    fcm: Vec<FcmId>,
    /// The member that clears the firm, if that is another company; may be repeated.
    #[arg(long, value_name = "CODE")]
    member: Vec<MemberId>,
    /// How many of the day's request numbers to leave for other work.
    #[arg(long, value_name = "NUMBERS", default_value_t = 1000)]
    reserve: u16,
    /// How long to wait for each reply.
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    timeout: u32,
    #[command(flatten)]
    products: ProductFiles,
    #[command(flatten)]
    output: Output,
}

impl Reconcile {
    pub(crate) fn run(self) -> Result<()> {
        self.output.check()?;
        let mut client = Client::open(&self.dir)?;
        let timeout = Duration::from_secs(self.timeout.into());
        client.set_time_limit(timeout);
        let mut scope = Scope::new(client.member().as_str().parse()?, 0);
        (scope.offices, scope.members) = (self.fcm.clone(), self.member.clone());
        scope.products = self.products.read()?;
        for fcm in &self.fcm {
            ensure!(scope.covers(*fcm), file::out_of_reach(&scope, *fcm));
        }
        let file = file::read(&self.positions, &scope)?;

        let left = usize::try_from(crate::call::numbers_left(&client.wait_for_line(timeout)?)?)?;
        scope.requests_max = left.saturating_sub(self.reserve.into());
        let found = reconcile(&file.positions, &scope, &mut Line::new(&mut client));
        let found = found.map_err(|error| self.with_advice(error))?;
        if let Some(date) = file.date.filter(|date| *date != found.day.date()) {
            remark(tr!(
                "the file is of {date}, and the exchange's books are of {}",
                "檔案的日期是 {date}，期交所帳務的日期是 {}",
                found.day
            ));
        }
        let (source, mut breaks) = (scope.source, found.cases.iter().flat_map(|case| &case.breaks));
        if !file.has_fcm && self.fcm.is_empty() && breaks.any(|it| it.account.fcm != source) {
            remark(tr!(
                "the file has no fcm column, so its rows are {source}'s; `--fcm {source}` leaves \
                 the other offices out",
                "檔案沒有 fcm 欄，因此各列都視為 {source} 的；加上 `--fcm {source}` 即不比對其他期\
                 貨商"
            ));
        }
        report::note_unknown(&found, file.products, &scope.products);
        self.show(&found)
    }

    fn show(&self, found: &Report) -> Result<()> {
        report::note_limits(found);
        let written = self.output.write(&report::tables(found, &self.dir, self.output.format())?);
        // `| head` must not turn breaks into success.
        written.or_else(|it| if output::reader_has_left(&it) { Ok(()) } else { Err(it) })?;
        let (positions, requests) =
            (counted(found.compared, "position"), counted(found.requests, "request"));
        let (day, compared, sent) = (found.day, found.compared, found.requests);
        note!(
            "{}",
            tr!(
                "compared {positions} of {day} in {requests}",
                "已以 {sent} 筆請求比對 {day} 的 {compared} 筆部位"
            )
        );
        let breaks = found.cases.iter().map(|case| case.breaks.len()).sum();
        if breaks > 0 {
            let counted = counted(breaks, "break");
            bail!(tr!("the books differ: {counted}", "帳務不符：{breaks} 筆差異"));
        }
        note!("{}", tr!("no breaks", "沒有差異"));
        Ok(())
    }

    fn with_advice(&self, error: Error) -> anyhow::Error {
        let advice = match error {
            Error::TooFewNumbers { .. } => tr!(
                "they were not sent. {} are kept in reserve: lower --reserve, or compare fewer \
                 offices with --fcm",
                "因此未送出。目前保留 {} 個：請調低 --reserve，或以 --fcm 減少比對的期貨商",
                self.reserve
            ),
            Error::MemberUnknown(_) => tr!("name it with --member", "請以 --member 指定"),
            Error::TooManyTotals => tr!("name the offices with --fcm", "請以 --fcm 指定期貨商"),
            Error::DayChanged => tr!("run it again", "請重新執行"),
            _ => return error.into(),
        };
        anyhow!(tr!("{error}; {advice}", "{error}；{advice}"))
    }
}
