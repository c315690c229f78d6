//! The state of the clearing house on one business day.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use twclear_margin::MarginTable;
use twclear_margin::portfolio::Parameters;
use twclear_market::{
    AccountId, Calendar, Contract, Currency, Day, FcmId, IdNumber, MemberId, Money, Overflow,
    Price, Product, ProductCode, Products, Reference, Round, Series,
};

use crate::bulletin::Bulletin;
use crate::combination::Combinations;
use crate::delivery::Delivery;
use crate::dues::Dues;
use crate::funds::CashBook;
use crate::party::Account;
use crate::prices::Prices;
use crate::results::RoundResults;
use crate::voided::Traces;
use crate::{
    Adjustment, BookedTrade, CombinationChange, ContractAdjustment, Correction, Firm, Holder,
    Ledger, Margins, Particulars, Position, PriceOf, Purse,
};

/// How far the business day has got.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Stage {
    /// Trades are taken, though perhaps only in the second round's products.
    Trading,
    /// No more trades are taken.
    TradingClosed,
    /// The first round's products are settled (第一盤已結帳). The second's may still trade.
    FirstRoundSettled,
    /// All positions are settled (部位已結帳).
    PositionsSettled,
    /// Funds are settled too (款項已結帳).
    FundsSettled,
}

impl Stage {
    /// The stage that settling this round leads to.
    pub(crate) fn after(round: Round) -> Self {
        match round {
            Round::First => Self::FirstRoundSettled,
            Round::Second => Self::PositionsSettled,
        }
    }

    /// Whether that round is settled by this stage.
    pub fn has_settled(self, round: Round) -> bool {
        self >= Self::after(round)
    }
}

/// Everything that the clearing house knows today. It holds nothing of past days but what they
/// carried forward, so its size does not grow with them.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Books {
    pub(crate) day: Day,
    /// The last four business days before it, the latest last.
    pub(crate) earlier_days: Vec<Day>,
    /// The host's first business day.
    pub(crate) first_day: Day,
    /// The date that today had when it opened, which is earlier if it was postponed.
    pub(crate) opened_as: Day,
    pub(crate) stage: Stage,
    /// The last round whose products no longer trade.
    pub(crate) closed_round: Option<Round>,
    pub(crate) calendar: Calendar,
    pub(crate) products: Products,
    /// The built-in products as the books last took them, which tells their terms from the user's.
    pub(crate) listing: Vec<Product>,
    pub(crate) margins: MarginTable,
    pub(crate) bulletin: Bulletin,
    pub(crate) checks_account_digits: bool,
    pub(crate) firms: BTreeMap<FcmId, Firm>,
    /// This and the other parts that grow with the market are shared by a copy of the books until
    /// it changes them, since some steps try their events on one.
    pub(crate) accounts: Arc<BTreeMap<AccountId, Account>>,
    pub(crate) accounts_by_holder: Arc<BTreeMap<IdNumber, Vec<AccountId>>>,
    pub(crate) particulars: BTreeMap<AccountId, Particulars>,
    pub(crate) combinations: Combinations,
    pub(crate) delivery: Delivery,
    pub(crate) ledgers: BTreeMap<Purse, Ledger>,
    pub(crate) prices: Prices,
    pub(crate) previous_prices: Prices,
    /// Adjustments to come, and those of the last year, by ex-date and product.
    pub(crate) announced: BTreeMap<(Day, ProductCode), ContractAdjustment>,
    /// What a carried lot of each future that was adjusted today gains from.
    pub(crate) carried_values: BTreeMap<Series, Money>,
    /// Contracts that expired here, until their month is long past.
    pub(crate) expired: BTreeSet<Contract>,
    pub(crate) trades: Arc<Vec<BookedTrade>>,
    pub(crate) last_traded: BTreeMap<Series, Price>,
    pub(crate) wrong_closes: Vec<BookedTrade>,
    pub(crate) cash: CashBook,
    pub(crate) adjustments: Vec<Adjustment>,
    pub(crate) combination_changes: Vec<CombinationChange>,
    pub(crate) corrections: Vec<Correction>,
    pub(crate) dues: Dues,
    pub(crate) previous_dues: Dues,
    /// Today's, if a file gave any.
    pub(crate) parameters: Option<Arc<Parameters>>,
    /// As of the latest mark or round on any day.
    pub(crate) margined: Margins,
    pub(crate) rounds: RoundResults,
    pub(crate) traces: Traces,
    /// All that was paid in on earlier days, less all that was paid out.
    pub(crate) paid_in: BTreeMap<Currency, Money>,
    /// Those of the previous day's cash.
    pub(crate) previous_references: BTreeSet<(MemberId, Reference)>,
}

