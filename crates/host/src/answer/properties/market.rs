//! Two members whose money is moved at random, in every currency.

use proptest::prelude::*;
use twclear_clearing::{
    BankCharges, Books, CashMovement, Command, ConversionOrder, ExchangeRate, Firm, Holder,
    MarginRow, NewAccount, News, OpenClose, Payment, PaymentKind, PriceOf, Priced, Purse, Step,
    Trade, Venue,
};
use twclear_margin::{Charge, Component, Levels};
use twclear_market::Currency::{self, Cny, Eur, Jpy, Twd, Usd};
use twclear_market::{
    AccountId, Contract, Lots, Money, Price, Rate, Right, Series, Side, Strike, listed_products,
};

pub(super) const MEMBERS: [&str; 2] = ["F901000", "F902000"];

/// Each member has a resident's account, and an offshore investor's.
const ACCOUNTS: [(&str, &str); 2] = [("0000001", "1"), ("0000002", "A")];

/// A product, its price and its margin. The stock future's gains have cents.
const PRODUCTS: [(&str, i64, Component, i32); 5] = [
    ("FITX", 10_800, Component::Future, 60_000),
    ("FICDF", 220, Component::Future, 45_000),
    ("FIGD", 1_240, Component::Future, 700),
    ("FIRT", 7, Component::Future, 3_000),
    ("TXO", 150, Component::A, 16_000),
];

/// With about how many units are worth one US dollar.
const CURRENCIES: [(Currency, i64); 5] = [(Twd, 30), (Usd, 1), (Cny, 7), (Eur, 1), (Jpy, 145)];

/// In millionths.
const RATES: [(Currency, Currency, i64); 5] = [
    (Usd, Twd, 31_064_000),
    (Cny, Twd, 4_288_043),
    (Usd, Cny, 7_244_350),
    (Eur, Usd, 1_131_750),
    (Usd, Jpy, 145_200_000),
];

#[derive(Debug, Clone, Copy)]
pub(super) enum Action {
    Pay { member: usize, currency: usize, kind: usize, cents: i64 },
    Convert { member: usize, pair: usize, reversed: bool, cents: i64 },
    Trade { product: usize, buyer: usize, accounts: [usize; 2], lots: u32 },
    Mark { ten_thousandths: i64 },
    NextDay,
}

pub(super) fn action() -> impl Strategy<Value = Action> {
    let (two, five) = (0..2_usize, 0..5_usize);
    prop_oneof![
        5 => (two.clone(), five.clone(), five.clone(), 1..600_000_i64)
            .prop_map(|(member, currency, kind, cents)| Action::Pay { member, currency, kind, cents }),
        2 => (two.clone(), five.clone(), any::<bool>(), 10_000..90_000_i64).prop_map(
            |(member, pair, reversed, cents)| Action::Convert { member, pair, reversed, cents }
        ),
        4 => (five, two.clone(), [two.clone(), two], 1..4_u32).prop_map(
            |(product, buyer, accounts, lots)| Action::Trade { product, buyer, accounts, lots }
        ),
        3 => (9_700..10_300_i64).prop_map(|ten_thousandths| Action::Mark { ten_thousandths }),
        1 => Just(Action::NextDay),
    ]
}

