//! `twclear host export`: what the host holds, as files.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use twclear_clearing::{Books, Ledger, Position, SeriesFilter};
use twclear_host::{House, products_table};
use twclear_language::tr;
use twclear_market::{AccountNumber, Day, Lots, Money, Overflow, Price, Side};
use twclear_tables::write::{Column, Table, Value, replace_file};

use crate::output::{Output, remark};

#[derive(clap::Args)]
pub(crate) struct Export {
    /// The host's folder.
    dir: PathBuf,
    #[command(subcommand)]
    kind: Kind,
}

#[derive(clap::Subcommand)]
#[command(subcommand_value_name = "KIND", subcommand_help_heading = "Kinds")]
enum Kind {
    /// Every account's lots in each series.
    Positions(Rows),
    /// Every member's money and margin in each currency.
    Ledger(Rows),
    /// The products and their terms, as the import of products reads them.
    Products(Rows),
    /// Today's parameters of portfolio margin, imported or built, as SPAN XML 4.00.
    Span {
        /// Write to this file, whole or not at all.
        #[arg(short, long = "output", value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

#[derive(clap::Args)]
struct Rows {
    /// As they stood at the end of this business day. The default is as they stand now.
    #[arg(long)]
    date: Option<Day>,
    #[command(flatten)]
    output: Output,
}

impl Export {
    pub(super) fn run(self) -> Result<()> {
        let mut house = House::open(&self.dir)?;
        let (Rows { date, output }, table): (_, fn(&Books) -> _) = match self.kind {
            Kind::Positions(rows) => (rows, positions),
            Kind::Ledger(rows) => (rows, ledger),
            Kind::Products(rows) => {
                house.update_products()?.iter().for_each(remark);
                (rows, |books| Ok(products_table(books)))
            }
            Kind::Span { output } => return parameters(house.books()?, output),
        };
        output.check()?;
        let today = house.books()?;
        let Some(day) = date.filter(|day| *day != today.day()) else {
            return output.write(&[table(today)?]);
        };
        let unknown = tr!(
            "{day} was no business day of this host, whose day is now {}",
            "{day} 不是本主機的營業日，目前的營業日是 {}",
            today.day()
        );
        output.write(&[table(&house.books_at_close(day)?.context(unknown)?)?])
    }
}

fn parameters(books: &Books, output: Option<PathBuf>) -> Result<()> {
    let parameters = books.portfolio_parameters()?;
    let write = |to: &mut dyn Write| {
        let mut to = BufWriter::new(to);
        parameters.write_xml(&mut to).and_then(|()| to.flush())
    };
    Ok(match output {
        Some(path) => replace_file(path, write),
        None => write(&mut io::stdout().lock()),
    }?)
}

/// A column of numbers: its names, and how to get it.
type Figure<Of, T> = (&'static str, &'static str, fn(&Of) -> T);

const LOTS: [Figure<Position, Lots>; 15] = [
    ("previous_long", "前日買進部位餘額", |it| it.long.previous),
    ("previous_short", "前日賣出部位餘額", |it| it.short.previous),
    ("bought", "買進部位口數", |it| it.long.traded),
    ("sold", "賣出部位口數", |it| it.short.traded),
    ("eurex_long", "Eurex轉入買進部位口數", |it| it.long.eurex),
    ("eurex_short", "Eurex轉入賣出部位口數", |it| it.short.eurex),
    ("long_in", "撥入買進部位口數", |it| it.long.moved_in),
    ("short_in", "撥入賣出部位口數", |it| it.short.moved_in),
    ("long_moved_out", "撥出買進部位口數", |it| it.long.moved_out),
    ("short_moved_out", "撥出賣出部位口數", |it| it.short.moved_out),
    ("long_expired", "到期買進部位口數", |it| it.long.expired),
    ("short_expired", "到期賣出部位口數", |it| it.short.expired),
    ("closed", "了結部位口數", |it| it.closed),
    ("long", "本日買進部位餘額", |it| it.balance(Side::Buy)),
    ("short", "本日賣出部位餘額", |it| it.balance(Side::Sell)),
];

fn positions(books: &Books) -> Result<Table, Overflow> {
    let texts = [
        ("date", "日期"),
        ("member", "結算會員代號"),
        ("fcm", "期貨商代號"),
        ("account", "交易人帳號"),
        ("product", "商品代號"),
        ("month", "交割月份"),
        ("right", "買賣權別"),
    ];
    let columns = texts.map(|(english, chinese)| Column::text(english, chinese));
    let columns = columns.into_iter().chain([Column::number("strike", "履約價格")]);
    let lots = LOTS.map(|(english, chinese, _)| Column::number(english, chinese));
    let mut table = Table::new("positions", columns.chain(lots));
    for firm in books.firms() {
        for (account, series, position) in
            books.account_positions(firm.fcm, AccountNumber::ALL, SeriesFilter::default())
        {
            let texts = [
                books.day().to_string(),
                firm.member.to_string(),
                firm.fcm.to_string(),
                account.number.to_string(),
                series.contract.product.to_string(),
                series.contract.month.to_string(),
                series.strike.map(|it| it.right.letter().to_string()).unwrap_or_default(),
            ];
            let strike = |price: Price| Value::trimmed_decimal(price.scaled(), 4);
            let strike = series.strike.map(|it| strike(it.price)).unwrap_or_default();
            let position = books.as_shown(series, *position);
            let lots = LOTS.map(|(.., lots)| i64::from(lots(&position)).into());
            table.push(texts.map(Value::from).into_iter().chain([strike]).chain(lots));
        }
    }
    Ok(table)
}

const AMOUNTS: [Figure<Ledger, Result<Money, Overflow>>; 20] = [
    ("previous_equity", "原存有現金結算保證金權益", |it| Ok(it.opening)),
    ("previous_call_paid", "補足前日追繳金額", |it| Ok(it.previous_call_paid)),
    ("call_paid", "本日劃撥追繳款項金額", |it| Ok(it.call_paid)),
    ("deposits", "本日存入款項金額", |it| Ok(it.deposits)),
    ("withdrawals", "本日提領款項金額", |it| Ok(it.withdrawals)),
    ("next_day_withdrawal", "次日申請提領款項金額", |it| Ok(it.next_day_withdrawals)),
    ("converted_in", "本日結匯存入金額", |it| Ok(it.converted_in)),
    ("converted_out", "本日結匯提領金額", |it| Ok(it.converted_out)),
    ("premium_receivable", "本日權利金應收款項金額", |it| Ok(it.premium_received)),
    ("premium_payable", "本日權利金應付款項金額", |it| Ok(it.premium_paid)),
    ("gain", "本日差益金額", |it| Ok(it.gains.total()?.gain)),
    ("loss", "本日差損金額", |it| Ok(it.gains.total()?.loss)),
    ("delivery_receivable", "本日交割應收款項", |it| Ok(it.delivery.total()?.receivable)),
    ("delivery_payable", "本日交割應付款項", |it| Ok(it.delivery.total()?.payable)),
    ("equity", "現存有現金結算保證金權益", Ledger::equity),
    ("collateral", "有價證券抵繳金額", |it| Ok(it.collateral)),
    ("strategy_margin", "策略結算保證金", |it| Ok(it.required)),
    ("portfolio_margin", "整戶風險結算保證金", |it| Ok(it.portfolio)),
    ("expiring_margin", "到期部位結算保證金數額", |it| Ok(it.expiring_margin)),
    ("covered_margin", "抵繳保證金", |it| Ok(it.covered_relief)),
];

fn ledger(books: &Books) -> Result<Table, Overflow> {
    let texts = [("date", "日期"), ("member", "結算會員代號"), ("currency", "幣別")];
    let columns = texts.map(|(english, chinese)| Column::text(english, chinese));
    let amounts = AMOUNTS.map(|(english, chinese, _)| Column::number(english, chinese));
    let mut table = Table::new("ledger", columns.into_iter().chain(amounts));
    for member in books.members() {
        for (currency, ledger) in books.ledgers(member) {
            let texts = [books.day().to_string(), member.to_string(), currency.to_string()];
            let mut row = Vec::from(texts.map(Value::from));
            for (.., amount) in AMOUNTS {
                row.push(Value::decimal(amount(&ledger)?.scaled(), 2));
            }
            table.push(row);
        }
    }
    Ok(table)
}
