//! The made-up traders of a replay.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use twclear_clearing::{Command, Firm, Holder, NewAccount, OpenClose, Trade, Venue};
use twclear_language::tr;
use twclear_market::{AccountId, FcmId, Identity, Invalid, Kind, Side};

use super::execute;
use super::tape::Fill;
use crate::HostError;
use crate::house::Change;

/// Made-up accounts start here, well clear of a firm's first real ones.
const FIRST_SERIAL: u32 = 500_000;
const ACCOUNTS_MAX: usize = 200_000;
const SIDES_PER_ACCOUNT: usize = 6;
const MADE_UP_NAME: &str = "重播虛構帳戶";

pub(super) struct Crowd {
    accounts: Vec<AccountId>,
}

impl Crowd {
    /// Opens accounts at the host's firms, and first makes up the firms if it has none.
    pub(super) fn gather(
        change: &mut Change<'_>,
        sides: usize,
        notices: &mut Vec<String>,
    ) -> Result<Self, HostError> {
        let customer_firms = |change: &Change<'_>| -> Result<Vec<FcmId>, HostError> {
            let numbered =
                |fcm: &FcmId| !fcm.is_own_trading() && AccountId::numbered(*fcm, 0).is_some();
            Ok(change.books()?.firms().map(|firm| firm.fcm).filter(numbered).collect())
        };
        if customer_firms(change)?.is_empty() {
            let firms = made_up_firms().map_err(unusable)?;
            notices.push(tr!(
                "made up {} firms, {} to {}",
                "已虛構 {} 家期貨商，{} 至 {}",
                firms.len(),
                firms[0].fcm,
                firms[firms.len() - 1].fcm
            ));
            execute(change, Command::ListFirms(firms))?;
        }
        let firms = customer_firms(change)?;
        let books = change.books()?;
        let is_free =
            |id: &AccountId| books.holder(*id).is_none_or(|holder| holder.name == MADE_UP_NAME);
        let numbers =
            (FIRST_SERIAL..888_880).flat_map(|serial| firms.iter().map(move |fcm| (*fcm, serial)));
        let wanted = (sides / SIDES_PER_ACCOUNT).clamp(2, ACCOUNTS_MAX);
        let accounts =
            numbers.filter_map(|(fcm, serial)| AccountId::numbered(fcm, serial)).filter(is_free);
        let crowd = Self { accounts: accounts.take(wanted).collect() };

        let unopened = crowd.accounts.iter().filter(|id| books.holder(**id).is_none());
        let accounts = unopened
            .map(|id| made_up_account(*id))
            .collect::<Result<Vec<_>, _>>()
            .map_err(unusable)?;
        if !accounts.is_empty() {
            notices.push(tr!(
                "made up {} accounts at {} firms",
                "已虛構 {} 個帳號，分屬 {} 家期貨商",
                accounts.len(),
                firms.len()
            ));
            execute(change, Command::ListAccounts { accounts, check_digits: false })?;
        }
        Ok(crowd)
    }

    /// Gives each fill a buyer and a different seller.
    pub(super) fn deal(&self, fills: &[Fill], seed: u64) -> Result<Vec<Trade>, HostError> {
        let count = self.accounts.len();
        if count < 2 {
            return Err(HostError::Replay(tr!(
                "the host's firms have no free account numbers",
                "本主機的期貨商已無可用的帳號"
            )));
        }
        // Futures and options are numbered and drawn apart, so that the order of the files, and
        // whether they come together, changes nothing about their ids.
        let mut streams = [('F', 0), ('O', 1)].map(|(letter, stream)| {
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            random.set_stream(stream);
            (letter, 0_u32, random)
        });
        let mut trades = Vec::with_capacity(fills.len() * 2);
        for &Fill { time, series, price, lots, .. } in fills {
            let kind = if series.strike.is_some() { Kind::Option } else { Kind::Future };
            let (letter, number, random) = &mut streams[usize::from(kind == Kind::Option)];
            *number += 1;
            let id = format!("{letter}{number:07}").parse().map_err(unusable)?;
            let buyer = random.random_range(0..count);
            let seller = (buyer + random.random_range(1..count)) % count;
            for (side, account) in
                [(Side::Buy, self.accounts[buyer]), (Side::Sell, self.accounts[seller])]
            {
                trades.push(Trade {
                    id,
                    time,
                    account,
                    series,
                    side,
                    lots,
                    price,
                    open_close: OpenClose::Net,
                    venue: Venue::Taifex,
                });
            }
        }
        Ok(trades)
    }
}

fn unusable(invalid: Invalid) -> HostError {
    HostError::Replay(invalid.to_string())
}

/// Sixteen members, each with one branch.
fn made_up_firms() -> Result<Vec<Firm>, Invalid> {
    let firm = |(member, branch): (u32, u32)| {
        let (fcm, member) =
            (format!("F{member}{branch:03}").parse()?, format!("F{member}000").parse()?);
        Ok(Firm { fcm, member, name: format!("虛構期貨 {fcm}") })
    };
    (901..=916).flat_map(|member| [(member, 0), (member, 1)]).map(firm).collect()
}

/// No real id starts with three letters, so a made-up holder is nobody.
fn made_up_account(id: AccountId) -> Result<NewAccount, Invalid> {
    let id_number = format!("ZZZ{}", id.number).parse()?;
    Ok(NewAccount {
        id,
        holder: Holder { identity: Identity::INDIVIDUAL, id_number, name: MADE_UP_NAME.to_owned() },
        opened: None,
    })
}
