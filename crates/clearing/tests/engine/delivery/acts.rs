//! Random requests and imports, any of which the books may refuse.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::str::FromStr;

use proptest::prelude::*;
use twclear_clearing::delivery::*;
use twclear_clearing::{Command, Event, MarginRow, OpenClose, SeriesFilter, Step};
use twclear_margin::{Charge, Component, Levels};
use twclear_market::{
    AccountId, AccountNumber, Currency, Lots, Money, OutsideAccount, Quantity, Side, TimeOfDay,
};
use twclear_messages::ReplyCode;

use crate::market::{Market, account, dollars, purse, series};

pub(super) const EXPIRY_DAY: usize = 1;
pub(super) const FINAL_CENTS: i64 = 23_057;
pub(super) const LOT_SHARES: i64 = 2_000;
const BOND_LOT: i64 = 5_000_000;

const TRADERS: [&str; 4] = ["a", "dealer", "z", "cleared"];
const CUSTODIES: [Custody; 4] =
    [Custody::Delivery, Custody::CoveredCall, Custody::Collateral, Custody::Physicals];

/// Each with its price. All but the last two expire.
const SERIES: [(&str, &str); 8] = [
    ("CDO 201807 C 220", "10"),
    ("CDO 201807 P 240", "10"),
    ("CDO 201807 C 250", "1"),
    ("TXO 201807 C 10800", "50"),
    ("FICDF 201807", "230"),
    ("FIGB 201809", "118"),
    ("CDO 201808 C 230", "6"),
    ("FITX 201808", "10700"),
];

/// What is done, by whom, and three numbers that it makes its details of.
#[derive(Debug, Clone, Copy)]
pub(super) struct Act(usize, usize, [usize; 3]);

/// Five days of a morning, an afternoon and an evening.
pub(super) fn days() -> impl Strategy<Value = Vec<[Vec<Act>; 3]>> {
    let act = (0..20_usize, 0..TRADERS.len(), [0..840_usize, 0..840, 0..840]);
    let acts =
        prop::collection::vec(act.prop_map(|(what, who, details)| Act(what, who, details)), 0..30);
    prop::collection::vec([acts.clone(), acts.clone(), acts], 5)
}

fn parse<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

fn outside(keeper: &str) -> OutsideAccount {
    OutsideAccount { keeper: parse(keeper), number: parse("0000001") }
}

/// One to `most` of them.
fn lots(number: usize, most: usize) -> Lots {
    Lots::new(u32::try_from(number % most + 1).unwrap())
}

pub(super) struct World {
    pub(super) market: Market,
    /// The shares that the books have taken, less those that they sent on earlier days.
    pub(super) shares_sent_in: i64,
    /// The flows, passages and outcomes that have occurred.
    pub(super) reached: BTreeSet<String>,
    ids_used: u32,
}

impl World {
    /// On the eve of the July expiry.
    pub(super) fn new() -> Self {
        let mut world = Self {
            market: Market::on("2018-07-17"),
            shares_sent_in: 0,
            reached: BTreeSet::new(),
            ids_used: 0,
        };
        let (stock, bond) = (parse("2330"), parse("A07101"));
        let terms = |product, delivered| DeliveryTerms {
            product: parse(product),
            security: Some(stock),
            delivered,
            transfer_fee: Money::ZERO,
        };
        let contract = series(SERIES[5].0).contract;
        for command in [
            DeliveryCommand::ListSecurities(vec![
                Security::new(stock, SecurityKind::Stock),
                Security::new(bond, SecurityKind::GovernmentBond),
            ]),
            DeliveryCommand::PriceSecurities(vec![
                (stock, parse("230")),
                (bond, parse("101.2345")),
            ]),
            DeliveryCommand::SetTerms(vec![terms("CDO", true), terms("FICDF", false)]),
            DeliveryCommand::ListDeliverables(vec![Deliverable {
                contract,
                bond,
                factor: parse("0.84217"),
                accrued: parse("1234.56"),
            }]),
            DeliveryCommand::ListCustodyBanks(vec![outside("004")]),
        ] {
            assert!(world.import(command));
        }
        let margins = [
            ("CDO", Component::A),
            ("CDO", Component::B),
            ("FICDF", Component::Future),
            ("FIGB", Component::Future),
        ];
        let charge = Charge::Amount(Levels {
            clearing: dollars(40_000),
            maintenance: dollars(50_000),
            initial: dollars(60_000),
        });
        let margins = margins.map(|(product, component)| MarginRow {
            product: parse(product),
            component,
            charge,
        });
        world.market.run(Command::SetMargins(margins.into())).unwrap();
        // One member can pay for any shares, and the others depend on their collateral.
        for (member, amount) in
            [("F902000", "90000000"), ("F901000", "300000"), ("F901999", "300000")]
        {
            world.market.pay(purse(member, Currency::Twd), amount);
        }
        world
    }

