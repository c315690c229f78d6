//! Members by margin cover, and who is signed on.

use twclear_clearing::{Books, Method};
use twclear_host::Standing;
use twclear_market::{Currency, MemberId, Money, Overflow};
use twclear_record::Decimal;

use super::Office;
use crate::console::parts::{self, cover_cell, date_and_time};
use crate::console::{Cell, Grid, Page, Shown, Tone, Trouble, Visit};

/// One member in one currency.
pub(super) struct Cover {
    member: MemberId,
    name: String,
    currency: Currency,
    equity: Money,
    required: Money,
    strategy: Money,
    withdrawable: Money,
    call: Money,
    percent: Option<Decimal>,
}

/// The least covered first, and those that need no margin last.
pub(super) fn covers(books: &Books) -> Result<Vec<Cover>, Overflow> {
    let mut covers = Vec::new();
    for member in books.members() {
        let firm = books.firms().find(|firm| firm.fcm.as_str() == member.as_str());
        let funds = books.funds(member, Method::Portfolio)?;
        let by_strategy = books.funds(member, Method::Strategy)?;
        for (currency, balance) in funds.balances() {
            let (equity, cover) = (balance.total_equity()?, funds.cover(currency)?);
            covers.push(Cover {
                member,
                name: firm.map(|firm| firm.name.clone()).unwrap_or_default(),
                currency,
                equity,
                required: balance.required,
                strategy: by_strategy.balance(currency).required,
                withdrawable: cover.withdrawable,
                call: cover.call,
                percent: parts::cover(equity.scaled(), balance.required.scaled()),
            });
        }
    }
    covers.sort_by_key(|it| (it.call == Money::ZERO, it.percent.is_none(), it.percent));
    Ok(covers)
}

pub(super) fn cover_grid(covers: &[Cover], visit: &Visit<'_>) -> Grid {
    let texts = [("Member", "結算會員"), ("Name", "名稱"), ("Currency", "幣別")];
    let numbers = [
        ("Cover %", "權益比率 %"),
        ("Total equity", "總權益"),
        ("Required, portfolio", "應有保證金（SPAN）"),
        ("Call", "應追繳"),
        ("Withdrawable", "可提領"),
        ("Required, strategy", "應有保證金（策略）"),
    ];
    let title = visit.say("Members, the least covered first", "結算會員（權益比率由低至高）");
    let mut grid = Grid::labelled("cover", title, &texts, &numbers, visit);
    for it in covers {
        grid.push([
            Cell::text(it.member),
            Cell::text(&it.name),
            Cell::text(it.currency.code()),
            cover_cell(it.percent),
            Cell::money(it.equity),
            Cell::money(it.required),
            Cell::money(it.call).tone(Tone::Bad),
            Cell::money(it.withdrawable),
            Cell::money(it.strategy),
        ]);
    }
    grid
}

pub(super) fn cover_page(office: &Office, visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let covers = covers(office.house().books()?)?;
    let remark = visit.say("as of the latest mark or round", "依最近一次洗價或結帳");
    let mut page = Page::new(visit.say("Margin cover", "會員保證金")).live();
    page.grid(cover_grid(&covers, visit).remark(remark));
    page.shown()
}

pub(super) fn sessions_page(office: &Office, visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let sessions = office.monitor.activity().map(|it| it.sessions).unwrap_or_default();
    let texts = [
        ("Member", "會員"),
        ("State", "狀態"),
        ("From", "來源位址"),
        ("Since", "登入時間"),
        ("Key", "金鑰指紋"),
    ];
    let numbers =
        [("Requests in the session", "本次連線請求數"), ("Awaiting its SAK", "待簽收訊息")];
    let title = visit.say("Enrolled members", "已註冊會員");
    let mut grid = Grid::labelled("sessions", title, &texts, &numbers, visit);
    for enrolment in office.house().enrolments()? {
        let session = sessions.iter().find(|session| session.member == enrolment.member);
        let (english, chinese, tone) = match (session, enrolment.standing) {
            (Some(_), _) => ("signed on", "連線中", Tone::Good),
            (None, Standing::Active) => ("off", "未連線", Tone::Quiet),
            (None, Standing::Revoked) => ("revoked", "金鑰已撤銷", Tone::Bad),
            (None, _) => ("suspended", "已停權", Tone::Warn),
        };
        grid.push([
            Cell::text(enrolment.member),
            Cell::text(visit.say(english, chinese)).tone(tone),
            session.map(|it| Cell::text(it.peer)).unwrap_or_default(),
            session.map(|it| Cell::text(date_and_time(it.since_unix_seconds))).unwrap_or_default(),
            Cell::text(enrolment.key.fingerprint()).tone(Tone::Quiet),
            session.map(|it| Cell::count(it.requests)).unwrap_or_default(),
            session.map(|it| Cell::count(it.queued)).unwrap_or_default(),
        ]);
    }
    let mut page = Page::new(visit.say("Who is signed on", "會員連線")).live();
    page.grid(grid.remark(visit.say("sessions of this host only", "僅列出本主機的連線")));
    page.shown()
}
