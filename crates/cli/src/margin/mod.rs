//! `twclear margin`: what a file of positions needs, and why.

mod added;
mod explain;
mod naming;
mod portfolio;
mod positions;
mod reading;
mod report;
mod short;
mod strategy;

use std::path::PathBuf;

use anyhow::{Context, Result};
use twclear_host::House;
use twclear_language::tr;
use twclear_margin::portfolio::Parameters;
use twclear_market::Rate;
use twclear_tables::read::open_document;

use self::added::Added;
use crate::output::{Output, counted, note};
use crate::products::ProductFiles;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  twclear margin positions.csv --span today.zip -o margins.xlsx
  twclear margin positions.csv --host H --explain 0000017
  twclear margin positions.csv --host H --add '0000017 TXO 201808 P 10600 -2'
  twclear margin positions.csv --host H --shock -5%")]
#[command(group = clap::ArgGroup::new("source").required(true).args(["span", "host"]))]
pub(crate) struct Margin {
    /// A table of account, product, month, right, strike and lots. Short lots are negative. What
    /// `call 0501` and `host export positions` write will do too.
    positions: PathBuf,
    /// Take the parameters from this SPAN XML 4.00 file, plain or zipped.
    #[arg(long, value_name = "FILE")]
    span: Option<PathBuf>,
    /// Take that file's finalizeMeth as NORMAL and its margining as net, whatever it says.
    #[arg(long, conflicts_with = "host")]
    assume_normal: bool,
    /// Take today's parameters, products and prices from this host's folder.
    #[arg(long, value_name = "DIR")]
    host: Option<PathBuf>,
    #[command(flatten)]
    products: ProductFiles,
    /// How to margin an account.
    #[arg(long, value_enum, default_value_t = Method::Portfolio)]
    method: Method,
    /// Itemise the margin of this account, or of every account.
    #[arg(long, value_name = "ACCOUNT")]
    explain: Option<Option<String>>,
    /// Show what further trades would cost: '[ACCOUNT] PRODUCT MONTH [RIGHT STRIKE] LOTS', or a
    /// file of positions. Without an account, each account makes the trade. May be repeated.
    #[arg(long, value_name = "TRADE", value_parser = added::parse)]
    add: Vec<Added>,
    /// Show the margin and the gain if all prices moved at once by so much, such as -5%.
    #[arg(long, value_name = "PERCENT", value_parser = fraction, allow_hyphen_values = true)]
    shock: Option<Rate>,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Method {
    /// As a whole, by scenarios (整戶風險保證金).
    Portfolio,
    /// Lot by lot, by the margin table (策略基礎). Needs --host.
    Strategy,
}

impl Margin {
    pub(crate) fn run(self) -> Result<()> {
        if self.method == Method::Strategy && self.host.is_none() {
            // clap waives a requirement that conflicts with another argument, here `--span`.
            let cause = tr!(
                "--method strategy needs --host, for its margin table and prices\n",
                "--method strategy 需要 --host，以取得保證金表與價格\n"
            );
            clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, cause).exit();
        }
        self.output.check()?;
        let tables = if let Some(folder) = &self.host {
            let mut house = House::open(folder)?;
            let books = house.books()?;
            let products = self.products.beside(books.products())?;
            match self.method {
                Method::Strategy => strategy::tables(&self, books, &products)?,
                Method::Portfolio => {
                    let parameters = books.portfolio_parameters()?;
                    announce(&parameters);
                    portfolio::tables(&self, &parameters, &products, Some(books))?
                }
            }
        } else {
            let file = self.span.as_ref().context(tr!(
                "give --span FILE or --host DIR",
                "請指定 --span FILE 或 --host DIR"
            ))?;
            let parameters = open_document(file, &[".spn", ".xml"], |reader| {
                Parameters::read_xml_assuming(reader, self.assume_normal)
            })?;
            announce(&parameters);
            portfolio::tables(&self, &parameters, &self.products.read()?, None)?
        };
        self.output.write(&tables)
    }

    /// Whether the margin shown is not that of the positions as they are.
    fn supposes(&self) -> bool {
        self.shock.is_some() || !self.add.is_empty()
    }
}

/// Yesterday's file is the easiest mistake to make, so the date is always shown.
fn announce(parameters: &Parameters) {
    let (date, count) = (parameters.date(), parameters.len());
    let contracts = counted(count, "contract");
    note!("{}", tr!("parameters of {date}: {contracts}", "{date} 的參數：{count} 個契約"));
}

/// A bare number could be points, a fraction or a percentage, so the sign is required.
fn fraction(text: &str) -> Result<Rate, String> {
    let percent = text.trim().strip_suffix(['%', '％']).and_then(|it| it.parse::<Rate>().ok());
    let percent = percent.filter(|percent| percent.scaled() % 100 == 0);
    let fraction = percent
        .ok_or(tr!("write a percentage, such as -5% or 2.5%", "請寫成百分比，例如 -5% 或 2.5%"))?
        .scaled()
        / 100;
    let is_possible = fraction > -Rate::ONE.scaled() && fraction <= 10 * Rate::ONE.scaled();
    is_possible.then_some(Rate::from_scaled(fraction)).ok_or_else(|| {
        tr!("a move is above -100% and at most 1000%", "變動幅度須大於 -100%，且不超過 1000%")
    })
}