    /// Prices the day. On the first, each trader takes a side of every series.
    pub(super) fn open(&mut self, nth: usize) {
        for (at, (what, price)) in
            SERIES.into_iter().enumerate().skip(if nth > EXPIRY_DAY { 6 } else { 0 })
        {
            self.market.price(what, price);
            for (pair, traders) in TRADERS.chunks(2).enumerate().filter(|_| nth == 0) {
                let bought = if (at + pair) % 2 == 0 { 3 } else { -2 };
                self.trade([traders[0], traders[1]], at, bought);
            }
        }
        self.market.price("CDO", "230");
        self.market.price("TXO", "10850");
        if nth == EXPIRY_DAY {
            for (contract, price) in [
                ("CDO 201807", "230.57"),
                ("FICDF 201807", "230.57"),
                ("TXO 201807", "10850"),
                ("FIGB 201809", "118.005"),
            ] {
                self.market.price(&format!("final {contract}"), price);
            }
        }
    }

    fn trade(&mut self, [buyer, seller]: [&str; 2], at: usize, lots: i32) {
        let (what, price) = SERIES[at];
        let sides = [(buyer, lots), (seller, -lots)]
            .map(|(who, lots)| self.market.side(who, lots, what, price, OpenClose::Open));
        self.market.run(Command::BookTrades(sides.into())).ok();
    }

    fn import(&mut self, command: DeliveryCommand) -> bool {
        self.market.run(Command::Delivery(command)).is_ok()
    }

    fn request(&mut self, decided: Result<Event, ReplyCode>) {
        decided.into_iter().for_each(|event| self.market.record(event));
    }

    fn id<T: FromStr<Err: Debug>>(&mut self) -> T {
        self.ids_used += 1;
        parse(&self.ids_used.to_string())
    }

    pub(super) fn act(&mut self, &Act(what, who, details @ [first, second, _]): &Act) {
        match what {
            0 => self.trade([TRADERS[who], TRADERS[first % 4]], second % 8, 1),
            1 => drop(self.market.step(Step::Mark)),
            2..=5 => self.ask_at_expiry(what - 2, account(TRADERS[who]), details),
            6..=8 => self.move_bonds(what - 6, account(TRADERS[who]), details),
            9..=13 => self.bring_stock(what - 9, account(TRADERS[who]), details),
            _ => self.send_stock(what - 14, account(TRADERS[who]), details),
        }
        assert_eq!(self.market.books.verify(), []);
    }

    fn ask_at_expiry(
        &mut self,
        what: usize,
        account: AccountId,
        [first, second, third]: [usize; 3],
    ) {
        let (books, option) = (&self.market.books, series(SERIES[first % 4].0));
        let listed = books.exercises(account.fcm, SeriesFilter::default());
        let listed =
            listed.iter().find(|it| it.place.series == option).map_or(Lots::ZERO, |it| it.lots);
        let decided = match what {
            0 => books.delete_exercise(account, option, listed),
            1 => books.add_exercise(account, option, lots(second, 3), Some(outside("9A01"))),
            2 => {
                let series = series(SERIES[4].0);
                let is_long =
                    books.position(account, series).is_some_and(|it| !it.long.expired.is_zero());
                let place =
                    Place { account, series, side: if is_long { Side::Buy } else { Side::Sell } };
                books.apply_for_physicals(place, lots(second, 2), is_long.then(|| outside("9A01")))
            }
            _ => books.earmark_shares(
                Holding::of(account, CUSTODIES[1 + third % 2], parse("2330")),
                Quantity::BOARD_LOT,
            ),
        };
        self.request(decided);
    }

    fn move_bonds(&mut self, what: usize, account: AccountId, [first, second, _]: [usize; 3]) {
        let (bond, from, time) = (parse("A07101"), outside("007"), TimeOfDay::default());
        let face_value = Quantity::new(BOND_LOT);
        let pledged =
            Holding { bank: Some(parse("004")), ..Holding::of(account, Custody::Collateral, bond) };
        let arriving = |id, holding| {
            DeliveryCommand::TransferBonds(vec![BondTransfer {
                id,
                time,
                holding,
                face_value,
                from,
            }])
        };
        if what == 0 {
            self.request(self.market.books.declare_bonds(account, bond, lots(first, 2), from));
            self.request(self.market.books.earmark_bonds(pledged, face_value));
        } else if what == 1 {
            let command = arriving(self.id(), Holding::of(account, Custody::Delivery, bond));
            self.import(command);
        } else if second % 24 == 0 {
            self.import(DeliveryCommand::PayBonds(vec![BondPayment {
                bond,
                coupon: parse("0.01125"),
                tax: parse("0.1"),
                redeemed: true,
            }]));
        } else if second % 8 < 3 {
            let (from_kind, transfer_day) = (AccountKind::Own, self.market.books.day());
            let request =
                PledgeRequest { holding: pledged, face_value, from, from_kind, transfer_day };
            self.request(self.market.books.pledge(request).map(|(_, event)| event));
            let command = arriving(self.id(), pledged);
            self.import(command);
        } else {
            let (to, to_kind) = (from, AccountKind::Own);
            self.request(self.market.books.withdraw(Withdrawal {
                holding: pledged,
                quantity: face_value,
                has_fraction: false,
                to,
                to_kind,
            }));
        }
    }

