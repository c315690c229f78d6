//! What the clearing house publishes about products: the margin of one lot, and how far each has
//! been settled.

use std::collections::{BTreeMap, BTreeSet};

use twclear_margin::Level;
use twclear_market::{Contract, Currency, Lots, Money, Price, ProductCode, Round, Series, Side};
use twclear_messages::ReplyCode;

use crate::codes::{self, require};
use crate::valuation::Quotes;
use crate::{Books, Legs, Pick, PriceOf, SeriesFilter, Stage};

/// What one sold lot of a series needs, held alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct SeriesRate {
    /// The series.
    pub series: Series,
    /// Its settlement price.
    pub price: Price,
    /// The currency of the margin.
    pub currency: Currency,
    /// The strategy margin.
    pub margin: Money,
}

/// What one lot of a combination needs, for a holder who pays no C value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct CombinationRate {
    /// The combination.
    pub legs: Legs,
    /// The currency of the margins.
    pub currency: Currency,
    /// When bought.
    pub bought: Money,
    /// When sold.
    pub sold: Money,
}

/// How far one product has been settled today.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProductState {
    /// The round that settles it.
    pub round: Round,
    /// Whether that round is settled.
    pub is_settled: bool,
    /// Whether one of its contracts expires today.
    pub expires: bool,
    /// Whether the lots of one such are yet to expire, which some do ahead of their round.
    pub awaits_expiry: bool,
}

impl Books {
    /// Checks that all the day's margins are fixed.
    pub fn check_margins_are_published(&self) -> Result<(), ReplyCode> {
        require(self.stage >= Stage::PositionsSettled, codes::NOT_SETTLED_YET)
    }

    /// Checks that the margins of some product in the filter are fixed.
    #[doc(hidden)]
    pub fn check_some_are_published(&self, filter: SeriesFilter) -> Result<(), ReplyCode> {
        let is_fixed = match filter.product {
            Pick::All => self.stage.has_settled(Round::First),
            Pick::Only(code) => self.is_settled(code),
        };
        require(is_fixed, codes::NOT_SETTLED_YET)
    }

    /// Whether the product's own round is settled, which fixes its prices and margins.
    #[doc(hidden)]
    pub fn is_settled(&self, product: ProductCode) -> bool {
        self.products.get(product).is_some_and(|it| self.stage.has_settled(it.round))
    }

    /// The series in the filter that live on, and have a settlement price and a margin.
    pub fn series_rates(&self, filter: SeriesFilter) -> Vec<SeriesRate> {
        let mut quotes = Quotes::at_any_price(self);
        let rate = |series| {
            let leg = quotes.leg(series, Side::Sell, Lots::new(1))?;
            let (currency, margin) = (leg.per_lot.currency, leg.per_lot.short);
            Some(SeriesRate { series, price: leg.quote.price, currency, margin })
        };
        self.prices
            .series()
            .filter(|series| self.admits(filter, *series))
            .filter_map(rate)
            .collect()
    }

    /// The combinations that any account holds, with a leg in the filter. On a side on which the
    /// legs cannot be combined, each needs its own margin.
    pub fn combination_rates(&self, filter: SeriesFilter) -> Vec<CombinationRate> {
        let is_wanted = |it: &Legs| self.admits(filter, it.first) || self.admits(filter, it.second);
        let held: BTreeSet<_> =
            self.combinations.iter().map(|it| it.legs).filter(is_wanted).collect();
        let mut quotes = Quotes::at_any_price(self);
        let rate = |legs: Legs| {
            let [bought, sold] = [Side::Buy, Side::Sell].map(|side| {
                let [first, second] = legs.kind.sides(side);
                let first = quotes.leg(legs.first, first, Lots::new(1))?;
                let second = quotes.leg(legs.second, second, Lots::new(1))?;
                if self.ratio_of(legs, side).is_ok() {
                    return self.margins.combined([first, second], false, Level::Clearing).ok();
                }
                let alone = [first, second].map(|leg| match leg.side {
                    Side::Buy => leg.per_lot.long,
                    Side::Sell => leg.per_lot.short,
                });
                Money::sum(alone).ok()
            });
            let currency = self.products.get(legs.second.contract.product)?.currency;
            Some(CombinationRate { legs, currency, bought: bought?, sold: sold? })
        };
        held.into_iter().filter_map(rate).collect()
    }

    /// Every product by its code on the wire, and each weekly that is priced or traded.
    pub fn product_states(&self) -> BTreeMap<ProductCode, ProductState> {
        // Whatever is held was priced yesterday or traded today, so no account need be read.
        let priced = self.prices.series().chain(self.previous_prices.series());
        let known = priced.chain(self.last_traded.keys().copied()).map(|series| series.contract);
        let known: BTreeSet<_> = known.chain(self.prices.finals()).collect();
        let this_month = |code| Contract { product: code, month: self.day.into() };
        let monthly = self.products.iter().map(|product| this_month(product.code));

        let mut states = BTreeMap::new();
        for contract in known.iter().copied().chain(monthly) {
            let Some(product) = self.products.get(contract.product) else { continue };
            let has_final = self.prices.get(PriceOf::Final(contract)).is_some();
            let is_live = !self.has_expired(product, contract);
            let expires = has_final
                || self.last_day(product, contract).is_some_and(|last| {
                    is_live && (last == self.day || (last < self.day && known.contains(&contract)))
                });
            if expires || is_live || contract.product == product.code {
                let (round, is_settled) = (product.round, self.stage.has_settled(product.round));
                let awaits_expiry = expires && !self.has_ended(product, contract, self.stage);
                let own = ProductState { round, is_settled, expires, awaits_expiry };
                let state = states.entry(contract.product).or_insert(own);
                state.expires |= expires;
                state.awaits_expiry |= awaits_expiry;
            }
        }
        states
    }
}