pub(super) struct Market {
    pub(super) books: Books,
    /// USD/TWD, CNY/TWD and USD/CNY.
    pub(super) rates: [i128; 3],
    /// Each currency that counts as US dollars, with its worth in them as a fraction.
    pub(super) in_usd: [(&'static str, i128, i128); 3],
    /// The commands that changed the books in every row.
    pub(super) taken: Vec<Command>,
    ids_used: u32,
}

fn series(product: usize) -> Series {
    let (code, _, component, _) = PRODUCTS[product];
    let contract = Contract { product: code.parse().unwrap(), month: "201812".parse().unwrap() };
    let strike = Strike { right: Right::Call, price: "11000".parse().unwrap() };
    Series { contract, strike: (component == Component::A).then_some(strike) }
}

pub(super) fn account(member: usize, which: usize) -> AccountId {
    AccountId { fcm: MEMBERS[member].parse().unwrap(), number: ACCOUNTS[which].0.parse().unwrap() }
}

impl Market {
    pub(super) fn new() -> Self {
        let rates @ [.., eur, jpy] = RATES.map(|(.., rate)| i128::from(rate));
        let mut market = Self {
            books: Books::open("2018-07-16".parse().unwrap()),
            rates: [rates[0], rates[1], rates[2]],
            in_usd: [("2", 1, 1), ("3", eur, 1_000_000), ("4", 1_000_000, jpy)],
            taken: Vec::new(),
            ids_used: 0,
        };
        let firms = MEMBERS.map(|code| Firm {
            fcm: code.parse().unwrap(),
            member: code.parse().unwrap(),
            name: String::new(),
        });
        let accounts = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(member, which)| {
            let (identity, id_number) = (ACCOUNTS[which].1.parse().unwrap(), "X".parse().unwrap());
            let holder = Holder { identity, id_number, name: String::new() };
            NewAccount { id: account(member, which), holder, opened: None }
        });
        let margins = PRODUCTS.into_iter().chain([("TXO", 0, Component::B, 8_000)]);
        let margins = margins.map(|(product, _, component, amount)| {
            let [clearing, maintenance, initial] = [Money::dollars(amount); 3];
            let charge = Charge::Amount(Levels { clearing, maintenance, initial });
            MarginRow { product: product.parse().unwrap(), component, charge }
        });
        let rates = RATES.map(|(from, to, rate)| {
            let (rate, time) = (Rate::from_scaled(rate * 100), Default::default());
            News::ExchangeRate(ExchangeRate { from, to, rate, time })
        });
        for command in [
            Command::ListProducts(listed_products()),
            Command::ListFirms(firms.into()),
            Command::ListAccounts { accounts: accounts.into(), check_digits: false },
            Command::SetMargins(margins.collect()),
            Command::Publish(rates.into()),
        ] {
            assert!(market.run(command));
        }
        market
    }

    /// Whether the books took it.
    fn run(&mut self, command: Command) -> bool {
        let Ok(decision) = self.books.consider(&command) else { return false };
        self.taken.extend((decision.unchanged_rows == 0).then_some(command));
        decision.events.into_iter().for_each(|event| self.books.apply(event).unwrap());
        true
    }

    pub(super) fn must(&mut self, command: Command) {
        let decision = self.books.decide(command).unwrap();
        decision.events.into_iter().for_each(|event| self.books.apply(event).unwrap());
    }

    pub(super) fn pay_in(&mut self, account: AccountId, amount: Money) {
        let purse = Purse { member: account.fcm.as_member().unwrap(), currency: Twd };
        let movement = CashMovement { reference: "IN".parse().unwrap(), purse, amount };
        self.must(Command::Pay(vec![Payment { movement, kind: PaymentKind::Plain }]));
    }

    pub(super) fn set_prices(&mut self, ten_thousandths: i64) {
        let prices = (0..PRODUCTS.len()).map(|at| Priced {
            of: PriceOf::Series(series(at)),
            price: Price::from_scaled(PRODUCTS[at].1 * ten_thousandths + 1),
        });
        assert!(self.run(Command::SetPrices(prices.collect())));
    }

    /// A withdrawal or a conversion may be refused, and nothing else.
    pub(super) fn act(&mut self, action: Action) {
        self.ids_used += 1;
        let id = self.ids_used.to_string();
        let (reference, time) = (id.parse().unwrap(), Default::default());
        let units = |currency| CURRENCIES.iter().find(|it| it.0 == currency).unwrap().1;
        match action {
            Action::Pay { member, currency, kind, cents } => {
                let (kind, sign) = [
                    (PaymentKind::Plain, 1),
                    (PaymentKind::PreviousCall, 1),
                    (PaymentKind::Call, 1),
                    (PaymentKind::Plain, -1),
                    (PaymentKind::NextDayWithdrawal, -1),
                ][kind];
                let (currency, units) = CURRENCIES[currency];
                let purse = Purse { member: MEMBERS[member].parse().unwrap(), currency };
                let amount =
                    Money::from_scaled(sign * cents * units / if sign < 0 { 4 } else { 1 });
                let movement = CashMovement { reference, purse, amount };
                assert!(self.run(Command::Pay(vec![Payment { movement, kind }])) || sign < 0);
            }
            Action::Convert { member, pair, reversed, cents } => {
                let (base, quote, rate) = RATES[pair];
                let (from, to) = if reversed { (quote, base) } else { (base, quote) };
                let charges = BankCharges { fee: Money::from_scaled(125), cable: Money::ONE };
                self.run(Command::Convert(vec![ConversionOrder {
                    reference,
                    member: MEMBERS[member].parse().unwrap(),
                    time,
                    from,
                    to,
                    amount: Money::from_scaled(cents * units(from)),
                    rate: Rate::from_scaled(rate * 100),
                    charges: [charges; 2],
                    exchange_fee: Money::ONE,
                }]));
            }
            Action::Trade { product, buyer, accounts, lots } => {
                let side = |side, account| Trade {
                    id: id.parse().unwrap(),
                    time,
                    account,
                    series: series(product),
                    side,
                    lots: Lots::new(lots),
                    price: Price::from_scaled(PRODUCTS[product].1 * 10_000),
                    open_close: OpenClose::Open,
                    venue: Venue::Taifex,
                };
                let bought = side(Side::Buy, account(buyer, accounts[0]));
                let sold = side(Side::Sell, account(1 - buyer, accounts[1]));
                assert!(self.run(Command::BookTrades(vec![bought, sold])));
            }
            Action::Mark { ten_thousandths } => {
                self.set_prices(ten_thousandths);
                assert!(self.run(Command::Step(Step::Mark)));
            }
            Action::NextDay => {
                self.set_prices(10_050);
                assert!(self.run(Command::Step(Step::NextDay(None))));
            }
        }
    }
}
