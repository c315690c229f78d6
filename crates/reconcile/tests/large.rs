//! A firm of 200,000 accounts, at a model exchange that keeps to the limits of 0501.
#![cfg(test)]

use twclear_market::{AccountId, Contract, Lots, Series, Side};
use twclear_messages::accounts::AccountRequest;
use twclear_messages::information::{Notice, NoticesRequest};
use twclear_messages::pieces::{self, Holder, Remainder};
use twclear_messages::positions::{
    AccountPosition, AccountPositionsRequest, FcmPosition, FcmPositionsRequest,
};
use twclear_messages::{Refusal, ReplyCode, ReplyHeader, Request, RequestHeader};
use twclear_reconcile::{Cause, Exchange, LineError, Positions, Records, Report, Scope, reconcile};

const FIRM: &str = "F901000";

/// The accounts 1 to `accounts` each hold one lot of TX for August.
struct Model {
    accounts: u32,
    rows_max: usize,
    position_queries: usize,
}

impl Model {
    fn answer(&mut self, request: &Records) -> Records {
        let (asked, time) = (RequestHeader::read(request), "090000".parse().unwrap());
        let header = ReplyHeader::new(asked.source, time);
        let refuse = |code| Refusal::new(&asked, time, ReplyCode::new(code)).to_records();
        let (member, fcm) = (FIRM.parse().unwrap(), FIRM.parse().unwrap());
        let (product, month) = ("FITX".parse().unwrap(), "201808".parse().unwrap());
        let series = pieces::Series { product, month, ..Default::default() };
        let lots = |long: u32| Remainder { long: long.into(), ..Default::default() };

        if NoticesRequest::from_records(request).is_ok() {
            let text = "第 1 盤：未結帳，第 2 盤：未結帳".to_owned();
            let state = Notice { date: "20180716".parse().unwrap(), serial: 9999, text };
            return NoticesRequest::reply_to_records(&header, &vec![state]).unwrap();
        } else if AccountRequest::from_records(request).is_ok() {
            return refuse(26007);
        } else if let Ok(totals) = FcmPositionsRequest::from_records(request) {
            let total = FcmPosition {
                member,
                fcm,
                series,
                remainder: lots(self.accounts),
                ..Default::default()
            };
            let reply = FcmPositionsRequest::reply_to_records(&header, &vec![total]).unwrap();
            return if totals.member == member { reply } else { refuse(26009) };
        }
        self.position_queries += 1;
        let range = AccountPositionsRequest::from_records(request).unwrap().accounts;
        let [first, last] =
            [range.first_account, range.last_account].map(|it| it.as_str().parse::<u32>().unwrap());
        let numbers = first.max(1)..=last.min(self.accounts);
        match numbers.clone().count() {
            0 => return refuse(26007),
            count if count > self.rows_max => return refuse(26053),
            _ => {}
        }
        let row = |number: u32| {
            let holder = Holder { member, fcm, account: number.to_string().parse().unwrap() };
            AccountPosition { holder, series, remainder: lots(1), ..Default::default() }
        };
        AccountPositionsRequest::reply_to_records(&header, &numbers.map(row).collect()).unwrap()
    }
}

impl Exchange for Model {
    fn ask(&mut self, requests: Vec<Records>) -> Result<Vec<Records>, LineError> {
        Ok(requests.iter().map(|request| self.answer(request)).collect())
    }
}

/// The report and the count of 0501s, where the firm has one lot in each of `own`.
fn run(accounts: u32, rows_max: usize, own: impl Iterator<Item = u32>) -> (Report, usize) {
    let (fcm, mut positions) = (FIRM.parse().unwrap(), Positions::default());
    let contract = Contract { product: "FITX".parse().unwrap(), month: "201808".parse().unwrap() };
    for number in own {
        let account = AccountId { fcm, number: format!("{number:07}").parse().unwrap() };
        positions.add(account, Series { contract, strike: None }, Side::Buy, Lots::new(1));
    }
    let mut model = Model { accounts, rows_max, position_queries: 0 };
    (reconcile(&positions, &Scope::new(fcm, 60_000), &mut model).unwrap(), model.position_queries)
}

#[test]
fn a_series_too_long_for_one_reply_is_cut_beforehand() {
    let (report, queries) = run(200_000, 65_534, (1..=200_000).filter(|number| *number != 50_001));
    // No fewer than four replies can hold 200,000 rows.
    assert_eq!((report.compared, queries), (200_000, 4));
    let [case] = &report.cases[..] else { panic!("{:?}", report.cases.len()) };
    assert_eq!(
        (case.cause, case.breaks[0].account.number.as_str()),
        (Cause::OnlyExchange, "0050001")
    );
}

#[test]
fn the_wrong_file_finds_every_position_and_spares_the_days_numbers() {
    // Short replies stand in for a large firm, whose file gives no hint of where to cut.
    let (report, _) = run(3_000, 1_000, 100_000..103_000);
    assert_eq!(report.cases.iter().map(|case| case.breaks.len()).sum::<usize>(), 6_000);
    assert!(report.requests < 2_050, "{}", report.requests);
}
