//! The balances of the custody book: 0407, 0426, 0802 and 0807.

use twclear_clearing::delivery::{Balance, Custody, Flow, Holding};
use twclear_clearing::{Reach, SeriesFilter};
use twclear_market::{MemberId, Money, Overflow, Quantity};
use twclear_messages::ReplyCode;
use twclear_messages::bond_collateral::{BondBalance, BondBalancesRequest, BondHolding};
use twclear_messages::collateral::{CollateralBalance, CollateralBalancesRequest};
use twclear_messages::covered_calls::{
    CoverBalance, CoverBalances, CoverBalancesRequest, DeliveryBalance,
};
use twclear_messages::custody::{StockBalance, StockBalancesRequest};
use twclear_messages::pieces::CustodyRange;

use super::fields::*;
use crate::answer::amounts::dollars;
use crate::answer::fields::wire;
use crate::answer::{Call, Handled};

impl Call<'_> {
    /// A range of traders' accounts, which does not take in customer margin securities.
    fn traders(&self, range: CustodyRange) -> Result<(Firm, Owners), ReplyCode> {
        let ends = [range.first_account, range.last_account];
        let accounts = self.accounts_between(range.member, range.fcm, ends, Reach::ClearedFirms)?;
        let (first, last) = accounts.numbers.into_inner();
        Ok(((accounts.member, accounts.fcm), Some(first)..=Some(last)))
    }

    fn balances(
        &self,
        ((_, fcm), owners): (Firm, Owners),
        custody: Custody,
        wanted: Wanted,
    ) -> impl Iterator<Item = (Holding, &Balance)> {
        self.books
            .balances(fcm, owners, custody)
            .filter(move |(it, _)| wanted.admits(self, it.security))
    }

    fn cover_row(
        &self,
        member: MemberId,
        holding: Holding,
        moved: &Balance,
    ) -> Result<CoverBalance, Overflow> {
        let numbers = holding.owner.number.into_iter().map(|number| number..=number);
        let calls = numbers.flat_map(|it| {
            self.books.covered_calls(holding.owner.fcm, it, SeriesFilter::default())
        });
        let calls: Vec<_> = calls.filter(|it| it.security == holding.security).collect();
        let covering: Quantity = calls.iter().map(|it| it.shares).sum();
        Ok(CoverBalance {
            holder: wire_owner(member, holding.owner),
            security: wire(holding.security),
            previous_balance: moved[Flow::Previous].count(),
            deposited_yesterday: moved[Flow::DepositedYesterday].count(),
            withdrawn: moved[Flow::Withdrawn].count(),
            failed_deposit_in: moved[Flow::FailedDeposit].count(),
            failed_withdrawal_in: moved[Flow::FailedWithdrawal].count(),
            call_seller_delivery_out: moved[Flow::DeliveredAsSeller].count(),
            put_buyer_delivery_out: moved[Flow::DeliveredAsBuyer].count(),
            requested_deduction: self.books.earmark(holding).count(),
            covering_shares: covering.count(),
            covered_margin: dollars(Money::sum(calls.iter().map(|it| it.margin))?),
            spare_shares: self.books.spare_shares(holding).count(),
        })
    }
}

fn delivery_row(member: MemberId, holding: Holding, moved: &Balance) -> DeliveryBalance {
    let balance = StockBalance {
        holder: wire_owner(member, holding.owner),
        security: wire(holding.security),
        previous_balance: moved[Flow::Previous].count(),
        deposited: moved[Flow::Deposited].count(),
        collected_in: moved[Flow::Collected].count(),
        adjusted_in: moved[Flow::FailedDeposit].count(),
        buyer_delivery_in: moved[Flow::ReceivedAsBuyer].count(),
        seller_delivery_in: moved[Flow::ReceivedAsSeller].count(),
        buyer_delivery_out: moved[Flow::DeliveredAsBuyer].count(),
        seller_delivery_out: moved[Flow::DeliveredAsSeller].count(),
        released_out: moved[Flow::SentOn].count(),
        adjusted_out: moved[Flow::Withdrawn].count(),
    };
    DeliveryBalance {
        balance,
        call_seller_cover_in: moved[Flow::BroughtAsSeller].count(),
        put_buyer_cover_in: moved[Flow::BroughtAsBuyer].count(),
    }
}

