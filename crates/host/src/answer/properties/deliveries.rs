//! Three days on which every column of delivery and collateral moves, in amounts with cents.

use twclear_clearing::delivery::{
    AccountKind, Arrival, Custody, Deliverable, DeliveryCommand, DeliveryTerms, Holding, Place,
    Security, SecurityKind,
};
use twclear_clearing::{Command, MarginRow, OpenClose, PriceOf, Priced, Step, Trade, Venue};
use twclear_margin::{Charge, Component, Levels};
use twclear_market::{
    AccountId, Contract, Lots, Money, OutsideAccount, Quantity, Right, Series, Side, Strike,
};

use super::market::{Action, Market, account};

fn parse<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

fn series(product: &str, month: &str, strike: Option<(Right, &str)>) -> Series {
    let strike = strike.map(|(right, price)| Strike { right, price: parse(price) });
    Series { contract: Contract { product: parse(product), month: parse(month) }, strike }
}

fn outside() -> OutsideAccount {
    OutsideAccount { keeper: parse("9A01"), number: parse("0000001") }
}

impl Market {
    /// The first member sells and the second buys. `check` sees the books after each step.
    pub(super) fn deliver_everything(&mut self, mut check: impl FnMut(&Self)) {
        let (seller, buyer) = (account(0, 0), account(1, 0));
        let (future, bond) = (series("FICDF", "201811", None), series("FIGB", "201809", None));
        let [calls, puts] =
            [(Right::Call, "200"), (Right::Put, "240")].map(|it| series("CDO", "201811", Some(it)));
        let covered = series("CDO", "201812", Some((Right::Call, "230")));
        self.list_securities(bond.contract);
        self.deposit(seller, &[(Custody::CoveredCall, 7_000), (Custody::Collateral, 1_000)]);
        self.act(Action::NextDay);

        let sides = (1..).zip([future, bond, calls, puts, covered]).flat_map(|(id, series)| {
            [(Side::Sell, seller), (Side::Buy, buyer)].map(|(side, account)| Trade {
                id: parse(&format!("D{id}")),
                time: Default::default(),
                account,
                series,
                side,
                lots: Lots::new(2),
                price: parse("21.5"),
                open_close: OpenClose::Open,
                venue: Venue::Taifex,
            })
        });
        self.must(Command::BookTrades(sides.collect()));
        let finals = [future, bond, calls]
            .map(|it| Priced { of: PriceOf::Final(it.contract), price: parse("21.5731") });
        let finals = [finals[0], finals[1], Priced { price: parse("221.5731"), ..finals[2] }];
        self.must(Command::SetPrices(finals.into()));
        self.deposit(seller, &[(Custody::Physicals, 2_000)]);
        self.price_options(covered);
        self.must(Command::Step(Step::SettleSecondRound));
        check(self);

        for (account, side, to) in [(seller, Side::Sell, None), (buyer, Side::Buy, Some(outside()))]
        {
            let applied = self.books.apply_for_physicals(
                Place { account, series: future, side },
                Lots::new(1),
                to,
            );
            self.books.apply(applied.unwrap()).unwrap();
        }
        self.pay_in(buyer, Money::dollars(90_000_000));
        for _ in 0..2 {
            self.act(Action::NextDay);
            self.price_options(covered);
            check(self);
            self.must(Command::Step(Step::Deliver));
            check(self);
        }
    }

    fn list_securities(&mut self, contract: Contract) {
        let (stock, bond) = (parse("2330"), parse("A07101"));
        let terms = |product, delivered| DeliveryTerms {
            product: parse(product),
            security: Some(stock),
            delivered,
            transfer_fee: Money::ZERO,
        };
        for command in [
            DeliveryCommand::ListSecurities(vec![
                Security::new(stock, SecurityKind::Stock),
                Security::new(bond, SecurityKind::GovernmentBond),
            ]),
            DeliveryCommand::PriceSecurities(vec![(stock, parse("21.5731"))]),
            DeliveryCommand::SetTerms(vec![terms("CDO", true), terms("FICDF", false)]),
            DeliveryCommand::ListDeliverables(vec![Deliverable {
                contract,
                bond,
                factor: parse("0.84"),
                accrued: Money::ZERO,
            }]),
        ] {
            self.must(Command::Delivery(command));
        }
        let [clearing, maintenance, initial] = [parse("40000.25"); 3];
        let charge = Charge::Amount(Levels { clearing, maintenance, initial });
        let rows = [("CDO", Component::A), ("CDO", Component::B), ("FIGB", Component::Future)];
        self.must(Command::SetMargins(
            rows.map(|(it, component)| MarginRow { product: parse(it), component, charge }).into(),
        ));
    }

    fn deposit(&mut self, account: AccountId, all: &[(Custody, i64)]) {
        let arrivals = all.iter().map(|&(custody, shares)| Arrival {
            id: parse(&custody.digit().to_string()),
            time: Default::default(),
            holding: Holding::of(account, custody, parse("2330")),
            id_number: Some(parse("X")),
            quantity: Quantity::new(shares),
            from: outside(),
            from_kind: AccountKind::Own,
            original: None,
        });
        self.must(Command::Delivery(DeliveryCommand::Deposit(arrivals.collect())));
    }

    fn price_options(&mut self, series: Series) {
        let prices =
            [(PriceOf::Series(series), "6"), (PriceOf::Underlying(series.contract.product), "221")];
        self.must(Command::SetPrices(
            prices.map(|(of, price)| Priced { of, price: parse(price) }).into(),
        ));
        self.set_prices(10_050);
    }
}
