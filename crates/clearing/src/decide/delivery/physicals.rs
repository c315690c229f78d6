//! Exchange for physicals (期貨轉現貨), from the application of 0436 to its payment.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use twclear_market::{
    AccountId, Contract, HolderKind, IdNumber, Lots, Money, OutsideAccount, Overflow, Quantity,
    Side,
};
use twclear_messages::ReplyCode;

use super::Draft;
use super::assignment::{Draw, total};
use super::stock::Sale;
use crate::codes::{self, require};
use crate::delivery::{
    Application, Custody, Cutoff, Due, Fact, Flow, Holding, Place, Purpose, Style,
};
use crate::{Books, Event};

impl Books {
    /// Checks that the account may exchange lots of that product at all.
    pub fn check_may_exchange(
        &self,
        Place { account, series, .. }: Place,
    ) -> Result<(), ReplyCode> {
        let is_barred = match self.check_is_open(account)?.identity.kind() {
            HolderKind::Omnibus => true,
            HolderKind::ForeignInstitution | HolderKind::ForeignPerson => {
                self.has_a_firm_as_agent(account)
            }
            _ => false,
        };
        require(!is_barred, codes::BAD_IDENTITY)?;
        let product = self.product_of(series).map_err(|_| codes::BAD_SERIES)?;
        let is_delivered = self.style_of(series.contract) == Some(Style::DeliveredStock);
        let has_whole_lots = self.shares_of(product).is_some() && product.adjusted.is_none();
        require(has_whole_lots && !is_delivered, codes::NO_STOCK_OPTION)
    }

    /// Whether an agent on the account's form has the name of a futures firm, or the id under
    /// which one holds its own accounts.
    fn has_a_firm_as_agent(&self, account: AccountId) -> bool {
        let Some(form) = self.particulars(account).and_then(|it| it.registration.as_ref()) else {
            return false;
        };
        let form = form.form();
        let (first, second) = (&form.first_agents, &form.second_agents);
        let agents =
            [&first.agent_1, &first.agent_2, &second.agent_3, &second.agent_4, &form.other.agent_5];
        agents.into_iter().any(|agent| {
            let id = agent.id_number.as_str().parse::<IdNumber>().ok();
            let accounts = id.and_then(|id| self.accounts_by_holder.get(&id)).into_iter().flatten();
            accounts
                .filter_map(|it| self.holder(*it))
                .any(|it| it.identity.kind() == HolderKind::Firm)
                || self.firms().any(|it| !it.name.is_empty() && agent.name.starts_with(&it.name))
        })
    }

    /// Whether a contract on a stock that the books know expires today.
    pub(super) fn is_last_day_of_a_stock(&self) -> bool {
        let of_this_month =
            self.delivery.terms.keys().map(|&product| Contract { product, month: self.day.into() });
        self.prices.finals().chain(of_this_month).any(|contract| {
            self.products.get(contract.product).is_some_and(|it| self.shares_of(it).is_some())
                && self.check_expires_today(contract).is_ok()
        })
    }

    /// The event that sets an application or, for no lots, cancels it; or the code that refuses it.
    pub fn apply_for_physicals(
        &self,
        place @ Place { account, series, .. }: Place,
        applied: Lots,
        depository: Option<OutsideAccount>,
    ) -> Result<Event, ReplyCode> {
        self.check_may_exchange(place)?;
        let is_addressed = depository.is_some() || applied.is_zero() || !place.buys_stock();
        require(is_addressed, codes::BAD_DEPOSITORY_ACCOUNT)?;
        self.check_expires_today(series.contract)?;
        let product = self.product_of(series).map_err(|_| codes::BAD_SERIES)?;
        let price =
            self.final_price(series.contract).filter(|_| self.stage.has_settled(product.round));
        let price = price.ok_or(codes::LIST_NOT_OPEN)?;
        require(!self.has_passed(Cutoff::Physicals), codes::STOCK_REQUESTS_CLOSED)?;
        if applied.is_zero() {
            require(self.delivery.applications.contains_key(&place), codes::NOTHING_TO_DELETE)?;
        } else {
            let settled =
                self.settled_lots(place, &self.position(account, series).unwrap_or_default());
            require(!settled.is_zero(), codes::NO_SUCH_POSITION)?;
            require(applied <= settled, codes::MORE_THAN_THE_BALANCE)?;
        }
        let (security, lot_shares) = self.shares_of(product).ok_or(codes::NO_STOCK_OPTION)?;
        let (day, lot_price) =
            (self.day, product.lot_value(price).map_err(|_| codes::CANNOT_BE_SHOWN)?);
        let (accepted, assigned, transfer) = Default::default();
        Ok(Fact::event([Fact::Application(Application {
            place,
            day,
            security,
            lot_shares,
            lot_price,
            depository,
            applied,
            accepted,
            assigned,
            transfer,
        })]))
    }