impl Books {
    /// Empty books, without even products, on their first business day.
    pub fn open(day: Day) -> Self {
        Self {
            day,
            earlier_days: Vec::new(),
            first_day: day,
            opened_as: day,
            stage: Stage::Trading,
            closed_round: None,
            calendar: Calendar::default(),
            products: Products::default(),
            listing: Vec::new(),
            margins: MarginTable::default(),
            bulletin: Bulletin::default(),
            checks_account_digits: true,
            firms: BTreeMap::new(),
            accounts: BTreeMap::from([(AccountId::HOUSE, Account::default())]).into(),
            accounts_by_holder: Arc::default(),
            particulars: BTreeMap::new(),
            combinations: Combinations::default(),
            delivery: Delivery::default(),
            ledgers: BTreeMap::new(),
            prices: Prices::default(),
            previous_prices: Prices::default(),
            announced: BTreeMap::new(),
            carried_values: BTreeMap::new(),
            expired: BTreeSet::new(),
            trades: Arc::default(),
            last_traded: BTreeMap::new(),
            wrong_closes: Vec::new(),
            cash: CashBook::default(),
            adjustments: Vec::new(),
            combination_changes: Vec::new(),
            corrections: Vec::new(),
            dues: Dues::default(),
            previous_dues: Dues::default(),
            parameters: None,
            margined: Margins::default(),
            rounds: RoundResults::default(),
            traces: Traces::default(),
            paid_in: BTreeMap::new(),
            previous_references: BTreeSet::new(),
        }
    }

    /// The business day (營業日).
    pub fn day(&self) -> Day {
        self.day
    }

    /// Whether a row with that date is today's: a postponed day also goes by the days it skipped.
    #[doc(hidden)]
    pub fn is_today(&self, day: Day) -> bool {
        (self.opened_as..=self.day).contains(&day)
    }

    /// Whether that round's products still take trades.
    pub fn is_trading(&self, round: Round) -> bool {
        self.closed_round < Some(round)
    }

    /// How far it has got.
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// The products that are cleared.
    pub fn products(&self) -> &Products {
        &self.products
    }

    /// The margin table.
    pub fn margins(&self) -> &MarginTable {
        &self.margins
    }

    /// The firms, by code.
    pub fn firms(&self) -> impl Iterator<Item = &Firm> {
        self.firms.values()
    }

    /// The clearing members, by code.
    pub fn members(&self) -> impl Iterator<Item = MemberId> {
        self.firms().filter(|firm| firm.member.as_fcm() == firm.fcm).map(|firm| firm.member)
    }

    /// Whether that is a clearing member's code.
    pub fn is_member(&self, member: MemberId) -> bool {
        self.firms.get(&member.as_fcm()).is_some_and(|firm| firm.member == member)
    }

    /// The member that a firm clears through; `None` for an unknown firm.
    pub fn member_of(&self, fcm: FcmId) -> Option<MemberId> {
        let house = (fcm == AccountId::HOUSE.fcm).then_some(MemberId::HOUSE);
        house.or_else(|| self.firms.get(&fcm).map(|firm| firm.member))
    }

    /// Who holds that account; `None` if there is no such account.
    pub fn holder(&self, account: AccountId) -> Option<&Holder> {
        self.accounts.get(&account)?.holder.as_ref()
    }

    /// An account's row for a series, if it has one today.
    pub fn position(&self, account: AccountId, series: Series) -> Option<Position> {
        self.accounts.get(&account)?.position(series)
    }

    /// A ledger, if money has ever moved in it.
    pub fn ledger(&self, purse: Purse) -> Option<Ledger> {
        self.ledgers.get(&purse).copied()
    }

    /// A price of today.
    pub fn price(&self, of: PriceOf) -> Option<Price> {
        self.prices.get(of)
    }

    /// Today's trades, in the order that they were booked.
    pub fn trades(&self) -> &[BookedTrade] {
        &self.trades
    }

    /// The days on which the exchange is open.
    pub fn calendar(&self) -> &Calendar {
        &self.calendar
    }

    /// What a lot of a future that was carried into today was worth at yesterday's `price`.
    pub(crate) fn carried_value(
        &self,
        product: &Product,
        series: Series,
        price: Price,
    ) -> Result<Money, Overflow> {
        self.carried_values
            .get(&series)
            .map_or_else(|| product.lot_value(price), |value| Ok(*value))
    }

    /// Every row of every account, the clearing house's own included.
    pub(crate) fn all_positions(&self) -> impl Iterator<Item = (AccountId, Series, &Position)> {
        self.accounts.iter().flat_map(|(id, account)| {
            account.positions.iter().map(|(series, position)| (*id, *series, position))
        })
    }

    /// The contracts in which any account has a row today.
    pub(crate) fn held_contracts(&self) -> BTreeSet<Contract> {
        let mut held = BTreeSet::new();
        // `collect` would first copy and sort a million rows, to keep a few hundred.
        held.extend(self.all_positions().map(|(_, series, _)| series.contract));
        held
    }

    /// The products of those contracts.
    pub(crate) fn held_products(&self) -> BTreeSet<ProductCode> {
        let held = self.held_contracts().into_iter();
        held.filter_map(|it| self.products.get(it.product)).map(|product| product.code).collect()
    }
}
