//! What one lot of each series is worth and needs, worked out once for the whole market.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use twclear_margin::portfolio::Quoted;
use twclear_margin::{Component, Leg, Level, LotMargin, Quote};
use twclear_market::{Kind, Lots, Money, Overflow, Price, Product, Series, Side};

use crate::prices::Prices;
use crate::{Books, Lack, Notice, PriceOf, Stage};

/// What one lot gains from.
#[derive(Clone, Copy)]
pub(super) enum Worth {
    /// The lot's value now and at yesterday's settlement.
    Future { now: Money, yesterday: Money, expires: bool },
    /// What exercising one lot brings: nothing unless it is in the money.
    ExpiringOption { exercise: Money },
    /// An option has no daily gain.
    LiveOption,
}

type Margin = Result<(Quote, LotMargin), Vec<Lack>>;

/// The terms of one lot, or what they lack.
pub(super) struct Terms {
    pub(super) worth: Result<Worth, Lack>,
    /// `None` for a lot that expires now.
    pub(super) margin: Option<Margin>,
}

pub(crate) struct Quotes<'a> {
    books: &'a Books,
    stage: Stage,
    /// Whether a series that is new today may go at its last trade until its own round.
    makes_do: bool,
    terms: FxHashMap<Series, Terms>,
    notices: BTreeSet<Notice>,
}

impl<'a> Quotes<'a> {
    pub(super) fn new(books: &'a Books, stage: Stage) -> Self {
        // The first round must not wait for a product of the second.
        let makes_do = stage > books.stage;
        Self { books, stage, makes_do, terms: FxHashMap::default(), notices: BTreeSet::new() }
    }

    /// For a query, which cannot wait for prices.
    pub(crate) fn at_any_price(books: &'a Books) -> Self {
        Self { makes_do: true, ..Self::new(books, books.stage) }
    }

    pub(crate) fn per_lot(&mut self, series: Series) -> Option<LotMargin> {
        Some(self.priced(series)?.1)
    }

