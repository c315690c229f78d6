//! A small market for the tests, driven by short texts.

use twclear_clearing::{
    AdjustmentRequest, Books, CashMovement, Command, Cover, Decision, Event, Firm, Holder, Ledger,
    MarginRow, NewAccount, OpenClose, Party, PriceOf, Priced, Purse, Rejection, Step, Trade, Venue,
};
use twclear_margin::{Charge, Component, Levels};
use twclear_market::{
    AccountId, Contract, Currency, Lots, Money, Right, Series, Side, Strike, TimeOfDay,
    listed_products,
};

/// The accounts: a name, firm, number, identity and holder's id. `a` and `a2` are one person's.
const ACCOUNTS: [(&str, &str, &str, &str, &str); 10] = [
    ("a", "F901000", "0000001", "1", "A"),
    ("a2", "F901000", "0000002", "1", "A"),
    ("b", "F901000", "0000003", "1", "B"),
    ("handling", "F901000", "0000004", "5", "A"),
    ("error", "F901000", "0000005", "4", "E"),
    ("maker", "F901999", "8888888", "8", "D"),
    ("branch", "F901001", "0000001", "1", "A"),
    ("dealer", "F901999", "0000000", "2", "D"),
    ("z", "F902000", "0000001", "1", "Z"),
    ("cleared", "F903000", "0000001", "1", "C"),
];

pub(crate) struct Market {
    pub(crate) books: Books,
    pub(crate) journal: Vec<Event>,
    ids_used: u32,
}

pub(crate) fn account(name: &str) -> AccountId {
    let (_, fcm, number, ..) = ACCOUNTS.into_iter().find(|account| account.0 == name).unwrap();
    AccountId { fcm: fcm.parse().unwrap(), number: number.parse().unwrap() }
}

/// `FITX 201808` or `TXO 201807 C 10800`.
pub(crate) fn series(text: &str) -> Series {
    let words: Vec<_> = text.split(' ').collect();
    let contract =
        Contract { product: words[0].parse().unwrap(), month: words[1].parse().unwrap() };
    let right = |letter: &&str| if *letter == "C" { Right::Call } else { Right::Put };
    let strike = words
        .get(2)
        .map(|letter| Strike { right: right(letter), price: words[3].parse().unwrap() });
    Series { contract, strike }
}

pub(crate) fn purse(member: &str, currency: Currency) -> Purse {
    Purse { member: member.parse().unwrap(), currency }
}

pub(crate) fn dollars(dollars: i32) -> Money {
    Money::dollars(dollars)
}

pub(crate) fn firm(fcm: &str, member: &str) -> Firm {
    Firm { fcm: fcm.parse().unwrap(), member: member.parse().unwrap(), name: String::new() }
}

impl Market {
    /// The market on Monday 16 July 2018, two days before the July contracts expire.
    pub(crate) fn new() -> Self {
        Self::on("2018-07-16")
    }

    pub(crate) fn on(day: &str) -> Self {
        let mut market =
            Self { books: Books::open(day.parse().unwrap()), journal: Vec::new(), ids_used: 0 };
        let members = ["F901000", "F901999", "F902000"].map(|member| firm(member, member));
        let others = [firm("F901001", "F901000"), firm("F903000", "F902000")];
        let accounts = ACCOUNTS.map(|(name, _, _, identity, id)| NewAccount {
            id: account(name),
            opened: None,
            holder: Holder {
                identity: identity.parse().unwrap(),
                id_number: id.parse().unwrap(),
                name: name.into(),
            },
        });
        let margins = [
            ("FITX", Component::Future, 60_000),
            ("FIMTX", Component::Future, 15_000),
            ("FITM", Component::Future, 3_000),
            ("FIGD", Component::Future, 500),
            ("FIRT", Component::Future, 2_000),
            ("TXO", Component::A, 16_000),
            ("TXO", Component::B, 8_000),
        ];
        let margins = margins.map(|(product, component, amount)| {
            let [clearing, maintenance, initial] = [1, 2, 3].map(|times| dollars(amount * times));
            let charge = Charge::Amount(Levels { clearing, maintenance, initial });
            MarginRow { product: product.parse().unwrap(), component, charge }
        });
        market.run(Command::ListProducts(listed_products())).unwrap();
        market.run(Command::ListFirms(others.into_iter().chain(members).collect())).unwrap();
        market
            .run(Command::ListAccounts { accounts: accounts.into(), check_digits: false })
            .unwrap();
        market.run(Command::SetMargins(margins.into())).unwrap();
        market
    }

    pub(crate) fn run(&mut self, command: Command) -> Result<Decision, Rejection> {
        let decision = self.books.decide(command)?;
        decision.events.iter().for_each(|event| self.record(event.clone()));
        Ok(decision)
    }

