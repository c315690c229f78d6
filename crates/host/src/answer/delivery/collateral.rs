//! What securities cover (0433, 0714, 0814), and whose margin they may (0815, 0816).

use twclear_clearing::codes::{self, require};
use twclear_clearing::delivery::{Consent, Scope, Style, Usage};
use twclear_clearing::{Method, Pick, Reach, Stage};
use twclear_market::{AccountNumber, Currency, MemberId, Money, Side};
use twclear_messages::bond_collateral::{CollateralTerms, CollateralTermsRequest};
use twclear_messages::codes as wire;
use twclear_messages::collateral::{
    CollateralUsage, CollateralUsageRequest, DeclareConsentRequest,
};
use twclear_messages::covered_calls::{CoveredCall, CoveredCallsRequest};
use twclear_messages::funds::{MemberCollateral, MemberCollateralRequest};
use twclear_messages::pieces::{Holder, SeriesFilter};

use super::fields::{owners, wire_bank};
use crate::answer::amounts::{amount, dollars, wire_currency};
use crate::answer::fields::{wire, wire_holder, wire_series};
use crate::answer::{Call, Done, Handled};

impl Call<'_> {
    /// A reply whose 結帳記號 says whether positions, and funds too, are settled.
    fn showing_cover<Data>(&self, data: Data, member: MemberId) -> Done<Data> {
        match self.books.stage() >= Stage::FundsSettled {
            true => Done::showing(data, 4, member),
            false => self.showing(data, member),
        }
    }
}

pub(super) fn covered_calls(
    call: &Call<'_>,
    request: CoveredCallsRequest,
) -> Handled<CoveredCallsRequest> {
    let CoveredCallsRequest { accounts, product, right, month, strike } = request;
    let (books, accounts) = (call.books, call.accounts(accounts, Reach::ClearedFirms)?);
    let filter = call.filter(SeriesFilter { product, right, month, strike })?;
    require(right == wire::Right::CALL, codes::BAD_SERIES)?;
    let is_of_stock =
        filter.product == Pick::All || call.style(filter).is_ok_and(|it| it != Style::Index);
    require(is_of_stock, codes::NO_STOCK_OPTION)?;
    let rows = books.covered_calls(accounts.fcm, accounts.numbers, filter).map(|it| CoveredCall {
        holder: wire_holder(accounts.member, it.account),
        series: wire_series(books, it.series),
        short: books.position(it.account, it.series).unwrap_or_default().free(Side::Sell).into(),
        covering_shares: it.shares.count(),
        covered_margin: dollars(it.margin),
        identity: books.holder(it.account).map(|holder| wire(holder.identity)).unwrap_or_default(),
    });
    Ok(call.showing(rows.collect(), accounts.member))
}

pub(super) fn declare_consent(
    call: &Call<'_>,
    request: DeclareConsentRequest,
) -> Handled<DeclareConsentRequest> {
    let account = call.own_trader(request.fcm, request.account)?;
    let consent = match request.consent {
        wire::Consent::OWN => Consent::Own,
        wire::Consent::OTHERS => Consent::Others,
        _ => return Err(codes::BAD_CONSENT.into()),
    };
    Ok(Done::changing((), vec![call.books.declare_consent(account, consent)?]))
}

pub(super) fn terms(
    call: &Call<'_>,
    request: CollateralTermsRequest,
) -> Handled<CollateralTermsRequest> {
    let fcm = call.reached(request.fcm, Reach::Branches, codes::ANOTHER_FIRMS_DATA)?;
    let member: wire::MemberCode = wire(call.books.member_of(fcm).ok_or(codes::NO_SUCH_FIRM)?);
    let accounts = call.accounts_between(
        member,
        request.fcm,
        [request.first_account, request.last_account],
        Reach::Branches,
    )?;
    let rows =
        call.books.collateral_terms(fcm, accounts.numbers).map(|(account, consent, interest)| {
            CollateralTerms {
                fcm: request.fcm,
                account: wire(account.number),
                interest_bank: wire_bank(interest),
                consent: if consent == Consent::Own {
                    wire::Consent::OWN
                } else {
                    wire::Consent::OTHERS
                },
            }
        });
    Ok(call.showing(rows.collect(), accounts.member))
}

pub(super) fn usage(
    call: &Call<'_>,
    request: CollateralUsageRequest,
) -> Handled<CollateralUsageRequest> {
    use wire::Consent as Asked;
    let firms = call.firms(request.member, request.fcm, Reach::ClearedFirms)?;
    let (member, asked) = (firms.member(), request.consent);
    require(
        [Asked::OWN, Asked::OTHERS, Asked::CUSTOMER_MARGIN, Asked::ALL].contains(&asked),
        codes::BAD_CONSENT,
    )?;
    let owners = match [request.first_account, request.last_account] {
        [wire::AccountNumber::BLANK, wire::AccountNumber::BLANK] => {
            None..=Some(*AccountNumber::ALL.end())
        }
        ends => owners(ends)?,
    };
    let row = |it: &Usage| {
        let blank = Holder { member: wire(member), ..Holder::default() };
        let (consent, holder, is_reached) = match it.scope {
            Scope::Account(account) => {
                let is_reached = firms.member_of(account.fcm).is_some()
                    && owners.contains(&Some(account.number));
                (Asked::OWN, wire_holder(member, account), is_reached)
            }
            Scope::Firm(fcm) => (
                Asked::CUSTOMER_MARGIN,
                Holder { fcm: wire(fcm), ..blank },
                firms.member_of(fcm).is_some(),
            ),
            _ => (Asked::OTHERS, blank, call.books.check_own_member(call.source, member).is_ok()),
        };
        (is_reached && [consent, Asked::ALL].contains(&asked)).then(|| CollateralUsage {
            holder,
            currency: wire_currency(it.currency),
            required_margin: amount(it.required),
            collateral_value: amount(it.value),
            collateral_used: amount(it.used),
            collateral_unused: amount(it.unused),
        })
    };
    Ok(call.showing_cover(call.books.collateral_usage(member).filter_map(row).collect(), member))
}

pub(super) fn of_member(
    call: &Call<'_>,
    request: MemberCollateralRequest,
) -> Handled<MemberCollateralRequest> {
    let (member, mut rows) = (call.own_member(request.member)?, Vec::new());
    for (currency, balance) in call.books.funds(member, Method::Portfolio)?.balances() {
        let pools = || call.books.collateral_usage(member).filter(|_| currency == Currency::Twd);
        rows.push(MemberCollateral {
            member: wire(member),
            currency: wire_currency(currency),
            collateral_value: dollars(Money::sum(pools().map(|it| it.value))?),
            collateral_used: amount(balance.ledger.collateral),
            total_equity: amount(balance.total_equity()?),
            collateral_unused: amount(Money::sum(pools().map(|it| it.unused))?),
        });
    }
    Ok(call.showing_cover(rows, member))
}