    fn bring_stock(&mut self, what: usize, account: AccountId, [first, second, third]: [usize; 3]) {
        let (security, quantity) = (parse("2330"), Quantity::BOARD_LOT.for_each(lots(second, 3)));
        let set_aside: Vec<_> = self
            .market
            .books
            .deposits()
            .filter(|it| it.fault.is_some())
            .map(|it| it.serial)
            .collect();
        if what == 0 {
            let quantity = quantity - Quantity::new(7);
            self.import(DeliveryCommand::Collect(vec![Collection {
                account,
                security,
                quantity,
                reason: None,
            }]));
        } else if let (1, Some(serial)) = (what, set_aside.get(first % set_aside.len().max(1))) {
            let remedy = if second % 2 == 0 { Remedy::Credit(None) } else { Remedy::Return };
            self.import(DeliveryCommand::RemedyDeposits(vec![(*serial, remedy)]));
        } else {
            self.deposit(
                Holding::of(account, CUSTODIES[first % 4], security),
                quantity,
                third % 5 != 0,
            );
        }
    }

    pub(super) fn deposit(&mut self, holding: Holding, quantity: Quantity, is_the_holders: bool) {
        let own = self.market.books.holder(holding.owner.account().unwrap()).unwrap().id_number;
        let arrival = Arrival {
            id: self.id(),
            time: TimeOfDay::default(),
            holding,
            id_number: Some(if is_the_holders { own } else { parse("X") }),
            quantity,
            from: outside("9A01"),
            from_kind: AccountKind::Own,
            original: None,
        };
        if self.import(DeliveryCommand::Deposit(vec![arrival])) {
            self.shares_sent_in += quantity.count();
        }
    }

    fn send_stock(&mut self, what: usize, account: AccountId, [first, second, third]: [usize; 3]) {
        let (holding, to) =
            (Holding::of(account, CUSTODIES[first % 3], parse("2330")), outside("9A02"));
        let books = &self.market.books;
        let transfers: Vec<_> = books.outgoing().copied().collect();
        match (what, transfers.get(third % transfers.len().max(1))) {
            (0, Some(it)) => drop(
                self.import(DeliveryCommand::FailTransfers(vec![(it.serial, Refusal::NoAccount)])),
            ),
            (1, Some(it)) => {
                let (whose, day) = (
                    (it.holding.owner.account().unwrap(), it.holding.custody),
                    it.failure.map_or(it.day, |it| it.day),
                );
                self.request(books.redirect_transfer(
                    whose,
                    (day, it.serial),
                    (second % 2 == 0).then_some(to),
                ));
            }
            (2, Some(&Outgoing { holding, quantity, to, to_kind, .. })) => {
                self.request(books.withdraw(Withdrawal {
                    holding,
                    quantity: -quantity,
                    has_fraction: false,
                    to,
                    to_kind,
                }));
            }
            (3, _) => {
                let removal = Removal {
                    reference: self.id(),
                    purpose: Purpose::Disposal,
                    holding,
                    quantity: Quantity::new(300),
                    to,
                };
                self.import(DeliveryCommand::Remove(vec![removal]));
            }
            _ => {
                let (quantity, to_kind) =
                    (Quantity::BOARD_LOT.for_each(lots(second, 2)), AccountKind::Own);
                self.request(books.withdraw(Withdrawal {
                    holding,
                    quantity,
                    has_fraction: false,
                    to,
                    to_kind,
                }));
            }
        }
    }

    pub(super) fn note_what_is_reached(&mut self) {
        use Flow::*;
        let books = &self.market.books;
        let flows = [
            Previous,
            Deposited,
            DepositedYesterday,
            Collected,
            FailedDeposit,
            FailedWithdrawal,
            ReceivedAsBuyer,
            ReceivedAsSeller,
            BroughtAsBuyer,
            BroughtAsSeller,
            DeliveredAsBuyer,
            DeliveredAsSeller,
            SentOn,
            Withdrawn,
            Redeemed,
        ];
        let rows = super::rows(books);
        let moved =
            flows.into_iter().filter(|flow| rows.iter().any(|(_, it)| !it[*flow].is_zero()));
        self.reached.extend(moved.map(|flow| format!("{flow:?}")));
        self.reached.extend(books.outgoing().map(|it| format!("{:?}", it.passage)));
        let (firms, all) = (|| super::firms(books), SeriesFilter::default());
        let outcomes = [
            (
                "exchanged",
                firms()
                    .flat_map(|it| books.applications(it))
                    .any(|it| it.assigned > Some(Lots::ZERO)),
            ),
            (
                "bonds delivered",
                books.bond_deliveries().any(|it| it.delivered().is_some_and(|it| !it.is_empty())),
            ),
            (
                "calls covered",
                firms().any(|it| books.covered_calls(it, AccountNumber::ALL, all).next().is_some()),
            ),
            (
                "spared",
                firms().flat_map(|it| books.assignments(it, all)).any(|it| it.lots < it.held),
            ),
        ];
        self.reached.extend(outcomes.into_iter().filter(|it| it.1).map(|it| it.0.to_owned()));
    }
}