    /// What came into custody for exchanges so many days ago, each with its last source.
    fn deposited_for_physicals(
        &self,
        days_ago: usize,
    ) -> BTreeMap<Holding, (Quantity, OutsideAccount)> {
        let mut all = BTreeMap::new();
        let of_the_day =
            self.deposits().filter(|it| self.days_since(it.day) == days_ago).map(|it| it.arrival);
        for arrival in of_the_day.filter(|it| it.holding.custody == Custody::Physicals) {
            let (sum, from) = all.entry(arrival.holding).or_insert((Quantity::ZERO, arrival.from));
            (*sum, *from) = (*sum + arrival.quantity, arrival.from);
        }
        all
    }
}

fn holding_of(application: &Application) -> Holding {
    Holding::of(application.place.account, Custody::Physicals, application.security)
}

impl Draft<'_> {
    pub(super) fn judge_applications(&mut self) -> Result<(), Overflow> {
        let books = self.books;
        let (mut shares, mut cash) = (books.deposited_for_physicals(0), BTreeMap::new());
        for application in books.delivery.applications.values().filter(|it| it.accepted.is_none()) {
            let Application { place, lot_shares, lot_price, applied, .. } = *application;
            let mut accepted = Lots::ZERO;
            if let Some(purse) = books.purse_of(place.account.fcm).filter(|_| place.buys_stock()) {
                let free = match cash.entry(purse) {
                    Entry::Occupied(free) => free.into_mut(),
                    Entry::Vacant(unknown) => unknown.insert(books.free_cash(purse)?),
                };
                let affordable = free.scaled().checked_div(lot_price.scaled()).unwrap_or(i64::MAX);
                accepted =
                    u32::try_from(affordable).map_or(applied, |lots| applied.min(Lots::new(lots)));
                *free = Money::minus(*free, lot_price.for_each(accepted)?)?;
            } else if let Some((left, _)) = shares.get_mut(&holding_of(application)) {
                accepted = applied.min(left.lots_of(lot_shares));
                *left -= lot_shares.for_each(accepted);
            }
            self.record(Fact::Application(Application {
                accepted: Some(accepted),
                ..*application
            }));
        }
        if !self.facts.is_empty() {
            self.record(Fact::PhysicalsSeed(books.seed()));
        }
        Ok(())
    }

    pub(super) fn exchange_physicals(&mut self) -> Result<Vec<Sale>, Overflow> {
        let (mut all, mut sales) = (self.match_applications(), Vec::new());
        let mut spare = self.books.deposited_for_physicals(1);
        for application in &mut all {
            let Application { place, security, lot_shares, lot_price, depository, .. } =
                *application;
            let (holding, lots) =
                (holding_of(application), application.assigned.unwrap_or_default());
            let (shares, value) = (lot_shares.for_each(lots), lot_price.for_each(lots)?);
            if !place.buys_stock() {
                let flow = if place.side == Side::Buy {
                    Flow::DeliveredAsBuyer
                } else {
                    Flow::DeliveredAsSeller
                };
                self.post(holding, flow, shares);
                spare.entry(holding).and_modify(|(left, _)| *left -= shares);
                self.pay(place.account.fcm, Due::for_shares(place), value);
                sales.push(Sale { place, security, shares, value });
            } else if let Some(to) = depository.filter(|_| !lots.is_zero()) {
                let transfer = self.sent(holding, shares, to, Purpose::Delivered);
                application.transfer = Some(transfer.serial);
                self.record(Fact::Outgoing(transfer));
                self.pay(place.account.fcm, Due::for_shares(place), value.times(-1)?);
            }
        }
        let mut returns = BTreeMap::new();
        for (holding, (left, to)) in spare.into_iter().filter(|(_, (left, _))| !left.is_zero()) {
            let transfer = self.sent(holding, left, to, Purpose::Unexchanged);
            returns.insert(holding, transfer.serial);
            self.post(holding, Flow::Withdrawn, left);
            self.record(Fact::Outgoing(transfer));
        }
        for application in all {
            let returned = returns.get(&holding_of(&application)).copied();
            let transfer =
                if application.place.buys_stock() { application.transfer } else { returned };
            self.record(Fact::Application(Application { transfer, ..application }));
        }
        Ok(sales)
    }

    /// Yesterday's applications, each with the lots that have found another side.
    fn match_applications(&self) -> Vec<Application> {
        let of_yesterday = self
            .own
            .applications
            .values()
            .filter(|it| it.day < self.books.day && it.assigned.is_none());
        let mut all: Vec<_> = of_yesterday.copied().collect();
        let mut markets = BTreeMap::<_, [Vec<&mut Application>; 2]>::new();
        for it in &mut all {
            let sides = markets.entry((it.security, it.lot_shares, it.lot_price)).or_default();
            sides[usize::from(it.place.buys_stock())].push(it);
        }
        let mut draw = Draw::new(self.own.physicals_seed);
        for sides in markets.into_values() {
            let accepted = sides.each_ref().map(|side| {
                side.iter().map(|it| it.accepted.unwrap_or_default()).collect::<Vec<_>>()
            });
            let [sold, bought] = accepted.each_ref().map(|lots| total(lots.iter().copied()));
            for (side, accepted) in sides.into_iter().zip(accepted) {
                let matched = draw.pick(&accepted, sold.min(bought));
                side.into_iter().zip(matched).for_each(|(it, lots)| it.assigned = Some(lots));
            }
        }
        all
    }
}