pub(super) fn for_delivery(
    call: &Call<'_>,
    request: StockBalancesRequest,
) -> Handled<StockBalancesRequest> {
    let traders @ ((member, _), _) = call.traders(request.accounts)?;
    let wanted = call.wanted(request.security.as_str(), STOCKS)?;
    let rows = call.balances(traders, Custody::Delivery, wanted).map(|(holding, moved)| {
        // D14 has no fields for what came from the other custodies, and its formula must still hold.
        let collected =
            moved[Flow::Collected] + moved[Flow::BroughtAsSeller] + moved[Flow::BroughtAsBuyer];
        StockBalance {
            collected_in: collected.count(),
            ..delivery_row(member, holding, moved).balance
        }
    });
    Ok(call.showing_custody(Custody::Delivery, rows.collect(), member))
}

pub(super) fn for_cover(
    call: &Call<'_>,
    request: CoverBalancesRequest,
) -> Handled<CoverBalancesRequest> {
    let traders @ ((member, _), _) = call.traders(request.accounts)?;
    let wanted = call.wanted(request.security.as_str(), STOCKS)?;
    let custody = custody(request.custody, DELIVERY_OR_COVER)?;
    let (rows, mut data) = (call.balances(traders, custody, wanted), CoverBalances::default());
    if custody == Custody::Delivery {
        data.delivery.extend(rows.map(|(holding, moved)| delivery_row(member, holding, moved)));
        return Ok(call.showing_custody(custody, data, member));
    }
    data.cover = rows
        .map(|(holding, moved)| call.cover_row(member, holding, moved))
        .collect::<Result<_, _>>()?;
    Ok(call.showing(data, member))
}

pub(super) fn for_collateral(
    call: &Call<'_>,
    request: CollateralBalancesRequest,
) -> Handled<CollateralBalancesRequest> {
    let traders @ ((member, _), _) = call.traders(request.accounts)?;
    let wanted = call.wanted(request.security.as_str(), AT_THE_DEPOSITORY)?;
    let custody = custody(request.custody, COLLATERAL_OR_PHYSICALS)?;
    let rows = call.balances(traders, custody, wanted).map(|(holding, moved)| CollateralBalance {
        holder: wire_owner(member, holding.owner),
        security: wire(holding.security),
        previous_balance: face(moved[Flow::Previous]),
        deposited: face(moved[Flow::Deposited]),
        deposited_yesterday: face(moved[Flow::DepositedYesterday]),
        withdrawn: face(moved[Flow::Withdrawn]),
        failed_deposit_in: face(moved[Flow::FailedDeposit]),
        failed_withdrawal_in: face(moved[Flow::FailedWithdrawal]),
        seller_delivery_out: moved[Flow::DeliveredAsSeller].count(),
        put_buyer_delivery_out: moved[Flow::DeliveredAsBuyer].count(),
        requested_deduction: call.books.earmark(holding).count(),
    });
    Ok(call.showing_custody(custody, rows.collect(), member))
}

pub(super) fn bond_holding(member: MemberId, holding: Holding) -> BondHolding {
    BondHolding {
        holder: wire_owner(member, holding.owner),
        bond: wire(holding.security),
        custody_bank: holding.bank.map(wire).unwrap_or_default(),
    }
}

pub(super) fn of_bonds(
    call: &Call<'_>,
    request: BondBalancesRequest,
) -> Handled<BondBalancesRequest> {
    let CustodyRange { member, fcm, first_account, last_account } = request.accounts;
    let firm @ (member, _) = call.firm(member, fcm, Reach::ClearedFirms)?;
    let owners = owners([first_account, last_account])?;
    let wanted = call.wanted(request.bond.as_str(), GOVERNMENT_BONDS)?;
    let custody = custody(request.custody, &[Custody::Collateral])?;
    let rows = call.balances((firm, owners), custody, wanted).map(|(holding, moved)| BondBalance {
        holding: bond_holding(member, holding),
        previous_balance: face(moved[Flow::Previous]),
        deposited: face(moved[Flow::Deposited]),
        withdrawn: face(moved[Flow::Withdrawn]),
        failed_withdrawal_in: face(moved[Flow::FailedWithdrawal]),
        delivery_out: face(moved[Flow::DeliveredAsSeller]),
        requested_deduction: face(call.books.earmark(holding)),
        redeemed: face(moved[Flow::Redeemed]),
    });
    Ok(call.showing_custody(custody, rows.collect(), member))
}
