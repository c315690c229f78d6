//! The kinds of file that a host imports.

use std::fmt;
use std::str::FromStr;

use twclear_language::tr;

/// What a file holds. It parses from, and displays as, its name on the command line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImportKind {
    /// Firms and the members that they clear through.
    Firms,
    /// Traders' accounts.
    Accounts,
    /// Products to add, or terms to override.
    Products,
    /// Days on which the exchange is closed.
    Holidays,
    /// The margin table.
    Margins,
    /// Trades, one row a side.
    Trades,
    /// Latest and settlement prices.
    Prices,
    /// Final settlement prices.
    FinalPrices,
    /// Deposits and withdrawals.
    Cash,
    /// Reference exchange rates.
    Fx,
    /// Trades that come from Eurex overnight, one row a side.
    Eurex,
    /// The lines of today's notices.
    Notices,
    /// The interest on each currency.
    InterestRates,
    /// Cash dividends for which stock futures are adjusted.
    Dividends,
    /// Those who have defaulted, and whether that is settled.
    Defaulters,
    /// The banks that keep the register of government bonds.
    BondBanks,
    /// Money that the exchange converted for members.
    Conversions,
    /// The day's fees for adjusting and transferring positions.
    Fees,
    /// Today's parameters of portfolio margin, in SPAN XML 4.00.
    Span,
    /// Stocks and bonds, and their terms as collateral.
    Securities,
    /// Their prices.
    SecurityPrices,
    /// What products deliver.
    DeliveryTerms,
    /// The baskets of bond futures.
    DeliverableBonds,
    /// The exchange's own accounts for pledged government bonds.
    CustodyBanks,
    /// What has come from the depository.
    SecurityDeposits,
    /// What to do with deposits that were set aside.
    DepositRemedies,
    /// What the depository can collect for today's delivery.
    Collections,
    /// Transfers out that have come back.
    FailedTransfers,
    /// Securities that are disposed of, or given back on a corporate action.
    Removals,
    /// Government bonds that have come from the banks.
    BondTransfers,
    /// Interest and principal on pledged government bonds.
    BondPayments,
    /// Dividends, reductions and rights issues, for which stock contracts are adjusted.
    Adjustments,
}

/// A name that is not that of an [`ImportKind`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{}", tr!(
    "the kinds are {}",
    "資料種類有 {}",
    ImportKind::ALL.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(", ")
))]
#[non_exhaustive]
pub struct UnknownKind;

impl ImportKind {
    /// Every kind, in the order that a new host needs them.
    pub const ALL: &[Self] = &[
        Self::Firms,
        Self::Accounts,
        Self::Products,
        Self::Holidays,
        Self::Margins,
        Self::Cash,
        Self::Trades,
        Self::Prices,
        Self::FinalPrices,
        Self::Fx,
        Self::Eurex,
        Self::Notices,
        Self::InterestRates,
        Self::Dividends,
        Self::Adjustments,
        Self::Defaulters,
        Self::BondBanks,
        Self::Conversions,
        Self::Fees,
        Self::Span,
        Self::Securities,
        Self::SecurityPrices,
        Self::DeliveryTerms,
        Self::DeliverableBonds,
        Self::CustodyBanks,
        Self::SecurityDeposits,
        Self::DepositRemedies,
        Self::Collections,
        Self::FailedTransfers,
        Self::Removals,
        Self::BondTransfers,
        Self::BondPayments,
    ];

    /// Its name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Firms => "firms",
            Self::Accounts => "accounts",
            Self::Products => "products",
            Self::Holidays => "holidays",
            Self::Margins => "margins",
            Self::Trades => "trades",
            Self::Prices => "prices",
            Self::FinalPrices => "final-prices",
            Self::Cash => "cash",
            Self::Fx => "fx",
            Self::Eurex => "eurex",
            Self::Notices => "notices",
            Self::InterestRates => "interest-rates",
            Self::Dividends => "dividends",
            Self::Adjustments => "adjustments",
            Self::Defaulters => "defaulters",
            Self::BondBanks => "bond-banks",
            Self::Securities => "securities",
            Self::SecurityPrices => "security-prices",
            Self::DeliveryTerms => "delivery-terms",
            Self::DeliverableBonds => "deliverable-bonds",
            Self::CustodyBanks => "custody-banks",
            Self::SecurityDeposits => "security-deposits",
            Self::DepositRemedies => "deposit-remedies",
            Self::Collections => "collections",
            Self::FailedTransfers => "failed-transfers",
            Self::Removals => "removals",
            Self::BondTransfers => "bond-transfers",
            Self::BondPayments => "bond-payments",
            Self::Conversions => "conversions",
            Self::Fees => "fees",
            Self::Span => "span",
        }
    }
}

impl FromStr for ImportKind {
    type Err = UnknownKind;

    fn from_str(name: &str) -> Result<Self, UnknownKind> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name).ok_or(UnknownKind)
    }
}

impl fmt::Display for ImportKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
