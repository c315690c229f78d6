//! What an import is told, and what it tells.

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

use twclear_language::{text, tr};
use twclear_market::Day;

/// How to import.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct ImportOptions<'a> {
    /// Whether account numbers and domestic ids must have the right check digits; they must.
    pub check_digits: bool,
    /// Told how far the work has got.
    pub progress: Option<&'a dyn Fn(Progress<'_>)>,
    /// How trades are dated.
    pub dates: Dates,
    /// Whether only to say what would change, with every notice.
    pub dry_run: bool,
    /// Whether a SPAN file's `finalizeMeth` is taken as NORMAL and its `isNetMargin` as 1.
    pub assume_normal: bool,
}

/// What the date of a trade in the night session (盤後交易時段) says.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dates {
    /// The business day that clears it: Monday, for Friday night.
    #[default]
    Business,
    /// The day on which it was made.
    Calendar,
}

impl Default for ImportOptions<'_> {
    fn default() -> Self {
        Self {
            check_digits: true,
            progress: None,
            dates: Dates::Business,
            dry_run: false,
            assume_normal: false,
        }
    }
}

impl ImportOptions<'_> {
    pub(super) fn report(&self, progress: Progress<'_>) {
        self.progress.inspect(|report| report(progress));
    }
}

/// How far an import or a replay has got.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// A file is being read.
    Reading {
        /// Which.
        file: &'a Path,
        /// Its bytes so far.
        done: u64,
        /// Its bytes in all; 0 for a pipe.
        total: u64,
    },
    /// The rows are being checked against the books and written.
    Booking {
        /// How many.
        rows: usize,
    },
}

/// What an import did.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ImportReport {
    /// The business day.
    pub day: Day,
    /// The rows that changed the books.
    pub recorded: usize,
    /// The rows that the books already held.
    pub unchanged: usize,
    /// The rows that were passed over, counted by reason.
    pub skipped: Vec<(Skip, usize)>,
    /// What else the operator should know.
    pub notices: Vec<String>,
    /// After a dry run, a line for each series, payment and price that would be booked.
    pub effects: Vec<String>,
}

/// Why a row was passed over. It displays as the end of "skipped 3 rows …".
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Skip {
    /// It is dated another day.
    OtherDay,
    /// Its product, week or strike is not one that the host clears.
    UnknownProduct,
    /// Its currency is not one that the messages have a code for.
    OtherCurrency,
    /// It is an after-hours or spread row of a daily report, which has no settlement price.
    NoPrice,
    /// Its price is 0, as a daily report shows on a series' last day.
    ZeroPrice,
    /// Its security is not one that the host keeps.
    UnknownSecurity,
    /// It is an adjustment of a past day, which cannot have touched any lots here.
    PastExDate,
    /// It is an adjustment that its file does not give the figures for.
    NoFigures,
    /// It is a trading day, which the published list of holidays has too.
    TradingDay,
    /// It is a firm in a published list, and its clearing member is not known.
    NoMember,
}

impl fmt::Display for Skip {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let why = match self {
            Self::OtherDay => text!("of other days", "非本營業日"),
            Self::UnknownProduct => text!("of unknown products", "未知商品"),
            Self::UnknownSecurity => text!("of unknown securities", "未知有價證券"),
            Self::PastExDate => text!(
                "of past ex-dates, which touched no lots here",
                "生效日已過，與本主機的部位無關"
            ),
            Self::NoFigures => {
                text!("without the figures of their adjustment", "檔案未提供調整所需的數值")
            }
            Self::TradingDay => text!(
                "of trading days (開始交易, 最後交易), which stay open",
                "交易日（開始交易、最後交易），照常開市"
            ),
            Self::NoMember => {
                text!("of firms whose clearing member is not known", "結算會員不明的期貨商")
            }
            Self::OtherCurrency => text!("of other currencies", "其他幣別"),
            Self::NoPrice => text!(
                "without a settlement price (after hours, spreads)",
                "沒有結算價（盤後、價差）"
            ),
            Self::ZeroPrice => text!("with a price of 0, as on a series' last day", "價格為 0"),
        };
        formatter.write_str(why.as_str())
    }
}

/// The products that rows were passed over for.
#[derive(Debug, Default)]
pub(crate) struct UnknownProducts(BTreeSet<String>);

impl UnknownProducts {
    pub(crate) fn add(&mut self, name: impl fmt::Display) {
        self.0.insert(name.to_string());
    }

    /// A line that names them all, if there are any.
    pub(crate) fn notice(&self) -> Option<String> {
        let names: Vec<_> = self.0.iter().map(String::as_str).collect();
        (!names.is_empty())
            .then(|| tr!("unknown products (不明商品): {}", "不明商品：{}", names.join(", ")))
    }
}