    pub(crate) fn record(&mut self, event: Event) {
        self.books.apply(event.clone()).unwrap();
        self.journal.push(event);
    }

    /// The message that rejects the command.
    pub(crate) fn rejection(&self, command: Command) -> String {
        self.books.decide(command).unwrap_err().to_string()
    }

    fn next_id<T: std::str::FromStr<Err: std::fmt::Debug>>(&mut self) -> T {
        self.ids_used += 1;
        self.ids_used.to_string().parse().unwrap()
    }

    /// One side of a trade: negative lots are sold.
    pub(crate) fn side(
        &mut self,
        who: &str,
        lots: i32,
        what: &str,
        price: &str,
        open_close: OpenClose,
    ) -> Trade {
        Trade {
            id: self.next_id(),
            time: TimeOfDay::default(),
            account: account(who),
            series: series(what),
            side: if lots < 0 { Side::Sell } else { Side::Buy },
            lots: Lots::new(lots.unsigned_abs()),
            price: price.parse().unwrap(),
            open_close,
            venue: Venue::Taifex,
        }
    }

    /// `who` buys or, with negative lots, sells. The other side opens in the account `z`.
    pub(crate) fn trade_as(
        &mut self,
        who: &str,
        lots: i32,
        what: &str,
        price: &str,
        open_close: OpenClose,
    ) {
        let sides = [
            self.side(who, lots, what, price, open_close),
            self.side("z", -lots, what, price, OpenClose::Open),
        ];
        self.run(Command::BookTrades(sides.into())).unwrap();
    }

    pub(crate) fn trade(&mut self, who: &str, lots: i32, what: &str, price: &str) {
        self.trade_as(who, lots, what, price, OpenClose::Open);
    }

    /// `what` is a series, a product for its underlying, or `final` and a contract.
    pub(crate) fn pricing(what: &str, price: &str) -> Command {
        let of = match what.strip_prefix("final ") {
            Some(contract) => PriceOf::Final(series(contract).contract),
            None if what.contains(' ') => PriceOf::Series(series(what)),
            None => PriceOf::Underlying(what.parse().unwrap()),
        };
        Command::SetPrices(vec![Priced { of, price: price.parse().unwrap() }])
    }

    pub(crate) fn price(&mut self, what: &str, price: &str) {
        self.run(Self::pricing(what, price)).unwrap();
    }

    pub(crate) fn paying(&mut self, purse: Purse, amount: &str) -> Command {
        Command::MoveCash(vec![CashMovement {
            reference: self.next_id(),
            purse,
            amount: amount.parse().unwrap(),
        }])
    }

    pub(crate) fn pay(&mut self, purse: Purse, amount: &str) {
        let command = self.paying(purse, amount);
        self.run(command).unwrap();
    }

    pub(crate) fn step(&mut self, step: Step) -> Vec<String> {
        let notices = self.run(Command::Step(step)).unwrap().notices;
        assert_eq!(self.books.verify(), []);
        notices.iter().map(ToString::to_string).collect()
    }

    /// Moves lots to an account, or offsets them with `house`. Gives the reply code.
    pub(crate) fn adjust(
        &mut self,
        from: &str,
        to: &str,
        what: &str,
        side: Side,
        lots: i32,
    ) -> u32 {
        let party = |name| match name {
            "house" => Party::HOUSE,
            _ => Party {
                member: self.books.member_of(account(name).fcm).unwrap(),
                account: account(name),
            },
        };
        let (from, to, time) = (party(from), party(to), TimeOfDay::default());
        match self.books.adjust(AdjustmentRequest {
            from,
            to,
            series: series(what),
            side,
            lots,
            day_trade: false,
            time,
        }) {
            Ok((_, events)) => events.into_iter().for_each(|event| self.record(event)),
            Err(code) => return code.number(),
        }
        assert_eq!(self.books.verify(), []);
        0
    }

    /// An account's closed lots and its long and short balances.
    pub(crate) fn lots(&self, who: &str, what: &str) -> Option<[u32; 3]> {
        let position = self.books.position(account(who), series(what))?;
        Some(
            [position.closed, position.balance(Side::Buy), position.balance(Side::Sell)]
                .map(Lots::count),
        )
    }

    /// The TWD ledger of F901000, who clears `a`, `a2`, `b` and `branch`.
    pub(crate) fn ledger(&self) -> Ledger {
        self.books.ledger(purse("F901000", Currency::Twd)).unwrap()
    }

    /// What F901000 may withdraw and is called for.
    pub(crate) fn cover(&self, currency: Currency) -> [String; 2] {
        let Cover { withdrawable, call, .. } =
            self.books.cover(purse("F901000", currency)).unwrap();
        [withdrawable, call].map(|amount| amount.to_string())
    }
}