    /// `None` for a series that expires now, or lacks a price or a margin.
    pub(crate) fn leg(&mut self, series: Series, side: Side, lots: Lots) -> Option<Leg<'a>> {
        let (quote, per_lot) = self.priced(series)?;
        let product = self.books.products.get(series.contract.product)?;
        Some(Leg { product, series, side, lots, quote, per_lot })
    }

    /// The series asked about so far, and every other that is live and has a price.
    pub(super) fn all(&mut self) -> Vec<Quoted> {
        let books @ Books { prices, previous_prices, last_traded, .. } = self.books;
        let is_live = |series: &Series| {
            let product = books.products.get(series.contract.product);
            product.is_some_and(|product| !books.has_expired(product, series.contract))
        };
        let known =
            prices.series().chain(previous_prices.series()).chain(last_traded.keys().copied());
        let all: BTreeSet<_> = known.filter(is_live).chain(self.terms.keys().copied()).collect();
        let quoted = |series: Series| {
            let Leg { product, quote, .. } = self.leg(series, Side::Buy, Lots::ZERO)?;
            let last_day = books.last_day(product, series.contract);
            let ends_today = books.expires_today(product, series.contract).then_some(books.day);
            let days_left = ends_today.or(last_day).map(|last_day| books.day.days_until(last_day));
            Some(Quoted::new(series, quote, days_left))
        };
        all.into_iter().filter_map(quoted).collect()
    }

    fn priced(&mut self, series: Series) -> Option<(Quote, LotMargin)> {
        self.terms(series).ok()?.margin.as_ref()?.as_ref().ok().copied()
    }

    pub(super) fn notices(&self) -> Vec<Notice> {
        self.notices.iter().copied().collect()
    }

    pub(super) fn terms(&mut self, series: Series) -> Result<&Terms, Overflow> {
        if !self.terms.contains_key(&series) {
            let terms = self.work_out(series)?;
            self.terms.insert(series, terms);
        }
        Ok(&self.terms[&series])
    }

    fn work_out(&mut self, series: Series) -> Result<Terms, Overflow> {
        let books = self.books;
        let Some(product) = books.products.get(series.contract.product) else {
            return Ok(Terms { worth: Err(Lack::Price(series)), margin: None });
        };
        let expires = books.has_ended(product, series.contract, self.stage);
        let price = if expires {
            books
                .prices
                .get(PriceOf::Final(series.contract))
                .ok_or(Lack::FinalPrice(series.contract))
        } else {
            self.price(product, series).ok_or(Lack::Price(series))
        };
        let worth = match price {
            Ok(price) => Ok(self.worth(product, series, price, expires)?),
            Err(lack) => Err(lack),
        };
        let margin = if expires { None } else { Some(self.margin(product, series, price)?) };
        Ok(Terms { worth, margin })
    }

    /// Whether the product's prices must be today's, and final.
    fn settles(&self, product: &Product) -> bool {
        self.stage.has_settled(product.round)
    }

    fn price(&self, product: &Product, series: Series) -> Option<Price> {
        let Books { prices, previous_prices, last_traded, .. } = self.books;
        let today = prices.get(PriceOf::Series(series));
        if self.settles(product) {
            return today;
        }
        today
            .or_else(|| {
                prices.get(PriceOf::Final(series.contract)).filter(|_| series.strike.is_none())
            })
            .or_else(|| previous_prices.get(PriceOf::Series(series)))
            .or_else(|| last_traded.get(&series).copied().filter(|_| self.makes_do))
    }

    fn worth(
        &self,
        product: &Product,
        series: Series,
        price: Price,
        expires: bool,
    ) -> Result<Worth, Overflow> {
        Ok(match series.strike {
            None => {
                // A series without a price of yesterday was not held yesterday.
                let yesterday = self.books.previous_prices.get(PriceOf::Series(series));
                let yesterday =
                    self.books.carried_value(product, series, yesterday.unwrap_or(price))?;
                let now =
                    if expires { product.final_value(price) } else { product.lot_value(price) };
                Worth::Future { now: now?, yesterday, expires }
            }
            Some(strike) if expires => {
                Worth::ExpiringOption { exercise: product.exercise_value(strike, price)? }
            }
            Some(_) => Worth::LiveOption,
        })
    }

    fn margin(
        &mut self,
        product: &Product,
        series: Series,
        price: Result<Price, Lack>,
    ) -> Result<Margin, Overflow> {
        let table = &self.books.margins;
        let (components, underlying) = match product.kind {
            Kind::Future => (&[Component::Future][..], None),
            Kind::Option => (&[Component::A, Component::B][..], self.underlying(product, series)),
        };
        let missing = components.iter().filter(|it| table.of(product, **it).is_none());
        let mut lacks: Vec<_> =
            missing.map(|it| Lack::Margin(product.deliverable().standard, *it)).collect();
        lacks.extend(price.err());
        if product.kind == Kind::Option && underlying.is_none() {
            lacks.push(Lack::Underlying(product.code));
        }
        match price {
            Ok(price) if lacks.is_empty() => {
                let quote = Quote { price, underlying };
                let per_lot = table.per_lot(product, series, quote, Level::Clearing);
                // All that it needs is there, so only its arithmetic can fail.
                per_lot.map(|per_lot| Ok((quote, per_lot))).map_err(|_| Overflow)
            }
            _ => Ok(Err(lacks)),
        }
    }

    fn underlying(&mut self, options: &Product, series: Series) -> Option<Price> {
        let Books { prices, previous_prices, .. } = self.books;
        let today = self.underlying_in(prices, options);
        if today.is_some() || self.settles(options) {
            return today;
        }
        // As with their price, options that are new today must not hold up the first round: until
        // their own, they count as at the money.
        let at_the_money = series.strike.filter(|_| self.makes_do).map(|strike| strike.price);
        self.underlying_in(previous_prices, options).or(at_the_money)
    }

    fn underlying_in(&mut self, prices: &Prices, options: &Product) -> Option<Price> {
        let mut codes = options.own_and_standard().into_iter().chain(options.future);
        if let Some(price) = codes.find_map(|code| prices.get(PriceOf::Underlying(code))) {
            return Some(price);
        }
        let futures = self.books.products.get(options.future?)?;
        let lives = |(series, _): &(Series, _)| !self.books.expires_today(futures, series.contract);
        let (future, price) = prices.months_of(futures.code).find(lives)?;
        self.notices.insert(Notice::FutureForUnderlying { options: options.code, future, price });
        Some(price)
    }
}
