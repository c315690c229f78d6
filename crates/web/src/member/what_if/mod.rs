//! What an account's portfolio margin would be after some more trades. Nothing is sent but the
//! query for its positions.

mod chart;
mod source;
mod tables;
mod trial;

use hyper::StatusCode;
use maud::{Markup, html};
use twclear_margin::portfolio::{Explanation, Parameters};
use twclear_market::Money;
use twclear_messages::Request;
use twclear_messages::positions::AccountPositionsRequest;

use self::source::Loaded;
pub(super) use self::source::Source;
use self::trial::{Finder, Trade};
use super::Desk;
use super::asking::Age;
use crate::console::parts::{self, Upload};
use crate::console::{Cell, Page, Shown, Tone, Trouble, Visit};
use crate::http::limits::FILE_BYTES;

const PATH: &str = "/what-if";
/// Of an account's groups, those with the greatest risk get a chart.
const MOST_CHARTS: usize = 5;

pub(super) fn take_parameters(desk: &Desk, visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let taken = Upload::of(visit).as_file(|path| desk.parameters.replace(path))?;
    taken
        .map_err(|why| Trouble(StatusCode::BAD_REQUEST, Upload::without_folder(&why).to_owned()))?;
    Shown::redirect(PATH)
}

pub(super) fn page(desk: &Desk, visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let mut page = Page::new(visit.say("Margin what-if", "保證金試算"));
    match desk.parameters.current() {
        Ok(Some(loaded)) => {
            let trades = trial::trades(visit);
            page.html(form(desk, &loaded, &trades, visit));
            if let Err(Trouble(_, words)) =
                show(desk, &loaded.parameters, &trades, visit, &mut page)
            {
                page.html(parts::note(Tone::Bad, &words));
            }
        }
        Ok(None) => {
            let words = visit.say(
                "The what-if needs the day's SPAN parameter file. Drop it below, or name it with \
                 `member serve --span`.",
                "試算需要當日的 SPAN 參數檔。請將檔案拖放至下方，或以 member serve --span 指定。",
            );
            page.html(parts::note(Tone::Plain, words));
        }
        Err(why) => page.html(parts::note(Tone::Bad, &why)),
    }
    let words =
        visit.say("A SPAN parameter file, plain or zipped:", "SPAN 參數檔（可為 zip 壓縮檔）：");
    page.html(parts::file_drop(visit, "/files/parameters", FILE_BYTES, words, None));
    page.shown()
}

fn form(desk: &Desk, loaded: &Loaded, trades: &[Trade<'_>], visit: &Visit<'_>) -> Markup {
    let Loaded { file_name, parameters } = loaded;
    let (day, contracts) = (parameters.date().to_string(), Cell::count(parameters.len()).shown());
    let today = desk.status().ok().and_then(|status| status.day).map(|day| day.to_string());
    html! {
        form.panel.narrow.stack action=(PATH) autocomplete="off" {
            div.actions {
                label { (visit.say("Firm", "期貨商")) " "
                    input type="text" name="fcm" size="9" value=[visit.query().get("fcm")]
                        placeholder=(desk.member);
                }
                label { (visit.say("Start from account", "交易人帳號")) " "
                    input type="text" name="account" size="9" value=[visit.query().get("account")]
                        placeholder=(visit.say("none", "不帶入"));
                }
            }
            (trial::inputs(trades, visit))
            div.actions {
                button.primary { (visit.say("Work it out", "試算")) }
                span.quiet { (visit.say(
                    format!("{file_name}: {contracts} contracts of {day}"),
                    format!("{file_name}：{day}，共 {contracts} 個契約"),
                )) }
                @if today.is_some_and(|today| today != day) {
                    span.bad {
                        (visit.say("That is not today's file.", "這不是本營業日的參數檔。"))
                    }
                }
            }
        }
    }
}

fn show(
    desk: &Desk,
    parameters: &Parameters,
    trades: &[Trade<'_>],
    visit: &Visit<'_>,
    page: &mut Page,
) -> Result<(), Trouble> {
    let (account, mut rows) = (visit.query().filled("account"), Vec::new());
    if let Some(account) = account {
        let firm = visit.query().filled("fcm").map(|fcm| ("fcm", fcm));
        let fields: Vec<_> = firm.into_iter().chain([("account", account)]).collect();
        let answer =
            desk.ask(visit, AccountPositionsRequest::TRANSACTION, &fields, Age::wanted_by(visit))?;
        if answer.reply(visit)?.is_none() {
            page.html(parts::note(
                Tone::Warn,
                visit.say("That account has no positions.", "查無此帳號的部位。"),
            ));
        }
        rows = answer.data::<AccountPositionsRequest>().unwrap_or_default();
    }
    let finder = Finder { products: &desk.products, parameters, visit };
    let unfit = |why| Trouble(StatusCode::BAD_REQUEST, why);
    let (held, tried) = (finder.held(&rows).map_err(unfit)?, finder.tried(trades).map_err(unfit)?);
    if held.is_empty() && tried.is_empty() {
        return Ok(());
    }
    let (before, after) =
        (parameters.explain(&held)?, parameters.explain(&[held, tried].concat())?);
    page.grid(tables::levels(&before, &after, visit)?);
    charts(Some(&before).filter(|_| account.is_some() && !trades.is_empty()), &after, visit, page);
    page.grid(tables::positions(&after, visit).narrow());
    page.grid(tables::groups(&after, visit));
    tables::spreads(&after, visit).into_iter().for_each(|grid| page.grid(grid.narrow()));
    page.grid(tables::scenarios(&after, visit));
    Ok(())
}

fn charts(
    before: Option<&Explanation<'_>>,
    after: &Explanation<'_>,
    visit: &Visit<'_>,
    page: &mut Page,
) {
    let mut groups: Vec<_> = after.groups.iter().collect();
    groups.sort_by_key(|group| std::cmp::Reverse(group.risk));
    for group in groups.into_iter().take(MOST_CHARTS) {
        let before = before.map(|before| {
            let same = before.groups.iter().find(|it| it.code == group.code);
            same.map_or([Money::ZERO; 16], |it| it.losses)
        });
        let (code, currency) = (group.code, group.currency);
        let title = visit.say(
            format!("{code}: gain or loss in the 16 scenarios, {currency}"),
            format!("{code} 在 16 種情境下的損益（{currency}）"),
        );
        page.html(chart::chart(&title, before, group.losses, visit));
    }
}
